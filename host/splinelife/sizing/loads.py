"""The loads on the nuts and on the shaft, and how they follow from a duty's phases."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from splinecore.life import overhung_ratio, preloaded
from splinelife.catalog import Part
from splinelife.catalog.shortcuts import ramp_shortcut
from splinelife.errors import InputError
from splinelife.sizing.duty import Duty
from splinelife.sizing.phases import Phase
from splinelife.sizing.profile import Floats, steady

INTERVALS = 240  # of Simpson's rule, in each phase
NEAR_NUT = "nut A"
FAR_NUT = "nut B"


@dataclass(frozen=True)
class Means:
    """Mean load and mean torque at one nut, by one method. `load_n` has the preload in it, if there is one."""

    load_n: float
    torque_nm: float
    without_preload_n: float | None = None


@dataclass(frozen=True)
class Samples:
    """The loads on one nut, with a row for each phase and a column for each point along it."""

    radial_n: Floats
    moment_nm: Floats
    torque_nm: Floats
    equivalent_n: Floats
    counted_n: Floats  # with the preload
    weights: Floats  # of the columns

    def phase_means(self, values: Floats) -> Floats:
        return np.cbrt((values * values * values) @ self.weights)


@dataclass(frozen=True)
class NutLoads:
    """`means` and `samples` are keyed by method: "exact" and "shortcut", or "measured"."""

    name: str
    means: dict[str, Means]
    peak_load_n: float
    peak_torque_nm: float
    samples: dict[str, Samples] = field(default_factory=dict)


@dataclass(frozen=True)
class ShaftLoads:
    """Peaks, whatever the part. `bending_nm` is the share that follows from the mounting alone."""

    force_n: float
    moment_nm: float
    torque_nm: float
    bending_nm: float
    reach_mm: float = 0.0
    alternating: bool = False


class Loads(Protocol):
    """Planned or measured loads."""

    @property
    def shaft(self) -> ShaftLoads: ...

    def at_nuts(self, part: Part, spread_n_per_mm: float = 0.0) -> list[NutLoads]:
        """The most loaded nut first. A term for which the part lacks K or k_T is left out."""


def overhung_nut_n(
    nut: str, force_n: Floats | float, spread_n_per_mm: float, reach_mm: Floats, span_mm: float
) -> Floats:
    """One nut's share of a force at the tip, and of a load that is spread from the far nut to the tip."""
    gain: Floats = overhung_ratio(reach_mm, span_mm)  # type: ignore[arg-type, assignment]  # takes arrays too
    spread_n = spread_n_per_mm * (reach_mm + span_mm)
    near_n = force_n * gain + spread_n * gain / 2
    return near_n if nut == NEAR_NUT else np.abs(near_n - force_n - spread_n)


def torque_n_per_nm(part: Part, loads: ShaftLoads, spread_on_nuts: bool) -> float:
    """k_T, or 0 where the part lacks it."""
    torque_only = not (loads.force_n or loads.moment_nm or spread_on_nuts)
    return (part.torque_only_n_per_nm if torque_only else part.n_per_nm) or 0.0


def _reverses(values: Floats) -> bool:
    return bool(values.min() < 0 < values.max())


def _with_preload(load_n: Floats, preload_n: float) -> Floats:
    if not preload_n:
        return load_n
    distinct, places = np.unique(load_n, return_inverse=True)
    return np.array([preloaded(value, preload_n) for value in distinct.tolist()])[places]


def _sampled(phases: tuple[Phase, ...], share: Floats) -> Floats:
    """The force, the moment, the side moment and the torque with their signs, each with a row for each phase."""
    profiles = [(p.force_n, p.moment_nm, steady(p.side_moment_nm), p.torque_nm) for p in phases]
    return np.array([[profile.at(share) for profile in row] for row in profiles]).swapaxes(0, 1)


def _with_tip_load(duty: Duty, share: Floats) -> tuple[Phase, ...]:
    """The phases. A `shaft.point_n` at an overhung tip that none of them reaches is one more, at standstill."""
    force, moment, side_moment, torque = np.abs(_sampled(duty.phases, share))
    if duty.tip_n <= force.max():
        return duty.phases
    end_mm = max(position for phase in duty.phases for position in phase.position_mm or ())
    peaks = duty.tip_n, float(np.hypot(moment, side_moment).max()), float(torque.max())
    force_n, moment_nm, torque_nm = map(steady, peaks)
    return (*duty.phases, Phase(0.0, (end_mm, end_mm), force_n, moment_nm, torque_nm, name="shaft.point_n"))


class PlannedLoads:
    """A duty's phases, sampled once so that any number of parts can be tried against them."""

    def __init__(self, duty: Duty) -> None:
        if not duty.phases:
            raise InputError(
                f"the duty '{duty.name}' has no [[phase]]. Add one, with its distance and loads."
            )
        self._duty = duty
        share = np.linspace(0, 1, INTERVALS + 1)
        self._simpson = np.array([1, *[4, 2] * (INTERVALS // 2 - 1), 4, 1]) / (3 * INTERVALS)
        self.phases = _with_tip_load(duty, share) if duty.tip_n else duty.phases
        distances = np.array([phase.distance_mm for phase in self.phases])
        self._phase_weights = distances / distances.sum()
        signed = _sampled(self.phases, share)
        self.force_n: Floats = np.abs(signed[0])
        self.moment_nm: Floats = np.hypot(signed[1], signed[2])
        self.torque_nm: Floats = np.abs(signed[3])
        self.reach_mm: Floats = np.zeros_like(self.force_n)
        if duty.mounting.type == "overhung":
            ends = np.array([phase.position_mm for phase in self.phases]) + duty.mounting.overhang_mm
            self.reach_mm = ends[:, :1] + np.diff(ends) * share
        self.bending_nm: Floats = self.force_n * self.reach_mm / 1000 + self.moment_nm
        # A direct torque is that on each nut, and the shaft carries them all.
        others = duty.nuts - 1 if duty.mounting.type == "direct" else 0
        in_shaft = signed[3] + others * np.array([phase.stated.torque_nm.at(share) for phase in self.phases])
        self.shaft = ShaftLoads(
            force_n=float(self.force_n.max()),
            moment_nm=float(self.moment_nm.max()),
            torque_nm=float(max(np.abs(in_shaft).max(), self.torque_nm.max())),
            bending_nm=float(self.bending_nm.max()),
            reach_mm=float(self.reach_mm.max()),
            alternating=any(map(_reverses, signed)),
        )
        shortcuts = [
            (np.hypot(p.moment_nm.shortcut(), p.side_moment_nm), p.torque_nm.shortcut()) for p in self.phases
        ]
        self._shortcut_moment_nm, self._shortcut_torque_nm = np.array(shortcuts).T[:, :, np.newaxis]

    def at_nuts(self, part: Part, spread_n_per_mm: float = 0.0) -> list[NutLoads]:
        if self._duty.mounting.type != "overhung":
            shortcut_n = np.array([[phase.force_n.shortcut()] for phase in self.phases])
            return [self._nut("nut", part, self.force_n, shortcut_n, False)]
        return [self._overhung_nut(name, part, spread_n_per_mm) for name in (NEAR_NUT, FAR_NUT)]

    def _overhung_nut(self, name: str, part: Part, spread_n_per_mm: float) -> NutLoads:
        span_mm, ends_mm = self._duty.mounting.span_mm, self.reach_mm[:, [0, -1]]
        exact_n = overhung_nut_n(name, self.force_n, spread_n_per_mm, self.reach_mm, span_mm)
        gains = overhung_nut_n(name, 1.0, 0.0, ends_mm, span_mm)
        by_spread = overhung_nut_n(name, 0.0, spread_n_per_mm, ends_mm, span_mm)
        shortcut_n = [
            [phase.force_n.shortcut(*gain) + ramp_shortcut(*spread_n)]
            for phase, gain, spread_n in zip(self.phases, gains, by_spread, strict=True)
        ]
        return self._nut(name, part, exact_n, np.array(shortcut_n), spread_n_per_mm > 0)

    def _nut(self, name: str, part: Part, exact_n: Floats, shortcut_n: Floats, spread: bool) -> NutLoads:
        mounting = self._duty.mounting
        if mounting.type == "overhung":
            n_per_moment, torque_share = 1000 / mounting.span_mm, 0.5
        else:
            n_per_moment, torque_share = 1000 * (part.moment_factor(self._duty.nuts) or 0), 1.0
        n_per_nm = torque_n_per_nm(part, self.shaft, spread)
        samples = {}
        for method, weights, radial_n, moment_nm, torque_nm in (
            ("exact", self._simpson, exact_n, self.moment_nm, self.torque_nm),
            ("shortcut", np.ones(1), shortcut_n, self._shortcut_moment_nm, self._shortcut_torque_nm),
        ):
            torque_nm = torque_share * torque_nm
            load_n = radial_n + n_per_moment * moment_nm + n_per_nm * torque_nm
            counted_n = _with_preload(load_n, part.preload_n)
            samples[method] = Samples(radial_n, moment_nm, torque_nm, load_n, counted_n, weights)
        means = {method: self._means(each, part.preload_n > 0) for method, each in samples.items()}
        exact = samples["exact"]
        return NutLoads(name, means, float(exact.equivalent_n.max()), float(exact.torque_nm.max()), samples)

    def _means(self, samples: Samples, has_preload: bool) -> Means:
        def mean(values: Floats) -> float:
            return float(np.cbrt(self._phase_weights @ samples.phase_means(values) ** 3))

        without_preload_n = mean(samples.equivalent_n) if has_preload else None
        return Means(mean(samples.counted_n), mean(samples.torque_nm), without_preload_n)
