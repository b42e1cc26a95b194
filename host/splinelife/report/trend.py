"""An axis's life used and load over calendar time, from the record: for the live page and the board report."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from splinecore.upkeep import DAY_S
from splinelife.plant import load_trend
from splinelife.plant.load_trend import Rise
from splinelife.plant.readings import Point as Reading
from splinelife.plant.record import Record, Service, Verdict
from splinelife.report.calendar import calendar, day
from splinelife.report.chart import Chart, Point, Scale, linear
from splinelife.wording.figures import figure, percent

_HEIGHT = 240
_TICK_ROOM = 62
_PERIODS_S = (300, 3600, DAY_S, 7 * DAY_S, 28 * DAY_S)
_MOST_STRETCHES = 200
_FEW = 30  # up to this many points are each shown as a dot
_CHANGES = ("corrected", "configured", "restored", "repriced", "undone")


def rise_text(rise: Rise) -> str:
    factor = rise.after_n / rise.before_n
    return (
        f"The mean load has been {percent(factor - 1, 2)} higher since about {day(rise.since_s)}: "
        f"{figure(rise.after_n, 'N', 3)}, against {figure(rise.before_n, 'N', 3)} before. "
        f"That wears the spline {figure(factor**3, '', 2)} times as fast. "
        "Unless the work has changed, check the alignment, the tooling and the load sensor's zero."
    )


def history_id(verdict: Verdict) -> int | None:
    """Whose trend to show. A spare that lacks its axis's history has none worth showing of its own."""
    return verdict.earlier.id if verdict.behind and verdict.earlier else verdict.axis_id


def _outline(points: Sequence[Point], x: Scale, columns: int) -> list[Point]:
    """The first, lowest, highest and last point of each column of the picture, so that no step is lost."""
    by_column: dict[int, list[tuple[int, Point]]] = {}
    for number, point in enumerate(points):
        by_column.setdefault(int(x.fraction(point[0]) * columns), []).append((number, point))
    kept = set()
    for column in by_column.values():
        by_height = sorted(column, key=lambda each: each[1][1])
        kept |= {column[0], column[-1], by_height[0], by_height[-1]}
    return [point for _, point in sorted(kept)]


@dataclass(frozen=True)
class Trend:
    readings: Sequence[Reading]  # two or more, oldest first
    services: Sequence[Service]
    rise: Rise | None

    def _times(self, *events: str) -> list[float]:
        start_s, end_s = self.readings[0].time_s, self.readings[-1].time_s
        return [at_s for at_s, entry in self.services if entry["event"] in events and start_s < at_s <= end_s]

    def _chart(self, name: str, y: Scale, width: int) -> Chart:
        x = calendar(self.readings[0].time_s, self.readings[-1].time_s, (width - 70) // _TICK_ROOM)
        return Chart(name, x, y, width, _HEIGHT, legend_below=True)

    def _life_points(self) -> list[Point]:
        """A service that changes the life used is a step on its own date, however far apart the readings are."""
        steps: list[tuple[int, float | None]] = []
        for at_s, entry in self.services:
            after = 0.0 if entry["event"] == "replaced" else entry.get("new_life_used")
            if after is not None and self.readings[0].time_s < at_s <= self.readings[-1].time_s:
                steps += [(at_s, entry["life_used"]), (at_s, after)]
        read = [(each.time_s, each.life_used) for each in self.readings]
        in_order = sorted([*steps, *read], key=lambda point: point[0])
        return [(at_s, 100 * used) for at_s, used in in_order if used is not None]

    def _life_chart(self, points: list[Point], width: int) -> Markup:
        y = linear("Life used (%)", (used for _, used in points))
        chart = self._chart("Life used over calendar time", y, width)
        if y.high >= 100:
            chart.level(100, "rated life")
        chart.uprights(self._times("lubricated"), "greased", "greased", height=0.06)
        chart.uprights(self._times("replaced"), "replaced", "replaced")
        chart.uprights(self._times(*_CHANGES), "limit", "figures changed")
        chart.line(_outline(points, chart.x, width // 2))
        chart.dots(points if len(points) <= _FEW else points[-1:])
        return chart.svg()

    def _load_chart(self, points: list[Point], width: int, designed_n: float | None) -> Markup:
        y = linear("Mean load (N)", [1.1 * (designed_n or 0), *(1.05 * load_n for _, load_n in points)])
        chart = self._chart("Mean load over calendar time", y, width)
        chart.uprights(self._times("replaced"), "replaced", "replaced")
        if self.rise:
            chart.bar(self.rise.since_s, chart.x.high, y.high, "risen", "lasting rise")
        if designed_n:
            chart.line([(chart.x.low, designed_n), (chart.x.high, designed_n)], "limit", "designed")
        chart.line(points)
        chart.dots(points if len(points) <= _FEW else points[-1:])
        return chart.svg()

    def _load_points(self) -> list[Point]:
        span_s = self.readings[-1].time_s - self.readings[0].time_s
        period_s = next((each for each in _PERIODS_S if span_s / each <= _MOST_STRETCHES), _PERIODS_S[-1])
        stretches = load_trend.stretches(self.readings, period_s)
        return [((each.start_s + each.end_s) / 2, each.load_n) for each in stretches]

    def charts(self, width: int, designed_n: float | None = None) -> list[Markup]:
        """The life used and the load, each where there is something to draw."""
        charts = []
        if life := self._life_points():
            charts.append(self._life_chart(life, width))
        if load := self._load_points():
            charts.append(self._load_chart(load, width, designed_n))
        return charts


def read_trend(record: Record, axis_id: int) -> Trend | None:
    """None until the record has two readings. Raises RecordError."""
    readings = record.readings(axis_id)
    if len(readings) < 2:
        return None
    return Trend(readings, record.services(axis_id), load_trend.lasting_rise(readings))
