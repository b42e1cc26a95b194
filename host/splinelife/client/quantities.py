"""A user's distances and loads, as the whole numbers that a board takes."""

from fractions import Fraction

from splinecore.totals import FM_PER_KM, MICRO
from splinelife.errors import InputError


def to_fm(km: float, what: str = "the distance") -> int:
    if not 0 <= km <= 1e9:
        raise InputError(f"{what} must be from 0 to 1,000,000,000 km, not {km:g}.")
    return round(Fraction(str(km)) * FM_PER_KM)


def to_un(load_n: float) -> int:
    if not 0 <= load_n <= 1e8:
        raise InputError(f"the mean load must be from 0 to 100,000,000 N, not {load_n:g}.")
    return round(load_n * MICRO)
