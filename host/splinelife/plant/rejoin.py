"""Putting an axis's history together again from the record and from the spares that have counted since."""

from collections.abc import Sequence

from splinecore import book
from splinecore.shapes import Event, History, StoredTotals, StoredUpkeep
from splinecore.totals import Totals, read_totals
from splinecore.upkeep import forget_recent, read_upkeep
from splinelife.plant.known import KnownAxis
from splinelife.plant.lineage import entries_since
from splinelife.totals import between

_MOST_ENTRIES = book.MAX_EVENTS // 2  # the rest of the log must still say whose history it is


def own_entries(earlier: History, spare: History) -> list[Event]:
    """The entries that a spare has made in this axis's service, and not in an earlier one elsewhere."""
    last_s = max((entry["time_s"] or 0 for entry in earlier["log"]), default=0)
    new = entries_since(earlier["log"], spare["log"])
    return [entry for entry in new if (entry["time_s"] or last_s) >= last_s]


def _was_greased(entries: Sequence[Event]) -> bool:
    done = sum(entry["event"] == "lubricated" for entry in entries)
    return done > sum(entry.get("undid") == "lubricated" for entry in entries)


def _upkeep(earlier: History, spare: History, totals: Totals) -> StoredUpkeep:
    if _was_greased(own_entries(earlier, spare)):
        upkeep = read_upkeep(spare["upkeep"])
        upkeep.lube_distance += totals.distance - spare["totals"]["distance"]
        shift_ms = totals.time_ms - spare["totals"]["time_ms"]
        upkeep.lube_time_ms = max(0, upkeep.lube_time_ms + shift_ms)
        if upkeep.clock_s is not None:
            upkeep.clock_s -= shift_ms // 1000
    else:
        upkeep = read_upkeep(earlier["upkeep"])
    upkeep.learnt = read_upkeep(earlier["upkeep"]).learnt or upkeep.learnt
    upkeep.latched = list(earlier["upkeep"]["latched"])
    for name in spare["upkeep"]["latched"]:
        if name != "history_lost":
            upkeep.latch(name)
    forget_recent(upkeep, totals)
    return upkeep.to_dict()


def rejoined(earlier: History, spare: History, inherited: StoredTotals | None) -> History:
    """`earlier`, followed by what `spare` has counted and logged beyond the totals that it inherited.

    The spare keeps its settings, as it has been counting with them.
    """
    counted = read_totals(spare["totals"])
    if inherited:
        counted = between(read_totals(inherited), counted)
    totals = book.merged(read_totals(earlier["totals"]), counted)
    log = earlier["log"] + own_entries(earlier, spare)[-_MOST_ENTRIES:]
    return {
        "settings": spare["settings"] or earlier["settings"],
        "totals": totals.to_dict(),
        "upkeep": _upkeep(earlier, spare, totals),
        "log": log[-book.MAX_EVENTS :],
        "parts": earlier["parts"],
    }


def latest_history(axis: KnownAxis, known: Sequence[KnownAxis], *, but: int | None = None) -> History:
    """An axis's history with that of every spare that surely followed it, `but` for one."""
    history = axis.history
    for spare in sorted(known, key=lambda each: each.read_s):
        if spare.follows == axis.id and spare.sure and spare.id != but:
            history = rejoined(history, spare.history, spare.inherited)
    return history
