"""One look at a board: its status, with the life figures worked out again from its raw totals."""

import math
from dataclasses import dataclass
from typing import Final, cast

from splinecore import book
from splinecore.shapes import SensorReport, Settings, Status
from splinecore.status import status_of
from splinecore.totals import Totals
from splinelife.client.replies import StatusReply
from splinelife.wording.advice import advice

AGREEMENT = 1e-4
_COMPARED: Final = (
    "distance_km",
    "unmeasured_km",
    "mean_load_n",
    "mean_radial_n",
    "mean_torque_nm",
    "life_km",
    "life_used",
    "peak_load_n",
    "peak_torque_nm",
    "static_safety",
    "recent_mean_load_n",
)
# Differences of large numbers, which a board's short floats may miss by more than AGREEMENT.
_DIFFERENCES: Final = (
    "remaining_km",
    "remaining_h",
    "recent_remaining_km",
    "recent_remaining_h",
    "lube_remaining_km",
)
# A board of the first release lacks these. It gets every key that it lacks from its totals.
_ADDED: Final = ("entered_km", "computed_km", "life_without_preload_km")


class BoardStatus(Status):
    """What `splinelife status --json` prints."""

    name: str | None
    model: str | None
    warnings: list[str]


@dataclass(frozen=True)
class Reading:
    status: BoardStatus
    totals: Totals
    settings: Settings | None
    sample: int  # the number of the first sample that is not in the totals
    boot: str  # changes when the board restarts
    sensors: dict[str, SensorReport]
    problems: tuple[str, ...] = ()  # the board's own words


def _agree(theirs: float | None, ours: float | None) -> bool:
    if theirs is None or ours is None:
        return theirs is ours
    return math.isclose(theirs, ours, rel_tol=AGREEMENT, abs_tol=1e-15)


def reading_of(reply: StatusReply, settings: Settings | None) -> Reading:
    totals, upkeep = book.read_state(reply)
    theirs = reply["status"]
    ours = status_of(totals, settings, upkeep)
    warnings = [
        f"the board says {key} = {theirs[key]}, but its totals give {ours[key]}. Deploy the firmware again."
        for key in _COMPARED
        if not _agree(theirs[key], ours[key])
    ]
    for name, sensor in reply["sensors"].items():
        if sensor["fault"]:
            warnings.append(f"{name} sensor: {sensor['fault']}.")
    warnings += [f"{problem}." for problem in reply["problems"]]

    merged = ours | theirs  # in our order of keys, as a board's dicts keep none
    merged.update(cast(Status, {key: ours[key] for key in _COMPARED + _DIFFERENCES + _ADDED}))
    status: BoardStatus = {
        "name": settings["name"] if settings else None,
        "model": settings["spline"]["model"] if settings else None,
        **merged,
        "warnings": warnings + advice(merged, settings),
    }
    problems = tuple(reply["problems"])
    return Reading(status, totals, settings, reply["sample"], reply["boot"], reply["sensors"], problems)
