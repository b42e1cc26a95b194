"""Pacer: takes every axis's samples from one hard interrupt, so that nothing in the foreground can pause them."""

from array import array

from splinemon.compat import const, micropython, ptr32

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinemon.ports.generic import Hardware, Timer
    from splinemon.sensing.burst import Burst
    from splinemon.sensing.sensors import Sensors

_WORD = const(0x3FFFFFFF)
_ENDED_US = const(0)  # when the last round of samples ended
_REST_US = const(1)  # how long the foreground has the CPU after it, at the least
_CTRL_C = const(2)
_BURST_SAMPLES = const(2)  # copied for each sample, so that a burst catches up with the ring


class _Feed:
    """One axis's part of the interrupt. `brief` says that it is sure to be short, and cannot raise."""

    def __init__(
        self, sensors: "Sensors", burst: "Burst", rate_hz: int, ticks_us: "Callable[[], int]"
    ) -> None:
        self.sensors = sensors
        self.rate_hz = rate_hz
        sampler = sensors.sampler
        self._parts: Any = ticks_us, sampler.stamp, sampler.take, burst.state, burst.follow
        direct = sensors.direct_sampler(burst)
        self.tick: Callable[[object], object] = direct.tick if direct else self._through_drivers
        self.brief = direct is not None and rate_hz <= getattr(direct, "safe_hz", rate_hz)

    @micropython.viper
    def _through_drivers(self, timer: object) -> object:
        ticks_us, stamp, take, burst_state, follow = self._parts
        ptr32(stamp)[0] = int(ticks_us()) & _WORD
        try:
            take(0, 0, 0)
        except Exception:
            self.sensors.note_unreadable()
        if ptr32(burst_state)[0]:
            follow(_BURST_SAMPLES)
        return None


class Pacer:
    """The interrupt runs at the highest rate that an axis asks for. Where the port has none, nothing runs."""

    def __init__(self, hardware: "Hardware") -> None:
        self._hardware = hardware
        self._feeds: list[_Feed] = []
        self._words = array("i", [0, 0, 0])
        self._parts: Any = None
        self._timer: Timer | None = None

    def running(self) -> bool:
        return self._timer is not None

    def attach(self, sensors: "Sensors", burst: "Burst", rate_hz: int) -> None:
        """Sample these sensors too, if their drivers need nothing from a program."""
        self.pause_without(sensors)
        if sensors.complete:
            self._feeds.append(_Feed(sensors, burst, rate_hz, self._hardware.ticks_us))
        self.resume()

    def pause_without(self, sensors: "Sensors") -> None:
        """Stop the interrupt, which frees its hardware. `resume` then goes on with the other axes."""
        if self._timer:
            self._timer.deinit()
            self._timer = None
        self._feeds = [feed for feed in self._feeds if feed.sensors is not sensors]

    def resume(self) -> None:
        feeds = self._feeds
        if self._timer or not feeds:
            return
        self._parts = self._words, self._hardware.ticks_us, [feed.tick for feed in feeds]
        handler = feeds[0].tick if len(feeds) == 1 and feeds[0].brief else self._guarded
        self._timer = self._hardware.timer(max(feed.rate_hz for feed in feeds), handler)

    def pass_on_ctrl_c(self) -> None:
        """MicroPython raises KeyboardInterrupt in whatever code runs next, which may be the interrupt's."""
        if self._words[_CTRL_C]:
            self._words[_CTRL_C] = 0
            raise KeyboardInterrupt

    @micropython.viper
    def _guarded(self, timer: object) -> object:
        own_words, ticks_us, ticks = self._parts
        words = ptr32(own_words)
        now = int(ticks_us()) & _WORD
        # Samples that are too slow for the rate would otherwise leave no time to save or to answer the PC.
        if (now - words[_ENDED_US]) & _WORD < words[_REST_US]:
            return None
        try:  # MicroPython would switch off a handler that raises
            for tick in ticks:
                tick(timer)
        except KeyboardInterrupt:
            words[_CTRL_C] = 1
        words[_ENDED_US] = int(ticks_us()) & _WORD
        words[_REST_US] = ((words[_ENDED_US] - now) & _WORD) >> 2
        return None
