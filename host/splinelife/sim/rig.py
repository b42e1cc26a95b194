"""Rig: the real firmware on simulated axes, with a clock that moves only when told."""

from operator import attrgetter
from pathlib import Path

from splinelife.sim.faulty_sensors import FaultySensors
from splinelife.sim.hardware import SimulatedHardware, no_driver
from splinelife.sim.motion import Motion
from splinelife.sim.mover import Mover
from splinemon import Monitor
from splinemon.device import Device

_BUFFER_SAMPLES = 256


class Rig:
    """`state` is the flash. Every axis that the board has, or gains, makes the same kind of motion."""

    def __init__(
        self,
        state: Path,
        motion: Motion | None,
        *,
        standalone: bool = True,
        now_us: int = 0,
        faulty: FaultySensors | None = None,
    ) -> None:
        self.hardware = SimulatedHardware(now_us)
        self.device = Device(
            Monitor(None, _BUFFER_SAMPLES),
            standalone=standalone,
            folder=str(state / "splinelife-data"),
            hardware=self.hardware,  # type: ignore[arg-type]
            open_driver=faulty.open_driver if faulty else no_driver,
        )
        self._motion = motion
        self._faulty = faulty
        self.movers: list[Mover] = []
        self._follow_axes()

    def _follow_axes(self) -> None:
        for axis in self.device.axes.all[len(self.movers) :]:
            feed = self._faulty.feeder(axis, lambda: self.hardware.now_us / 1e6) if self._faulty else None
            self.movers.append(
                Mover(axis.monitor, self._motion, self.device.poll, self.hardware.now_us, feed)
            )

    def run(self, until_us: int, most: int | None = None) -> bool:
        """Take the samples that are due by then, or `most` of them. Returns whether that was all."""
        self._follow_axes()
        hardware, movers = self.hardware, self.movers
        taken = 0
        while True:
            mover = movers[0] if len(movers) == 1 else min(movers, key=attrgetter("due_us"))
            if mover.due_us > until_us:
                return True
            if taken == most:
                return False
            hardware.now_us = mover.due_us
            mover.take_sample()
            taken += 1

    def serve(self) -> None:
        """Let the firmware answer what has arrived, between two samples."""
        self.device.work(self.hardware.ticks_us())
