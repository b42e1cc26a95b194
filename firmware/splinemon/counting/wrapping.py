"""Differences of counts that wrap at 2**30: the board's ticks, and the kernel's sample number and odometer."""

from splinemon.compat import const, micropython

_WORD = const(0x3FFFFFFF)


@micropython.viper
def elapsed(earlier: int, later: int) -> int:
    return (later - earlier) & _WORD


@micropython.viper
def advanced(count: int, by: int) -> int:
    return (count + by) & _WORD
