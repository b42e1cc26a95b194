"""The price of travel without a reading, in NumPy. It mirrors the kernel; docs/life-model.md gives the rule."""

import numpy as np
from numpy.typing import NDArray

from splinecore import model
from splinecore.shapes import Settings

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Rows = NDArray[np.intp]

_MOST_TICKS = 511  # in one step


class Pricing:
    """Follows the measured load from tick to tick, and charges each blind step at the load just before it."""

    def __init__(self, settings: Settings) -> None:
        stroke = model.scales(settings)["stroke"]
        bits, self._block = model.ticks(stroke)
        count_mm = settings["position"]["mm_per_count"]
        self._tick_mm = count_mm * (1 << bits)
        self._stroke_mm = (stroke + 0.5) * count_mm
        self.priced_mm = 0.0
        self.cubes = 0.0  # Σ P_E³·ds of that travel
        self.unpriced_mm = 0.0  # blind before any reading
        self.first_cube: float | None = None  # the mean of the first block, once it is full
        self._phase = 1 - 0.5 / (1 << bits)  # in ticks, so the first measured step is one
        # Running ticks and their cubes: where the two latest blocks began, and now.
        self._ticks = np.zeros(3)
        self._sums = np.zeros(3)
        self._latest = 0.0  # the cube at the latest tick
        self._hold_mm = 0.0  # blind travel that it may still price
        self._rising = True

    @property
    def last_load_n(self) -> float:
        ticks = self._ticks[2] - self._ticks[0]
        return float(np.cbrt((self._sums[2] - self._sums[0]) / ticks)) if ticks else 0.0

    def add(self, step_mm: Floats, moved_mm: Floats, cubes: Floats, blind: Flags | None) -> None:
        """`step_mm` is each sample's counted travel, and `moved_mm` its change of position, with the sign."""
        phase = self._phase + np.cumsum(step_mm if blind is None else step_mm * ~blind) / self._tick_mm
        passed = np.diff(phase.astype(np.int64), prepend=0)
        self._phase = phase[-1] % 1
        rows = np.flatnonzero(passed)
        weights = np.minimum(passed[rows], _MOST_TICKS)
        ticks = np.cumsum(np.concatenate([self._ticks[2:], weights]))
        sums = np.cumsum(np.concatenate([self._sums[2:], weights * cubes[rows]]))
        ends = np.flatnonzero(np.diff(ticks // self._block)) + 1
        began_ticks = np.concatenate([self._ticks[:2], ticks[ends]])
        began_sums = np.concatenate([self._sums[:2], sums[ends]])
        if self.first_cube is None and len(ends):
            self.first_cube = sums[ends[0]] / ticks[ends[0]]
        latest = np.concatenate([[self._latest], cubes[rows]])

        blind_rows, held = self._hold(step_mm, moved_mm, rows, blind)
        if len(blind_rows):
            tick = np.searchsorted(rows, blind_rows)
            block = np.searchsorted(ends, tick, "right")
            window = ticks[tick] - began_ticks[block]
            mean = (sums[tick] - began_sums[block]) / np.maximum(window, 1)
            steps = step_mm[blind_rows]
            self.cubes += (np.where(held, latest[tick], mean) * steps).sum()
            self.priced_mm += steps[window > 0].sum()
            self.unpriced_mm += steps[window == 0].sum()
        self._latest = latest[-1]
        self._ticks = np.append(began_ticks[-2:], ticks[-1])
        self._sums = np.append(began_sums[-2:], sums[-1]) - began_sums[-2]

    def _hold(
        self, step_mm: Floats, moved_mm: Floats, ticks: Rows, blind: Flags | None
    ) -> tuple[Rows, Flags]:
        """The blind steps, and for each whether it lies in the stroke of the latest tick before it."""
        first = ticks[-1] if blind is None and len(ticks) else 0
        moves = first + np.flatnonzero(step_mm[first:])
        if not len(moves):
            return moves, np.zeros(0, bool)
        rising = moved_mm[moves] > 0
        is_blind = np.zeros(len(moves), bool) if blind is None else blind[moves]
        # A reversal uses up the hold at once.
        turned = np.diff(rising, prepend=self._rising)
        used = np.cumsum(step_mm[moves] * is_blind + 2 * self._stroke_mm * turned)
        ticks = ticks[ticks >= first]
        allowed = np.concatenate([[self._hold_mm], self._stroke_mm + used[np.searchsorted(moves, ticks)]])
        left = allowed[np.searchsorted(ticks, moves, "right")] - used
        self._hold_mm = max(0.0, left[-1])
        self._rising = rising[-1]
        return moves[is_blind], left[is_blind] >= 0
