"""The plots of one spline: life used with its forecast, the load as time passes, and the spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from splinecore.shapes import Settings, Status
from splinecore.totals import FM_PER_KM, Totals, band_floor_n
from splinelife.report import life
from splinelife.report.chart import HALF, WIDE, Chart, Point, Scale, linear
from splinelife.report.page import Section, Table
from splinelife.wording.figures import figure
from splinelife.wording.status import forecasts

MAX_POINTS = 400
MAX_BANDS = 12
_SMALL_SHARE = 0.001


@dataclass(frozen=True)
class Moment:
    """One point of a part's past."""

    hours: float | None
    distance_km: float
    life_used: float | None
    load_n: float | None = None  # the mean since the moment before


def _thinned(points: list[Point]) -> list[Point]:
    """The first, the last, and the lowest and highest of each run in between."""
    size = len(points) * 2 // MAX_POINTS
    if size < 3:
        return points
    kept = {0, len(points) - 1}
    for start in range(0, len(points), size):
        run = range(start, min(start + size, len(points)))
        kept |= {min(run, key=lambda n: points[n][1]), max(run, key=lambda n: points[n][1])}
    return [points[n] for n in sorted(kept)]


def _along(moments: Sequence[Moment], timed: bool) -> tuple[str, float]:
    """The title of the x axis, and what hours or km are multiplied by to fit it."""
    most = max((moment.hours or 0) if timed else moment.distance_km for moment in moments)
    if not timed:
        return ("Distance (km)", 1) if most >= 1 else ("Distance (m)", 1000)
    if most >= 2:
        return "Time (h)", 1
    return ("Time (min)", 60) if most >= 0.05 else ("Time (s)", 3600)


def _forecast(past: list[Point], status: Status, timed: bool, warning: float | None) -> Markup:
    now, used = past[-1]
    left = (status["remaining_h"] if timed else status["remaining_km"]) or 0
    recent_left = status["recent_remaining_h"] if timed else status["recent_remaining_km"]
    end = now + left
    recent = None
    if recent_left and abs(recent_left - left) > 0.02 * left:
        recent = now + recent_left
    x = linear("Time (h)" if timed else "Distance (km)", [end, min(recent or 0, 3 * end)], most=4)
    chart = Chart("Forecast of the life used", x, linear("Forecast (%)", [100, *(y for _, y in past)]), HALF)
    chart.level(100, "rated life")
    if warning and warning <= 0.9:
        chart.level(warning * 100, "warning")
    chart.line(past)
    chart.line([(now, used), (end, 100)], "forecast", "mean duty")
    if recent:
        chart.line([(now, used), (recent, 100)], "other", "recent duty")
    chart.dots([(now, used)])
    return chart.svg()


def life_over_time(
    moments: Sequence[Moment], status: Status, settings: Settings | None, source: str
) -> Section | None:
    """`source` says where the moments come from. The last is the present."""
    moments = [moment for moment in moments if moment.life_used is not None]
    if not (status["life_km"] and moments):
        return None
    timed = bool(status["powered_h"]) and status["remaining_h"] is not None
    past = _thinned([((m.hours or 0) if timed else m.distance_km, 100 * (m.life_used or 0)) for m in moments])
    title, factor = _along(moments, timed)
    shown = [(x * factor, y) for x, y in past]
    ahead = (status["remaining_km"] or 0) > 0
    x = linear(title, (x for x, _ in shown), most=5 if ahead else 10)
    y = linear("Life used (%)", (y for _, y in shown))
    chart = Chart("Life used so far", x, y, HALF if ahead else WIDE)
    if y.high >= 100:
        chart.level(100, "rated life")
    chart.line(shown)
    chart.dots(shown if len(shown) <= 40 else shown[-1:])
    if not ahead:
        return Section("Life used", source, [chart.svg()])
    caption = source
    for number, forecast in enumerate(forecasts(status)):
        left = life.duration(forecast.hours) if timed and forecast.hours else life.distance(forecast.km, 4)
        duty = "the duty of the last day or two" if forecast.recent else "the mean duty so far"
        caption += f" At {duty}, {'it' if number else 'the rated life'} ends in {left}."
    warning = settings["alarms"]["life_warning"] if settings else None
    return Section(
        "Life used, and the forecast", caption, [chart.svg(), _forecast(past, status, timed, warning)]
    )


def load_over_time(moments: Sequence[Moment], status: Status) -> Section | None:
    timed = bool(status["powered_h"])
    loaded = [moment for moment in moments if moment.load_n is not None]
    if len(loaded) < 2 or status["mean_load_n"] is None:
        return None
    title, factor = _along(moments, timed)
    points = _thinned(
        [(((m.hours or 0) if timed else m.distance_km) * factor, m.load_n or 0) for m in loaded]
    )
    x = linear(title, (x for x, _ in points), most=10)
    chart = Chart(
        "Load over time",
        x,
        linear("Load (N)", [status["mean_load_n"], *(1.05 * y for _, y in points)]),
        height=200,
    )
    chart.line(points, name="between two rows")
    chart.line([(x.low, status["mean_load_n"]), (x.high, status["mean_load_n"])], "other", "whole test")
    return Section(
        "Load over time",
        "The cubic mean of the equivalent load. A drift points to the rig or a sensor.",
        [chart.svg()],
    )


@dataclass(frozen=True)
class Band:
    low_n: float
    high_n: float
    distance_km: float
    travel: float  # its share of the distance
    damage: float

    @property
    def name(self) -> str:
        return f"{figure(self.low_n)} to {figure(self.high_n, 'N')}"


def bands(totals: Totals) -> list[Band]:
    """The spectrum without holes. Light bands that hardly count, or are too many, are taken together."""
    used = {band: sums for band, sums in totals.spectrum.items() if sums[0]}
    distance, cubes = (sum(sums[n] for sums in used.values()) for n in (0, 1))
    if not (cubes and totals.distance):
        return []

    def joined(start: int, stop: int) -> Band:
        fm, part = (sum(sums[n] for band, sums in used.items() if start <= band < stop) for n in (0, 1))
        return Band(band_floor_n(start), band_floor_n(stop), fm / FM_PER_KM, fm / distance, part / cubes)

    weighty = [b for b, sums in used.items() if max(sums[0] / distance, sums[1] / cubes) >= _SMALL_SHARE]
    first = max(min(weighty), min(max(used) - MAX_BANDS + 2, max(weighty)))
    result = [joined(n, n + 1) for n in range(first, max(used) + 1)]
    if min(used) < first:
        result.insert(0, joined(0, first))
    return result


def _share(fraction: float) -> str:
    return "< 0.1 %" if 0 < fraction < 0.0005 else f"{100 * fraction:.1f} %"


def _bars(shown: list[Band]) -> Markup:
    margin = max(0, 5 - len(shown)) / 2
    edges = [shown[0].low_n, *(band.high_n for band in shown)]
    x = Scale("Equivalent load (N)", -margin, len(shown) + margin, [*enumerate(map(figure, edges))])
    y = linear("Share (%)", (100 * max(band.travel, band.damage) for band in shown))
    chart = Chart("Load spectrum", x, y, height=210)
    for n, band in enumerate(shown):
        chart.bar(n + 0.14, n + 0.49, 100 * band.travel, "travel", "of the distance")
        chart.bar(n + 0.51, n + 0.86, 100 * band.damage, "damage", "of the damage")
    return chart.svg()


def spectrum(totals: Totals) -> Section | None:
    shown = bands(totals)
    if not shown:
        return None
    worst = max(shown, key=lambda band: band.damage)
    caption = (
        f"Damage grows with the cube of the load. Loads of {worst.name} do {_share(worst.damage)} of it, "
        f"in {_share(worst.travel)} of the distance."
    )
    if (covered := sum(band.distance_km for band in shown) * FM_PER_KM / totals.distance) < 0.999:
        caption += f" The spectrum covers {life.percent(covered)} of the travel."
    rows = [
        (
            band.name,
            life.distance(band.distance_km, 4, totals.distance / FM_PER_KM),
            _share(band.travel),
            _share(band.damage),
        )
        for band in shown
        if band.travel
    ]
    table = Table(("Load band", "Distance", "Share of the distance", "Share of the damage"), rows, (1, 2, 3))
    charts = [_bars(shown)] if len(shown) > 1 else []
    return Section("Load spectrum", caption, charts, table)
