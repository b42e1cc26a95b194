"""Sampling for an axis with a stage before the kernel: it may have one more input, and need each sample's time."""

from splinemon.compat import const, micropython, ptr32
from splinemon.counting.kernel import NOW
from splinemon.counting.monitor import PAYLOAD, SIDE_LOAD
from splinemon.sensing.channel import judge

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinemon.counting.monitor import Monitor
    from splinemon.ports.generic import DirectInputs
    from splinemon.sensing.burst import Burst
    from splinemon.sensing.channel import Channel

_WORD = const(0x3FFFFFFF)
_TIME = const(0)  # the words that the port fills in
_POSITION = const(1)
_LOAD = const(2)
_TORQUE = const(3)
_SIDE_LOAD = const(4)
_BURST_SAMPLES = const(2)


class ExtraInput:
    """The side load or the payload. Without `read`, the program sets it in the Monitor. `flip` inverts a pin."""

    def __init__(
        self, monitor: "Monitor", read: "Callable[[], int] | None", flip: int, clock: "Callable[[], int]"
    ) -> None:
        assert monitor.stage
        place = SIDE_LOAD if monitor.has_side_load() else PAYLOAD
        self.parts: Any = monitor.inputs, place, read, flip, monitor.stage.take
        self._stamp = monitor.words[NOW : NOW + 1]
        self._clock = clock

    @micropython.viper
    def prepare(self) -> object:
        """Read it, then the time, so that nothing comes between the time and the position."""
        inputs, place, read, flip, _ = self.parts
        if read:
            inputs[place] = read() ^ flip
        ptr32(self._stamp)[0] = int(self._clock()) & _WORD
        return None

    @micropython.viper
    def update(self, position: object, load: object, torque: object) -> object:
        inputs, place, _, _, take = self.parts
        return take(position, load, torque, inputs[place])


class StagedDirectSampler:
    """As a DirectSampler. `channels` are those of the load, the torque and the side load, or None."""

    safe_hz = 3000  # a sample may take 200 µs, so a higher rate needs the Pacer's guard

    def __init__(
        self,
        monitor: "Monitor",
        direct: "DirectInputs",
        channels: "list[Channel | None]",
        burst: "Burst",
        extra: ExtraInput,
    ) -> None:
        read, inputs = direct
        load, torque, side = [channel.words if channel else None for channel in channels]
        stamp = monitor.words[NOW : NOW + 1]
        self._parts: Any = (read, inputs, stamp, judge, load, torque, side, burst.state) + extra.parts
        self._burst = burst
        self._failed = False

    def take_failure(self) -> bool:
        failed, self._failed = self._failed, False
        return failed

    @micropython.viper
    def tick(self, timer: object) -> object:
        (
            read,
            own,
            stamp,
            judge,
            load_words,
            torque_words,
            side_words,
            burst,
            extras,
            place,
            read_pin,
            flip,
            take,
        ) = self._parts
        inputs = ptr32(own)
        if not read(own):
            self._failed = True
            return None
        load = 0
        if inputs[_LOAD] >= 0:
            load = int(judge(load_words, inputs[_LOAD]))
        torque = 0
        if inputs[_TORQUE] >= 0:
            torque = int(judge(torque_words, inputs[_TORQUE]))
        if inputs[_SIDE_LOAD] >= 0:
            extra = judge(side_words, inputs[_SIDE_LOAD])
        elif read_pin:
            extra = read_pin() ^ flip
        else:
            extra = extras[place]
        ptr32(stamp)[0] = inputs[_TIME]
        take(inputs[_POSITION], load, torque, extra)
        if ptr32(burst)[0]:
            self._burst.follow(_BURST_SAMPLES)
        return None
