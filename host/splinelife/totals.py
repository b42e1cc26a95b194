"""Differences between a board's totals at two moments. Only the PC needs them."""

from splinecore.preload import rerated
from splinecore.totals import PEAKS, SUMS, Totals


def advanced(totals: Totals, then: Totals, now: Totals) -> Totals:
    """`totals`, plus what a board counted from `then` to `now`. No sum goes below zero."""
    totals, then = rerated(totals, now.preload), rerated(then, now.preload)
    result = Totals()
    result.preload = now.preload
    result.last_load = now.last_load
    for key in SUMS:
        setattr(result, key, max(0, getattr(totals, key) + getattr(now, key) - getattr(then, key)))
    for key in PEAKS:
        setattr(result, key, max(getattr(totals, key), getattr(now, key)))
    result.time_ms = max(result.time_ms, totals.time_ms)  # a board at rest does not save its time
    result.unmeasured = min(result.unmeasured, result.distance)
    result.priced = min(result.priced, result.unmeasured)
    result.entered = min(result.entered, result.distance)
    result.computed = min(result.computed, result.distance)
    for band in {*totals.spectrum, *now.spectrum}:  # re-pricing may have emptied one
        own, before, after = (each.spectrum.get(band, (0, 0)) for each in (totals, then, now))
        distance = own[0] + after[0] - before[0]
        if distance > 0:
            result.spectrum[band] = distance, max(0, own[1] + after[1] - before[1])
    return result


def between(then: Totals, now: Totals) -> Totals:
    """What a board counted from `then` to `now`. The peaks are those of `now`."""
    return advanced(Totals(), then, now)
