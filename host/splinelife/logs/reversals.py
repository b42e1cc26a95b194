"""Whether a log's travel is real, judged by its reversals: noise, rows too far apart, and jumps."""

import math

import numpy as np
from numpy.typing import NDArray

from splinelife.logs.options import MAX_DEADBAND_MM
from splinelife.logs.table import Floats, Integers
from splinelife.wording.figures import figure

DOUBTFUL_SHARE = 0.05
FEW_ROWS = 3  # with no more rows than this, a smooth stroke loses some 5 % of its length
_LEAST_LEGS = 12  # fewer are a duty written by hand
_ROWS_OF_A_SMOOTH_LEG = 8
_BATCH = 1 << 14  # turning points that are gathered before they are sorted, and the most that stay open
_MAX_PASSES = 64
_BIN_SHIFT = 50  # a double's exponent and first two mantissa bits are its quarter octave
_BINS = 1 << 13


def _bins(lengths_mm: Floats) -> NDArray[np.intp]:
    return (lengths_mm.view(np.int64) >> _BIN_SHIFT).astype(np.intp)


def _bin_of(length_mm: float) -> int:
    return int(_bins(np.array([length_mm], np.float64))[0])


def _top_of(bin_number: int) -> float:
    return float(np.array([(bin_number + 1) << _BIN_SHIFT], np.int64).view(np.float64)[0])


def _round_up(value: float) -> float:
    """The next of 1, 2, 5, 10 and so on."""
    power = 10.0 ** math.floor(math.log10(value))
    return float(f"{next(power * n for n in (1, 2, 5, 10) if power * n >= value):.1g}")


def close_cycles(points: Floats) -> tuple[Floats, Floats]:
    """Rainflow counting: the ranges of the cycles among these turning points, and the points that stay open.

    >>> ranges, rest = close_cycles(np.array([0.0, 5, 4, 9, 0]))
    >>> ranges.tolist(), rest.tolist()
    ([1.0], [0.0, 9.0, 0.0])
    """
    ranges = [np.empty(0)]
    for _ in range(_MAX_PASSES):
        legs = np.abs(np.diff(points))
        inner = np.zeros(len(legs), bool)
        inner[1:-1] = (legs[1:-1] <= legs[:-2]) & (legs[1:-1] <= legs[2:])
        inner[1:-1:2] &= ~(inner[:-2:2] | inner[2::2])  # two legs in a row cannot both go at once
        closing = np.flatnonzero(inner)
        if not len(closing):
            break
        ranges.append(legs[closing])
        stays = np.ones(len(points), bool)
        stays[closing] = False
        stays[closing + 1] = False
        points = points[stays]
    return np.concatenate(ranges), points


class Reversals:
    """Sorts the legs between reversals, and the cycles that they close, by length. Its memory is fixed."""

    def __init__(self, deadband_mm: float) -> None:
        self._deadband_mm = deadband_mm * (1 + 1e-6)
        self._legs = np.zeros(_BINS)  # each of these has a sum for each quarter octave of length
        self._rows = np.zeros(_BINS)
        self._travel_mm = np.zeros(_BINS)
        self._abrupt_mm = np.zeros(_BINS)  # in legs of few rows
        self._cycles_mm = np.zeros(_BINS)
        self._low_mm = math.inf
        self._high_mm = -math.inf
        self._start_run()

    def _start_run(self) -> None:
        self._recent: Floats = np.empty(0)  # the last two positions that differ
        self._moves = 0  # rows whose position differs from the one before
        self._points: list[Floats] = []  # turning points, of which only the first has been sorted
        self._point_moves: list[Integers] = []
        self._waiting = 0
        self._open: Floats = np.empty(0)

    def add(self, position_mm: Floats) -> None:
        if not len(position_mm):
            return
        if not len(self._recent):
            self._recent = position_mm[:1]
            self._turn_at(self._recent, np.zeros(1, np.int64))
        moved = np.empty(len(position_mm), bool)
        moved[0] = position_mm[0] != self._recent[-1]
        np.not_equal(position_mm[1:], position_mm[:-1], out=moved[1:])
        path = np.concatenate((self._recent, position_mm[moved]))
        rising = path[1:] > path[:-1]
        turns = np.flatnonzero(rising[1:] != rising[:-1]) + 1
        self._turn_at(path[turns], turns + (self._moves + 1 - len(self._recent)))
        self._moves += len(path) - len(self._recent)
        self._recent = path[-2:].copy()
        if self._waiting > _BATCH:
            self._sort()

    def _turn_at(self, points: Floats, moves: Integers) -> None:
        if len(points):
            self._points.append(points)
            self._point_moves.append(moves)
            self._waiting += len(points)

    def end_run(self) -> None:
        if self._moves:
            self._turn_at(self._recent[-1:], np.array([self._moves]))
            self._sort()
        self._start_run()

    def _sort(self) -> None:
        points, moves = np.concatenate(self._points), np.concatenate(self._point_moves)
        self._points, self._point_moves, self._waiting = [points[-1:]], [moves[-1:]], 0
        self._low_mm = min(self._low_mm, points.min())
        self._high_mm = max(self._high_mm, points.max())
        legs_mm, rows = np.abs(np.diff(points)), np.diff(moves)
        counted = legs_mm > self._deadband_mm
        legs_mm, rows = legs_mm[counted], rows[counted]
        bins = _bins(legs_mm)
        self._legs += np.bincount(bins, minlength=_BINS)
        self._rows += np.bincount(bins, rows, _BINS)
        self._travel_mm += np.bincount(bins, legs_mm, _BINS)
        self._abrupt_mm += np.bincount(bins, legs_mm * (rows <= FEW_ROWS), _BINS)
        ranges_mm, still_open = close_cycles(np.concatenate((self._open[:-1], points)))
        self._open = still_open[-_BATCH:]
        ranges_mm = ranges_mm[ranges_mm > self._deadband_mm]
        self._cycles_mm += np.bincount(_bins(ranges_mm), 2 * ranges_mm, _BINS)

    @property
    def _span_mm(self) -> float:
        return max(0.0, self._high_mm - self._low_mm)

    @property
    def _noise_bins(self) -> int:
        """Legs in the bins below this are short enough to be noise, if they are abrupt."""
        return _bin_of(min(self._span_mm / 4, max(1.0, self._span_mm / 100)))

    @property
    def strokes(self) -> int:
        return int(self._legs[self._noise_bins :].sum())

    def _noise(self, distance_mm: float) -> str | None:
        tiny = _bin_of(min(self._span_mm / 50, 0.2))  # a leg this short is noise however smooth it is
        noise_mm = np.cumsum(
            np.concatenate((self._travel_mm[:tiny], self._abrupt_mm[tiny : self._noise_bins]))
        )
        if not len(noise_mm) or not noise_mm[-1]:
            return None
        usual_mm = _top_of(int(np.searchsorted(noise_mm, 0.99 * noise_mm[-1])))
        deadband_mm = min(_round_up(1.5 * usual_mm), MAX_DEADBAND_MM)
        share = min(1.0, self._cycles_mm[: _bin_of(deadband_mm)].sum() / distance_mm)
        if share <= DOUBTFUL_SHARE or noise_mm[-1] < DOUBTFUL_SHARE / 2 * distance_mm:
            return None
        return (
            f"noise is being counted as travel: about {share * 100:.0f} % of it is in reversals of up to "
            f"{figure(usual_mm, 'mm', 2)}, which skews the mean load too. Give --deadband-mm {deadband_mm:g}."
        )

    def _abruptness(self, distance_mm: float) -> str | None:
        long = slice(self._noise_bins, None)
        share = min(1.0, self._abrupt_mm[long].sum() / distance_mm)
        if share <= DOUBTFUL_SHARE:
            return None
        if self._rows[long].sum() >= _ROWS_OF_A_SMOOTH_LEG * self.strokes:
            return (
                f"the position jumps: about {share * 100:.0f} % of the travel is in leaps of a row or two. "
                "Look with --plot for a counter that wraps or is set to zero, or for bad readings."
            )
        if share < 0.5 or self.strokes < _LEAST_LEGS:
            return None
        return (
            f"the rows are too far apart for the strokes: about {share * 100:.0f} % of the travel is in strokes "
            f"of {FEW_ROWS} rows or fewer, so travel and loads between the rows are missed. Log faster. "
            "If the axis stood still, this is noise: give --deadband-mm."
        )

    def warnings(self, distance_mm: float) -> list[str]:
        """Call this at the end of the log, with the travel that was counted."""
        self.end_run()
        if not distance_mm:
            return []
        return list(filter(None, (self._noise(distance_mm), self._abruptness(distance_mm))))
