"""Life at design time: reliability, hours, the rating that a target needs, and the formulas' limits."""

import math
from dataclasses import dataclass

from splinecore.life import BASIS_KM, combined_life_km
from splinelife.catalog import Factors, Part
from splinelife.errors import InputError
from splinelife.wording import doubts

RELIABILITY_RANGE = (90.0, 99.0)
SEALS_LIMIT_C = 80
FULL_RATING_UP_TO_C = 100
FULL_RATING_FROM_HRC = 58
KM_H_PER_M_S = 3.6
_LONGEST_NUT_DIAMETERS = 5  # of the nuts whose length is known, the longest is 4.2 shaft diameters


@dataclass(frozen=True)
class Motion:
    """How the axis runs, as far as it is known."""

    stroke_mm: float | None = None
    mean_speed_m_s: float | None = None
    top_speed_m_s: float | None = None
    temperature_c: float | None = None
    cycles_per_min: float | None = None  # where the mean speed follows from it

    def hours(self, distance_km: float | None) -> float | None:
        if distance_km is None or not self.mean_speed_m_s:
            return None
        return distance_km / (self.mean_speed_m_s * KM_H_PER_M_S)

    def distance_km(self, hours: float | None) -> float | None:
        if hours is None or not self.mean_speed_m_s:
            return None
        return hours * self.mean_speed_m_s * KM_H_PER_M_S


def mean_speed_m_s(cycle_mm: float, cycles_per_min: float) -> float:
    """The mean speed. One cycle of a plain stroke covers twice the stroke (TBI equation 11).

    >>> mean_speed_m_s(2 * 300, 50)
    0.5
    """
    return cycle_mm / 1000 * cycles_per_min / 60


def reliability_factor(percent: float) -> float:
    """a1 = (ln R / ln 0.9)^(2/3), to the two decimals that makers print. R is from 90 to 99 %.

    >>> reliability_factor(95)
    0.62
    """
    low, high = RELIABILITY_RANGE
    if not low <= percent <= high:
        raise InputError(f"the reliability must be from {low:g} to {high:g} %, not {percent:g}.")
    return round(math.pow(math.log(percent / 100) / math.log(0.9), 2 / 3), 2)


def needed_rating(load: float, target_km: float, factor: float, reliability_percent: float = 90) -> float:
    """The C that a load needs, or the C_T that a torque needs, on the 50 km basis.

    >>> round(needed_rating(167, 27000, 1 / 1.5))
    2040
    """
    return load / factor * math.cbrt(target_km / reliability_factor(reliability_percent) / BASIS_KM)


def part_life_km(
    part: Part, factors: Factors, load_n: float, torque_nm: float, reliability_percent: float = 90
) -> float | None:
    """Life at an equivalent load, capped by the torque formula. None means no fatigue limit."""
    share = reliability_factor(reliability_percent)
    l10_km = combined_life_km(part.c_n, load_n, part.ct_nm, torque_nm, factors.dynamic)
    return None if l10_km is None else share * l10_km


def require_temperature_factor(temperature_c: float | None, given: bool, name: str) -> None:
    """Refuse to assume f_T = 1 above 100 °C. `name` is how the user gives the factor."""
    if temperature_c is not None and temperature_c > FULL_RATING_UP_TO_C and not given:
        raise InputError(
            f"the temperature factor is 1 only up to {FULL_RATING_UP_TO_C} °C. "
            f"For {temperature_c:g} °C, ask the maker for f_T and give it as {name}."
        )


def require_hardness_factor(hardness_hrc: float | None, given: bool, name: str) -> None:
    """Refuse to assume f_H = 1 below 58 HRC. `name` is how the user gives the factor."""
    if hardness_hrc is not None and hardness_hrc < FULL_RATING_FROM_HRC and not given:
        raise InputError(
            f"the hardness factor is 1 only from {FULL_RATING_FROM_HRC} HRC. "
            f"For {hardness_hrc:g} HRC, ask the maker for f_H and give it as {name}."
        )


def refuse_torque_on_bush(part: Part, torque_nm: float) -> None:
    if torque_nm and part.kind == "bush":
        raise InputError(f"{part.model} is a bush, which carries no torque. Choose a ball spline.")


def _stroke_doubt(part: Part, stroke_mm: float | None) -> str | None:
    if part.nut_length_mm:
        return doubts.short_stroke_doubt(stroke_mm, part.nut_length_mm)
    longest_nut_mm = _LONGEST_NUT_DIAMETERS * (part.size_mm or math.inf)
    if stroke_mm and stroke_mm < 2 * longest_nut_mm:
        return f"the nut length is unknown. Check that it is at most half the {stroke_mm:g} mm stroke."
    return None


def _heat_doubt(temperature_c: float | None) -> str | None:
    if temperature_c is None or temperature_c <= SEALS_LIMIT_C:
        return None
    return f"{temperature_c:g} °C is above {SEALS_LIMIT_C} °C. Ask the maker for heat-resistant seals and retainers."


def life_warnings(part: Part, factors: Factors, motion: Motion, load_n: float, torque_nm: float) -> list[str]:
    """Reasons to doubt a calculated life, given the largest equivalent load and torque."""
    speed_m_s = motion.top_speed_m_s or motion.mean_speed_m_s
    found = (
        doubts.high_load_doubt(load_n, part.c_n) or doubts.high_torque_doubt(torque_nm, part.ct_nm),
        _stroke_doubt(part, motion.stroke_mm),
        doubts.load_factor_doubt(part.load_factor_bands, factors.load, speed_m_s),
        _heat_doubt(motion.temperature_c),
    )
    return [f"{part.model}: {doubt}" for doubt in part.doubts] + [doubt for doubt in found if doubt]
