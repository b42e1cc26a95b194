"""The page of a large plant after ten years, and how well a lasting rise in load is found.

    python tools/bench_trend.py [page | rise] [--interval S]

`page` needs Linux: `serve` polls 100 simulated boards, whose record bench_record.py has filled.
"""

import argparse
import multiprocessing
import os
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlencode

from bench_record import fill
from bench_serve import cpu_share, get, run_boards, scrape, serving, worst_age_s

from splinelife.client import connect
from splinelife.client.backup import Backup
from splinelife.plant.database import transaction
from splinelife.plant.load_trend import lasting_rise
from splinelife.plant.record import Record

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.pasts import daily_points, healthy_loads  # noqa: E402

AXES = 100
WATCH_S = 70  # longer than a minute, in which every axis is recorded again
DUTIES = 200


def _timed(url: str, expected: str) -> float:
    started_s = time.perf_counter()
    if expected not in get(url):
        sys.exit(f"{url} lacks '{expected}'.")
    return time.perf_counter() - started_s


def _give_pasts(ports: list[str]) -> None:
    """Fill the record, and put each axis's history on its board."""
    record = Record()
    for port, seen in zip(ports, fill(record.path, AXES), strict=True):
        with connect(port) as board:
            board.restore(Backup(seen.history, int(seen.read_s)))
        with transaction(record.path, write=True) as database:
            database.execute("UPDATE axes SET port = ? WHERE name = ?", (port, seen.name))


def _visit(ports: list[str], interval_s: float) -> None:
    lists_s, axes_s, scrapes = [], [], []
    long_ago = time.gmtime().tm_year // 2 * 2 - 6  # a year that the plot's axis names
    with serving(ports, interval_s) as url:
        end_s = time.monotonic() + WATCH_S
        for port in ports:  # each axis once, so that every plot is drawn anew
            lists_s.append(_timed(url, "axis-099"))
            axes_s.append(_timed(f"{url}/board?{urlencode({'port': port})}", f">{long_ago}</text>"))
            scrapes.append(scrape(url))
            time.sleep(max(0, end_s - time.monotonic()) / (len(ports) + 1 - len(scrapes)))
    for title, times_s in (("The list of all axes", lists_s), ("One axis with its trend", axes_s)):
        print(f"{title}: median {statistics.median(times_s):.3f} s, worst {max(times_s):.3f} s")
    print(f"Oldest reading: {max(worst_age_s(scrapes, number) for number in range(AXES)):.1f} s")
    print(f"serve used {cpu_share(scrapes[0], scrapes[-1]):.0%} of a core")


def page(interval_s: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SPLINELIFE_HOME"] = f"{folder}/home"
        orders, theirs = multiprocessing.Pipe()
        boards = multiprocessing.Process(target=run_boards, args=(Path(folder), AXES, theirs))
        boards.start()
        try:
            orders.recv()
            ports = [f"{folder}/tty{number}" for number in range(AXES)]
            _give_pasts(ports)
            _visit(ports, interval_s)
        finally:
            boards.kill()
            boards.join()


def rise() -> None:
    chance = random.Random(1)
    years = [daily_points(healthy_loads(chance, 365)) for _ in range(DUTIES)]
    marked = sum(any(lasting_rise(points[:day]) for day in range(25, 366, 7)) for points in years)
    print(f"Of {DUTIES} healthy duties, {marked} were marked at some time in a year.")
    for factor in (1.2, 1.3, 1.5):
        for days in (21, 60):
            found = 0
            for _ in range(DUTIES):
                loads_n = healthy_loads(chance, 180 + days)
                loads_n[180:] = [load_n and factor * load_n for load_n in loads_n[180:]]
                found += bool(lasting_rise(daily_points(loads_n)))
            print(f"A rise of {factor - 1:.0%} was found in {found} after {days} days.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", nargs="?", choices=("page", "rise"))
    parser.add_argument("--interval", type=float, default=1.0, metavar="S", help="as for serve")
    args = parser.parse_args()
    if args.part != "rise":
        page(args.interval)
    if args.part != "page":
        rise()
