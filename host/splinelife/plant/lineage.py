"""Which of the record's histories a board goes on from, and whether it is behind one. Nothing here has effects.

A board has no serial number. It is known by the entries in its service log, and failing those by its port.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from splinecore import book
from splinecore.shapes import Event, History, StoredTotals
from splinecore.totals import FM_PER_KM, Totals, read_totals
from splinelife.client.identity import Identity, identify
from splinelife.plant.known import KnownAxis, Sighting, same_port

POWER_CUT_S = 600
"""A board may lose the travel of this long at its top speed without being behind. `unsaved` covers the rest."""
_FM_PER_MM = FM_PER_KM // 10**6
_LEAST_LOSS_FM = FM_PER_KM // 100
_CLOCK_SLACK_S = 3600


@dataclass(frozen=True)
class Placement:
    """Where a sighting belongs in the record."""

    own: KnownAxis | None = None  # the history that it goes on from; None for a new one
    follows: KnownAxis | None = None
    sure: bool = False
    inherited: StoredTotals | None = None


def entries_since(known: Sequence[Event], present: Sequence[Event]) -> list[Event]:
    """The entries of `present` after the last one that is known."""
    for index in range(len(present), 0, -1):
        if present[index - 1] in known:
            return list(present[index:])
    return list(present)


def sets_distance(entry: Event) -> bool:
    """Whether someone has said what the distance is from here on."""
    return entry["event"] == "replaced" or "new_distance" in entry


def distance_after(entry: Event) -> int:
    return entry.get("new_distance", 0) if sets_distance(entry) else entry["distance"]


def _restores(entries: Sequence[Event]) -> list[Event]:
    return [entry for entry in entries if entry["event"] == "restored"]


def _counted(history: History) -> int:
    return history["totals"]["distance"] - history["totals"]["entered"]


def _power_cut_fm(history: History) -> int:
    return max(_LEAST_LOSS_FM, history["totals"]["top_speed"] * _FM_PER_MM * POWER_CUT_S)


def _lacks(axis: KnownAxis, seen: Sighting) -> list[Event]:
    """The record's latest entries that the board does not have."""
    return entries_since(seen.log, axis.log)


def _proven(axis: KnownAxis, seen: Sighting) -> bool:
    """Whether the two share a past. Sister boards that one script set up may have the same first entry."""
    marks = [entry for entry in axis.log if entry["powered_ms"] or same_port(axis.port, seen.port)]
    return identify(marks, seen.log) is Identity.SAME


def _related(axis: KnownAxis, seen: Sighting) -> bool:
    """Whether the two may share a past."""
    return identify(axis.log, seen.log) is not Identity.OTHER


def _goes_on(axis: KnownAxis, seen: Sighting) -> bool:
    """Whether the board holds all that the record has of this axis, but for what people have changed."""
    if not _related(axis, seen):
        return False
    new = entries_since(axis.log, seen.log)
    distance, slack = axis.history["totals"]["distance"], _power_cut_fm(axis.history)
    if any(-slack <= entry["distance"] - distance <= max(slack, distance // 100) for entry in _restores(new)):
        # Put on the very board, a backup takes back a wrong entry. Only travel that was counted can be lost.
        return _counted(seen.history) >= _counted(axis.history) - slack
    if _lacks(axis, seen) and identify(axis.log, seen.log) is not Identity.OUTRUN:
        return False
    if restores := _restores(new):
        return restores[-1].get("new_distance", 0) >= distance - slack
    for entry in new:
        if sets_distance(entry):
            return _proven(axis, seen) or same_port(axis.port, seen.port) or entry["distance"] >= distance
    return seen.history["totals"]["distance"] >= distance - slack


def _ran_alongside(axis: KnownAxis, seen: Sighting) -> bool:
    """Whether this board was already at work when the other was last read, and so cannot be its spare."""
    dates = [entry["time_s"] for entry in seen.log if entry["time_s"]]
    if dates and min(dates) >= axis.read_s - _CLOCK_SLACK_S:
        return False
    powered_s = seen.history["totals"]["time_ms"] / 1000
    return _counted(seen.history) > 0 and powered_s > seen.read_s - axis.read_s + _CLOCK_SLACK_S


def _inherited(axis: KnownAxis, seen: Sighting) -> StoredTotals | None:
    """What a board that is behind had when it parted from this history. None if it began at zero."""
    new = entries_since(axis.log, seen.log)
    restored = _restores(new)
    if not restored and identify(axis.log, seen.log) is not Identity.SAME:
        return None
    if restored and restored[-1] == seen.log[-1] and seen.at_last_entry:
        return seen.at_last_entry
    if restored:
        return _shortened(read_totals(seen.history["totals"]), restored[-1].get("new_distance", 0))
    if "history_lost" in seen.status["alarms"]:  # it fell back on the last entry that it had
        if not new:
            return seen.at_last_entry
        return _shortened(read_totals(seen.history["totals"]), distance_after(seen.log[-len(new) - 1]))
    return seen.history["totals"]  # how much of it is new cannot be told


def _shortened(totals: Totals, distance: int) -> StoredTotals:
    if distance >= totals.distance or not totals.known():
        return totals.to_dict()
    return book.corrected(totals, distance, None, False).to_dict()


def _renamed(axis: KnownAxis, seen: Sighting) -> bool:
    events = {entry["event"] for entry in entries_since(axis.log, seen.log)}
    return (
        bool(events & {"configured", "undone"})
        and "restored" not in events
        and identify(axis.log, seen.log) is Identity.SAME
        and (_proven(axis, seen) or same_port(axis.port, seen.port))
        and _goes_on(axis, seen)
    )


def _newcomer(seen: Sighting, namesakes: Sequence[KnownAxis]) -> Placement:
    """A board that goes on from none of the histories of its name. `namesakes` has the likeliest first."""
    leaders = [axis for axis in namesakes if not axis.sure]
    for axis in leaders:
        if _proven(axis, seen):
            lacks = _lacks(axis, seen)
            # The record went on with a copy of this board, which may have been for a sister machine.
            copied = bool(lacks) and lacks[0]["event"] == "restored" and not same_port(axis.port, seen.port)
            return Placement(None, axis, not copied, _inherited(axis, seen))
    vacated = [axis for axis in leaders if not _ran_alongside(axis, seen)]
    if not vacated:
        return Placement()
    here = [axis for axis in namesakes if same_port(axis.port, seen.port)]
    # A second spare may take the place of a first, which was still behind.
    axis = next(
        (each for each in vacated if here and each.id == here[0].follows and here[0].sure), vacated[0]
    )
    in_its_place = bool(here) and len([each for each in here if not each.sure]) <= 1
    shorter = seen.history["totals"]["distance"] < axis.history["totals"]["distance"]
    if in_its_place and not axis.history["totals"]["distance"]:
        return Placement(axis)  # there was nothing to lose
    if not axis.history["totals"]["distance"]:
        return Placement()
    return Placement(None, axis, in_its_place and shorter, _inherited(axis, seen))


def place(seen: Sighting, namesakes: Sequence[KnownAxis]) -> Placement:
    """Where a sighting belongs, among the known axes of its name."""
    likeliest = sorted(
        namesakes,
        key=lambda axis: (_proven(axis, seen), same_port(axis.port, seen.port), axis.read_s),
        reverse=True,
    )
    continued = [axis for axis in likeliest if _goes_on(axis, seen)]
    if not continued:
        return _newcomer(seen, likeliest)
    own = continued[0]
    leader = next((axis for axis in namesakes if axis.id == own.follows), None)
    if leader in continued and any(
        entry["event"] == "restored" for entry in entries_since(own.log, seen.log)
    ):
        return Placement(leader)
    return Placement(own, leader, own.sure, own.inherited) if leader else Placement(own)


def former_self(seen: Sighting, others: Sequence[KnownAxis]) -> KnownAxis | None:
    """The known axis that this board was, before it was given another name."""
    return next((axis for axis in others if _renamed(axis, seen)), None)


def renamed(seen: Sighting, former: KnownAxis, namesakes: Sequence[KnownAxis]) -> Placement:
    """A board that takes the name of another axis may have been moved there, or been sent the wrong file."""
    used = [axis for axis in namesakes if not axis.sure and axis.history["totals"]["distance"]]
    if not used:
        return Placement(former)
    leader = max(used, key=lambda axis: (same_port(axis.port, seen.port), axis.read_s))
    return Placement(former, leader, False, seen.at_last_entry or seen.history["totals"])


def made_good(seen: Sighting, leader: KnownAxis, inherited: StoredTotals | None) -> bool:
    """Whether a board needs the earlier history no more: it has a new part, or most of the loss was typed in."""
    new = entries_since(leader.log, seen.log)
    if any(entry["event"] == "replaced" for entry in new):
        return True
    missing = leader.history["totals"]["distance"] - (inherited["distance"] if inherited else 0)
    typed = sum(
        entry.get("new_distance", 0) - entry["distance"] for entry in new if entry["event"] == "corrected"
    )
    return typed > 0 and 2 * typed >= missing


def has_moved(axis: KnownAxis, seen: Sighting) -> bool:
    """Whether the board has been at work on a machine since its last reading."""
    return _counted(seen.history) > _counted(axis.history) + _power_cut_fm(axis.history)


def took_over(spare: KnownAxis, axis: KnownAxis, seen: Sighting) -> bool:
    """Whether a board that now goes on from `axis` is that spare, with the history restored."""
    restored = any(entry["event"] == "restored" for entry in entries_since(axis.log, seen.log))
    return restored and (spare.sure or same_port(spare.port, seen.port))
