"""The report on a campaign, or on any table of lives: the Weibull fit, and the rating that it shows."""

import math
import os
from dataclasses import replace
from pathlib import Path

from markupsafe import Markup

from splinecore.life import life_km
from splinelife.errors import InputError
from splinelife.lab import campaign
from splinelife.report.chart import Chart, Scale, logarithmic
from splinelife.report.page import Report, Section, Table, Verdict
from splinelife.weibull import Analysis
from splinelife.weibull.analysis import MAXIMUM_LIKELIHOOD
from splinelife.weibull.doubts import exponent_text, unread_travel
from splinelife.weibull.fit import B10
from splinelife.weibull.vocabulary import km_per_unit
from splinelife.wording.figures import figure

MAX_SPECIMEN_ROWS = 200
_PERCENTS = (1e-7, 1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 50, 80, 95, 99, 99.9, 99.9999999999)
_REACH = 30  # how far beyond the lives the bounds may stretch the axis


def _bounds(lower: float | None, upper: float | None, unit: str = "", digits: int = 4) -> str:
    if upper is None:
        return f"at least {figure(lower or 0, unit, digits)}"
    return f"{figure(lower or 0, '', digits)} to {figure(upper, unit, digits)}"


def _fitted_verdict(fit: Analysis) -> Verdict:
    unit, rating = fit.unit or "", fit.rating
    at_load = f" at {figure(fit.load_n, 'N')}" if fit.load_n else ""
    bounds = _bounds(fit.b10_lower, fit.b10_upper, unit)
    b10 = f"B10{at_load} is {figure(fit.b10, unit) if fit.b10 else bounds}"
    text = f"Nine parts in ten reach that life. With 95 % confidence it is {bounds}."
    if not fit.b10:
        text = f"No specimen has failed. The bound holds with 95 % confidence at a slope of {figure(fit.shape, '', 3)}."
    if not (rating and rating.catalog_c_n):
        return Verdict("unknown", b10, text)
    shown = _bounds(rating.c_lower_n, rating.c_upper_n, "N")
    text = f"With 95 % confidence, the test shows a rating C of {shown}, "
    text += f"against {figure(rating.catalog_c_n, 'N')} in the catalogue. {b10}."
    if rating.ratio_lower and rating.ratio_lower >= 1:
        return Verdict("good", "The test confirms the catalogue's rating", text)
    if rating.ratio_upper and rating.ratio_upper < 1:
        return Verdict("bad", "The parts fall short of the catalogue's rating", text)
    return Verdict("warn", "The test neither confirms nor refutes the catalogue's rating", text)


def _verdict(fit: Analysis) -> Verdict:
    """A reader may see no more than this, so it says what the fit rests on."""
    verdict = _fitted_verdict(fit)
    if fit.cube_law and fit.cube_law.contradicted:
        text = (
            f"The load exponent that fits them is {exponent_text(fit.cube_law)}, not 3. The figures below pool "
            "the loads by the cube law, so do not rely on them. Fit one table for each load."
        )
        verdict = Verdict("warn", "The lives contradict the cube law", text)
    doubtful = [row for row in fit.specimens if unread_travel(row, fit.unit)]
    if not doubtful:
        return verdict
    text = (
        f"{verdict.text} Not all the travel was measured for {sum(row.count for row in doubtful):,} of the "
        f"{fit.failures + fit.suspensions:,} specimens: see their table."
    )
    return replace(verdict, text=text)


def _figures(fit: Analysis) -> list[tuple[str, str, str]]:
    unit = fit.unit or ""
    rating = fit.rating
    fitted = fit.method == MAXIMUM_LIKELIHOOD
    tiles = [
        (
            "Specimens",
            f"{fit.failures + fit.suspensions:,}",
            f"{fit.failures:,} failed, {fit.suspensions:,} suspended",
        ),
        ("B10", figure(fit.b10, unit), _bounds(fit.b10_lower, fit.b10_upper, unit)),
        ("Slope (shape)", figure(fit.shape, "", 3), "fitted" if fitted else "taken as known"),
    ]
    if rating is None:
        return [*tiles, ("Scale", figure(fit.scale, unit), "63.2 % have failed by then")]
    remark = (
        f"{figure(rating.ratio, '', 3)} × the catalogue's"
        if rating.ratio
        else _bounds(rating.c_lower_n, rating.c_upper_n, "N")
    )
    return [*tiles, ("Rating C shown", figure(rating.c_n, "N"), remark)]


def catalog_life(fit: Analysis) -> float | None:
    """The catalogue's L10 at the load of the fit, with every factor at 1, in the table's unit."""
    unit_km = km_per_unit(fit.unit)
    if not (fit.rating and fit.rating.catalog_c_n and fit.load_n and unit_km):
        return None
    rated_km = life_km(fit.rating.catalog_c_n, fit.load_n)
    return rated_km and rated_km / unit_km


def _plot(fit: Analysis) -> Markup:
    points, rated = fit.points(), catalog_life(fit)
    shares = [100 * share for _, share in points] or [10]
    low = max(p for p in _PERCENTS if p <= max(_PERCENTS[0], min(1, *shares)))
    high = min(p for p in _PERCENTS if p >= min(_PERCENTS[-1], max(95, *shares)))
    percents = [p for p in _PERCENTS if low <= p <= high]
    y = Scale(
        "Failed (%)",
        low / 100,
        high / 100,
        [(p / 100, f"{p:g}") for p in percents],
        lambda f: math.log(-math.log1p(-f)),
    )
    band = fit.band(tuple(sorted({0.03, 0.07, 0.14, 0.3, 0.4, 0.65, 0.9, *(p / 100 for p in percents)})))
    lives = [row.life for row in fit.lives]
    marks = [life for life in (fit.b10, fit.b10_lower, fit.b10_upper) if life]
    marks = [min(max(mark, min(lives) / _REACH), max(lives) * _REACH) for mark in marks]
    if rated:
        marks.append(rated)
    least, most = min(lives + marks), max(lives + marks)
    title = "Life"
    if fit.load_n:
        title += f" at {figure(fit.load_n, 'N')}"
    if fit.unit:
        title += f" ({fit.unit})"
    x = logarithmic(title, least / 1.5, most * 1.2)
    chart = Chart("Weibull plot", x, y, height=380)
    lower = [(point.lower or x.low, point.fraction) for point in band]
    chart.band(
        lower,
        [(point.upper or max(x.high, point.lower or 0), point.fraction) for point in band],
        "95 % bounds",
    )
    chart.level(B10, "B10")
    if fit.b10:
        chart.line([(point.life, point.fraction) for point in band if point.life], name="fit")
    chart.dots(points, name="failed")
    chart.dots([(row.life, y.low) for row in fit.lives if not row.failed], "ring", "suspended")
    chart.dots([(rated, B10)] if rated else [], "mark", "catalogue L10")
    return chart.svg()


def _specimens(fit: Analysis) -> Section:
    rows = fit.specimens
    unit = fit.unit or ""
    pairs = list(zip(rows, fit.lives, strict=True))[:MAX_SPECIMEN_ROWS]
    columns = {
        "Specimen": [row.name or f"{number}" for number, (row, _) in enumerate(pairs, 1)],
        "Outcome": ["failed" if row.failed else "suspended" for row, _ in pairs],
        "Life": [figure(row.life, unit, 5) for row, _ in pairs],
    }
    if any(row.count > 1 for row in rows):
        columns["Count"] = [f"{row.count:,}" for row, _ in pairs]
    if any(row.load_n for row in rows):
        columns["Load"] = [figure(row.load_n, "N") for row, _ in pairs]
        columns[f"Life at {figure(fit.load_n, 'N')}"] = [figure(life.life, unit, 5) for _, life in pairs]
    numeric = range(2, len(columns))
    if any(unread_travel(row, fit.unit) for row in rows):
        columns["Not measured"] = [unread_travel(row, fit.unit) for row, _ in pairs]
    if notes := _notes(fit.table.source):
        columns["Note"] = [notes.get(row.name, "") for row, _ in pairs]
    caption = f"These are the first {len(pairs)} of {len(rows):,} rows." if len(pairs) < len(rows) else ""
    return Section(
        "Specimens", caption, table=Table(list(columns), list(zip(*columns.values(), strict=True)), numeric)
    )


def _notes(source: str) -> dict[str, str]:
    """The note on each specimen, if this is a campaign's table."""
    try:
        return {row.specimen: row.note for row in campaign.rows_of(Path(source)) if row.note}
    except InputError:
        return {}


def _assumptions(fit: Analysis) -> list[str]:
    texts = [
        "The lives follow one two-parameter Weibull distribution, and a suspension says nothing of what life was left."
    ]
    if fit.method == MAXIMUM_LIKELIHOOD:
        texts.append("The fit is by maximum likelihood, with two-sided 95 % likelihood-ratio bounds.")
    else:
        texts.append(f"The slope is taken as {figure(fit.shape)}. The bound is one-sided, at 95 %.")
    if any(row.load_n for row in fit.table.specimens):
        texts.append("Each life is brought to one load by the cube law: life is proportional to 1 / P³.")
    if fit.cube_law:
        texts.append(f"The exponent that fits these lives is {exponent_text(fit.cube_law)}.")
    if fit.rating:
        texts.append("The rating shown is C = P · ³√(B10 / 50 km), with every factor at 1.")
    return [*texts, "The dots are median ranks, adjusted for the suspensions. They play no part in the fit."]


def campaign_report(fit: Analysis) -> Report:
    unit = fit.unit or ""
    source = fit.table.source
    caption = (
        "On these scales a Weibull distribution is a straight line. Suspended specimens stand on the axis."
    )
    if fit.method == MAXIMUM_LIKELIHOOD:
        caption += f" At the customary slope of 10/9, B10 would be at least {figure(fit.fixed_slope.b10_lower, unit)}."
    inputs = [("Source", source)] + [
        (role.capitalize(), f"column {c.label}") for role, c in fit.table.columns.items()
    ]
    if fit.model:
        inputs.append(("Part", fit.model))
    if fit.rating and fit.rating.catalog_c_n:
        inputs.append(
            (
                "Catalogue rating",
                f"C {figure(fit.rating.catalog_c_n, 'N')}, "
                f"for an L10 of {figure(catalog_life(fit), unit)} at {figure(fit.load_n, 'N')}",
            )
        )
    return Report(
        "life_table",
        os.path.basename(source),
        (f"{fit.model} · " if fit.model else "") + "Weibull analysis of a life test",
        _verdict(fit),
        _figures(fit),
        fit.warnings,
        [Section("Weibull plot", caption, [_plot(fit)]), _specimens(fit)],
        inputs,
        _assumptions(fit),
    )
