"""Step and direction signals, counted on the step's rising edge: by PIO on rp2, elsewhere by machine.Counter."""

import sys

import machine
from machine import Pin

from splinemon.drivers.counter import Counter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.model import Json


def open_driver(section: "Json", chips: "Json") -> "Any":
    step = Pin(section["pin_step"], Pin.IN, Pin.PULL_UP)  # a loose wire must not count noise
    direction = Pin(section["pin_dir"], Pin.IN, Pin.PULL_UP)
    if sys.platform == "rp2":
        from splinemon.drivers import pio

        return pio.PioCounter(section["unit"], pio.step_dir, direction, step)
    if not hasattr(machine, "Counter"):
        raise ValueError("this MicroPython has no machine.Counter; an ESP32 needs 1.26 or later")
    if sys.platform != "esp32":  # there, a high direction pin counts down
        counter = machine.Counter(section["unit"], step, direction=direction)
        driver = Counter(counter)
        driver.read = lambda: -counter.value()
        return driver
    from esp32 import PCNT  # type: ignore[import-not-found, unused-ignore]

    # An ESP32's Counter takes no direction pin, but the pulse counter beneath it does.
    counter = machine.Counter(section["unit"], step)
    PCNT(section["unit"], pin=step, rising=PCNT.INCREMENT, mode_pin=direction, mode_low=PCNT.REVERSE)
    return Counter(counter)
