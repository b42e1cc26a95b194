"""The record of a large plant after years of `serve`: its size, and how long `due` and a new reading take.

Run it with the project's Python. The readings are written in bulk, at the spacing that thinning leaves.
"""

import argparse
import dataclasses
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import cast

from splinecore import book
from splinecore.shapes import Event, History
from splinecore.status import status_of
from splinecore.totals import FM_PER_KM, MICRO, Totals
from splinecore.upkeep import DAY_S, Upkeep, lubricate
from splinelife.axis import read_axis, settings_text
from splinelife.client.reading import BoardStatus
from splinelife.plant.database import transaction
from splinelife.plant.known import Sighting
from splinelife.plant.readings import THINNING
from splinelife.plant.record import FILE_NAME, Record
from splinelife.sim.demo import ARM
from splinelife.tomlfile import Table

YEAR_S = 365.25 * DAY_S
LOAD_N = 700
SERVICE_DAYS = 14
RUNS = 5


def _times(start_s: int, now_s: int) -> Iterator[int]:
    for age_s, period_s in reversed(THINNING):
        yield from range(start_s, now_s - age_s, period_s)
        start_s = max(start_s, now_s - age_s)


def _log(start_s: int, now_s: int, km_per_s: float) -> list[Event]:
    return [
        {
            "event": "lubricated",
            "time_s": time_s,
            "powered_ms": (time_s - start_s) * 1000,
            "distance": int((time_s - start_s) * km_per_s * FM_PER_KM),
            "used_ppb": 123_456_789,
            "note": "greased on the fortnightly round",
        }
        for time_s in range(start_s, now_s, SERVICE_DAYS * DAY_S)
    ]


def _sighting(number: int, log: list[Event], now_s: int, km: float) -> Sighting:
    name = f"axis-{number:03}"
    settings = read_axis(Table(ARM | {"name": name}, "the benchmark"), Path()).settings
    totals = book.corrected(Totals(), int(km * FM_PER_KM), LOAD_N * MICRO, True)
    totals.entered = 0
    totals.time_ms = log[-1]["powered_ms"]
    upkeep = Upkeep()
    lubricate(upkeep, totals, now_s)
    status = {"name": name, "model": "SLF25", **status_of(totals, settings, upkeep), "warnings": []}
    history: History = {
        **book.state_of(totals, upkeep),
        "settings": settings_text(settings),
        "log": log[-book.MAX_EVENTS :],
        "parts": [],
    }
    return Sighting(f"socket://127.0.0.1:{7700 + number}", now_s, cast(BoardStatus, status), history)


def fill(path: Path, axes: int = 100, years: float = 10) -> list[Sighting]:
    """Write the record. Returns each axis's last sighting."""
    record = Record(path)
    now_s = int(time.time())
    start_s = int(now_s - years * YEAR_S)
    sightings = []
    for number in range(axes):
        km_per_s = (1 + number % 7) / DAY_S
        log = _log(start_s, now_s, km_per_s)
        seen = _sighting(number, log, now_s, (now_s - start_s) * km_per_s)
        axis = record.add(seen).axis_id
        life_km = seen.status["life_km"] or 1.0
        distances = [(time_s, (time_s - start_s) * km_per_s) for time_s in [*_times(start_s, now_s), now_s]]
        with transaction(path, write=True) as database:
            database.execute("DELETE FROM services WHERE axis = ?", (axis,))
            database.executemany(
                "INSERT INTO services (axis, seen_s, entry) VALUES (?, ?, ?)",
                [(axis, entry["time_s"], json.dumps(entry, sort_keys=True)) for entry in log],
            )
            database.executemany(
                "INSERT OR REPLACE INTO readings VALUES (?,?,?,?,?,?,?)",
                [(axis, time_s, km, km / life_km, km, km, km * LOAD_N**3) for time_s, km in distances],
            )
        sightings.append(seen)
    return sightings


def _cpu_s() -> float:
    return sum(os.times()[:4])


def _measure(title: str, work: Callable[[], object], count: int = 1) -> None:
    clock_s, cpu_s = [], []
    for _ in range(RUNS):
        started_s, used_s = time.perf_counter(), _cpu_s()
        work()
        clock_s.append((time.perf_counter() - started_s) / count)
        cpu_s.append((_cpu_s() - used_s) / count)
    print(
        f"{title}: {statistics.median(clock_s) * 1000:.1f} ms; CPU {statistics.median(cpu_s) * 1000:.1f} ms"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--axes", type=int, default=100)
    parser.add_argument("--years", type=float, default=10)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        record = Record(Path(home) / FILE_NAME)
        sightings = fill(record.path, args.axes, args.years)
        with transaction(record.path) as database:
            readings, services = (
                database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]
                for table in ("readings", "services")
            )
        print(
            f"{readings:,} readings and {services:,} log entries: {record.path.stat().st_size / 1e6:.1f} MB"
        )

        def due() -> None:
            line = [sys.executable, "-m", "splinelife", "due"]
            subprocess.run(line, env=os.environ | {"SPLINELIFE_HOME": home}, check=True, capture_output=True)

        def add_to_each() -> None:
            for index, seen in enumerate(sightings):
                sightings[index] = dataclasses.replace(seen, read_s=seen.read_s + 60)
                record.add(sightings[index])

        _measure("splinelife due, from start to exit", due)
        _measure("all readings and services of one axis", lambda: (record.readings(1), record.services(1)))
        _measure("adding a reading", add_to_each, args.axes)


if __name__ == "__main__":
    main()
