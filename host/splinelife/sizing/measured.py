"""A recorded log as the loads of a duty. The life model is replay's; this adds what the shaft checks need."""

import math
from dataclasses import dataclass, replace

import numpy as np

from splinecore.shapes import SensorName, Settings
from splinelife.axis import Axis
from splinelife.catalog import Factors, Part
from splinelife.errors import InputError
from splinelife.logs.log import Chunk, Log
from splinelife.logs.replay import Counter, Observer, replay_log
from splinelife.sensors import fixed_value
from splinelife.sizing.duty import Duty
from splinelife.sizing.life import KM_H_PER_M_S
from splinelife.sizing.loads import Means, NutLoads, ShaftLoads
from splinelife.sizing.phases import Mounting
from splinelife.sizing.profile import Floats

METHOD = "measured"
_NOISE_SHARE = 0.05  # of the peak: a smaller load the other way is not a change of direction


@dataclass(frozen=True)
class MeasuredLoads:
    """The loads on the part that the log was replayed for."""

    shaft: ShaftLoads
    nut: NutLoads
    warnings: list[str]

    def at_nuts(self, part: Part) -> list[NutLoads]:
        return [self.nut]


class _Range:
    """The lowest and highest value so far. NaN is no reading."""

    def __init__(self) -> None:
        self.low = math.inf
        self.high = -math.inf

    def add(self, values: Floats) -> None:
        self.low = float(np.fmin.reduce(values, initial=self.low))
        self.high = float(np.fmax.reduce(values, initial=self.high))

    @property
    def peak(self) -> float:
        return max(-self.low, self.high, 0.0)

    @property
    def reverses(self) -> bool:
        return min(-self.low, self.high) > _NOISE_SHARE * self.peak


class _Extremes:
    """Watches a replay for the peaks of what the sensors read."""

    def __init__(self, settings: Settings, mounting: Mounting, also: Observer | None) -> None:
        self._settings = settings
        self._mounting = mounting
        self._also = also
        self.position = _Range()
        self.force = _Range()
        self.torque = _Range()
        self.bending = _Range()

    def _reading(self, name: SensorName, values: Floats | None) -> Floats:
        if (stated := fixed_value(self._settings, name)) is not None:
            return np.array([stated])
        return values if self._settings[name] and values is not None else np.zeros(1)

    def __call__(self, chunk: Chunk, counter: Counter) -> None:
        force_n = self._reading("load", chunk.load_n)
        self.position.add(chunk.position_mm)
        self.force.add(force_n)
        self.torque.add(self._reading("torque", chunk.torque_nm))
        if self._mounting.type == "overhung":
            self.bending.add(force_n * self._reach_mm(chunk.position_mm) / 1000)
        if self._also:
            self._also(chunk, counter)

    def _reach_mm(self, position_mm: Floats | float) -> Floats:
        extension_mm: Floats = np.clip(position_mm, 0, self._settings["position"]["stroke_mm"])
        return self._mounting.overhang_mm + extension_mm

    def shaft_loads(self, full_extension: bool) -> ShaftLoads:
        mounting, force_n = self._mounting, self.force.peak
        moment_nm = force_n * (mounting.arm_mm or 0) / 1000
        bending_nm = moment_nm
        reach_mm = 0.0
        if mounting.type == "overhung":
            reach_mm = float(self._reach_mm(math.inf if full_extension else self.position.high))
            bending_nm = force_n * reach_mm / 1000 if full_extension else self.bending.peak
        alternating = self.force.reverses or self.torque.reverses
        radial_n = 0.0 if mounting.axial else force_n
        return ShaftLoads(radial_n, moment_nm, self.torque.peak, bending_nm, reach_mm, alternating)


def _mounting(settings: Settings) -> Mounting:
    mounting = settings["mounting"]
    return Mounting(
        type=mounting["type"],
        arm_mm=mounting.get("arm_mm"),
        axial=mounting.get("force") == "axial",
        span_mm=mounting.get("span_mm", 0.0),
        overhang_mm=mounting.get("overhang_mm", 0.0),
    )


def measure(
    log: Log, axis: Axis, plan: Duty | None = None, observe: Observer | None = None
) -> tuple[Duty, MeasuredLoads]:
    """The axis gives the part, the factors and the mounting, and `plan` the targets and the shaft."""
    settings = axis.settings
    mounting = _mounting(settings)
    extremes = _Extremes(settings, mounting, observe)
    result = replay_log(log, axis, observe=extremes)
    status = result.status
    if status["mean_load_n"] is None:
        raise InputError(
            f"{log.source} holds no travel with a valid reading, so it gives no mean load. "
            "Check the position and load columns, and their units."
        )
    factors = Factors(**settings["factors"])
    duty = plan or Duty(axis.name, factors)
    motion = replace(duty.motion, top_speed_m_s=status["top_speed_m_s"] or duty.motion.top_speed_m_s)
    if status["powered_h"]:
        motion = replace(motion, mean_speed_m_s=status["distance_km"] / status["powered_h"] / KM_H_PER_M_S)
    if log.has_position:
        longest_mm = math.inf if settings["position"].get("any_stroke") else settings["position"]["stroke_mm"]
        motion = replace(motion, stroke_mm=min(extremes.position.high - extremes.position.low, longest_mm))
    nut = NutLoads(
        "nut A" if mounting.type == "overhung" else "nut",
        {METHOD: Means(status["mean_load_n"], status["mean_torque_nm"] or 0.0)},
        status["peak_load_n"] or 0.0,
        status["peak_torque_nm"] or 0.0,
    )
    if plan and plan.part and plan.part.model != axis.part.model:
        duty = replace(duty, shaft=replace(duty.shaft, section=None))
    nuts = settings["spline"]["nuts"]
    duty = replace(
        duty, part=axis.part, nuts=nuts, factors=factors, mounting=mounting, motion=motion, phases=()
    )
    return duty, MeasuredLoads(extremes.shaft_loads(status["full_extension_assumed"]), nut, result.warnings)
