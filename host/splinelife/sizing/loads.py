"""The loads on the nuts and on the shaft, and how they follow from a duty's phases."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from splinecore.life import overhung_ratio
from splinelife.catalog import Part
from splinelife.errors import InputError
from splinelife.sizing.duty import Duty
from splinelife.sizing.profile import Floats

_INTERVALS = 240  # of Simpson's rule, in each phase


@dataclass(frozen=True)
class Means:
    """Mean equivalent load and mean torque at one nut, by one method."""

    load_n: float
    torque_nm: float


@dataclass(frozen=True)
class NutLoads:
    """`means` is keyed by method: "exact" and "shortcut", or "measured"."""

    name: str
    means: dict[str, Means]
    peak_load_n: float
    peak_torque_nm: float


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

    def at_nuts(self, part: Part) -> list[NutLoads]:
        """The most loaded nut first. A term for which the part lacks K or k_T is left out."""


def _reverses(values: Floats) -> bool:
    return bool(values.min() < 0 < values.max())


class PlannedLoads:
    """A duty's phases, sampled once so that any number of parts can be tried against them."""

    def __init__(self, duty: Duty) -> None:
        if not duty.phases:
            raise InputError(
                f"the duty '{duty.name}' has no [[phase]]. Add one, with its distance and loads."
            )
        self._duty = duty
        phases, mounting = duty.phases, duty.mounting
        share = np.linspace(0, 1, _INTERVALS + 1)
        simpson = np.array([1, *[4, 2] * (_INTERVALS // 2 - 1), 4, 1]) / (3 * _INTERVALS)
        distances = np.array([phase.distance_mm for phase in phases])
        self._phase_weights = distances / distances.sum()
        self._weights = np.outer(self._phase_weights, simpson)
        profiles = [(phase.force_n, phase.moment_nm, phase.torque_nm) for phase in phases]
        signed = np.array([[profile.at(share) for profile in row] for row in profiles]).swapaxes(0, 1)
        self._exact = np.abs(signed)
        force, moment, torque = self._exact
        self._shortcut = np.array([[profile.shortcut() for profile in row] for row in profiles]).T
        # For each nut, its radial load: sampled, and by the shortcut.
        self._radial = {"nut": (force, self._shortcut[0])}
        bending, reach_mm = moment, 0.0
        if mounting.type == "overhung":
            ends = np.array([phase.position_mm for phase in phases]) + mounting.overhang_mm
            reach = ends[:, :1] + np.diff(ends) * share
            near = np.vectorize(overhung_ratio)(ends, mounting.span_mm)
            self._radial = {}
            for name, gains in (("nut A", near), ("nut B", near - 1)):
                by_shortcut = [p.force_n.shortcut(*gain) for p, gain in zip(phases, gains, strict=True)]
                self._radial[name] = force * (gains[:, :1] + np.diff(gains) * share), np.array(by_shortcut)
            bending, reach_mm = force * reach / 1000 + moment, float(ends.max())
        self.shaft = ShaftLoads(
            force_n=float(force.max()),
            moment_nm=float(moment.max()),
            torque_nm=float(torque.max()),
            bending_nm=float(bending.max()),
            reach_mm=reach_mm,
            alternating=any(map(_reverses, signed)),
        )

    def at_nuts(self, part: Part) -> list[NutLoads]:
        mounting = self._duty.mounting
        if mounting.type == "overhung":
            n_per_moment, torque_share = 1000 / mounting.span_mm, 0.5
        else:
            n_per_moment, torque_share = 1000 * (part.moment_factor(self._duty.nuts) or 0), 1.0
        torque_only = not (self.shaft.force_n or self.shaft.moment_nm)
        n_per_nm = (part.torque_only_n_per_nm if torque_only else part.n_per_nm) or 0
        nuts = []
        for name, (radial, radial_shortcut) in self._radial.items():
            means, peaks = {}, {}
            for method, weights, force, (_, moment, torque) in (
                ("exact", self._weights, radial, self._exact),
                ("shortcut", self._phase_weights, radial_shortcut, self._shortcut),
            ):
                torque = torque_share * torque
                load = force + n_per_moment * moment + n_per_nm * torque
                means[method] = Means(_cubic_mean(load, weights), _cubic_mean(torque, weights))
                peaks[method] = float(load.max()), float(torque.max())
            nuts.append(NutLoads(name, means, *peaks["exact"]))
        return nuts


def _cubic_mean(values: Floats, weights: Floats) -> float:
    return float(np.cbrt(np.sum(weights * values * values * values)))
