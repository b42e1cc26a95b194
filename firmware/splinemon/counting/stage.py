"""A stage stands before the kernel on an axis whose load takes more than one gain to work out.

Its `take` has the same rules as the kernel's `update`: it allocates nothing, and no intermediate leaves 32 bits.
While an axis has a stage, the kernel is BLIND except inside that stage's calls. So a sample that goes round the stage,
or through one that other settings have replaced, counts as unmeasured.
"""

from array import array

from splinemon.compat import const, micropython

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Update = Callable[[int, int, int], object]

_OWN_BLIND = const(0)  # the first of every stage's words


class Stage:
    """`take(position, load, torque, extra)` counts a sample whose time is in the kernel's NOW.

    `extra` is the side load's counts or the payload's state. `update` finds it, and the time, by itself.
    """

    clock: "Callable[[], int]"
    take: "Any"
    update: "Update"

    def __init__(self, words: list[int], inner: "Stage | None") -> None:
        self.words = array("i", words)
        self._inner = inner

    def flush(self) -> None:
        """Pass on what is held back, and start afresh. Call it with interrupts off."""

    def retire(self) -> None:
        self.flush()
        self.words[_OWN_BLIND] = 1
        if self._inner:
            self._inner.retire()


@micropython.viper
def hypot(a: int, b: int) -> int:
    """The vector sum of two loads from 0 to 2**28, to 0.02 %."""
    shift = 0
    if a < b:
        shift = a
        a = b
        b = shift
        shift = 0
    if not b:
        return a
    while a >> 14:
        a >>= 1
        shift += 1
    b = (b >> shift) & 0x3FFF
    square = a * a + a + b * b + b  # half a unit more of each makes up for the cut-off bits
    if not shift:
        square = a * a + b * b
    a += (b >> 1) + 1  # at most 12 % too much, so two of Newton's steps are enough
    a = (((a + square // a) >> 1) & 0x7FFF) + 1
    a = (a + square // a + 1) >> 1
    return (a & 0x7FFF) << shift
