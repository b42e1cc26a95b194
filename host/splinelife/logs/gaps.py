"""What a log leaves out: stretches of time with no rows, and cycles that a rig counted but did not log."""

import math
from typing import NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from splinecore.shapes import Status
from splinelife.logs.table import Column, Floats
from splinelife.wording.figures import figure

GAP_STEPS = 10  # a gap is longer than this many of the steps around it
LEAST_GAP_S = 0.1  # a PC that stamps rows as they arrive stalls this long
DOUBTFUL_SHARE = 0.01
_MAX_KEPT = 1000
_NEIGHBOURS = 2


class Gap(NamedTuple):
    start_s: float
    end_s: float


class Gaps:
    """Finds the steps in time that are far longer than those on both sides, so a change of rate is none."""

    def __init__(self) -> None:
        self._total_s = 0.0
        self._steps = 0
        self._octave_gaps = np.zeros(64)  # by the octave of their length, from LEAST_GAP_S
        self._octave_s = np.zeros(64)
        self._longest: Floats = np.empty((0, 2))  # start and end
        self._recent: Floats = np.empty(0)  # the last times that differ

    def add(self, time_s: Floats) -> None:
        if math.isnan(time_s[0]):
            time_s = time_s[~np.isnan(time_s)]
            if not len(time_s):
                return
        if not len(self._recent):
            self._recent = np.full(_NEIGHBOURS + 1, time_s[0])
        later = np.empty(len(time_s), bool)
        later[0] = time_s[0] > self._recent[-1]
        np.greater(time_s[1:], time_s[:-1], out=later[1:])
        fresh = time_s if later.all() else time_s[later]
        self._total_s += time_s[-1] - self._recent[-1]
        self._steps += len(fresh)
        self._scan(fresh)

    def end_run(self) -> None:
        if len(self._recent):
            self._scan(np.full(_NEIGHBOURS, self._recent[-1]))
        self._recent = np.empty(0)

    def _scan(self, fresh: Floats) -> None:
        times = np.concatenate((self._recent, fresh))
        self._recent = times[-2 * _NEIGHBOURS - 1 :].copy()
        steps = np.diff(times)
        at = np.flatnonzero(steps[_NEIGHBOURS:-_NEIGHBOURS] > LEAST_GAP_S) + _NEIGHBOURS
        before = np.minimum(steps[at - 1], steps[at - 2])
        after = np.minimum(steps[at + 1], steps[at + 2])
        at = at[steps[at] > GAP_STEPS * np.maximum(before, after)]
        if not len(at):
            return
        octaves = _octaves(steps[at])
        self._octave_gaps += np.bincount(octaves, minlength=64)
        self._octave_s += np.bincount(octaves, steps[at], 64)
        found = np.concatenate((self._longest, np.column_stack((times[at], times[at + 1]))))
        self._longest = found[np.argsort(found[:, 0] - found[:, 1], kind="stable")[:_MAX_KEPT]]

    def _true_octaves(self) -> slice:
        """The octaves whose gaps are also long beside the log's mean step."""
        usual_s = (self._total_s - self._octave_s.sum()) / max(1, self._steps - self._octave_gaps.sum())
        long = self._octave_s > GAP_STEPS * usual_s * self._octave_gaps
        return slice(int(long.argmax()) if usual_s > 1e-9 and long.any() else 64, None)

    def longest(self) -> list[Gap]:
        """Up to a thousand gaps, the longest first. Call this at the end of the log."""
        self.end_run()
        octaves = _octaves(self._longest[:, 1] - self._longest[:, 0])
        return [Gap(*pair) for pair in self._longest[octaves >= self._true_octaves().start].tolist()]

    def warnings(self) -> list[str]:
        gaps = self.longest()
        missing_s = self._octave_s[self._true_octaves()].sum()
        if not gaps or missing_s <= DOUBTFUL_SHARE * self._total_s:
            return []
        count = int(self._octave_gaps[self._true_octaves()].sum())
        where = "a gap" if count == 1 else f"{count:,} gaps"
        return [
            f"the log has {where} in time: {figure(missing_s, 's', 3)} of its {figure(self._total_s, 's', 3)} "
            f"({100 * missing_s / self._total_s:.0f} %) have no rows. If the axis moved then, that travel is "
            "missing, and the life in hours is too long."
        ]


def _octaves(length_s: Floats) -> NDArray[np.intp]:
    return np.clip(np.log2(length_s / LEAST_GAP_S), 0, 63).astype(np.intp)


class WholeTest(TypedDict):
    """A test of which only some cycles were logged, if the others were like them."""

    cycles: int
    logged_cycles: int
    distance_km: float
    life_used: float | None


class Cycles:
    """Follows a rig's count of cycles."""

    def __init__(self) -> None:
        self._last = math.nan
        self._logged = 0
        self._counted = 0

    def add(self, count: Floats) -> None:
        count = np.floor(count[~np.isnan(count)])
        if len(count):
            steps = np.diff(count, prepend=self._last)
            steps = steps[steps != 0]
            self._logged += len(steps)
            self._counted += int(
                np.fmax(steps, 1).sum()
            )  # the first is one cycle, and so is a count that starts over
            self._last = count[-1]

    def whole_test(self, status: Status, strokes: int) -> WholeTest | None:
        """None unless cycles are missing. A controller's count of its scans has no stroke in each."""
        if not 0 < self._logged <= strokes or self._counted <= self._logged * (1 + DOUBTFUL_SHARE):
            return None
        factor = self._counted / self._logged
        life_used = status["life_used"]
        return WholeTest(
            cycles=self._counted,
            logged_cycles=self._logged,
            distance_km=status["distance_km"] * factor,
            life_used=None if life_used is None else life_used * factor,
        )


def whole_test_offer(test: WholeTest, column: Column) -> str:
    metres = test["distance_km"] * 1000
    distance = figure(metres, "m") if metres < 1000 else figure(test["distance_km"], "km")
    used = "" if test["life_used"] is None else f" and use {figure(test['life_used'] * 100, '%')} of the life"
    return (
        f"column {column.label} counts {test['cycles']:,} cycles, and the figures cover the "
        f"{test['logged_cycles']:,} that were logged. If the others were like them, all {test['cycles']:,} "
        f"are {distance}{used}."
    )
