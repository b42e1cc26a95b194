"""How the design commands speak of a preload."""

from splinelife.catalog.part import Preload
from splinelife.wording.figures import figure

OUR_EXTENSION = "counted by splinelife's own extension of the makers' formulas"


def counted_preload(preload_n: float, grade: Preload | None = None) -> str:
    source = f", the top of the grade ({grade})" if grade else ""
    return f"{figure(preload_n, 'N')}{source}, {OUR_EXTENSION}"


def distance_or_no_limit(life_km: float | None) -> str:
    return "no fatigue limit" if life_km is None else figure(life_km, "km")
