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
        self._parts: Any = self.words, kernel, count

    @micropython.viper
    def take(self, position: object, load: object, torque: object, extra: object) -> object:
        return self.update(position, load, torque)

    @micropython.viper
    def update(self, position: object, load: object, torque: object) -> object:
        own, kernel_words, count = self._parts
        s = ptr32(own)
        kernel = ptr32(kernel_words)
        odometer = kernel[_K_ODOMETER]
        unmeasured = kernel[_K_UNMEASURED]
        peak = kernel[_K_PEAK_LOAD]
        kernel[_K_PEAK_LOAD] = 0  # so that it shows this sample's P_E
        blind = kernel[_K_BLIND]
        kernel[_K_BLIND] = s[_BLIND]
        count(position, load, torque)
        kernel[_K_BLIND] = blind
        equivalent = kernel[_K_PEAK_LOAD]
        if peak > equivalent:
            kernel[_K_PEAK_LOAD] = peak
        if unmeasured != kernel[_K_UNMEASURED]:
            return None
        step = (kernel[_K_ODOMETER] - odometer) & _WORD
        if equivalent < s[_LIMIT]:
            x = equivalent << s[_SHIFT]
            i = _TABLE + (x >> 21)
            x = (x >> 7) & 0x3FFF
            cube = (s[i] * (0x4000 - x) + s[i + 1] * x + 0x2000) >> 14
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
