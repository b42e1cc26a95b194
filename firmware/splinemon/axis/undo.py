"""Taking a command back. The book keeps what the last one changed, and the travel since then is not lost."""

from splinecore.totals import MICRO, PEAKS, SUMS, Totals, ratio
from splinecore.upkeep import Upkeep, forget_recent, read_upkeep
from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import StoredUpkeep, TotalsChange


def change_between(before: Totals, after: Totals) -> "TotalsChange":
    """What must be added to `after` to give `before`. For a peak, both values."""
    sums = {key: getattr(before, key) - getattr(after, key) for key in SUMS}
    peaks = {key: [getattr(before, key), getattr(after, key)] for key in PEAKS}
    bands = []
    for band in sorted(set(before.spectrum) | set(after.spectrum)):
        old, new = before.spectrum.get(band, (0, 0)), after.spectrum.get(band, (0, 0))
        if old != new:
            bands.append([band, old[0] - new[0], old[1] - new[1]])
    return {
        "sums": {key: value for key, value in sums.items() if value},
        "peaks": {key: pair for key, pair in peaks.items() if pair[0] != pair[1]},
        "spectrum": bands,
    }


def totals_without(change: "TotalsChange", now: Totals) -> Totals:
    totals = now.copy()
    for key, difference in change["sums"].items():
        setattr(totals, key, max(0, getattr(now, key) + difference))
    for key, (before, after) in change["peaks"].items():
        since = getattr(now, key) if getattr(now, key) > after else 0
        setattr(totals, key, max(before, since))
    for band, distance, cubes in change["spectrum"]:
        had = totals.spectrum.pop(band, (0, 0))
        if had[0] + distance > 0:
            totals.spectrum[band] = had[0] + distance, max(0, had[1] + cubes)
    if "peak_load" in change["peaks"] and totals.spectrum:
        # A false peak may have hidden a real one since. That was at least the mean of the highest band.
        distance, cubes = totals.spectrum[max(totals.spectrum)]
        totals.peak_load = max(totals.peak_load, int(ratio(cubes, distance) ** (1 / 3) * MICRO))
    return totals


def upkeep_without(
    before: "StoredUpkeep", event: str, now: Upkeep, totals: Totals, now_s: int | None
) -> Upkeep:
    """The grease as it stood, aged by the time since. An alarm that was raised since then stays."""
    upkeep = read_upkeep(before)
    if now_s is not None:
        upkeep.contact(now_s, totals.time_ms)
    if event == "lubricated":
        upkeep.marks = now.marks
        upkeep.latched = now.latched
    else:
        forget_recent(upkeep, totals)
        for name in now.latched:
            upkeep.latch(name)
    return upkeep
