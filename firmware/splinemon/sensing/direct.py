"""DirectSampler: the Sampler's work in half the time, where the port can read all the inputs at their registers.

It calls no driver and runs no bytecode, so nothing in it can raise or take long, and it needs no guard.
"""

from splinemon.compat import const, micropython, ptr32
from splinemon.counting.kernel import NOW, Kernel
from splinemon.sensing.channel import judge

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from splinemon.ports.generic import DirectInputs
    from splinemon.sensing.burst import Burst
    from splinemon.sensing.channel import Channel

_TIME = const(0)  # the words that the port fills in
_POSITION = const(1)
_LOAD = const(2)
_TORQUE = const(3)
_BURST_SAMPLES = const(2)


class DirectSampler:
    """`channels` are those of the load and the torque, or None for a sensor that the axis lacks."""

    def __init__(
        self,
        words: "memoryview[int]",
        direct: "DirectInputs",
        channels: "list[Channel | None]",
        burst: "Burst",
    ) -> None:
        read, inputs = direct
        load, torque = [channel.words if channel else None for channel in channels]
        stamp = words[NOW : NOW + 1]
        self._parts: Any = read, inputs, stamp, Kernel.update, words, judge, load, torque, burst.state
        self._burst = burst
        self._failed = False

    def take_failure(self) -> bool:
        """Whether the counter has failed to answer since the last call."""
        failed, self._failed = self._failed, False
        return failed

    @micropython.viper
    def tick(self, timer: object) -> object:
        read, own_inputs, stamp, update, words, judge, load_words, torque_words, burst_state = self._parts
        inputs = ptr32(own_inputs)
        if not read(own_inputs):
            self._failed = True
            return None
        load = 0
        if inputs[_LOAD] >= 0:
            load = int(judge(load_words, inputs[_LOAD]))
        torque = 0
        if inputs[_TORQUE] >= 0:
            torque = int(judge(torque_words, inputs[_TORQUE]))
        ptr32(stamp)[0] = inputs[_TIME]
        update(words, inputs[_POSITION], load, torque)
        if ptr32(burst_state)[0]:
            self._burst.follow(_BURST_SAMPLES)
        return None
