"""What a life figure rests on: where its travel and its load came from, the preload, and the design.

A status from an older board or file lacks these keys, so each is read as optional.
"""

from dataclasses import dataclass

from splinecore.shapes import Status
from splinelife.wording.figures import distance, figure, percent
from splinelife.wording.service_log import PartEntry

COMPUTED_LOAD = (
    "computed from the masses and the motion, not measured. It cannot see process forces, crashes, "
    "or the sideways acceleration of an arm that carries the axis"
)
_AS_DESIGNED = 0.005


@dataclass(frozen=True)
class Travel:
    """A part of the distance that was not counted under a load reading."""

    km: float
    share: float
    how: str  # "entered by hand", "without a reading" or "with a computed load"


def unread_travel(status: Status | PartEntry) -> list[Travel]:
    """The entered, unmeasured and computed travel; empty if a sensor read the load all the way."""
    kinds = (
        (status.get("entered_km"), "entered by hand"),
        (status.get("unmeasured_km"), "without a reading"),
        (status.get("computed_km"), "with a computed load"),
    )
    return [Travel(km, km / max(km, status["distance_km"]), how) for km, how in kinds if km]


def _share(travel: Travel) -> str:
    if 0.9995 <= travel.share < 1:
        return "over 99.9 %"
    return percent(travel.share, 3)


def travel_shares(status: Status | PartEntry) -> str:
    """For a tight place: '40 % entered by hand, 2 % without a reading'. Empty if there is no such travel."""
    return ", ".join(f"{_share(travel)} {travel.how}" for travel in unread_travel(status))


def travel_sentence(status: Status) -> str:
    """The same as a sentence, with the distances."""
    parts = [f"{distance(each.km)} ({_share(each)}) {each.how}" for each in unread_travel(status)]
    return f"The distance includes {' and '.join(parts)}." if parts else ""


def load_is_computed(status: Status) -> bool:
    return status.get("load_source") == "motion"


def has_preload(status: Status) -> bool:
    return status.get("preload_estimated_km") is not None


def life_without_preload(status: Status) -> str:
    """Empty for a nut without preload."""
    if not has_preload(status):
        return ""
    km = status.get("life_without_preload_km")
    return "unlimited" if km is None else distance(km, 4)


def preload_estimate(status: Status) -> str:
    """Empty unless a preload was added or changed after some of the travel."""
    km = status.get("preload_estimated_km")
    if not km:
        return ""
    return f"an estimate for {distance(km, 4)} of earlier travel, re-rated from its load spectrum"


def against_design(actual: float | None, designed: float, more: str, less: str) -> str:
    """
    >>> against_design(1120, 1000, "higher", "lower"), against_design(5000, 1000, "longer", "shorter")
    ('12 % higher', '5 times as much')
    """
    if actual is None:
        return "not known yet"
    change = actual / designed - 1
    if abs(change) < _AS_DESIGNED:
        return "as designed"
    if change >= 999:
        return "over 1,000 times as much"
    if change >= 1:
        return f"{figure(actual / designed, '', 2)} times as much"
    return f"{percent(abs(change), 2)} {more if change > 0 else less}"


def design_rows(status: Status) -> list[tuple[str, str]]:
    """The designed load and life, each beside what the axis really does."""
    found = {"motion": "computed", "fixed": "stated"}.get(status.get("load_source") or "", "measured")
    rows = []
    if load_n := status.get("design_load_n"):
        change = against_design(status["mean_load_n"], load_n, "higher", "lower")
        rows.append(("Designed load", f"{figure(load_n, 'N')}; the {found} load is {change}"))
    if life_km := status.get("design_life_km"):
        change = against_design(status["life_km"], life_km, "longer", "shorter")
        if status["life_km"] is None and status["mean_load_n"] is not None:
            change = "without a fatigue limit"
        rows.append(("Designed life", f"{distance(life_km, 4)}; the life at the {found} load is {change}"))
    return rows


def basis_notes(status: Status) -> list[str]:
    """Sentences on a computed load and on the preload, for a report."""
    notes = []
    if load_is_computed(status):
        notes.append(f"The load is {COMPUTED_LOAD}.")
    if without := life_without_preload(status):
        notes.append(f"Without the preload, the rated life would be {without}.")
    if estimate := preload_estimate(status):
        notes.append(f"The preload's effect is {estimate}.")
    return notes
