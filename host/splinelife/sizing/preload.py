"""A preload suggestion, by the makers' guidelines (TBI Table 2.7, HIWIN Table 6.1)."""

from dataclasses import dataclass

from splinelife.catalog import Part
from splinelife.catalog.part import PRELOAD_LEVELS
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import ShaftLoads


@dataclass(frozen=True)
class Suggestion:
    """`wanted` is the level that the duty calls for, and `level` the nearest that the part is sold with.

    `grade` is the maker's name and range for `level`. It is None where the catalogue lists no grades.
    """

    level: str
    reason: str
    grade: str | None
    wanted: str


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
    wanted, reason = next((level, reason) for applies, level, reason in rules if applies)
    rank = PRELOAD_LEVELS.index
    sold = min(part.preloads, key=lambda grade: abs(rank(grade.level) - rank(wanted)), default=None)
    if sold is None:
        return Suggestion(wanted, reason, None, wanted)
    return Suggestion(sold.level, reason, str(sold), wanted)
