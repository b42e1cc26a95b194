"""Pacer: takes an axis's samples from a hard interrupt, so that nothing in the foreground can pause them."""

from array import array

from splinemon.compat import const, micropython, ptr32

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from splinemon.ports.generic import Hardware, Timer
    from splinemon.sensing.burst import Burst
    from splinemon.sensing.sensors import Sensors

_WORD = const(0x3FFFFFFF)
_ENDED_US = const(0)  # when the last sample ended
_REST_US = const(1)  # how long the foreground has the CPU after it, at the least
_CTRL_C = const(2)
_BURST_SAMPLES = const(2)  # copied for each sample, so that a burst catches up with the ring


class Pacer:
    def __init__(self, hardware: "Hardware", sensors: "Sensors", burst: "Burst") -> None:
        self._hardware = hardware
        self._sensors = sensors
        self._burst = burst
        self._words = array("i", [0, 0, 0])
        self._parts: Any = None
        self._timer: Timer | None = None

    def running(self) -> bool:
        return self._timer is not None

    def start(self, rate_hz: int) -> None:
        """Nothing starts where the port has no hard interrupt, or the drivers cannot sample by themselves."""
        self.stop()
        if not self._sensors.complete:
            return
        sampler, burst = self._sensors.sampler, self._burst
        self._parts = (
            self._words,
            self._hardware.ticks_us,
            sampler.stamp,
            sampler.take,
            burst.state,
            burst.follow,
        )
        direct = self._sensors.direct_sampler(burst)
        self._timer = self._hardware.timer(rate_hz, direct.tick if direct else self._tick)

    def stop(self) -> None:
        if self._timer:
            self._timer.deinit()
            self._timer = None

    def pass_on_ctrl_c(self) -> None:
        """MicroPython raises KeyboardInterrupt in whatever code runs next, which may be the interrupt's."""
        if self._words[_CTRL_C]:
            self._words[_CTRL_C] = 0
            raise KeyboardInterrupt

    @micropython.viper
    def _tick(self, timer: object) -> object:
        own_words, ticks_us, stamp, take, burst_state, follow = self._parts
        words = ptr32(own_words)
        now = int(ticks_us()) & _WORD
        # Drivers that are too slow for the rate would otherwise leave no time to save or to answer the PC.
        if (now - words[_ENDED_US]) & _WORD < words[_REST_US]:
            return None
        ptr32(stamp)[0] = now
        try:  # MicroPython would switch off a handler that raises
            take(0, 0, 0)
            if ptr32(burst_state)[0]:
                follow(_BURST_SAMPLES)
        except KeyboardInterrupt:
            words[_CTRL_C] = 1
        except Exception:
            self._sensors.note_unreadable()
        words[_ENDED_US] = int(ticks_us()) & _WORD
        words[_REST_US] = ((words[_ENDED_US] - now) & _WORD) >> 2
        return None
