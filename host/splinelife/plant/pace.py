"""How far an axis travels in a calendar day, and how far it has travelled since a date."""

from typing import Literal, NamedTuple

from splinecore.shapes import History
from splinecore.totals import FM_PER_KM
from splinecore.upkeep import DAY_S
from splinelife.plant.known import KnownAxis
from splinelife.plant.lineage import distance_after, sets_distance
from splinelife.plant.readings import Point
from splinelife.plant.recording import RecordedBoard

WINDOW_S = 28 * DAY_S
"""Whole weeks, so that weekends weigh as they should."""
_SHORTEST_S = DAY_S
_WEEK_S = 7 * DAY_S


class Pace(NamedTuple):
    km_per_day: float
    source: Literal["record", "service log", "powered time"]
    days: float  # how long a time it rests on


def _by_record(span: tuple[Point, Point] | None) -> Pace | None:
    if span is None or span[1].time_s - span[0].time_s < _SHORTEST_S:
        return None
    days = (span[1].time_s - span[0].time_s) / DAY_S
    return Pace((span[1].run_km - span[0].run_km) / days, "record", days)


def _by_log(history: History, read_s: float) -> Pace | None:
    """From a dated entry of the board's, for a record that is still young."""
    pace = None
    for entry in reversed(history["log"]):
        age_s = read_s - (entry["time_s"] or read_s)
        if age_s >= _SHORTEST_S:
            km = max(0, history["totals"]["distance"] - distance_after(entry)) / FM_PER_KM
            pace = Pace(km * DAY_S / age_s, "service log", age_s / DAY_S)
        if sets_distance(entry) or age_s >= WINDOW_S:
            break
    return pace


def _by_powered_time(history: History) -> Pace | None:
    """As if the machine were never switched off, which gives the earliest dates."""
    totals = history["totals"]
    if not (totals["time_ms"] and totals["distance"] > totals["entered"]):
        return None
    days = totals["time_ms"] / 1000 / DAY_S
    return Pace((totals["distance"] - totals["entered"]) / FM_PER_KM / days, "powered time", days)


def pace_of(axis: KnownAxis, span: tuple[Point, Point] | None) -> Pace | None:
    """`span` is the axis's readings at either end of the window. None if it has counted no travel yet."""
    recorded, logged = _by_record(span), _by_log(axis.history, axis.read_s)
    if recorded and (recorded.days * DAY_S >= _WEEK_S or not logged or logged.days <= recorded.days + 1):
        return recorded
    return logged or _by_powered_time(axis.history)


def _travel_since(then_s: float, points: list[Point], pace: Pace | None) -> float:
    """Kilometres from a time to the last reading: between the readings, and at `pace` before the first."""
    if not points or then_s >= points[-1].time_s:
        return 0.0
    after = next(index for index, point in enumerate(points) if point.time_s > then_s)
    later = points[after]
    if after:
        earlier = points[after - 1]
        km_per_s = (later.run_km - earlier.run_km) / (later.time_s - earlier.time_s)
    else:
        km_per_s = pace.km_per_day / DAY_S if pace else 0.0
    return points[-1].run_km - later.run_km + km_per_s * (later.time_s - then_s)


def estimate_travel(board: RecordedBoard, then_s: float) -> float:
    """Kilometres that a board has travelled since a time. Raises RecordError."""
    board.catch_up()
    board.require_verdict()
    record = board.record
    axis = next((each for each in record.axes() if each.id == board.verdict.axis_id), None)
    if axis is None:
        return 0.0
    pace = pace_of(axis, record.spans(WINDOW_S).get(axis.id))
    return min(_travel_since(then_s, record.readings(axis.id), pace), axis.status["distance_km"])
