"""Life under a constant load, torque and moment, and the ratings that a target life needs."""

import math
from dataclasses import dataclass

from splinecore.life import life_km, preloaded, rating_at_50_km, static_safety
from splinelife.catalog import Factors, Part
from splinelife.errors import InputError
from splinelife.sizing import life

NOT_GIVEN = math.inf  # in place of a rating that a Part must have
UNRATED_PART = Part("custom", "", "spline", NOT_GIVEN, NOT_GIVEN)
"""A part that is still to be chosen, or to be given the user's own ratings."""
_LEAST_LOAD = 1e-9


@dataclass(frozen=True)
class ConstantLoads:
    """Magnitudes. The load and the torque are those on one nut; the moment is on all the linked nuts."""

    load_n: float = 0.0
    torque_nm: float = 0.0
    moment_nm: float = 0.0
    nuts: int = 1


@dataclass(frozen=True)
class ConstantLife:
    """The fields are the keys of `life --json`. Without a rating C, `model` and the lives are None."""

    model: str | None
    c_n: float | None
    ct_nm: float | None
    factors: Factors
    mean_load_n: float | None
    reliability_percent: float
    life_km: float | None
    life_h: float | None
    l10_km: float | None
    preload_n: float
    life_without_preload_km: float | None
    no_fatigue_limit: bool
    torque_formula_life_km: float | None
    equivalent_load_life_km: float | None
    static_safety: float | None
    target_km: float | None
    meets_target: bool | None
    needed_c_n: float | None
    needed_c_100km_n: float | None
    needed_ct_nm: float | None
    needed_ct_100km_nm: float | None
    warnings: list[str]


def moment_load_n(part: Part, nuts: int, moment_nm: float) -> float:
    """P_u = K · M, which holds up to the static permissible moment."""
    if not moment_nm:
        return 0.0
    k_per_mm, most_nm = part.moment_factor(nuts), part.moment_rating_nm(nuts)
    if k_per_mm is None:
        hint = f" C0/MA, which K is usually near, is {part.c0_n / most_nm / 1000:.3g}." if most_nm else ""
        raise InputError(f"a moment needs the factor K, and none is known for this part. Give --k.{hint}")
    if most_nm and moment_nm > most_nm:
        raise InputError(
            f"the moment must be from 0 to {most_nm:.4g} N·m, the permissible moment of {part.model} with "
            f"--nuts {nuts}, not {moment_nm:g}. Choose a larger part, or share the moment between two nuts."
        )
    return k_per_mm * moment_nm * 1000


def equivalent_load_n(part: Part, radial_n: float, torque_nm: float) -> float | None:
    """P_E = P + k_T · T. None for a pure torque on a part that is still to be chosen."""
    life.refuse_torque_on_bush(part, torque_nm)
    if not torque_nm:
        return radial_n
    n_per_nm = part.n_per_nm if radial_n else part.torque_only_n_per_nm
    if n_per_nm:
        return radial_n + n_per_nm * torque_nm
    if part.c_n == NOT_GIVEN and not radial_n:
        return None
    raise InputError("a torque needs --c with --ct, or --rows, --ball-circle-mm and --contact-angle-deg.")


def _least_static_safety(
    part: Part, factors: Factors, loads: ConstantLoads, load_n: float | None
) -> float | None:
    """The least of f_s for the equivalent load, the torque and the moment, where the part is rated for them."""
    if part.c0_n == NOT_GIVEN:
        return None
    safeties = []
    for rating, peak in (
        (part.c0_n, load_n),
        (part.c0t_nm, loads.torque_nm),
        (part.moment_rating_nm(loads.nuts), loads.moment_nm),
    ):
        if rating and peak and peak > _LEAST_LOAD:
            safeties.append(static_safety(rating, peak, factors.static) or 0.0)
    return min(safeties, default=None)


def _at_reliability(l10_km: float | None, percent: float) -> float | None:
    return None if l10_km is None else life.reliability_factor(percent) * l10_km


def _needed_ratings(
    load: float | None, target_km: float | None, factors: Factors, percent: float
) -> tuple[float | None, float | None]:
    """The rating that this load or torque needs, on the 50 km basis and on the 100 km basis."""
    if not target_km or load is None:
        return None, None
    at_50_km = life.needed_rating(load, target_km, factors.dynamic, percent)
    return at_50_km, at_50_km / rating_at_50_km(1, 100)


def constant_life(
    part: Part,
    factors: Factors,
    loads: ConstantLoads,
    motion: life.Motion,
    reliability_percent: float = 90.0,
    target_km: float | None = None,
) -> ConstantLife:
    rated = part.c_n != NOT_GIVEN
    torque_nm = loads.torque_nm
    radial_n = loads.load_n + moment_load_n(part, loads.nuts, loads.moment_nm)
    load_n = equivalent_load_n(part, radial_n, torque_nm)
    if load_n is None and part.preload_n:
        raise InputError("a preload with a pure torque needs --c with --ct, to weigh one against the other.")
    counted_n = None if load_n is None else preloaded(load_n, part.preload_n)
    l10_km = life.part_life_km(part, factors, counted_n or 0.0, torque_nm) if rated else None
    km = _at_reliability(l10_km, reliability_percent)
    without_preload_km = None
    if rated and part.preload_n:
        without_preload_km = life.part_life_km(part, factors, load_n or 0.0, torque_nm, reliability_percent)

    # With a torque the makers have two formulas, and both results are shown.
    by_torque_km = None
    by_load_km = None
    if rated and torque_nm:
        by_geometry_n = preloaded(radial_n + (part.n_per_nm or 0) * torque_nm, part.preload_n)
        by_load_km = life_km(part.c_n, by_geometry_n, factors.dynamic)
        if part.ct_nm:
            by_torque_km = life_km(part.ct_nm, torque_nm, factors.dynamic)

    meets_target = None
    if rated and target_km:
        meets_target = km is None or km >= target_km
    needed_c_n, needed_c_100km_n = _needed_ratings(counted_n, target_km, factors, reliability_percent)
    needed_ct_nm, needed_ct_100km_nm = _needed_ratings(
        torque_nm or None, target_km, factors, reliability_percent
    )

    safety = _least_static_safety(part, factors, loads, load_n)
    warnings = life.life_warnings(part, factors, motion, load_n or 0.0, torque_nm)
    if safety is not None and safety < 1:
        warnings.append(f"the static safety is {safety:.2g}: the raceways would be dented at once.")
    return ConstantLife(
        model=part.model if rated else None,
        c_n=part.c_n if rated else None,
        ct_nm=part.ct_nm,
        factors=factors,
        mean_load_n=counted_n,
        reliability_percent=reliability_percent,
        life_km=km,
        life_h=motion.hours(km),
        l10_km=l10_km,
        preload_n=part.preload_n,
        life_without_preload_km=without_preload_km,
        no_fatigue_limit=rated and km is None,
        torque_formula_life_km=_at_reliability(by_torque_km, reliability_percent),
        equivalent_load_life_km=_at_reliability(by_load_km, reliability_percent),
        static_safety=safety,
        target_km=target_km,
        meets_target=meets_target,
        needed_c_n=needed_c_n,
        needed_c_100km_n=needed_c_100km_n,
        needed_ct_nm=needed_ct_nm,
        needed_ct_100km_nm=needed_ct_100km_nm,
        warnings=warnings,
    )
