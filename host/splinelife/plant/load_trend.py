"""An axis's load over calendar time, and whether it has risen for good."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from splinecore.upkeep import DAY_S
from splinelife.plant.readings import Point, mean_load_n

LOOK_BACK_S = 365 * DAY_S
MIN_DAYS_BEFORE, MIN_DAYS_AFTER = 14, 10
MIN_RISE = 1.15
"""This much more load takes a third off the life."""
_IDLE_SHARE = (
    0.1  # of the usual travel: a stretch with less, such as a jog on a Sunday, says nothing of the work
)
_SURE = 5.0  # standard errors; more than the usual 3, because the best of many onsets is taken
_STILL_UP = 1.1
_NEW_HIGH = 1.05
_LONGEST_SPELL = 30  # working days


@dataclass(frozen=True)
class Stretch:
    start_s: int
    end_s: int
    km: float
    load_n: float


@dataclass(frozen=True)
class Rise:
    since_s: int
    before_n: float
    after_n: float


def stretches(points: Sequence[Point], period_s: int) -> list[Stretch]:
    """The cubic mean load of each period in which the axis worked. Sparser readings give longer stretches."""
    last_of_period = {point.time_s // period_s: point for point in points[1:]}
    loaded = [
        Stretch(start.time_s, end.time_s, end.weighed_km - start.weighed_km, load_n)
        for start, end in pairwise([*points[:1], *last_of_period.values()])
        if (load_n := mean_load_n(start, end))
    ]
    if not loaded:
        return []
    usual_km = statistics.median_high(each.km for each in loaded)
    return [each for each in loaded if each.km >= _IDLE_SHARE * usual_km]


def _mean_n(days: Sequence[Stretch]) -> float:
    return math.cbrt(sum(day.load_n**3 * day.km for day in days) / sum(day.km for day in days))


def _usual_n(days: Sequence[Stretch]) -> float:
    return statistics.median_low(day.load_n for day in days)


def _onset(days: Sequence[Stretch]) -> int | None:
    """Where a step up fits the days best, if it stands clear of their scatter."""
    logs = [math.log(day.load_n) for day in days]
    count, sums = len(logs), [0.0, *accumulate(logs)]

    def step(at: int) -> float:
        return (sums[-1] - sums[at]) / (count - at) - sums[at] / at

    def strength(at: int) -> float:
        return step(at) * math.sqrt(at * (count - at) / count)

    best = max(range(MIN_DAYS_BEFORE, count), key=strength)
    scatter = math.sqrt(max(0.0, statistics.pvariance(logs) * count - strength(best) ** 2) / (count - 2))
    return best if strength(best) > _SURE * scatter else None


def lasting_rise(points: Sequence[Point]) -> Rise | None:
    """A rise within the last year that has held for ten working days, and still holds.

    A heavy week is none, nor is a heavy job that the axis has had for as long before in that year.
    """
    days = stretches([each for each in points if each.time_s >= points[-1].time_s - LOOK_BACK_S], DAY_S)
    if len(days) < MIN_DAYS_BEFORE + MIN_DAYS_AFTER:
        return None
    onset = _onset(days)
    if onset is None or len(days) - onset < MIN_DAYS_AFTER:
        return None
    before, after = days[:onset], days[onset:]
    before_n, after_n = _mean_n(before), _mean_n(after)
    lately_n = _usual_n(after[-MIN_DAYS_AFTER:])
    if after_n < MIN_RISE * before_n or lately_n < _STILL_UP * _usual_n(before):
        return None
    spell = min(len(before), len(after), _LONGEST_SPELL)
    if any(
        _usual_n(after) < _NEW_HIGH * _usual_n(before[at : at + spell]) for at in range(onset - spell + 1)
    ):
        return None
    return Rise(after[0].start_s, before_n, after_n)
