"""Preload: sums what the nut's preload adds to each step's cube, from a table of the formula."""

from splinecore.life import LIFT_OFF
from splinecore.preload import added_cube
from splinemon.compat import const, micropython, ptr32
from splinemon.counting.kernel import UNIT_BITS
from splinemon.counting.readout import PRELOAD_BITS
from splinemon.counting.stage import Stage

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from splinemon.counting.gains import Gains
    from splinemon.counting.stage import Update

_WORD = const(0x3FFFFFFF)
_K_ODOMETER = const(9)  # the kernel's words. Viper would look up an imported name at each use.
_K_BLIND = const(13)
_K_PEAK_LOAD = const(30)
_K_UNMEASURED = const(55)
_K_PRELOAD_SUM = const(58)

_BLIND = const(0)
_LIMIT = const(1)  # the load from which the preload adds nothing
_SHIFT = const(2)  # of a load, so that a place in the table is 2**21
_TABLE = const(3)  # up to 129 values below 2**15


@micropython.viper
def _add(s: ptr32, kernel: ptr32, load: int, step: int) -> object:
    if load >= s[_LIMIT]:
        return None
    load <<= s[_SHIFT]
    i = _TABLE + (load >> 21)
    load = (load >> 7) & 0x3FFF
    cube = (s[i] * (0x4000 - load) + s[i + 1] * load + 0x2000) >> 14
    at = _K_PRELOAD_SUM
    while step:
        i = at
        x = kernel[i] + cube * (step & 0x3FFF)
        while x >> 30:
            kernel[i] = x & _WORD
            i += 1
            x = kernel[i] + 0x10000
        kernel[i] = x
        at += 1
        step >>= 14
    return None


class Preload(Stage):
    def __init__(self, blind: int, gains: "Gains", kernel: "memoryview[int]", count: "Update") -> None:
        units = gains.preload / 1e6 * 2.0 ** (UNIT_BITS - gains.scales["range_bits"])
        lift_off = int(LIFT_OFF * units)
        bits = 0
        while lift_off >> bits >= 128:
            bits += 1
        places = range((lift_off >> bits) + 2)
        table = [
            int(max(0, added_cube((i << bits) / units, 1.0)) * (1 << PRELOAD_BITS) + 0.5) for i in places
        ]
        super().__init__([blind, lift_off + 1, 21 - bits] + table, None)
        self._parts: Any = self.words, kernel, count, _add

    @micropython.viper
    def take(self, position: object, load: object, torque: object, extra: object) -> object:
        return self.update(position, load, torque)

    @micropython.viper
    def update(self, position: object, load: object, torque: object) -> object:
        own, kernel, count, add = self._parts
        words = ptr32(kernel)
        odometer = words[_K_ODOMETER]
        unmeasured = words[_K_UNMEASURED]
        peak = words[_K_PEAK_LOAD]
        words[_K_PEAK_LOAD] = 0  # so that it shows this sample's P_E
        blind = words[_K_BLIND]
        words[_K_BLIND] = ptr32(own)[_BLIND]
        count(position, load, torque)
        words[_K_BLIND] = blind
        equivalent = words[_K_PEAK_LOAD]
        if peak > equivalent:
            words[_K_PEAK_LOAD] = peak
        if odometer != words[_K_ODOMETER] and unmeasured == words[_K_UNMEASURED]:
            add(own, kernel, equivalent, (words[_K_ODOMETER] - odometer) & _WORD)
        return None
