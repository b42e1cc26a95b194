"""From a table of lives to B10, its bounds, and the rating that the test demonstrates."""

import math
from contextlib import suppress
from dataclasses import dataclass

from splinecore.life import BASIS_KM
from splinelife.catalog import find_part
from splinelife.errors import InputError
from splinelife.logs.table import fold
from splinelife.weibull.cube_law import CubeLaw, check_cube_law
from splinelife.weibull.doubts import cube_law_warning, travel_warnings
from splinelife.weibull.fit import B10, BALL_SLOPE, CONFIDENCE, Life, Sample, plotting_positions, quantile
from splinelife.weibull.table import LifeTable, Specimen
from splinelife.weibull.vocabulary import km_per_unit

MAXIMUM_LIKELIHOOD = "maximum_likelihood"
FIXED_SLOPE = "fixed_slope"
FEW_FAILURES = 5
SLOPES = (0.1, 100.0)
_BAND = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.632, 0.75, 0.85, 0.92, 0.97, 0.99, 0.999)


@dataclass(frozen=True)
class FixedSlope:
    """What the lives show if the shape is taken as known. The bound is one-sided."""

    shape: float
    b10: float | None
    b10_lower: float


@dataclass(frozen=True)
class Rating:
    """The dynamic rating on the 50 km basis that gives B10 and its bounds, with every factor at 1."""

    c_n: float | None
    c_lower_n: float | None
    c_upper_n: float | None
    catalog_c_n: float | None
    ratio: float | None
    ratio_lower: float | None
    ratio_upper: float | None


@dataclass(frozen=True)
class BandPoint:
    """The fitted life at which `fraction` has failed, and its bounds."""

    fraction: float
    life: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class ColumnUsed:
    name: str
    number: int  # from 1


@dataclass(frozen=True)
class Summary:
    """An analysis without its lives. The fields are the keys of `weibull --json`."""

    method: str
    unit: str | None
    failures: int
    suspensions: int
    shape: float
    scale: float | None
    b10: float | None
    b10_lower: float | None
    b10_upper: float | None
    load_n: float | None
    model: str | None
    confidence: float
    fixed_slope: FixedSlope
    rating: Rating | None
    columns: dict[str, ColumnUsed | None]
    warnings: list[str]
    cube_law: CubeLaw | None
    entered_km: float
    unmeasured_km: float
    computed_km: float


@dataclass(frozen=True)
class Analysis:
    """Lives are in `unit`, and hold at `load_n` where the table gives loads."""

    table: LifeTable
    lives: list[Life]
    method: str
    unit: str | None
    failures: int
    suspensions: int
    shape: float
    scale: float | None
    b10: float | None
    b10_lower: float | None
    b10_upper: float | None
    fixed_slope: FixedSlope
    load_n: float | None
    model: str | None
    rating: Rating | None
    warnings: list[str]
    specimens: list[Specimen]  # those of the table that were fitted
    cube_law: CubeLaw | None

    def points(self) -> list[tuple[float, float]]:
        """(life, fraction failed) for each failure, with ranks that allow for the suspensions."""
        return plotting_positions(self.lives)

    def band(self, fractions: tuple[float, ...] = _BAND) -> list[BandPoint]:
        """The fitted line and its bounds, for a plot."""
        sample = Sample(self.lives)
        return [_band_point(sample, self.method, self.shape, fraction) for fraction in fractions]

    def summary(self) -> Summary:
        columns: dict[str, ColumnUsed | None] = {}
        for role in ("life", "status", "count", "load", "failures", "suspensions"):
            column = self.table.columns.get(role)
            columns[role] = ColumnUsed(column.name, column.index + 1) if column else None
        return Summary(
            method=self.method,
            unit=self.unit,
            failures=self.failures,
            suspensions=self.suspensions,
            shape=self.shape,
            scale=self.scale,
            b10=self.b10,
            b10_lower=self.b10_lower,
            b10_upper=self.b10_upper,
            load_n=self.load_n,
            model=self.model,
            confidence=CONFIDENCE,
            fixed_slope=self.fixed_slope,
            rating=self.rating,
            columns=columns,
            warnings=self.warnings,
            cube_law=self.cube_law,
            entered_km=sum(row.entered_km * row.count for row in self.specimens),
            unmeasured_km=sum(row.unmeasured_km * row.count for row in self.specimens),
            computed_km=sum(row.computed_km * row.count for row in self.specimens),
        )


def _band_point(sample: Sample, method: str, shape: float, fraction: float) -> BandPoint:
    life = quantile(shape, sample.scale(shape, sample.failures), fraction) if sample.failures else None
    if method == FIXED_SLOPE:
        return BandPoint(fraction, life, quantile(shape, sample.least_scale(shape), fraction), None)
    return BandPoint(fraction, life, *sample.bounds(shape, fraction))


def demonstrated_rating_n(life_km: float, load_n: float) -> float:
    """The C for which L10 at this load is this life.

    >>> round(demonstrated_rating_n(9060, 668))
    3780
    """
    return load_n * math.cbrt(life_km / BASIS_KM)


def _of_one_model(table: LifeTable, model: str | None) -> tuple[list[Specimen], str | None]:
    models = {fold(row.model or ""): row.model for row in table.specimens}
    known = ", ".join(name or "(none)" for name in models.values())
    if model is None:
        if len(models) > 1:
            raise InputError(f"{table.source} mixes models: {known}. Choose one with --model.")
        return table.specimens, table.specimens[0].model
    if set(models) == {""}:
        return table.specimens, model
    if fold(model) not in models:
        raise InputError(f"{table.source} has no specimen of {model}. Its models are: {known}.")
    return [row for row in table.specimens if fold(row.model or "") == fold(model)], models[fold(model)]


def _catalog_c_n(table: LifeTable, rows: list[Specimen], model: str | None) -> float | None:
    ratings = sorted({row.c_n for row in rows if row.c_n})
    if ratings and ratings[-1] > ratings[0] * 1.001:
        raise InputError(
            f"{table.source} gives ratings from {ratings[0]:g} to {ratings[-1]:g} N. "
            "Fit one kind of part at a time, or state the rating with --c."
        )
    if ratings or model:
        return find_part(model).c_n if model and not ratings else ratings[0]
    with suppress(InputError):  # the table may name a part that is in no catalogue
        return find_part(rows[0].model or "").c_n
    return None


def _rating(b10: BandPoint, unit_km: float, load_n: float, catalog_c_n: float | None) -> Rating:
    lives = (b10.life, b10.lower, b10.upper)
    c, low, high = (life and demonstrated_rating_n(life * unit_km, load_n) for life in lives)
    ratios = (c_n / catalog_c_n if c_n and catalog_c_n else None for c_n in (c, low, high))
    return Rating(c, low, high, catalog_c_n, *ratios)


def analyse(
    table: LifeTable,
    *,
    slope: float | None = None,
    load_n: float | None = None,
    model: str | None = None,
    c_n: float | None = None,
) -> Analysis:
    """Fit a table of lives.

    `slope` fixes the shape. `load_n` is the load to bring the lives to, by default the highest; for a table
    without loads it is the load of the test. `model` picks a table's rows, and `c_n` is the rating to compare
    with, by default the table's or that of `model` in the catalogue.
    """
    if slope is not None and not SLOPES[0] <= slope <= SLOPES[1]:
        raise InputError(f"--slope must be from {SLOPES[0]:g} to {SLOPES[1]:g}, not {slope:g}.")
    for flag, value in (("--at-load", load_n), ("--c", c_n)):
        if value is not None and not 1e-9 <= value <= 1e12:
            raise InputError(f"{flag} must be from 1e-9 to 1e12 N, not {value:g}.")
    warnings = list(table.warnings)
    rows, tested = _of_one_model(table, model)
    load_n = load_n or max(row.load_n or 0 for row in rows) or None
    lives = [
        Life(
            row.life * (row.load_n / load_n) ** 3 if row.load_n and load_n else row.life,
            row.failed,
            row.count,
        )
        for row in rows
    ]
    cube_law = check_cube_law(rows, slope)
    if cube_law and cube_law.contradicted:
        warnings.append(cube_law_warning(cube_law))
    warnings += travel_warnings(rows, table.unit)
    sample = Sample(lives)
    method = MAXIMUM_LIKELIHOOD if sample.shows_slope and slope is None else FIXED_SLOPE
    shape = sample.best_shape() if method == MAXIMUM_LIKELIHOOD else slope or BALL_SLOPE
    if method == MAXIMUM_LIKELIHOOD and sample.failures < FEW_FAILURES:
        warnings.append(
            f"a slope from {sample.failures} failures is very uncertain. Heed the fixed-slope bound."
        )
    elif method == FIXED_SLOPE and slope is None:
        warnings.append("without two different failure lives no slope can be fitted, so 10/9 is assumed.")
    b10 = _band_point(sample, method, shape, B10)
    fixed = _band_point(sample, FIXED_SLOPE, slope or BALL_SLOPE, B10)
    assert fixed.lower is not None

    rating = None
    if load_n and (unit_km := km_per_unit(table.unit)):
        rating = _rating(b10, unit_km, load_n, c_n or _catalog_c_n(table, rows, model))
    elif load_n:
        warnings.append("a rating needs lives as distances. If they are, give --life-unit, such as km.")
    elif c_n or model:
        warnings.append("a rating needs the load of the test. Add a load column, or give --at-load.")
    return Analysis(
        table=table,
        lives=lives,
        method=method,
        unit=table.unit,
        failures=sample.failures,
        suspensions=sum(row.count for row in lives if not row.failed),
        shape=shape,
        scale=sample.scale(shape, sample.failures) if sample.failures else None,
        b10=b10.life,
        b10_lower=b10.lower,
        b10_upper=b10.upper,
        fixed_slope=FixedSlope(slope or BALL_SLOPE, fixed.life, fixed.lower),
        load_n=load_n,
        model=tested,
        rating=rating,
        warnings=warnings,
        specimens=rows,
        cube_law=cube_law,
    )
