"""An ESP32's position counter, without machine.Encoder's overflow interrupt.

That interrupt runs even while the flash is being written, and calls code in flash, so a save on the move can
crash the board. Without it, a 16-bit pulse counter would lose its turns whenever the program stalls. So two of
them count the same edges and wrap at different counts. Like a vernier, they slip apart by a known amount a turn.
"""

import micropython
from machine import disable_irq, enable_irq
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_MAIN_TURN = const(32000)
_VERNIER_TURN = const(31000)
_SLIP = const(_MAIN_TURN - _VERNIER_TURN)
_TURNS = const(_VERNIER_TURN // _SLIP)  # that can be told apart: 15 back and 15 forward
_WORD = const(0x3FFFFFFF)
_FILTER_MHZ = const(80)


@micropython.viper
def _wrapped_sum(count: int, step: int) -> int:
    """In viper, because a sum beyond 2**30 would otherwise need the heap."""
    return (count + step) & _WORD


def _start(unit: "Any", turn: int, channels: "list[dict[str, object]]", filter_ns: int) -> None:
    unit.deinit()  # an earlier program may have left a channel or a handler
    for number, options in enumerate(channels):
        unit.init(channel=number, **options)
    unit.init(min=-turn, max=turn, filter=filter_ns * _FILTER_MHZ // 1000)
    unit.irq().trigger(unit.IRQ_MIN | unit.IRQ_MAX)  # turns the limits on, and gives them no handler
    unit.start()


class VernierCounter:
    """`channels` has the options of `esp32.PCNT.init` for each channel that counts."""

    def __init__(self, pcnt: "Any", unit: int, channels: "list[dict[str, object]]", filter_ns: int) -> None:
        self._main = pcnt(unit)
        try:
            self._vernier = pcnt(7 - unit)
        except ValueError:  # the chip has four units, not eight
            self._vernier = pcnt(3 - unit)
        _start(self._main, _MAIN_TURN, channels, filter_ns)
        _start(self._vernier, _VERNIER_TURN, channels, filter_ns)
        self._last_main: int = self._main.value()
        self._last_vernier: int = self._vernier.value()
        self._count = 0

    def read(self) -> int:
        state = disable_irq()  # the two readings must be under a quarter of a slip apart
        try:
            main: int = self._main.value()
            vernier: int = self._vernier.value()
        finally:
            enable_irq(state)
        self._advance((main - self._last_main) % _MAIN_TURN, vernier - self._last_vernier)
        self._last_main = main
        self._last_vernier = vernier
        return self._count

    def _advance(self, main_step: int, vernier_step: int) -> None:
        turns = (vernier_step - main_step + _SLIP // 2) // _SLIP % _TURNS
        if turns > _TURNS // 2:
            turns -= _TURNS
        self._count = _wrapped_sum(self._count, main_step + turns * _MAIN_TURN)

    def close(self) -> None:
        self._main.deinit()
        self._vernier.deinit()
