"""A recorded log as the loads of a duty. The life model is replay's; this adds what the shaft checks need."""

import math
from dataclasses import dataclass, replace

import numpy as np

from splinecore import masses, model
from splinecore.life import overhung_ratio
from splinecore.shapes import SensorName, Settings
from splinecore.status import mean_loads
from splinelife.axis import Axis
from splinelife.catalog import Factors, Part
from splinelife.errors import InputError
from splinelife.logs.log import Chunk, Log
from splinelife.logs.replay import Counter, Observer, replay_log
from splinelife.sensors import fixed_value
from splinelife.sizing.duty import Duty
from splinelife.sizing.life import KM_H_PER_M_S
from splinelife.sizing.loads import NEAR_NUT, Means, NutLoads, ShaftLoads, overhung_nut_n
from splinelife.sizing.phases import Mass, Mounting
from splinelife.sizing.profile import Floats
from splinelife.wording.basis import COMPUTED_LOAD

METHOD = "measured"
_NOISE_SHARE = 0.05  # of the peak: a smaller load the other way is not a change of direction


@dataclass(frozen=True)
class MeasuredLoads:
    """The loads on the part that the log was replayed for.

    A sensor does not see a load that is spread along an overhung shaft. The nut's share of 1 N/mm of it is
    `mean_spread_mm` as a cubic mean, and `peak_spread_mm` at most. Adding means errs on the safe side.
    """

    shaft: ShaftLoads
    nut: NutLoads
    warnings: list[str]
    mean_spread_mm: float = 0.0
    peak_spread_mm: float = 0.0

    def at_nuts(self, part: Part, spread_n_per_mm: float = 0.0) -> list[NutLoads]:
        means, extra_n = self.nut.means[METHOD], spread_n_per_mm * self.mean_spread_mm
        means = replace(means, load_n=means.load_n + extra_n)
        if means.without_preload_n is not None:
            means = replace(means, without_preload_n=means.without_preload_n + extra_n)
        peak_n = self.nut.peak_load_n + spread_n_per_mm * self.peak_spread_mm
        return [replace(self.nut, means={METHOD: means}, peak_load_n=peak_n)]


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
        self._travel_mm = 0.0
        self._spread_cubes = 0.0

    def _reading(self, name: SensorName, values: Floats | None) -> Floats:
        sensor = self._settings.get(name)
        if not sensor:
            return np.zeros(1)
        if (stated := fixed_value(self._settings, name)) is not None:
            return np.array([stated])
        return np.zeros(1) if values is None else values + sensor.get("offset_n", 0.0)

    def __call__(self, chunk: Chunk, counter: Counter) -> None:
        force_n = self._reading("load", chunk.load_n)
        if "side_load" in self._settings:
            force_n = np.hypot(force_n, self._reading("side_load", chunk.side_load_n))
        self.position.add(chunk.position_mm)
        self.force.add(force_n)
        self.torque.add(self._reading("torque", chunk.torque_nm))
        if self._mounting.type == "overhung":
            self.bending.add(force_n * self._reach_mm(chunk.position_mm) / 1000)
            steps_mm = np.abs(np.diff(chunk.position_mm))
            self._travel_mm += float(np.nansum(steps_mm))
            self._spread_cubes += float(np.nansum(steps_mm * self._spread_mm(chunk.position_mm[1:]) ** 3))
        if self._also:
            self._also(chunk, counter)

    def _reach_mm(self, position_mm: Floats | float) -> Floats:
        extension_mm: Floats = np.clip(position_mm, 0, self._settings["position"]["stroke_mm"])
        return self._mounting.overhang_mm + extension_mm

    def _spread_mm(self, position_mm: Floats | float) -> Floats:
        return overhung_nut_n(NEAR_NUT, 0.0, 1.0, self._reach_mm(position_mm), self._mounting.span_mm)

    def spread_shares_mm(self, full_extension: bool) -> tuple[float, float]:
        """The mean and the peak of the near nut's load under 1 N/mm along the shaft."""
        if self._mounting.type != "overhung":
            return 0.0, 0.0
        peak_mm = float(self._spread_mm(math.inf if full_extension else self.position.high))
        if full_extension or not self._travel_mm:
            return peak_mm, peak_mm
        return math.cbrt(self._spread_cubes / self._travel_mm), peak_mm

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
        arm_mm=None if model.is_computed(settings) else mounting.get("arm_mm"),  # each mass has its own
        drive_arm_mm=mounting.get("drive_arm_mm", 0.0),
        axial=mounting.get("force") == "axial",
        span_mm=mounting.get("span_mm", 0.0),
        overhang_mm=mounting.get("overhang_mm", 0.0),
    )


def _from_masses(settings: Settings, nut: NutLoads, reach_mm: float) -> ShaftLoads:
    """For a load that is computed from motion, which leaves no force in the log.

    The moment is what the peak on the nut has above the lightest load, which errs on the safe side.
    """
    mounting, spline = _mounting(settings), settings["spline"]
    forces, moments, slopes, sides, torques = zip(
        *(masses.terms(settings, case) for case in range(4)), strict=True
    )
    share = model.torque_share(settings)
    gain, n_per_moment = 1.0, 1000 * (spline["moment_factor_per_mm"] or 0.0)
    if mounting.type == "overhung":
        gain, n_per_moment = overhung_ratio(reach_mm, mounting.span_mm), 1000 / mounting.span_mm
    moment_nm = 0.0
    if any(moments + slopes + sides):
        lightest_n = min(forces) * gain + min(torques) * share * (spline["n_per_nm"] or 0.0)
        moment_nm = max(nut.peak_load_n - lightest_n, 0.0) / n_per_moment
    bending_nm = max(forces) * reach_mm / 1000 + moment_nm
    return ShaftLoads(max(forces), moment_nm, nut.peak_torque_nm / share, bending_nm, reach_mm)


def _with_tip_load(duty: Duty, loads: MeasuredLoads) -> MeasuredLoads:
    """A `shaft.point_n` at an overhung tip that is above the measured force sets the peaks."""
    shaft = loads.shaft
    if duty.tip_n <= shaft.force_n:
        return loads
    gain = overhung_ratio(shaft.reach_mm, duty.mounting.span_mm)
    bending_nm = duty.tip_n * shaft.reach_mm / 1000 + shaft.moment_nm
    others_n = 1000 * shaft.moment_nm / duty.mounting.span_mm
    if duty.part:
        others_n += (duty.part.n_per_nm or 0) * loads.nut.peak_torque_nm
    nut = replace(loads.nut, peak_load_n=duty.tip_n * gain + others_n)
    return replace(loads, nut=nut, shaft=replace(shaft, force_n=duty.tip_n, bending_nm=bending_nm))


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
    without_preload_n = None
    if axis.part.preload_n:
        without_preload_n = mean_loads(result.totals, settings["spline"]["n_per_nm"] or 0.0)[0]
    nut = NutLoads(
        NEAR_NUT if mounting.type == "overhung" else "nut",
        {METHOD: Means(status["mean_load_n"], status["mean_torque_nm"] or 0.0, without_preload_n)},
        status["peak_load_n"] or 0.0,
        status["peak_torque_nm"] or 0.0,
    )
    if plan and plan.part and plan.part.model != axis.part.model:
        duty = replace(duty, shaft=replace(duty.shaft, section=None))
    nuts = settings["spline"]["nuts"]
    duty = replace(
        duty, part=axis.part, nuts=nuts, factors=factors, mounting=mounting, motion=motion, phases=()
    )
    full_extension = status["full_extension_assumed"]
    shaft = extremes.shaft_loads(full_extension)
    warnings = list(result.warnings)
    if model.is_computed(settings):
        warnings.append(f"the load is {COMPUTED_LOAD}.")
        shaft = _from_masses(settings, nut, shaft.reach_mm)
        duty = replace(duty, masses=tuple(Mass(**mass) for mass in settings["masses"]))
    loads = MeasuredLoads(shaft, nut, warnings, *extremes.spread_shares_mm(full_extension))
    return duty, _with_tip_load(duty, loads)
