"""A periodic hard interrupt on a Pico. MicroPython 1.25's Timer has none, but its PIO has."""

import machine
import rp2
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinemon.ports.generic import Timer

    # The PIO assembler supplies these names while it runs the program's function.
    supplied: Any = None
    irq = nop = rel = supplied

_CYCLES = 50  # of the program. The PIO's clock cannot be slower than about 2.3 kHz
_UNITS = (7, 6, 5, 4, 3, 2, 1, 0)  # a position counter takes the low ones first


def _program() -> None:
    irq(rel(0))[24]
    nop()[24]


class PioTimer:
    """Raises OSError if the unit's block has no room, and ValueError if the unit is in use."""

    def __init__(self, unit: int, rate_hz: int, handler: "Callable[[object], object]") -> None:
        if rp2.StateMachine(unit).active():
            raise ValueError("the state machine is in use")
        self._block = rp2.PIO(unit // 4)
        self._program = rp2.asm_pio()(_program)
        self._machine: Any = rp2.StateMachine(unit, self._program, freq=_CYCLES * rate_hz)
        self._machine.irq(handler, hard=True)
        self._machine.active(1)

    def deinit(self) -> None:
        self._machine.active(0)
        self._machine.irq(None)
        self._block.remove_program(self._program)


def start_timer(rate_hz: int, handler: "Callable[[object], object]") -> "Timer | None":
    """None if this MicroPython's Timer has no hard interrupt and no state machine is free either."""
    timer: Any = machine.Timer(-1)
    try:
        timer.init(freq=rate_hz, callback=handler, hard=True)
        return timer  # type: ignore[no-any-return]
    except TypeError:  # it does not know `hard`
        pass
    for unit in _UNITS:
        try:
            return PioTimer(unit, rate_hz, handler)
        except (OSError, ValueError):
            continue
    return None
