"""SideLoad: gives the kernel the vector sum of two radial sensors."""

from splinemon.compat import const, micropython, ptr32
from splinemon.counting.gains import sensor_words
from splinemon.counting.stage import Stage, hypot

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from splinecore.shapes import Settings
    from splinemon.counting.gains import Gains
    from splinemon.counting.stage import Update

_K_NO_READING = const(-0x3FFFFFFF)  # the kernel's names. Viper would look up an imported one at each use.
_K_ZERO_BIAS = const(0x10000000)
_K_HEAD = const(10)
_K_RING_MASK = const(11)
_K_BLIND = const(13)
_K_CLIPPED = const(53)
_K_RING = const(878)

_SIDE_LOAD = const(1)  # its place in Monitor.inputs
_FULL = const(0x10000000)  # the range of a sensor, in the kernel's units

_BLIND = const(0)
_LOAD = const(1)  # each sensor's four words, as in the kernel
_SIDE = const(5)


class SideLoad(Stage):
    def __init__(
        self,
        blind: int,
        settings: "Settings",
        gains: "Gains",
        kernel: "memoryview[int]",
        count: "Update",
        inputs: list[int],
        inner: "Stage | None",
        sides: "array[int]",
    ) -> None:
        scales = gains.scales
        load = sensor_words(settings["load"], scales["far"], scales["range_bits"])
        side = sensor_words(settings["side_load"], scales["side"], scales["range_bits"])
        super().__init__([blind] + load + side, inner)
        if settings["side_load"]["driver"] == "fixed":
            inputs[_SIDE_LOAD] = 0
        self._inputs = inputs
        self._parts: Any = self.words, kernel, sides, count, hypot

    @micropython.native
    def update(self, position: int, load: int, torque: int) -> None:
        self.take(position, load, torque, self._inputs[_SIDE_LOAD])

    @micropython.viper
    def take(self, position: object, load: int, torque: object, side: int) -> object:
        own, kernel, sides, count, vector_sum = self._parts
        s = ptr32(own)
        words = ptr32(kernel)
        slot = words[_K_HEAD] & words[_K_RING_MASK]
        ptr32(sides)[slot] = side
        both = _K_NO_READING
        if load != _K_NO_READING and side != _K_NO_READING:
            both = _FULL
            if not (((load >> 29) + 1) | ((side >> 29) + 1)) >> 1:
                along = 0
                across = 0
                x = load
                at = _LOAD
                while at <= _SIDE:  # each reading into the kernel's units, as the kernel does it
                    x += _K_ZERO_BIAS - s[at]
                    if x < 0:
                        x = 0 - x
                    along = across
                    across = _FULL
                    if x <= s[at + 1]:
                        x <<= s[at + 2]
                        gain = s[at + 3]
                        x = (x >> 15) * (gain >> 15) + (
                            ((x >> 15) * (gain & 0x7FFF) + (x & 0x7FFF) * (gain >> 15)) >> 15
                        )
                        if x < _FULL:
                            across = x
                    x = side
                    at += _SIDE - _LOAD
                both = int(vector_sum(along, across))
            if both >= _FULL:
                both = _FULL
                words[_K_CLIPPED] = 1
        blind = words[_K_BLIND]
        words[_K_BLIND] = s[_BLIND]
        count(position, both, torque)
        words[_K_BLIND] = blind
        words[_K_RING + 2 + (slot << 2)] = load  # the ring keeps what the sensor read
        return None
