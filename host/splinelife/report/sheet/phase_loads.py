"""The working of each phase: from its masses and stated loads to the mean load on the nut."""

import math
from collections.abc import Callable

import numpy as np

from splinecore.life import LIFT_OFF
from splinelife.catalog import Part
from splinelife.catalog.shortcuts import HALF_SINE_SHORTCUT, SINE_SHORTCUT
from splinelife.report.sheet.working import Working, number
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import INTERVALS, PlannedLoads, Samples
from splinelife.sizing.phases import Mass, Phase
from splinelife.sizing.profile import Floats, Profile

_SIMPSON = (1, 4, 2, 4, 2, 4, 2, 4, 1)
_LOOK_BACK = 10  # phases
_EIGHTHS = range(0, INTERVALS + 1, INTERVALS // 8)


def _is_steady(values: Floats) -> bool:
    return bool(np.allclose(values, values[0], rtol=1e-9, atol=1e-12))


def _is_straight(values: Floats) -> bool:
    return bool(np.allclose(values, np.linspace(values[0], values[-1], len(values)), rtol=1e-9, atol=1e-12))


def _varies(profile: Profile) -> bool:
    return profile != Profile(profile.start, profile.start)


def _along(profile: Profile) -> str:
    """The profile as a function of u."""
    shapes = {"": profile.start, " · u": profile.end - profile.start}
    shapes |= {" · sin²(π · u)": profile.sine, " · sin(π · u)": profile.half_sine}
    return " + ".join(number(size) + shape for shape, size in shapes.items() if size)


def _shortcut_numbers(profile: Profile, gains: tuple[float, float] = (1.0, 1.0)) -> str:
    """`gains` are the leverage at the phase's two ends."""
    first, last = profile.start * gains[0], profile.end * gains[1]
    low, high = sorted((abs(first), abs(last)))
    terms = [f"({number(low if first * last > 0 else 0)} + 2 · {number(high)}) / 3"] if high else []
    leverage = "" if gains == (1, 1) else f" · ({number(min(gains))} + 2 · {number(max(gains))}) / 3"
    for share, peak in ((SINE_SHORTCUT, profile.sine), (HALF_SINE_SHORTCUT, profile.half_sine)):
        if peak:
            terms.append(f"{share} · {number(abs(peak))}{leverage}")
    return " + ".join(terms) or "0"


class PhaseWriter:
    """Writes out the phases for the most loaded nut, by the method that the life check uses."""

    def __init__(
        self, work: Working, duty: Duty, part: Part, loads: PlannedLoads, spread_n_per_mm: float
    ) -> None:
        self._work = work
        self._duty = duty
        self._part = part
        self._loads = loads
        self._spread = spread_n_per_mm
        self._overhung = duty.mounting.type == "overhung"

    def write(self, samples: Samples, method: str) -> None:
        for row, phase in enumerate(self._loads.phases):
            travel = (
                f"{phase.distance_mm:g} mm" if phase.distance_mm else "at standstill, so for the peaks only"
            )
            self._work.begin(", ".join(filter(None, (f"Phase {row + 1}", phase.name, travel))))
            self._applied(phase)
            if not phase.distance_mm:
                continue
            if method == "shortcut":
                self._by_shortcut(phase, samples, row)
            elif (twin := self._earlier_twin(samples, row)) is not None:
                self._work.remark(f"The nut sees the same loads as in phase {twin + 1}.")
            else:
                self._by_exact_mean(samples, row)

    def equivalent_load(self, label: str, symbol: str, samples: Samples, row: int, column: int) -> None:
        loads = self._loads
        radial = "{F}" if loads.shaft.force_n else ""
        if self._overhung:
            radial = "{F} · ({a} + {l}) / {l}"
            if self._spread:
                radial += " + {w} · ({a} + {l})² / (2 · {l})"
        values = {"F": loads.force_n, "a": loads.reach_mm, "M": loads.moment_nm, "T": loads.torque_nm}
        here = {name: float(each[row, column]) for name, each in values.items()}
        load_n = samples.equivalent_n[row, column]
        self._work.step(label, symbol, self._load_formula(radial), load_n, "N", **here)

    def _load_formula(self, radial: str) -> str:
        terms = [radial] if radial else []
        if self._loads.shaft.moment_nm:
            terms.append("1000 · {M} / {l}" if self._overhung else "1000 · {K} · {M}")
        if self._loads.shaft.torque_nm:
            terms.append("{k_T} · {T} / 2" if self._overhung else "{k_T} · {T}")
        return " + ".join(terms) or "0"

    def _applied(self, phase: Phase) -> None:
        """F, M and T, from the stated loads and the masses."""
        mounting, stated = self._duty.mounting, phase.stated
        self._work.know(b=phase.acceleration_m_s2)
        moments = [("{M_0}", stated.moment_nm)]
        if mounting.type == "lever":
            lever = "{F_0} · ({r_0} + {r_d}) / 1000" if mounting.drive_arm_mm else "{F_0} · {r_0} / 1000"
            moments.append((lever, stated.load_n))
        if mounting.axial:
            arm = "({r} + {r_d})" if mounting.drive_arm_mm else "{r}"
            self._sum(
                "Moment", "M", phase, phase.moment_nm, moments, f"{{m}} · ({{g}} + {{b}}) · {arm} / 1000"
            )
            self._sum("Torque", "T", phase, phase.torque_nm, [("{T_0}", stated.torque_nm)], "")
            return
        by_mass = "{m} · ({g} · {r} − {b} · {h}) / 1000"
        self._sum("Force", "F", phase, phase.force_n, [("{F_0}", stated.load_n)], "{m} · {g}")
        symbol = "M_p" if phase.side_moment_nm else "M"
        self._sum(
            "Moment", symbol, phase, phase.moment_nm, moments, by_mass, lambda m: m.arm_mm or m.height_mm
        )
        if phase.side_moment_nm:
            side = Profile(phase.side_moment_nm, phase.side_moment_nm)
            self._sum("Side moment", "M_y", phase, side, [], "{m} · {b} · {e} / 1000", lambda m: m.offset_mm)
            if _varies(phase.moment_nm):
                self._work.remark("M = √(M_p² + M_y²)")
            else:
                total = math.hypot(phase.moment_nm.start, phase.side_moment_nm)
                self._work.step("Both", "M", "√({M_p}² + {M_y}²)", total, "N·m", M_p=phase.moment_nm.start)
        torques = [("{T_0}", stated.torque_nm)]
        self._sum(
            "Torque", "T", phase, phase.torque_nm, torques, "{m} · {g} · {e} / 1000", lambda m: m.offset_mm
        )

    def _sum(
        self,
        label: str,
        symbol: str,
        phase: Phase,
        total: Profile,
        stated: list[tuple[str, Profile]],
        by_mass: str,
        counts: Callable[[Mass], float] = lambda mass: mass.mass_kg,
    ) -> None:
        """One load. `stated` has a formula for each stated load that it takes in, and `by_mass` one for a mass."""
        if total == Profile():
            return
        work, unit = self._work, "N" if symbol == "F" else "N·m"
        formulas, numbers = [], []
        for formula, profile in stated:
            if profile != Profile():
                formulas.append(formula)
                numbers.append(work.put_in(formula, F_0=profile.start, M_0=profile.start, T_0=profile.start))
        masses = [mass for mass in phase.masses if by_mass and counts(mass)]
        if masses:
            formulas.append(f"Σ {by_mass}")
        for mass in masses:
            numbers.append(
                work.put_in(by_mass, m=mass.mass_kg, r=mass.arm_mm, e=mass.offset_mm, h=mass.height_mm)
            )
        formula = " + ".join(formulas).replace("{", "").replace("}", "")
        if masses or not _varies(total):
            label += " at the start" if _varies(total) else ""
            work.written_out(label, symbol, formula, " + ".join(numbers), total.start, unit)
        if _varies(total):
            work.remark(f"{symbol} = {formula} = {_along(total)}, in {unit}")

    def _with_preload(self, label: str, samples: Samples, row: int, column: int) -> None:
        if not self._part.preload_n:
            return
        formula = "{P_E}"
        if samples.equivalent_n[row, column] < LIFT_OFF * self._part.preload_n:
            formula = "({P_E} / (2^1.5 · {F_pr}) + 1)^1.5 · {F_pr}"
        self._work.step(label, "P", formula, samples.counted_n[row, column], "N")

    def _earlier_twin(self, samples: Samples, row: int) -> int | None:
        """A phase above with the same varying loads, in either direction."""
        if _is_steady(samples.equivalent_n[row]):
            return None
        own = np.array([samples.equivalent_n[row], samples.torque_nm[row]])
        for earlier in range(max(row - _LOOK_BACK, 0), row):
            other = np.array([samples.equivalent_n[earlier], samples.torque_nm[earlier]])
            same = np.allclose(other, own, rtol=1e-9) or np.allclose(other, own[:, ::-1], rtol=1e-9)
            if same and self._loads.phases[earlier].distance_mm:
                return earlier
        return None

    def _by_exact_mean(self, samples: Samples, row: int) -> None:
        counted, equivalent = samples.counted_n[row], samples.equivalent_n[row]
        if _is_steady(equivalent):
            points = {0: "On the nut"}
        else:
            straight = _is_straight(counted) and _is_straight(equivalent)
            columns = (0, INTERVALS) if straight else _EIGHTHS
            points = {column: f"At u = {column / INTERVALS:g}" for column in columns}
        for column, label in points.items():
            self.equivalent_load(label, "P_E", samples, row, column)
            self._with_preload("with the preload", samples, row, column)
        self._phase_mean("Mean load", "P", counted, samples, "N")
        if self._part.preload_n:
            self._phase_mean("without the preload", "P_E", equivalent, samples, "N")
        if self._part.ct_nm:
            self._phase_mean("Mean torque on the nut", "T", samples.torque_nm[row], samples, "N·m")

    def _phase_mean(self, label: str, symbol: str, values: Floats, samples: Samples, unit: str) -> None:
        if _is_steady(values):
            return
        mean = float(samples.phase_means(values))
        if _is_straight(values):
            formula = "∛(({start} + {end}) · ({start}² + {end}²) / 4)"
            self._work.step(label, symbol, formula, mean, unit, start=values[0], end=values[-1])
            return
        cubes = (f"{weight} · {number(values[at])}³" for weight, at in zip(_SIMPSON, _EIGHTHS, strict=True))
        numbers = f"∛(({' + '.join(cube.removeprefix('1 · ') for cube in cubes)}) / 24)"
        self._work.written_out(
            label, symbol, "the cubic mean, by Simpson's rule", numbers, mean, unit, exact=False
        )

    def _by_shortcut(self, phase: Phase, samples: Samples, row: int) -> None:
        work, name = self._work, "the makers' shortcut"
        radial = _shortcut_numbers(phase.force_n)
        if self._overhung:
            span_mm, (start_mm, end_mm) = self._duty.mounting.span_mm, self._loads.reach_mm[row, [0, -1]]
            for label, reach_mm in (("Leverage at the start", start_mm), ("at the end", end_mm)):
                work.step(label, "", "({a} + {l}) / {l}", 1 + reach_mm / span_mm, a=reach_mm)
            radial = _shortcut_numbers(phase.force_n, (1 + start_mm / span_mm, 1 + end_mm / span_mm))
            if self._spread:
                spread = " + {w} · (({near} + {l})² + 2 · ({far} + {l})²) / (6 · {l})"
                radial += work.put_in(spread, near=min(start_mm, end_mm), far=max(start_mm, end_mm))
        moment = _shortcut_numbers(phase.moment_nm)
        if phase.side_moment_nm:
            moment = f"√(({moment})² + {number(phase.side_moment_nm)}²)"
        torque_nm = phase.torque_nm.shortcut()
        work.know(R=0, M=0, T=0)
        for label, symbol, numbers, value, unit in (
            ("Mean radial load", "R", radial, samples.radial_n[row, 0], "N"),
            ("Mean moment", "M", moment, samples.moment_nm[row, 0], "N·m"),
            ("Mean torque", "T", _shortcut_numbers(phase.torque_nm), torque_nm, "N·m"),
        ):
            if value:
                work.written_out(label, symbol, name, numbers, value, unit)
        work.step("On the nut", "P_E", self._load_formula("{R}"), samples.equivalent_n[row, 0], "N")
        self._with_preload("with the preload", samples, row, 0)
