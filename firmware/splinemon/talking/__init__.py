"""Talking: the line protocol, its commands, and Modbus."""
