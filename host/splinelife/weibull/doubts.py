"""What a reader of a fit must know of its lives, in words."""

from collections.abc import Sequence

from splinelife.weibull.cube_law import CubeLaw
from splinelife.weibull.table import Specimen
from splinelife.weibull.vocabulary import km_per_unit
from splinelife.wording.figures import distance, figure, percent

_MAX_NAMED = 5


def exponent_text(law: CubeLaw) -> str:
    """
    >>> exponent_text(CubeLaw(6.64, 6.3, 7.0, True)), exponent_text(CubeLaw(None, 5.5, None, True))
    ('6.64 (95 %: 6.3 to 7)', 'at least 5.5 (95 %)')
    """
    lower, upper = (figure(bound, "", 3) for bound in (law.exponent_lower, law.exponent_upper))
    if law.exponent_lower is None:
        if law.exponent_upper is None:
            return "left open by these lives"
        bounds = f"at most {upper}"
    else:
        bounds = f"at least {lower}" if law.exponent_upper is None else f"{lower} to {upper}"
    return f"{bounds} (95 %)" if law.exponent is None else f"{figure(law.exponent, '', 3)} (95 %: {bounds})"


def cube_law_warning(law: CubeLaw) -> str:
    return (
        f"the lives contradict the cube law: the load exponent that fits them is {exponent_text(law)}, not 3. "
        "They are pooled by the cube law all the same, so do not rely on this fit. Fit one table for each load."
    )


def unread_travel(row: Specimen, unit: str | None) -> str:
    """The parts of a life that were not measured, such as '900 km (90 %) entered by hand'; empty if none."""
    kinds = (
        (row.entered_km, "entered by hand"),
        (row.unmeasured_km, "without a reading"),
        (row.computed_km, "with a computed load"),
    )
    life_km = row.life * (km_per_unit(unit) or 0)
    parts = []
    for km, how in kinds:
        if km:
            share = f" ({percent(min(1, km / life_km))})" if life_km else ""
            parts.append(f"{distance(km, 4)}{share} {how}")
    return " and ".join(parts)


def travel_warnings(rows: Sequence[Specimen], unit: str | None) -> list[str]:
    parts = []
    for number, row in enumerate(rows, 1):
        if text := unread_travel(row, unit):
            parts.append(f"'{row.name or number}' has {text}")
    if not parts:
        return []
    more = f"; and {len(parts) - _MAX_NAMED:,} more" if len(parts) > _MAX_NAMED else ""
    return [f"the fit takes every life as measured, but {'; '.join(parts[:_MAX_NAMED])}{more}."]
