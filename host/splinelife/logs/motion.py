"""Time, travel and speed, carried from one chunk to the next so that the cuts leave no trace."""

import math

import numpy as np

from splinelife.logs.clock import DAY_S
from splinelife.logs.gaps import GAP_STEPS, LEAST_GAP_S
from splinelife.logs.table import Floats

SPEED_WINDOW_S = 0.05  # long enough that one count of a coarse encoder is not taken for a dash


class Timeline:
    """A time column made fit for use: it has no holes, and it never runs back."""

    def __init__(self, interval_s: float | None, clock: bool) -> None:
        self.steps_back = 0
        self._interval_s = interval_s
        self._clock = clock
        self._rows = 0
        self._first_s = math.nan  # as the file has it
        self._last_s = math.nan  # as the file has it
        self._shift_s = 0.0
        self._began_s = math.nan  # as `extend` gave it

    def continues_at(self, time_s: float) -> bool:
        """Whether a row with this time follows the last as usual, with no gap and no new start."""
        usual_s = (
            (self._last_s + self._shift_s - self._began_s) / (self._rows - 1) if self._rows > 1 else math.inf
        )
        return bool(0 <= time_s - self._last_s <= max(GAP_STEPS * usual_s, LEAST_GAP_S))

    def _filled(self, time_s: Floats) -> Floats:
        """Each hole takes the time before it."""
        known = ~np.isnan(time_s)
        earlier = np.maximum.accumulate(np.where(known, np.arange(1, len(time_s) + 1), 0))
        return np.concatenate(([self._last_s], time_s))[earlier]

    def restarts(self, time_s: Floats) -> list[int]:
        """Which of the next rows put the time back to about where the log began, as a new run does."""
        if self._clock or self._runs_on(time_s):
            return []
        time_s = self._filled(time_s)
        if math.isnan(self._first_s):
            self._first_s = float(time_s[np.isnan(time_s).argmin()])
        before_s = np.concatenate(([self._last_s], time_s[:-1])) - self._first_s
        return list(map(int, np.flatnonzero((before_s > 0) & (time_s - self._first_s < before_s / 10))))

    def _runs_on(self, time_s: Floats) -> bool:
        return bool(time_s[0] >= self._last_s and (time_s[1:] >= time_s[:-1]).all())

    def extend(self, time_s: Floats | None, rows: int, gap: bool) -> Floats | None:
        """The times of the next rows. Those before the first known time are NaN."""
        self._rows += rows
        if time_s is None:
            numbers = np.arange(self._rows - rows, self._rows, dtype=np.float64)
            return numbers * self._interval_s if self._interval_s else None
        if self._runs_on(time_s):
            self._last_s = float(time_s[-1])
            return time_s + self._shift_s if self._shift_s else time_s
        time_s = self._filled(time_s)
        back_s = np.fmax(-np.diff(time_s, prepend=self._last_s), 0)
        midnight = self._clock & (back_s > DAY_S / 2) & (back_s < DAY_S)
        backwards = (back_s > 0) & ~midnight
        if gap:
            backwards[0] = False
        self.steps_back += int(np.count_nonzero(backwards))
        shift_s = self._shift_s + np.cumsum(np.where(midnight, DAY_S, back_s))
        self._last_s = float(time_s[-1])
        self._shift_s = float(shift_s[-1])
        time_s = np.fmax.accumulate(time_s + shift_s)
        self._began_s = np.fmin(self._began_s, np.fmin.reduce(time_s))
        return time_s


class Odometer:
    """Travel from speed, by the trapezoid rule. It only grows, whichever way the axis moves."""

    def __init__(self) -> None:
        self._last: tuple[float, float] | None = None
        self._position_mm = 0.0

    def extend(self, time_s: Floats, speed_mm_s: Floats | float) -> Floats:
        speed = np.abs(np.broadcast_to(speed_mm_s, time_s.shape))
        last_s, last_speed = self._last or (time_s[0], speed[0])
        mean_speed = (speed + np.concatenate(([last_speed], speed[:-1]))) / 2
        position_mm: Floats = self._position_mm + np.cumsum(mean_speed * np.diff(time_s, prepend=last_s))
        self._last = (time_s[-1], speed[-1])
        self._position_mm = position_mm[-1]
        return position_mm


class Pace:
    """The time that a log covers and its top speed, both without its gaps."""

    def __init__(self, max_step_mm: float) -> None:
        self.top_speed_m_s = 0.0
        self._max_step_mm = max_step_mm
        self._last_s = math.nan
        self._mark = (math.nan, math.nan)  # time and position at the start of the present window

    def extend(self, time_s: Floats, position_mm: Floats, gap: bool) -> float:
        """Note a chunk, and return the seconds that it adds."""
        if math.isnan(time_s[0]):
            known = ~np.isnan(time_s)
            return self.extend(time_s[known], position_mm[known], gap) if known.any() else 0.0
        if gap or math.isnan(self._last_s):
            self._last_s = time_s[0]
            self._mark = (time_s[0], position_mm[0])
        window = np.floor(time_s * (1 / SPEED_WINDOW_S))
        starts = np.flatnonzero(window[1:] != window[:-1]) + 1
        if window[0] != math.floor(self._last_s * (1 / SPEED_WINDOW_S)):
            starts = np.concatenate(([0], starts))
        if len(starts):
            step_s = np.diff(time_s[starts], prepend=self._mark[0])
            step_mm = np.abs(np.diff(position_mm[starts], prepend=self._mark[1]))
            sound = (step_s >= SPEED_WINDOW_S / 2) & (step_mm <= self._max_step_mm)
            top_mm_s = (step_mm[sound] / step_s[sound]).max(initial=0)
            self.top_speed_m_s = max(self.top_speed_m_s, float(top_mm_s) / 1000)
            self._mark = (time_s[starts[-1]], position_mm[starts[-1]])
        seconds = time_s[-1] - self._last_s
        self._last_s = time_s[-1]
        return max(0.0, float(seconds))
