"""The two-parameter Weibull distribution, fitted to lives of which some ended without a failure."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import gammaincinv

CONFIDENCE = 0.95
B10 = 0.1
BALL_SLOPE = 10 / 9
_MAX_LOG = 600.0  # the logarithm of a life that a float still holds
_POINTS_PER_ROW = 30


@dataclass(frozen=True)
class Life:
    """`count` specimens that ran this long, and then failed or were suspended."""

    life: float
    failed: bool = True
    count: int = 1


def quantile(shape: float, scale: float, fraction: float) -> float:
    """The life by which this fraction has failed.

    >>> round(quantile(1, 100, 0.1), 2)
    10.54
    """
    return scale * math.pow(-math.log1p(-fraction), 1 / shape)


def _root(falling: Callable[[float], float], start: float, limit: float) -> float | None:
    """Where a falling function is zero, if that is within `limit` of `start`."""
    direction = 1 if falling(start) > 0 else -1
    near, reach = start, 0.25
    while True:
        far = start + direction * min(reach, limit)
        if falling(far) * direction <= 0:
            return float(brentq(falling, min(near, far), max(near, far), xtol=1e-13, maxiter=500))
        if reach >= limit:
            return None
        near, reach = far, reach * 2


class Sample:
    """Lives and their likelihood. The sums run on logarithms, so no unit or shape overflows them."""

    def __init__(self, lives: Sequence[Life]) -> None:
        self._top = max(math.log(row.life) for row in lives)
        self._logs = np.array([math.log(row.life) - self._top for row in lives])
        self._counts = np.array([row.count for row in lives], float)
        failed = np.array([row.failed for row in lives])
        self.failures = sum(row.count for row in lives if row.failed)
        self._failed_logs = float((self._counts * self._logs)[failed].sum())
        # Two failures that differ by more than rounding are the least that can show a slope.
        self.shows_slope = bool(failed.any() and np.ptp(self._logs[failed]) > 1e-9)

    def scale(self, shape: float, failures: float) -> float:
        """(Σ life^shape / failures)^(1/shape): the likeliest scale at this shape."""
        total = float((self._counts * np.exp(shape * self._logs)).sum())
        return math.exp(min(_MAX_LOG, self._top + math.log(total / failures) / shape))

    def best_shape(self) -> float:
        """The maximum-likelihood shape. It exists if the sample shows a slope."""

        def score(log_shape: float) -> float:
            weights = self._counts * np.exp(math.exp(log_shape) * self._logs)
            mean_log = float((weights * self._logs).sum() / weights.sum())
            return math.exp(-log_shape) + self._failed_logs / self.failures - mean_log

        log_shape = _root(score, 0, 60)
        assert log_shape is not None
        return math.exp(log_shape)

    def _profile(self, log_life: float, hazard: float) -> float:
        """The best log likelihood, less a constant, of curves with this cumulative hazard at this life."""
        logs = self._logs - log_life
        failed_logs = self._failed_logs - self.failures * log_life

        def hazards(shape: float) -> NDArray[np.float64]:
            return np.asarray(self._counts * hazard * np.exp(np.minimum(shape * logs, _MAX_LOG)))

        def score(log_shape: float) -> float:
            shape = math.exp(log_shape)
            return self.failures / shape + failed_logs - float((hazards(shape) * logs).sum())

        log_shape = _root(score, 0, 60)
        assert log_shape is not None  # the likelihood is concave in the shape, with a peak
        shape = math.exp(log_shape)
        return self.failures * math.log(shape * hazard) + shape * failed_logs - float(hazards(shape).sum())

    def bounds(self, shape: float, fraction: float) -> tuple[float | None, float | None]:
        """Two-sided likelihood-ratio bounds on a quantile, given the best shape. None is no bound."""
        hazard = -math.log1p(-fraction)
        best = math.log(self.scale(shape, self.failures)) - self._top + math.log(hazard) / shape
        floor = self._profile(best, hazard) - float(gammaincinv(0.5, CONFIDENCE))  # half of χ² with 1 degree

        def bound(side: int) -> float | None:
            reach = _root(lambda x: self._profile(best + side * x, hazard) - floor, 0, 100)
            return None if reach is None else math.exp(min(_MAX_LOG, self._top + best + side * reach))

        return bound(-1), bound(1)

    def least_scale(self, shape: float) -> float:
        """The one-sided lower bound on the scale when the shape is known. It holds with no failures too.

        Nelson's bound: the failures are replaced by half of χ² with 2·failures + 2 degrees of freedom.
        """
        return self.scale(shape, float(gammaincinv(self.failures + 1, CONFIDENCE)))


def plotting_positions(lives: Sequence[Life]) -> list[tuple[float, float]]:
    """(life, fraction failed) for each failure: Benard's medians of Johnson's suspension-adjusted ranks.

    A row that stands for very many failures gives a few points, from its first to its last.

    >>> [(life, round(f, 3)) for life, f in plotting_positions([Life(1), Life(2, False), Life(3)])]
    [(1, 0.206), (3, 0.647)]
    """
    total = sum(row.count for row in lives)
    running = total
    rank = 0.0
    points = []
    for row in sorted(lives, key=lambda row: (row.life, not row.failed)):
        if row.failed:
            step = (total + 1 - rank) / (running + 1)
            shown = np.linspace(1, row.count, min(row.count, _POINTS_PER_ROW)).round().tolist()
            points += [(row.life, (rank + nth * step - 0.3) / (total + 0.4)) for nth in shown]
            rank += row.count * step
        running -= row.count
    return points
