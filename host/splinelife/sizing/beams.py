"""Deflection, slope and bending moment of a uniform steel beam. Slopes are in radians."""

import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass

from splinelife.sizing.shaft import YOUNG_N_MM2


@dataclass(frozen=True)
class Bend:
    """Magnitudes. The load point is mid-span, or the free end of a cantilever."""

    deflection_mm: float
    load_slope_rad: float
    support_slope_rad: float
    moment_nm: float


# Each case as multiples of M·l²/EI, M·l/EI, M·l/EI and M, where M is P·l, p·l² or M0.
# The makers print eight (TBI Tables 2.1 and 2.2); the last four complete the set from beam theory.
CASES = {
    ("supported-supported", "point"): (1 / 48, 0, 1 / 16, 1 / 4),
    ("fixed-fixed", "point"): (1 / 192, 0, 0, 1 / 8),
    ("supported-supported", "uniform"): (5 / 384, 0, 1 / 24, 1 / 8),
    ("fixed-fixed", "uniform"): (1 / 384, 0, 0, 1 / 12),
    ("fixed-free", "point"): (1 / 3, 1 / 2, 0, 1),
    ("fixed-free", "uniform"): (1 / 8, 1 / 6, 0, 1 / 2),
    ("supported-supported", "moment"): (math.sqrt(3) / 216, 1 / 12, 1 / 24, 1 / 2),
    ("fixed-fixed", "moment"): (1 / 216, 1 / 16, 0, 1 / 2),
    ("fixed-free", "moment"): (1 / 2, 1, 0, 1),
    ("fixed-supported", "point"): (1 / (48 * math.sqrt(5)), 1 / 128, 1 / 32, 3 / 16),
    ("fixed-supported", "uniform"): ((39 + 55 * math.sqrt(33)) / 65536, 1 / 192, 1 / 48, 1 / 8),
    ("fixed-supported", "moment"): (1 / 72, 5 / 64, 1 / 16, 9 / 16),
}


def bend(ends: str, kind: str, load: float, span_mm: float, i_mm4: float) -> Bend:
    """One beam case. The load is in N for "point", N/mm for "uniform" and N·m for "moment".

    >>> round(bend("fixed-free", "point", 294.3, 400, 18466.3).deflection_mm, 3)
    1.65
    """
    scale_nmm = abs(load) * {"point": span_mm, "uniform": span_mm**2, "moment": 1000}[kind]
    turn_rad = scale_nmm * span_mm / (YOUNG_N_MM2 * i_mm4)
    deflection, at_load, at_support, moment = CASES[ends, kind]
    return Bend(
        deflection * turn_rad * span_mm, at_load * turn_rad, at_support * turn_rad, moment * scale_nmm / 1000
    )


def overhang_bend(force_n: float, moment_nm: float, reach_mm: float, span_mm: float, i_mm4: float) -> Bend:
    """A force and a moment at the tip of a shaft that overhangs two nuts, which act as simple supports.

    The shaft between the nuts bends too, so the tip drops more than that of a cantilever.

    >>> round(overhang_bend(294.3, 0, 400, 200, 18466.3).deflection_mm, 3)
    2.476
    """
    cantilever = superpose(
        bend("fixed-free", kind, load, reach_mm, i_mm4)
        for kind, load in (("point", force_n), ("moment", moment_nm))
    )
    at_nut_rad = cantilever.moment_nm * 1000 * span_mm / (3 * YOUNG_N_MM2 * i_mm4)
    return superpose((cantilever, Bend(at_nut_rad * reach_mm, at_nut_rad, at_nut_rad, 0)))


def overhang_spread_bend(n_per_mm: float, reach_mm: float, span_mm: float, i_mm4: float) -> Bend:
    """A load that is spread from the far nut to the tip. The part between the nuts lifts the tip a little.

    >>> round(overhang_spread_bend(0.0539, 480, 150, 33122).deflection_mm, 4)
    0.0737
    """
    cantilever = bend("fixed-free", "uniform", n_per_mm, reach_mm, i_mm4)
    scale = n_per_mm * span_mm / (24 * YOUNG_N_MM2 * i_mm4)
    near_nut_rad = scale * (4 * reach_mm**2 - span_mm**2)
    far_nut_rad = scale * (2 * reach_mm**2 - span_mm**2)
    return Bend(
        abs(cantilever.deflection_mm + near_nut_rad * reach_mm),
        abs(cantilever.load_slope_rad + near_nut_rad),
        max(abs(near_nut_rad), abs(far_nut_rad)),
        n_per_mm * max(reach_mm**2 / 2, span_mm**2 / 8) / 1000,
    )


def superpose(bends: Iterable[Bend]) -> Bend:
    """Several loads at once. Their maxima are added, which errs on the safe side."""
    return Bend(*map(sum, zip((0.0, 0.0, 0.0, 0.0), *map(astuple, bends), strict=True)))
