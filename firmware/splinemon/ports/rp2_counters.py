"""Position counters in the RP2040's PIO, which counts on while a flash write stalls the CPU.

A program keeps the count in X and publishes its low 30 bits without pause, so no read races with an edge and
no value needs the heap. X can only count down; it counts up by being inverted before and after.
"""

from array import array

import micropython
import rp2
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from machine import Pin

    # The PIO assembler supplies these names while it runs a program's function.
    supplied: Any = None
    in_ = invert = isr = jmp = label = mov = noblock = nop = not_y = null = osr = out = supplied
    pc = pin = pins = push = wrap = x = x_dec = y = supplied

FILTER_CYCLES = 6
FULL_SPEED = -1


def quadrature_program() -> None:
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


def step_dir_program() -> None:
    """Counts up on a rising step while the direction pin is high, and down while it is low.

    A change of the step pin counts only if the pin is still at its new level FILTER_CYCLES later.
    """
    label("high")
    in_(x, 30)
    push(noblock)
    jmp(pin, "high")
    nop()[4]
    jmp(pin, "high")
    label("low")
    in_(x, 30)
    push(noblock)
    jmp(pin, "rose")
    jmp("low")
    label("rose")
    mov(osr, pins)[3]
    out(y, 1)
    jmp(pin, "stepped")
    jmp("low")
    label("stepped")
    jmp(not_y, "down")
    mov(x, invert(x))
    jmp(x_dec, "inverted")
    label("inverted")
    mov(x, invert(x))
    jmp("high")
    label("down")
    jmp(x_dec, "high")
    wrap()


def _way_to_make_room(unit: int) -> str:
    if unit >= 4:
        return "give [position] another unit, such as 0"
    if _has_wifi():  # when it starts, it takes a state machine and some room in the last block
        return "move that program to state machine 5, 6 or 7, and leave the rest of their block to Wi-Fi"
    return "give [position] another unit, such as 4"


def _has_wifi() -> bool:
    try:
        import network
    except ImportError:
        return False
    return hasattr(network, "WLAN")


class _Loaded:
    """A program in a PIO block. Counters there share it, since one copy of the quadrature program fills a block."""

    def __init__(self, source: "Any") -> None:
        self.program = rp2.asm_pio(in_shiftdir=rp2.PIO.SHIFT_LEFT, out_shiftdir=rp2.PIO.SHIFT_RIGHT)(source)
        self.units: set[int] = set()


_loaded: "dict[tuple[int, Any], _Loaded]" = {}  # by block and source


class PioCounter:
    def __init__(
        self, unit: int, program: "Any", in_base: "Pin", jmp_pin: "Pin", freq: int = FULL_SPEED
    ) -> None:
        self.unit = unit
        self._block = rp2.PIO(unit // 4)
        self._key = unit // 4, program
        loaded = _loaded.get(self._key) or _Loaded(program)
        try:
            self._machine = rp2.StateMachine(
                unit, loaded.program, freq=freq, in_base=in_base, jmp_pin=jmp_pin
            )
        except OSError:  # which says ENOMEM, as if the heap were full
            raise ValueError("another program is in this PIO block; " + _way_to_make_room(unit))
        _loaded[self._key] = loaded
        loaded.units.add(unit)
        self._machine.active(1)
        counts = array("i", [0] * 5)  # the FIFO holds four old counts; the fifth is fresh
        self._parts: Any = self._machine.rx_fifo, self._machine.get, counts

    @micropython.native
    def read(self) -> int:
        waiting, get, counts = self._parts
        if not waiting():  # `get` would wait for ever
            raise OSError("another program has taken the state machine; give [position] another unit")
        count: int = get(counts)[4]
        return count

    def close(self) -> None:
        self._machine.active(0)
        loaded = _loaded[self._key]
        loaded.units.discard(self.unit)
        if not loaded.units:
            del _loaded[self._key]
            self._block.remove_program(loaded.program)
