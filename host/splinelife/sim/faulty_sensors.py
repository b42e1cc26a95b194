"""FaultySensors: simulated converters behind the firmware's real Channels, with a fault played on their signals."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from splinecore import health
from splinecore.shapes import SensorSettings, Settings
from splinelife.sim.faults import Fault, Scene, Signals
from splinelife.sim.motion import Motion, Stretch
from splinemon import NO_READING
from splinemon.axis.axis import Axis
from splinemon.sensing.channel import NOT_READY
from splinemon.sensing.drivers.analog import Analog

_GROUNDED = 320  # a Pico's analog input at 0 V
_RETURN_SHARE = 0.2


class Converter:
    """Gives `code`, within the range of the section's chip."""

    def __init__(self, section: SensorSettings) -> None:
        self.code: int | None = None
        self.broken, self.low, self.high = -0x1000000, -0x800000, 0x7FFFFF
        self.dead_wire = self.bottom = self.low
        self.top = self.high
        if section["driver"] == "analog":
            real = Analog(self.read, cast(Any, section))
            self.broken, self.low, self.high = real.broken, real.low, real.high
            self.dead_wire, self.bottom, self.top = _GROUNDED, 0, 65535

    def read(self) -> int:
        return NOT_READY if self.code is None else max(self.bottom, min(self.top, self.code))

    def restart(self) -> None:
        """It has no state to lose."""


class FaultySensors:
    """Plays `fault` on each axis, from `after_s` on the simulated clock, for `lasting_s`."""

    def __init__(self, fault: Fault, after_s: float = 0.0, lasting_s: float = math.inf) -> None:
        self._fault = fault
        self._after_s = after_s
        self._lasting_s = lasting_s

    def open_driver(
        self, section: SensorSettings, hardware: object, chips: dict[str, object]
    ) -> Converter | None:
        """An axis's first sensor gets a converter. The rig passes the position and the other readings in."""
        if "mm_per_count" in section or section["driver"] in health.NO_SENSOR or chips:
            return None
        chips["first"] = Converter(section)
        return cast(Converter, chips["first"])

    def feeder(self, axis: Axis, now_s: Callable[[], float]) -> Callable[[int, int, int], None]:
        """What takes the place of this axis's `Monitor.update`."""
        scene: Scene | None = None
        noise = itertools.cycle((0, 1, -1, 1, 0, -1, 2))  # so that a steady load is no stuck converter

        def feed(position: int, load: int, torque: int) -> None:
            nonlocal scene
            name, channel = next(iter(axis.sensors.channels()), ("load", None))
            converter = cast(Converter, channel.chip) if channel else None
            code = torque if name == "torque" else load
            signals = Signals(position, (0 if code == NO_READING else code) + next(noise))
            seconds = now_s() - self._after_s
            if 0 <= seconds < self._lasting_s:
                assert axis.monitor.settings
                scene = scene or _scene(axis.monitor.settings, name, converter, signals)
                signals = self._fault.play(signals, seconds, scene)
            if converter:
                converter.code = None if code == NO_READING else signals.code
            axis.sensors.sample(signals.position % 2**30, load, torque)

        return feed


def _scene(settings: Settings, name: str, converter: Converter | None, at_onset: Signals) -> Scene:
    position = settings["position"]
    watched = {str(each): (section, n_per_count) for each, section, n_per_count in health.watched(settings)}
    section, n_per_count = watched.get(name, (None, math.inf))
    return Scene(
        at_onset=at_onset,
        zero=section["zero_counts"] if section else 0,
        dead_wire=converter.dead_wire if converter else 0,
        top=converter.top if converter else 0,
        rating=settings["spline"]["c_n"] / n_per_count,
        stroke=round(position["stroke_mm"] / position["mm_per_count"]),
        stroke_mm=position["stroke_mm"],
    )


def with_light_return(motion: Motion) -> Motion:
    """The second half of each stretch carries less. A dead encoder shows only beside a load that changes."""

    def stretches(settings: Settings) -> Iterator[Stretch]:
        for stretch in motion(settings):
            count = len(stretch.step_s)
            share = np.where(np.arange(count) < count // 2, 1.0, _RETURN_SHARE)
            load_n, torque_nm = (
                None if each is None else each * share for each in (stretch.load_n, stretch.torque_nm)
            )
            yield replace(stretch, load_n=load_n, torque_nm=torque_nm)

    return stretches
