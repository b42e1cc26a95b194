"""Step and direction signals, counted on the step's rising edge: by PIO on rp2, elsewhere by machine.Counter."""

import sys

import machine
from machine import Pin

from splinemon.drivers.counter import Counter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.model import Json

    # The PIO assembler supplies these names while it runs the program's function.
    supplied: Any = None
    in_ = invert = jmp = label = mov = noblock = not_y = osr = out = supplied
    pin = pins = push = wrap = x = x_dec = y = supplied


def _program() -> None:
    """Counts up on a rising step while the direction pin is high, and down while it is low."""
    label("high")
    in_(x, 30)
    push(noblock)
    jmp(pin, "high")
    label("low")
    in_(x, 30)
    push(noblock)
    jmp(pin, "rose")
    jmp("low")
    label("rose")
    mov(osr, pins)
    out(y, 1)
    jmp(not_y, "down")
    mov(x, invert(x))
    jmp(x_dec, "inverted")
    label("inverted")
    mov(x, invert(x))
    jmp("high")
    label("down")
    jmp(x_dec, "high")
    wrap()


def open_driver(section: "Json", chips: "Json") -> "Any":
    step = Pin(section["pin_step"], Pin.IN, Pin.PULL_UP)  # a loose wire must not count noise
    direction = Pin(section["pin_dir"], Pin.IN, Pin.PULL_UP)
    if sys.platform == "rp2":
        from splinemon.drivers.pio import PioCounter

        return PioCounter(section["unit"], _program, direction, step)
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
