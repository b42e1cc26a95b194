"""A quadrature encoder, counted on every edge: by PIO on rp2, elsewhere by machine.Encoder."""

import sys

import machine
from machine import Pin

from splinemon.drivers.counter import Counter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.model import Json


def open_driver(section: "Json", chips: "Json") -> "Any":
    a, b = Pin(section["pin_a"], Pin.IN, Pin.PULL_UP), Pin(section["pin_b"], Pin.IN, Pin.PULL_UP)
    if sys.platform == "rp2":
        from splinemon.drivers import pio

        if section["pin_b"] != section["pin_a"] + 1:
            raise ValueError("on this board, pin_b must be the GPIO after pin_a")
        return pio.PioCounter(section["unit"], pio.quadrature, a, a)
    if not hasattr(machine, "Encoder"):
        raise ValueError("this MicroPython has no machine.Encoder; an ESP32 needs 1.26 or later")
    return Counter(machine.Encoder(section["unit"], a, b, phases=4))
