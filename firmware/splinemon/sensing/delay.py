"""Delay: holds the position back, so that a slow converter's reading meets the travel at which it was taken."""

from array import array

from splinemon.compat import const, micropython, ptr32

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinemon.counting.monitor import Monitor

_K_FRESH = const(5)  # the kernel's word
_WORD = const(0x3FFFFFFF)
_PLACES = const(128)

_DELAY_US = const(0)
_APART_US = const(1)  # the least time between two positions in the line, so that it cannot fill
_JOINED_US = const(2)  # when the newest joined
_NEWEST = const(3)  # the place after it
_OLDEST = const(4)
_OUT = const(5)  # the position that the kernel gets
_TIMES = const(6)
_POSITIONS = const(_TIMES + _PLACES)


class Delay:
    """`chip.delay_us` says by how much."""

    def __init__(self, monitor: "Monitor", chip: "Any", ticks_us: "Callable[[], int]") -> None:
        self._chip = chip
        self._words = array("i", bytes(4 * (_POSITIONS + _PLACES)))
        self._words[_OUT] = monitor.last_position()
        self._parts: Any = self._words, monitor.words, ticks_us, monitor.update
        self.follow_chip()

    def follow_chip(self) -> None:
        """The chip may have learnt its rate. Allocates nothing."""
        self._words[_DELAY_US] = self._chip.delay_us
        self._words[_APART_US] = self._chip.delay_us // (_PLACES - 8)

    @micropython.viper
    def update(self, position: int, load: object, torque: object) -> object:
        own, kernel, ticks_us, update = self._parts
        s = ptr32(own)
        now = int(ticks_us()) & _WORD
        if ptr32(kernel)[_K_FRESH] or not s[_DELAY_US]:  # what is in the line belongs to another count
            s[_OLDEST] = s[_NEWEST]
            s[_OUT] = position & _WORD
        else:
            after = (s[_NEWEST] + 1) & (_PLACES - 1)
            if (now - s[_JOINED_US]) & _WORD >= s[_APART_US] and after != s[_OLDEST]:
                s[_TIMES + s[_NEWEST]] = now
                s[_POSITIONS + s[_NEWEST]] = position & _WORD
                s[_JOINED_US] = now
                s[_NEWEST] = after
            most = 2  # enough to catch up after a pause, and too few to skip a turn
            while (
                most and s[_OLDEST] != s[_NEWEST] and (now - s[_TIMES + s[_OLDEST]]) & _WORD >= s[_DELAY_US]
            ):
                s[_OUT] = s[_POSITIONS + s[_OLDEST]]
                s[_OLDEST] = (s[_OLDEST] + 1) & (_PLACES - 1)
                most -= 1
        update(s[_OUT], load, torque)
        return None
