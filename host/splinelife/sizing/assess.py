"""One part against one duty: lives, every check, and the verdict."""

from dataclasses import dataclass, replace

from splinecore.life import static_safety
from splinelife.catalog import Part
from splinelife.errors import InputError
from splinelife.sizing import life, omissions
from splinelife.sizing.check import NO_DATA, PASS, Check, governing, judge, not_needed, verdict
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import Loads, NutLoads, ShaftLoads
from splinelife.sizing.preload import Suggestion, suggest_preload
from splinelife.sizing.section import own_weight_n_per_mm, spread_n_per_mm
from splinelife.sizing.shaft_checks import ShaftResult, check_shaft


@dataclass(frozen=True)
class NutLife:
    """One nut by one method. A life of None beside a known load means no fatigue limit."""

    nut: str
    method: str
    mean_load_n: float | None = None
    peak_load_n: float | None = None
    life_km: float | None = None
    life_h: float | None = None
    life_without_preload_km: float | None = None

    @property
    def no_fatigue_limit(self) -> bool:
        return self.mean_load_n is not None and self.life_km is None


@dataclass(frozen=True)
class Assessment:
    """`nut` is the most loaded nut, and `life` its life by the method that the life check uses."""

    part: Part
    nut: NutLoads
    life: NutLife
    lives: list[NutLife]
    checks: list[Check]
    shaft: ShaftResult
    preload: Suggestion | None
    warnings: list[str]

    def check(self, name: str) -> Check:
        return next(check for check in self.checks if check.name == name)

    @property
    def verdict(self) -> str:
        return verdict(self.checks)

    @property
    def governing(self) -> Check | None:
        return governing(self.checks)


def target_km(duty: Duty) -> float | None:
    """The life to reach. Where both a distance and a time are set, the longer."""
    by_time = duty.motion.distance_km(duty.target.life_h)
    if duty.target.life_h and by_time is None:
        raise InputError(
            "a target life in hours needs a pace. Give operation.cycles_per_min or operation.mean_speed_m_s, "
            "or a log with a time column."
        )
    return max(duty.target.life_km or 0, by_time or 0) or None


def assess(duty: Duty, loads: Loads, method: str | None = None) -> Assessment:
    """Run every check on the duty's part. The life check uses the exact mean, or that of `method`."""
    part = duty.part
    if part is None:
        raise InputError(
            f"the duty '{duty.name}' names no part. Give spline.model or --model, or use 'select'."
        )
    life.refuse_torque_on_bush(part, loads.shaft.torque_nm)
    result = _run_checks(duty, part, loads, method)
    peak_n = result.nut.peak_load_n
    warnings = life.life_warnings(part, duty.factors, duty.motion, peak_n, result.nut.peak_torque_nm)
    warnings += omissions.uncounted_load_doubts(duty, loads.shaft, result.shaft.bending, peak_n)
    own_weight = own_weight_n_per_mm(duty, part)
    if result.shaft.bending.worst and not duty.mounting.axial and spread_n_per_mm(duty, part) < own_weight:
        heavier = replace(duty, shaft=replace(duty.shaft, uniform_n_per_mm=own_weight))
        with_weight = _run_checks(heavier, part, loads, method).checks
        if doubt := omissions.own_weight_doubt(duty, result.checks, with_weight):
            warnings.append(doubt)
    return replace(result, warnings=warnings)


def _run_checks(duty: Duty, part: Part, loads: Loads, method: str | None) -> Assessment:
    nuts = loads.at_nuts(part, spread_n_per_mm(duty, part))
    lacking = _lacking(duty, part, loads.shaft)
    life_lacking = "; ".join(filter(None, (lacking, duty.unknown_preload(part))))
    lives = [_nut_life(duty, part, nut, name) for nut in nuts for name in nut.means]
    chosen = _nut_life(duty, part, nuts[0], method) if method else lives[0]
    shaft = check_shaft(duty, part, loads.shaft)
    checks = [
        _life_check(duty, chosen, life_lacking),
        *_static_checks(duty, part, nuts[0], loads.shaft, lacking),
        *shaft.checks,
    ]
    if life_lacking:
        chosen = NutLife(chosen.nut, chosen.method)
        lives = [NutLife(each.nut, each.method) for each in lives]
    return Assessment(
        part, nuts[0], chosen, lives, checks, shaft, suggest_preload(duty, part, loads.shaft), []
    )


def _lacking(duty: Duty, part: Part, loads: ShaftLoads) -> str:
    """What the equivalent load needs and the part does not give."""
    missing = []
    if loads.moment_nm and duty.mounting.type != "overhung" and part.moment_factor(duty.nuts) is None:
        missing.append(f"no moment factor K is known for {part.model}: give spline.moment_factor_per_mm")
    if loads.torque_nm and part.n_per_nm is None:
        missing.append(f"no torque rating is known for {part.model}: give spline.ct_nm")
    return "; ".join(missing)


def _nut_life(duty: Duty, part: Part, nut: NutLoads, method: str) -> NutLife:
    means, percent = nut.means[method], duty.target.reliability_percent
    km = life.part_life_km(part, duty.factors, means.load_n, means.torque_nm, percent)
    without_km = None
    if means.without_preload_n is not None:
        without_km = life.part_life_km(part, duty.factors, means.without_preload_n, means.torque_nm, percent)
    return NutLife(nut.name, method, means.load_n, nut.peak_load_n, km, duty.motion.hours(km), without_km)


def _life_check(duty: Duty, nut: NutLife, lacking: str) -> Check:
    limit_km = target_km(duty)
    if nut.life_km is None and not lacking:
        return Check("life", PASS, None, limit_km, "km", True, note="no fatigue limit")
    if limit_km is None and not lacking:
        note = "no target life is set: give target.life_km or target.life_h"
        return Check("life", NO_DATA, nut.life_km, None, "km", True, note=note)
    return judge("life", nut.life_km, limit_km, "km", at_least=True, lacking=lacking)


def _static_checks(duty: Duty, part: Part, nut: NutLoads, loads: ShaftLoads, lacking: str) -> list[Check]:
    # Two nuts that stand apart carry a moment as a pair of radial loads.
    moment_nm = 0.0 if duty.mounting.type == "overhung" else loads.moment_nm
    linked = "one nut" if duty.nuts == 1 else "linked nuts"
    checks = []
    for what, rating, peak, missing, remedy in (
        ("load", part.c0_n, nut.peak_load_n, lacking, ""),
        ("torque", part.c0t_nm, nut.peak_torque_nm, "", "no C0T is known: give spline.c0t_nm"),
        (
            "moment",
            part.moment_rating_nm(duty.nuts),
            moment_nm,
            "",
            f"no permissible moment is known for {linked}: give spline.moment_rating_nm",
        ),
    ):
        name = f"static_{what}"
        if peak < 1e-9 and not missing:
            checks.append(not_needed(name, f"no {what} on the nut"))
            continue
        safety = static_safety(rating, peak, duty.factors.static) if rating else None
        missing = missing if rating else remedy
        checks.append(judge(name, safety, duty.target.static_safety, at_least=True, lacking=missing))
    return checks
