"""Rig: the real firmware on a simulated axis, with a clock that moves only when told."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from splinelife.mirror import with_nominal_scales
from splinelife.sim.feed import raw_samples
from splinelife.sim.hardware import SimulatedHardware, no_driver
from splinelife.sim.motion import Motion, Stretch
from splinemon import Monitor
from splinemon.device import Device

_IDLE_STEP_US = 50_000
_BATCH = 2048
_BUFFER_SAMPLES = 256


class Rig:
    """`state` is the flash. The simulated sensors are ideal ones for the settings in force."""

    def __init__(
        self, state: Path, motion: Motion | None, *, standalone: bool = True, now_us: int = 0
    ) -> None:
        self.hardware = SimulatedHardware(now_us)
        self.device = Device(
            Monitor(None, _BUFFER_SAMPLES),
            standalone=standalone,
            folder=str(state / "splinelife-data"),
            hardware=self.hardware,  # type: ignore[arg-type]
            open_driver=no_driver,
        )
        self._motion = motion
        self._samples = self._generate()
        self._due_us = now_us + next(self._samples)

    def run(self, until_us: int, most: int | None = None) -> bool:
        """Take the samples that are due by then, or `most` of them. Returns whether that was all."""
        hardware, samples = self.hardware, self._samples
        taken = 0
        while self._due_us <= until_us:
            if taken == most:
                return False
            hardware.now_us = self._due_us
            self._due_us += next(samples)
            taken += 1
        return True

    def serve(self) -> None:
        """Let the firmware answer what has arrived, between two samples."""
        self.device.work(self.hardware.ticks_us())

    def _generate(self) -> Iterator[int]:
        """Yields the time to the next sample, and takes that sample when resumed."""
        monitor = self.device.monitor
        while True:
            settings = monitor.settings
            if settings is None or self._motion is None:
                yield _IDLE_STEP_US
                self.device.poll()
                continue
            for stretch in self._motion(settings):
                yield from self._play(stretch)
                now = monitor.settings
                assert now is not None
                if now["position"]["stroke_mm"] != settings["position"]["stroke_mm"]:
                    monitor.rehome()
                    break

    def _play(self, stretch: Stretch) -> Iterator[int]:
        monitor, poll = self.device.monitor, self.device.poll
        steps_us = np.diff(np.rint(np.cumsum(stretch.step_s) * 1e6), prepend=0).astype(np.int64).tolist()
        if stretch.gap:
            monitor.rehome()
        settings, samples, first = None, [], 0
        for index, step_us in enumerate(steps_us):
            yield step_us
            poll()
            if monitor.settings is not settings or index - first == _BATCH:
                settings, samples, first = monitor.settings, self._counts(stretch, index), index
            monitor.update(*samples[index - first])

    def _counts(self, stretch: Stretch, first: int) -> list[tuple[int, int, int]]:
        monitor, part = self.device.monitor, slice(first, first + _BATCH)
        assert monitor.settings is not None
        settings = with_nominal_scales(monitor.settings)
        if not monitor.located and settings["position"].get("pin_home") is not None:
            monitor.rehome(stretch.position_mm[first])
        load_n, torque_nm = (
            each if each is None else each[part] for each in (stretch.load_n, stretch.torque_nm)
        )
        return list(raw_samples(settings, stretch.position_mm[part], load_n, torque_nm))
