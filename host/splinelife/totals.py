"""Differences between a board's totals at two moments. Only the PC needs them."""

from splinecore.totals import PEAKS, SUMS, Totals


def advanced(totals: Totals, then: Totals, now: Totals) -> Totals:
    """`totals`, plus what a board counted from `then` to `now`. No sum goes below zero."""
    result = Totals()
    for key in SUMS:
        setattr(result, key, max(0, getattr(totals, key) + getattr(now, key) - getattr(then, key)))
    for key in PEAKS:
        setattr(result, key, max(getattr(totals, key), getattr(now, key)))
    result.time_ms = max(result.time_ms, totals.time_ms)  # a board at rest does not save its time
    result.unmeasured = min(result.unmeasured, result.distance)
    result.entered = min(result.entered, result.distance)
    result.spectrum = dict(totals.spectrum)
    for band, after in now.spectrum.items():
        own, before = totals.spectrum.get(band, (0, 0)), then.spectrum.get(band, (0, 0))
        result.spectrum[band] = max(0, own[0] + after[0] - before[0]), max(0, own[1] + after[1] - before[1])
    return result


def between(then: Totals, now: Totals) -> Totals:
    """What a board counted from `then` to `now`. The peaks are those of `now`."""
    return advanced(Totals(), then, now)
