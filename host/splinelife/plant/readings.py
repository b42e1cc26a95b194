"""An axis's readings over calendar time, thinned with age."""

import sqlite3
from itertools import pairwise
from typing import NamedTuple

from splinecore.shapes import History
from splinecore.totals import FM_PER_KM, read_totals
from splinecore.upkeep import DAY_S
from splinelife.plant.known import Sighting
from splinelife.plant.lineage import entries_since, sets_distance

THINNING = ((0, 300), (2 * DAY_S, 3600), (30 * DAY_S, DAY_S))
"""From each age on, the last reading of each period of this length is kept. So is the very first."""
_WRONG_FOR_S = 2 * DAY_S  # readings from the future that span less than this came from a clock that ran ahead
_COLUMNS = "time_s, distance_km, life_used, run_km, weighed_km, cubes"


class Point(NamedTuple):
    """The last three are odometers, which no `replaced`, `correct` or `restore` moves. Use their differences."""

    time_s: int
    distance_km: float
    life_used: float | None
    run_km: float  # travel that a board counted
    weighed_km: float  # the part of it whose load is known
    cubes: float  # Σ P_E³·ds over that part, in N³·km


def mean_load_n(earlier: Point, later: Point) -> float | None:
    """The cubic mean load between two readings; None if no load was measured in between."""
    km = later.weighed_km - earlier.weighed_km
    if km <= 1e-9:
        return None
    return float((max(0.0, later.cubes - earlier.cubes) / km) ** (1 / 3))


def _advance(then: History, now: History) -> tuple[float, float, float]:
    """What the three odometers gain from one state to the next."""
    before, after = read_totals(then["totals"]), read_totals(now["totals"])
    run = 0
    start = before.distance
    rebased = False
    for entry in entries_since(then["log"], now["log"]):
        rebased = rebased or sets_distance(entry) or entry["event"] in ("repriced", "undone")
        if sets_distance(entry):
            run += max(0, entry["distance"] - start)
            start = entry.get("new_distance", 0)
    run += max(0, after.distance - start)
    weighed = (after.distance - after.unmeasured) - (before.distance - before.unmeasured)
    cubes = after.equivalent - before.equivalent
    if rebased or weighed <= 0 or cubes < 0:
        return run / FM_PER_KM, 0.0, 0.0
    return run / FM_PER_KM, weighed / FM_PER_KM, cubes / FM_PER_KM


def last_point(database: sqlite3.Connection, axis: int, until_s: float = 1e18) -> Point | None:
    row = database.execute(
        f"SELECT {_COLUMNS} FROM readings WHERE axis = ? AND time_s <= ? ORDER BY time_s DESC LIMIT 1",
        (axis, until_s),
    ).fetchone()
    return Point(*row) if row else None


def points(database: sqlite3.Connection, axis: int, since_s: float = 0, most: int = -1) -> list[Point]:
    rows = database.execute(
        f"SELECT {_COLUMNS} FROM readings WHERE axis = ? AND time_s >= ? ORDER BY time_s LIMIT ?",
        (axis, since_s, most),
    )
    return [Point(*row) for row in rows]


def add_point(database: sqlite3.Connection, axis: int, then: History | None, seen: Sighting) -> None:
    """Add a reading that follows the state `then`, and thin the older ones."""
    now_s = int(seen.read_s)
    last = last_point(database, axis)
    run_km, weighed_km, cubes = _advance(then, seen.history) if then else (0.0, 0.0, 0.0)
    if last:
        run_km += last.run_km
        weighed_km += last.weighed_km
        cubes += last.cubes
    if last and last.time_s > now_s:
        ahead = points(database, axis, now_s + 1, most=1)[0]
        if last.time_s - ahead.time_s < _WRONG_FOR_S and last_point(database, axis, now_s):
            database.execute("DELETE FROM readings WHERE axis = ? AND time_s > ?", (axis, now_s))
        else:  # it is this clock that is wrong, so the odometers go on in the latest row
            now_s = last.time_s
    point = Point(now_s, seen.status["distance_km"], seen.status["life_used"], run_km, weighed_km, cubes)
    database.execute(
        f"INSERT OR REPLACE INTO readings (axis, {_COLUMNS}) VALUES (?,?,?,?,?,?,?)", (axis, *point)
    )
    if last:
        _thin(database, axis, last.time_s, now_s)


def _thin(database: sqlite3.Connection, axis: int, last_s: int, now_s: int) -> None:
    """Only the readings that have passed an age since the last call need a look."""
    first_s = points(database, axis, most=1)[0].time_s
    for age_s, period_s in THINNING:
        rows = database.execute(
            "SELECT time_s FROM readings WHERE axis = ? AND time_s BETWEEN ? AND ? ORDER BY time_s",
            (axis, max(first_s + 1, last_s - age_s - period_s), now_s - age_s),
        ).fetchall()
        spare = [(axis, one) for (one,), (after,) in pairwise(rows) if one // period_s == after // period_s]
        database.executemany("DELETE FROM readings WHERE axis = ? AND time_s = ?", spare)


def join_points(database: sqlite3.Connection, spare: int, axis: int) -> None:
    """Go on with a spare's readings after an axis's own. Its life figures lacked the history, and are dropped."""
    last = last_point(database, axis) or Point(0, 0.0, None, 0.0, 0.0, 0.0)
    database.execute(
        "UPDATE readings SET axis = ?, life_used = NULL, run_km = run_km + ?, weighed_km = weighed_km + ?, "
        "cubes = cubes + ? WHERE axis = ? AND time_s > ?",
        (axis, last.run_km, last.weighed_km, last.cubes, spare, last.time_s),
    )
