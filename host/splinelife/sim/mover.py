"""Mover: one simulated axis. It plays a motion into a Monitor, through ideal sensors for the settings in force."""

from collections.abc import Callable, Iterator

import numpy as np

from splinelife.mirror import with_nominal_scales
from splinelife.sim.feed import extra_input, raw_samples
from splinelife.sim.motion import Motion, Stretch
from splinemon import Monitor

_IDLE_STEP_US = 50_000
_BATCH = 2048


class Mover:
    """`poll` is the Device's, and is called before each sample. `feed` may take the place of `Monitor.update`."""

    def __init__(
        self,
        monitor: Monitor,
        motion: Motion | None,
        poll: Callable[[], None],
        now_us: int,
        feed: Callable[[int, int, int], object] | None = None,
    ) -> None:
        self._monitor = monitor
        self._motion = motion
        self._poll = poll
        self._feed = feed
        self._samples = self._generate()
        self.due_us = now_us + next(self._samples)

    def take_sample(self) -> None:
        self.due_us += next(self._samples)

    def _generate(self) -> Iterator[int]:
        """Yields the time to the next sample, and takes that sample when resumed."""
        monitor = self._monitor
        while True:
            settings = monitor.settings
            if settings is None or self._motion is None:
                yield _IDLE_STEP_US
                self._poll()
                continue
            for stretch in self._motion(settings):
                yield from self._play(stretch)
                now = monitor.settings
                assert now is not None
                if now["position"]["stroke_mm"] != settings["position"]["stroke_mm"]:
                    monitor.rehome()
                    break

    def _play(self, stretch: Stretch) -> Iterator[int]:
        monitor, poll = self._monitor, self._poll
        steps_us = np.diff(np.rint(np.cumsum(stretch.step_s) * 1e6), prepend=0).astype(np.int64).tolist()
        if stretch.gap:
            monitor.rehome()
        settings, samples, extra, first = None, [], None, 0
        for index, step_us in enumerate(steps_us):
            yield step_us
            poll()
            if monitor.settings is not settings or index - first == _BATCH:
                settings, samples, first = monitor.settings, self._counts(stretch, index), index
                extra = self._extra(stretch, index, len(samples))
            if extra:
                extra[0](extra[1][index - first])
            (self._feed or monitor.update)(*samples[index - first])

    def _counts(self, stretch: Stretch, first: int) -> list[tuple[int, int, int]]:
        monitor, part = self._monitor, slice(first, first + _BATCH)
        assert monitor.settings is not None
        settings = with_nominal_scales(monitor.settings)
        if not monitor.located and settings["position"].get("pin_home") is not None:
            monitor.rehome(stretch.position_mm[first])
        load_n, torque_nm = (
            each if each is None else each[part] for each in (stretch.load_n, stretch.torque_nm)
        )
        return list(raw_samples(settings, stretch.position_mm[part], load_n, torque_nm))

    def _extra(
        self, stretch: Stretch, first: int, count: int
    ) -> tuple[Callable[[int], None], list[int]] | None:
        """The side load, or the payload unless a Modbus master sets that."""
        assert self._monitor.settings is not None
        settings = with_nominal_scales(self._monitor.settings)
        if "payload" in settings and settings["payload"]["driver"] == "modbus":
            return None
        side_load_n, payload = (
            each if each is None else each[first : first + count]
            for each in (stretch.side_load_n, stretch.payload)
        )
        return extra_input(self._monitor, settings, count, side_load_n, payload)
