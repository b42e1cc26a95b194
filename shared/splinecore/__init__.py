"""Formulas, records and the line protocol. The same source runs on MicroPython and CPython, without I/O."""

__version__ = "0.1.0"
