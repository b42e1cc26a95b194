"""A quadrature encoder, counted on every edge: by PIO on rp2, elsewhere by machine.Encoder."""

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
    in_ = invert = isr = jmp = label = mov = noblock = nop = null = pc = pins = push = x = x_dec = y = (
        supplied
    )


def _program() -> None:
    """Jumps into a table by the old and new state of the two pins."""
    for change in range(16):
        old, new = change >> 2, change & 3
        turn = (new ^ new >> 1) - (old ^ old >> 1) & 3  # Gray code to quarter turns
        jmp("up" if turn == 1 else "down" if turn == 3 else "publish")
    label("up")
    mov(x, invert(x))
    jmp(x_dec, "inverted")
    label("inverted")
    mov(x, invert(x))
    jmp("publish")
    label("down")
    jmp(x_dec, "publish")
    label("publish")
    mov(isr, null)
    in_(x, 30)
    push(noblock)
    in_(y, 2)
    in_(pins, 2)
    mov(y, isr)
    mov(pc, isr)
    for _ in range(4):  # only a program of all 32 words is sure to be loaded at 0, where the table must be
        nop()


def open_driver(section: "Json", chips: "Json") -> "Any":
    a, b = Pin(section["pin_a"], Pin.IN, Pin.PULL_UP), Pin(section["pin_b"], Pin.IN, Pin.PULL_UP)
    if sys.platform == "rp2":
        from splinemon.drivers.pio import PioCounter

        if section["pin_b"] != section["pin_a"] + 1:
            raise ValueError("on this board, pin_b must be the GPIO after pin_a")
        return PioCounter(section["unit"], _program, a, a)
    if not hasattr(machine, "Encoder"):
        raise ValueError("this MicroPython has no machine.Encoder; an ESP32 needs 1.26 or later")
    return Counter(machine.Encoder(section["unit"], a, b, phases=4))
