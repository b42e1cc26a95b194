"""Whether lives at several loads follow the cube law, by which they are pooled.

The model is life = K / load^p with one Weibull shape at every load. The likelihood ratio tests p = 3.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize_scalar
from scipy.special import gammaincinv, logsumexp, stdtrit

from splinelife.weibull.fit import BALL_SLOPE, CONFIDENCE
from splinelife.weibull.table import Specimen

CUBE = 3.0
LEAST_SPREAD = 1.05  # loads closer than this are one load, as a rig holds it
_EXPONENTS = (-30.0, 30.0)
_SHAPES = (0.1, 100.0)
_FAILURES_FOR_A_SHAPE = 3


@dataclass(frozen=True)
class CubeLaw:
    """The exponent that fits best, and its two-sided bounds. None is a value that the lives leave open."""

    exponent: float | None
    exponent_lower: float | None
    exponent_upper: float | None
    contradicted: bool


class _Likelihood:
    def __init__(self, rows: Sequence[Specimen], shape: float | None) -> None:
        self._log_lives = np.log([row.life for row in rows])
        self._log_loads = np.log([row.load_n or 1.0 for row in rows])
        self._counts = np.array([row.count for row in rows], float)
        self._failed = self._counts * [row.failed for row in rows]
        self._shape = shape

    def _best_shape(self, logs: NDArray[np.float64]) -> float:
        mean_failed = self._failed @ logs / self._failed.sum()

        def score(shape: float) -> float:
            weights = self._counts * np.exp(shape * logs)
            return float(1 / shape + mean_failed - weights @ logs / weights.sum())

        if score(_SHAPES[0]) <= 0:
            return _SHAPES[0]
        return _SHAPES[1] if score(_SHAPES[1]) >= 0 else float(brentq(score, *_SHAPES))

    def __call__(self, exponent: float) -> float:
        """The best log likelihood at this exponent, less a constant."""
        logs = self._log_lives + exponent * self._log_loads
        logs -= logs.max()
        shape = self._shape or self._best_shape(logs)
        hazard = logsumexp(shape * logs, b=self._counts)
        return float(self._failed.sum() * (math.log(shape) - hazard) + shape * self._failed @ logs)


def _allowed_drop(failures: int, shape_is_fitted: bool) -> float:
    """How far the log likelihood may fall within the bounds.

    Half of χ² is too little for a shape fitted to few failures. There we take the figure that is exact for a
    straight line through as many points with normal scatter.
    """
    if not shape_is_fitted:
        return float(gammaincinv(0.5, CONFIDENCE))
    t = float(stdtrit(failures - 2, (1 + CONFIDENCE) / 2))
    return failures / 2 * math.log1p(t**2 / (failures - 2))


def check_cube_law(rows: Sequence[Specimen], slope: float | None) -> CubeLaw | None:
    """None if there is one load, or no failure. `slope` fixes the shape."""
    loads = [row.load_n for row in rows if row.load_n]
    failures = sum(row.count for row in rows if row.failed)
    if not (loads and failures) or max(loads) < LEAST_SPREAD * min(loads):
        return None
    different_failures = len({(row.life, row.load_n) for row in rows if row.failed})
    shape = slope or (BALL_SLOPE if different_failures < _FAILURES_FOR_A_SHAPE else None)
    likelihood = _Likelihood(rows, shape)
    best = float(minimize_scalar(lambda p: -likelihood(p), bounds=_EXPONENTS, method="bounded").x)
    floor = likelihood(best) - _allowed_drop(failures, shape is None)
    lower, upper = (
        float(brentq(lambda p: likelihood(p) - floor, best, end)) if likelihood(end) < floor else None
        for end in _EXPONENTS
    )
    has_peak = all(likelihood(end) < likelihood(best) - 1e-3 for end in _EXPONENTS)
    return CubeLaw(best if has_peak else None, lower, upper, likelihood(CUBE) < floor)
