"""The life model in NumPy and double precision, for recorded logs. It mirrors the firmware's kernel."""

import copy
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from splinecore import life, masses, model
from splinecore.preload import added_cube
from splinecore.shapes import SensorName, Settings, Status
from splinecore.status import finish, status_steps
from splinecore.totals import BANDS, MICRO, Totals
from splinecore.upkeep import Upkeep
from splinelife.inertia import Inertia, Knots
from splinelife.pricing import Pricing
from splinelife.sensors import fixed_value
from splinelife.wording.advice import advice

Floats = NDArray[np.float64]

_BLOCK = 1 << 14  # samples at a time, so that the work stays in the cache
_GRID_SLACK = 1 + 1e-6  # a reversal of exactly the deadband must not pass it by a rounding error


def _window_floor(x: Floats, width: float, start: float) -> Floats:
    """The lower edge of a window that x drags along: y[n] = clip(y[n-1], x[n] - width, x[n]).

    Clips compose into clips, so each pass doubles how far back every undecided sample has looked.
    """
    low, high = x - width, x.copy()
    low[0] = min(max(start, low[0]), high[0])
    high[0] = low[0]
    undecided = np.arange(1, len(x))
    reach = 1
    while len(undecided):
        earlier = undecided - reach
        floor, ceiling = low[undecided], high[undecided]
        floor, ceiling = np.clip(low[earlier], floor, ceiling), np.clip(high[earlier], floor, ceiling)
        low[undecided], high[undecided] = floor, ceiling
        undecided = undecided[floor < ceiling]
        reach *= 2
    return low


def _cut(values: Floats | None, part: slice) -> Floats | None:
    return None if values is None else values[part]


class _Travel:
    """Positions to counted steps: the deadband and the impossible steps."""

    def __init__(self, deadband_mm: float, longest_mm: float) -> None:
        self.deadband_mm = deadband_mm * _GRID_SLACK
        self.longest_mm = longest_mm
        self.jumps = 0
        self.last: float | None = None
        self._anchor = 0.0  # where the counted travel ended
        self._floor: float | None = None  # the deadband's lower edge, once there is a direction

    def steps(self, x: Floats) -> tuple[Floats, Floats]:
        """Each sample's counted travel, and its change of position."""
        moved = np.diff(x, prepend=x[0] if self.last is None else self.last)
        step = np.abs(moved)
        starts = np.flatnonzero(step > self.longest_mm)
        self.jumps += len(starts)
        if self.last is None:
            self._start_at(x[0])
        self.last = x[-1]
        step[starts] = 0
        if self.deadband_mm:
            begin = 0
            for end in [*starts, len(x)]:
                if end > begin:
                    step[begin:end] = self._past_deadband(x[begin:end])
                if end < len(x):
                    self._start_at(x[end])
                begin = end + 1
        return step, moved

    def _start_at(self, position_mm: float) -> None:
        self._anchor = position_mm
        self._floor = None

    def _past_deadband(self, x: Floats) -> Floats:
        step = np.zeros(len(x))
        first = 0
        if self._floor is None:
            outside = np.abs(x - self._anchor) > self.deadband_mm
            first = int(outside.argmax())
            if not outside[first]:
                return step
            self._floor = self._anchor - (self.deadband_mm if x[first] > self._anchor else 0)
        floor = _window_floor(x[first:], self.deadband_mm, self._floor)
        counted = first + np.flatnonzero(np.diff(floor, prepend=self._floor))
        self._floor = floor[-1]
        if len(counted):
            step[counted] = np.abs(np.diff(x[counted], prepend=self._anchor))
            self._anchor = x[counted[-1]]
        return step


def longest_step_mm(settings: Settings) -> float:
    """A longer step between two samples is a fault, not travel."""
    position = settings["position"]
    if position.get("any_stroke"):
        return math.inf
    counts = model.longest_step_counts(model.scales(settings)["stroke"], position["deadband_counts"])
    return (counts + 0.5) * position["mm_per_count"]


@dataclass(frozen=True)
class AtNut:
    """Positions, and the loads on the most loaded nut there."""

    position_mm: Floats
    radial_n: Floats
    torque_nm: Floats


class NutLoad:
    """Turns what the sensors measure into the loads on the most loaded nut. NaN means no valid reading."""

    def __init__(self, settings: Settings) -> None:
        self.n_per_nm = settings["spline"]["n_per_nm"] or 0.0
        self.clipped = False  # a reading passed the range limit
        self._settings = settings
        self._range_n = 2.0 ** model.range_bits(settings)
        self._near, self._far = model.force_ratios(settings)
        self._astray = False  # a position lay well outside the stroke
        self._inertia = Inertia(settings) if model.is_computed(settings) else None
        self._terms = np.array([masses.terms(settings, case) for case in range(4)] if self._inertia else [])
        if self._inertia and settings["mounting"]["type"] != "overhung":  # each mass has its own lever
            self._near = 1.0
            self._far = 1.0

    @property
    def full_extension_assumed(self) -> bool:
        return self._near != self._far and (self._astray or not self._settings["position"]["absolute"])

    def along(
        self,
        position_mm: Floats,
        load_n: Floats | None,
        torque_nm: Floats | None,
        *,
        time_s: Floats | None = None,
        side_load_n: Floats | None = None,
        payload: Floats | None = None,
    ) -> AtNut:
        """For one chunk. A load from motion comes at most once a millisecond, and a few samples late; see `rest`."""
        if self._inertia:
            return self._from_motion(self._inertia.add(time_s, position_mm, torque_nm, payload))
        radial_n = self.radial_n(position_mm, load_n, side_load_n)
        return AtNut(position_mm, radial_n, self.torque_nm(position_mm, torque_nm))

    def rest(self) -> AtNut:
        """What `along` still holds back, at the end of a log or before a gap in it."""
        if self._inertia:
            return self._from_motion(self._inertia.flush())
        return AtNut(np.empty(0), np.empty(0), np.empty(0))

    def warnings(self) -> list[str]:
        return self._inertia.warnings() if self._inertia else []

    def _from_motion(self, knots: Knots) -> AtNut:
        x = knots.position_mm
        if not len(x):
            return AtNut(x, x, x)
        force, moment, slope, side, torque = self._terms[knots.case].T
        radial_n = force * self._lever(x) + np.hypot(moment + slope * knots.m_s2, side * knots.m_s2)
        if self._settings["torque"]:
            return AtNut(x, np.minimum(radial_n, self._range_n), self.torque_nm(x, knots.torque_nm))
        return AtNut(x, np.minimum(radial_n, self._range_n), torque * model.torque_share(self._settings))

    def radial_n(
        self, position_mm: Floats, load_n: Floats | None, side_load_n: Floats | None = None
    ) -> Floats:
        limit = self._range_n / self._far
        measured = self._magnitude("load", load_n, len(position_mm), limit)
        if "side_load" in self._settings:
            side = self._magnitude("side_load", side_load_n, len(position_mm), limit)
            measured = self._clipped(np.hypot(measured, side), limit)
        return measured * self._lever(position_mm)

    def torque_nm(self, position_mm: Floats, torque_nm: Floats | None) -> Floats:
        share = model.torque_share(self._settings)
        limit = self._range_n / share / (self.n_per_nm or 1)
        return self._magnitude("torque", torque_nm, len(position_mm), limit) * share

    def equivalent_n(self, radial_n: Floats, torque_nm: Floats) -> Floats:
        """P_E, from the radial load and the torque at the nut."""
        return radial_n + self.n_per_nm * torque_nm

    def _magnitude(self, name: SensorName, values: Floats | None, count: int, limit: float) -> Floats:
        sensor = self._settings.get(name)
        if not sensor:
            return np.zeros(count)
        if (stated := fixed_value(self._settings, name)) is not None:
            return self._clipped(np.full(count, stated), limit)
        if values is None:
            return np.full(count, np.nan)
        return self._clipped(np.abs(values + sensor["offset_n"] if "offset_n" in sensor else values), limit)

    def _clipped(self, magnitude: Floats, limit: float) -> Floats:
        if np.fmax.reduce(magnitude) > limit:
            self.clipped = True
            magnitude = np.minimum(magnitude, limit)
        return magnitude

    def _lever(self, x: Floats) -> Floats | float:
        position = self._settings["position"]
        if self._near == self._far or not position["absolute"]:
            return self._far
        extension = x / position["stroke_mm"]
        if extension.min() < 0 or extension.max() > 1:
            self._astray |= bool(extension.min() < -1 / 8 or extension.max() > 9 / 8)
            extension = np.where(extension < -1 / 8, 1, np.clip(extension, 0, 1))
        result: Floats = self._near + (self._far - self._near) * extension
        return result


class Mirror:
    """Takes a log in chunks of any size. Positions are in mm from position 0, loads as the sensors measure them."""

    def __init__(self, settings: Settings) -> None:
        self.settings = with_nominal_scales(settings)
        position = settings["position"]
        deadband_mm = position["deadband_counts"] * position["mm_per_count"]
        self._travel = _Travel(deadband_mm, longest_step_mm(settings))
        self._nut = NutLoad(self.settings)
        self._band_mm = np.zeros(BANDS)
        self._band_cubes = np.zeros(BANDS)
        self._radial = 0.0  # Σ P³·ds
        self._torque = 0.0  # Σ T³·ds
        self._peak_n = 0.0
        self._peak_nm = 0.0
        self._time_s = 0.0
        self._speed_m_s = 0.0
        self._blind = False  # the last sample had no valid reading
        self._pricing = Pricing(self.settings)
        self._preload_cubes = 0.0
        preload_n = model.preload_n(settings)
        loads = np.linspace(0, life.LIFT_OFF * preload_n, 1025 if preload_n else 0)
        self._preload_table = loads, [added_cube(load_n, preload_n) for load_n in loads]

    def add(
        self,
        position_mm: Floats,
        load_n: Floats | None,
        torque_nm: Floats | None,
        *,
        time_s: Floats | None = None,
        side_load_n: Floats | None = None,
        payload: Floats | None = None,
    ) -> None:
        """Count one chunk. NaN in a load or a torque means no valid reading. A load from motion needs `time_s`."""
        for start in range(0, len(position_mm), _BLOCK):
            part = slice(start, start + _BLOCK)
            loads = self._nut.along(
                position_mm[part],
                _cut(load_n, part),
                _cut(torque_nm, part),
                time_s=_cut(time_s, part),
                side_load_n=_cut(side_load_n, part),
                payload=_cut(payload, part),
            )
            self._count(loads)

    def _count(self, loads: AtNut) -> None:
        if not len(loads.position_mm):
            return
        step, moved = self._travel.steps(loads.position_mm)
        radial, torque = loads.radial_n, loads.torque_nm
        equivalent = self._nut.equivalent_n(radial, torque)
        self._blind = bool(np.isnan(equivalent[-1]))
        blind = np.isnan(equivalent) if np.isnan(equivalent.max()) else None
        if blind is not None:
            radial, torque = np.nan_to_num(radial), np.nan_to_num(torque)
            equivalent = self._nut.equivalent_n(radial, torque)
        cubes = equivalent * equivalent * equivalent
        self._pricing.add(step, moved, cubes, blind)
        if blind is not None:
            step[blind] = 0
        if self._preload_table[1]:
            self._preload_cubes += (np.interp(equivalent, *self._preload_table) * step).sum()
        self._peak_n = max(self._peak_n, equivalent.max())
        self._peak_nm = max(self._peak_nm, torque.max())
        self._radial += (radial * radial * radial * step).sum()
        self._torque += (torque * torque * torque * step).sum()
        # A double's exponent and first mantissa bit are its half octave.
        band = np.maximum((equivalent.view(np.int64) >> 51) - (2 * 1023 - 1), 0).astype(np.intp, copy=False)
        self._band_mm += np.bincount(band, step, BANDS)
        self._band_cubes += np.bincount(band, cubes * step, BANDS)

    def break_travel(self) -> None:
        """The next sample only sets the position."""
        self._count(self._nut.rest())
        self._travel.last = None

    def _finished(self) -> "Mirror":
        """As it would be if the log ended here."""
        if not model.is_computed(self.settings):
            return self
        finished = copy.deepcopy(self, {id(self.settings): self.settings})
        finished.break_travel()
        return finished

    def add_time(self, seconds: float) -> None:
        self._time_s += seconds

    def note_speed(self, m_s: float) -> None:
        self._speed_m_s = max(self._speed_m_s, m_s)

    def totals(self) -> Totals:
        return self._finished()._totals()

    def _totals(self) -> Totals:
        def fm(value: float) -> int:
            return round(float(value) * model.FM_PER_MM)

        totals = Totals()
        pricing = self._pricing
        totals.priced = fm(pricing.priced_mm)
        totals.priced_cubes = fm(pricing.cubes)
        totals.unmeasured = totals.priced + fm(pricing.unpriced_mm)
        if pricing.first_cube is not None:
            totals.price_rest(fm(pricing.first_cube), model.FM_PER_MM)
        totals.last_load = round(pricing.last_load_n * MICRO)
        totals.distance = totals.unmeasured
        for band in np.flatnonzero(self._band_mm):
            totals.charge(int(band), fm(self._band_mm[band]), fm(self._band_cubes[band]))
        totals.radial = fm(self._radial)
        totals.torque = fm(self._torque)
        totals.torque_load = fm(self._torque * self._nut.n_per_nm**3)
        totals.peak_load = round(self._peak_n * MICRO)
        totals.peak_torque = round(self._peak_nm * MICRO)
        totals.time_ms = round(self._time_s * 1000)
        totals.top_speed = round(self._speed_m_s * 1000)
        totals.preload = model.preload_un(self.settings)
        totals.preload_cubes = fm(self._preload_cubes)
        totals.computed = totals.distance if model.is_computed(self.settings) else 0
        totals.jumps = self._travel.jumps
        return totals

    def status(self) -> Status:
        return self._finished()._status()

    def _status(self) -> Status:
        load_n, torque_nm = model.overload_limits(self.settings)
        raised = {
            "overload": self._nut.clipped or self._peak_n > load_n or self._peak_nm > (torque_nm or np.inf),
            "position_fault": self._travel.jumps > 0,
            "sensor_fault": self._blind,
        }
        faults = [name for name, on in raised.items() if on]
        status = finish(status_steps(self._totals(), Upkeep(), self.settings, faults))
        status["full_extension_assumed"] = self._nut.full_extension_assumed
        return status

    def warnings(self) -> list[str]:
        finished = self._finished()
        return finished._nut.warnings() + advice(finished._status(), self.settings)


def with_nominal_scales(settings: Settings) -> Settings:
    """A log holds newtons, so a sensor that is not calibrated yet may take any fine scale."""
    settings = settings.copy()
    spline = settings["spline"]
    for name, sensor, key in model.sensors(settings):
        if sensor[key] is None:
            n_per_unit = spline["n_per_nm"] or 1.0 if name == "torque" else 1.0
            scaled = sensor.copy()
            scaled[key] = spline["c0_n"] * 1e-7 / n_per_unit
            settings[name] = scaled
    return settings
