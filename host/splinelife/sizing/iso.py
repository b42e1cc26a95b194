"""Load and torque ratings from ball geometry, by ISO 23848-2:2009. Dynamic ratings are for 50 km."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass

from splinelife.errors import InputError

_MATERIAL_FACTOR = 1.3  # b_m
_ADJUSTMENT = 0.9  # λ
_GROOVE_RATIOS = (0.52, 0.53, 0.54, 0.55, 0.56, 0.57, 0.58, 0.59, 0.60)
_CONTACT_STRESS_MPA = (4200, 4250, 4300, 4350, 4400, 4450, 4500, 4550, 4600)  # Table 1
_STATIC_FACTORS = (94.6, 76.3, 66.1, 59.5, 54.9, 51.5, 49.0, 47.1, 45.6)  # Table 2
_ROW_FACTORS = {  # Table 3: k_i and k_0i
    3: (1.0, 1.0),
    4: (1.0, 1.0),
    5: (1.104, 1.106),
    6: (1.329, 1.354),
    7: (1.531, 1.614),
    8: (1.681, 1.841),
    9: (1.807, 2.052),
    10: (1.948, 2.284),
}


@dataclass(frozen=True)
class Ratings:
    """Type R has no torque ratings."""

    c_n: float
    c0_n: float
    ct_nm: float | None = None
    c0t_nm: float | None = None


def _within(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    if not low <= value <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}{unit}, not {value:g}.")


def _interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    upper = min(max(bisect.bisect(xs, x), 1), len(xs) - 1)
    share = (x - xs[upper - 1]) / (xs[upper] - xs[upper - 1])
    return ys[upper - 1] + share * (ys[upper] - ys[upper - 1])


def _conformity(groove_ratio: float) -> float:
    return 2 * groove_ratio / (2 * groove_ratio - 1)


@dataclass(frozen=True)
class Groove:
    """One loaded row of balls: D_w, r_g / D_w, l_t and Z_t."""

    ball_mm: float
    groove_ratio: float
    length_mm: float
    balls: int

    def __post_init__(self) -> None:
        _within("the ball diameter D_w", self.ball_mm, 0.5, 30, " mm")
        _within("r_g/D_w", self.groove_ratio, _GROOVE_RATIOS[0], _GROOVE_RATIOS[-1], " (ISO 23848-2 Table 2)")
        _within("the groove length l_t", self.length_mm, self.ball_mm, 1000, " mm")
        fitting = math.floor(self.length_mm / self.ball_mm + 1e-9) + 1  # by their centres
        _within("the number of balls Z_t", self.balls, 1, fitting, f" in {self.length_mm:g} mm of groove")

    @property
    def fc(self) -> float:
        """Equation 2."""
        return _ADJUSTMENT * 30.9 * math.pow(_conformity(self.groove_ratio), 0.41)

    @property
    def f0(self) -> float:
        """Table 2, interpolated in 2·r_g / (2·r_g − D_w), in which f_0 is nearly linear."""
        falling = [-_conformity(ratio) for ratio in _GROOVE_RATIOS]
        return _interpolate(-_conformity(self.groove_ratio), falling, _STATIC_FACTORS)

    @property
    def contact_stress_mpa(self) -> float:
        """Table 1: the Hertzian stress at the static rating."""
        return _interpolate(self.groove_ratio, _GROOVE_RATIOS, _CONTACT_STRESS_MPA)

    @property
    def dynamic_n(self) -> float:
        """The factors that equations 1, 4 and 7 share."""
        geometry = (
            math.pow(self.length_mm, 1 / 30) * math.pow(self.balls, 2 / 3) * math.pow(self.ball_mm, 2.1)
        )
        return _MATERIAL_FACTOR * self.fc * geometry

    @property
    def static_n(self) -> float:
        """The factors that equations 3, 6 and 9 share."""
        return self.f0 * self.balls * self.ball_mm**2


def angular_ratings(
    groove: Groove, grooves: int, alpha_deg: float, beta_deg: float, ball_circle_mm: float
) -> Ratings:
    """Types AI and AII, equations 1 to 6. `grooves` is i_t, the number that carry the load.

    >>> round(angular_ratings(Groove(3.175, 0.53, 30, 9), 2, 45, 45, 27).c_n)
    7392
    """
    _within("the number of loaded grooves i_t", grooves, 1, 12)
    _within("the contact angle α", alpha_deg, 0, 80, "°")
    _within("the contact angle β", beta_deg, 5, 90, "°")
    _within("the ball circle D_pw", ball_circle_mm, 2 * groove.ball_mm, 500, " mm")
    dynamic_n, static_n = groove.dynamic_n * math.pow(grooves, 0.7), groove.static_n * grooves
    radial = math.cos(math.radians(alpha_deg))
    arm_m = ball_circle_mm / 2 * math.sin(math.radians(beta_deg)) / 1000
    return Ratings(dynamic_n * radial, static_n * radial, dynamic_n * arm_m, static_n * arm_m)


def radial_ratings(groove: Groove, grooves: int) -> Ratings:
    """Type R, equations 7 to 9. `grooves` is i, all of them.

    >>> round(radial_ratings(Groove(3.175, 0.53, 30, 9), 6).c0_n)
    9373
    """
    _within(
        "the number of grooves i", grooves, min(_ROW_FACTORS), max(_ROW_FACTORS), " (ISO 23848-2 Table 3)"
    )
    dynamic, static = _ROW_FACTORS[grooves]
    return Ratings(groove.dynamic_n * dynamic, groove.static_n * static)
