"""A preload suggestion, by the makers' guidelines (TBI Table 2.7, HIWIN Table 6.1)."""

from dataclasses import dataclass

from splinelife.catalog import Part
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import ShaftLoads


@dataclass(frozen=True)
class Suggestion:
    """`grade` is the maker's name and range for the level, if the part is listed with it."""

    level: str
    reason: str
    grade: str | None


def suggest_preload(duty: Duty, part: Part, loads: ShaftLoads) -> Suggestion | None:
    """None for a bush, which has no clearance in rotation to take up."""
    if part.kind == "bush":
        return None
    overhung = duty.mounting.type == "overhung"
    rules = (
        ("shock" in duty.needs, "medium", "there is shock"),
        ("rigid" in duty.needs, "medium", "high rigidity is needed"),
        (loads.moment_nm and duty.nuts == 1 and not overhung, "medium", "a single nut carries a moment"),
        (overhung, "light", "the load is overhung"),
        (loads.moment_nm, "light", "the nuts carry a moment"),
        (loads.alternating, "light", "the load changes direction"),
        ("precise" in duty.needs, "light", "high repeatability is needed"),
        (True, "none", "nothing in the duty calls for one"),
    )
    level, reason = next((level, reason) for applies, level, reason in rules if applies)
    return Suggestion(level, reason, next((str(p) for p in part.preloads if p.level == level), None))
