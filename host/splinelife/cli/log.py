"""Record a running test to CSV, capture raw samples, or close a specimen. An existing log is resumed."""

import argparse
import itertools
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from splinecore.status import ALARMS
from splinelife.cli.options import add_board, add_json, board_port, positive, recorded
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError
from splinelife.wording.basis import travel_shares
from splinelife.wording.figures import figure, percent, plain

if TYPE_CHECKING:
    from splinelife.lab.jobs import Target
    from splinelife.lab.rows import Row
    from splinelife.lab.specimen import Specimen

MIN_INTERVAL_S = 0.01
_STOP_SIGNALS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGBREAK")]
_OPTIONS = {
    "totals": (
        "earlier",
        "interval",
        "stop_km",
        "stop_life",
        "stop_alarm",
        "count",
        "burst",
        "burst_every",
        "specimen",
        "note",
        "new_board",
    ),
    "raw": ("raw",),
    "close": ("close", "campaign", "at_km", "offline", "specimen", "note"),
}
_REASONS = {
    "distance": "the distance is reached",
    "life": "the life fraction is reached",
    "alarm": "an alarm is raised",
    "count": "the rows are written",
    "interrupted": "as asked",
    "replaced": "the board was told of a new part. Close this specimen with --close",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the log; its record is FILE.json")
    add_board(parser)
    parser.add_argument("--specimen", metavar="NAME", help="the specimen (default: the file's name)")
    parser.add_argument("--note", help="a line for the record, or with --close for the life table")
    add_json(parser)
    add = parser.add_argument_group("totals").add_argument
    add("--interval", type=positive, metavar="S", help="seconds between rows (default: 60)")
    add(
        "--earlier",
        choices=("count", "ignore"),
        help="whether the totals that the board has at the start are this specimen's (default: count)",
    )
    add("--new-board", action="store_true", default=None, help="resume with a board that replaces the first")
    add("--stop-km", type=positive, metavar="KM", help="stop at this distance")
    add("--stop-life", type=positive, metavar="X", help="stop at this fraction of the rated life; 1 is L10")
    add(
        "--stop-alarm",
        action="append",
        choices=("any", *ALARMS),
        metavar="NAME",
        help="stop at this alarm, or at 'any' that is more than an early warning; may be repeated",
    )
    add("--count", type=int, metavar="N", help="stop after N rows")
    add = parser.add_argument_group("raw samples").add_argument
    add("--raw", type=positive, metavar="S", help="capture raw samples to FILE for S seconds, and no totals")
    add("--burst", type=positive, metavar="S", help="beside the totals, capture S seconds now and then")
    add("--burst-every", type=positive, metavar="S", help="seconds between bursts (default: 3600)")
    add = parser.add_argument_group("closing a specimen").add_argument
    add("--close", choices=("failed", "suspended"), help="add the specimen to the life table")
    add("--campaign", metavar="TABLE", help="the life table (default: campaign.csv beside FILE)")
    add("--at-km", type=positive, metavar="KM", help="the life, if it ended before the rig stopped")
    add("--offline", action="store_true", default=None, help="take the last row, and do not ask the board")


def _mode(args: argparse.Namespace) -> str:
    if args.close:
        mode = "close"
    elif args.raw:
        mode = "raw"
    else:
        mode = "totals"
    for name in itertools.chain(*_OPTIONS.values()):
        if getattr(args, name) is not None and name not in _OPTIONS[mode]:
            fault = "needs --close" if mode == "totals" else f"does not go with --{mode}"
            raise InputError(f"--{name.replace('_', '-')} {fault}. See 'splinelife log --help'.")
    if args.burst_every and not args.burst:
        raise InputError("--burst-every needs --burst, the length of each burst.")
    if args.count is not None and args.count < 1:
        raise InputError("--count must be 1 or more.")
    if args.interval and args.interval < MIN_INTERVAL_S:
        raise InputError(f"--interval must be at least {MIN_INTERVAL_S} s. For every sample, use --raw.")
    return mode


@contextmanager
def _interruptible() -> Iterator[Callable[[float], bool]]:
    """A sleep that says whether Ctrl-C or a kill has come. So neither cuts into the writing of a row."""
    received: list[int] = []

    def wait(seconds: float) -> bool:
        end = time.monotonic() + seconds
        while not received and (left := end - time.monotonic()) > 0:
            time.sleep(min(left, 0.1))
        return bool(received)

    def note(number: int, frame: object) -> None:
        if received:
            raise KeyboardInterrupt
        received.append(number)

    numbers = _STOP_SIGNALS if threading.current_thread() is threading.main_thread() else []
    before = {number: signal.signal(number, note) for number in numbers}
    try:
        yield wait
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _row_text(row: "Row") -> str:
    distance = figure(row["distance_km"], "km", 6)
    load = figure(row["mean_load_n"], "N")
    used = percent(row["life_used"])
    words = f"{row['event']} {row['alarms']}".strip()
    return f"{row['time_utc']}  {distance:>14}  {load:>9}  {used:>12}  {words}".rstrip()


def _print_result(specimen: "Specimen", stopped: str | None) -> None:
    head = {"file": str(specimen.path), "specimen": specimen.name, "rows": specimen.rows}
    own = {key: value for key, value in specimen.status().items() if not key.startswith(("lube_", "recent_"))}
    print_json({**head, **own, "stopped": stopped})


def _totals(args: argparse.Namespace, target: "Target") -> None:
    from splinelife.lab.jobs import open_totals_log
    from splinelife.lab.recorder import Plan

    plan = Plan(
        interval_s=args.interval or Plan.interval_s,
        stop_km=args.stop_km,
        stop_life=args.stop_life,
        stop_alarms=tuple(args.stop_alarm or ()),
        count=args.count,
        burst_s=args.burst,
        burst_every_s=args.burst_every or Plan.burst_every_s,
    )
    path = target.path
    with (
        _interruptible() as wait,
        open_totals_log(
            target, plan, wait, recorded, earlier=args.earlier, new_board=bool(args.new_board)
        ) as opened,
    ):
        recorder, news = opened
        specimen = recorder.specimen
        if not args.json:
            interval = figure(plan.interval_s, "s")
            print(plain(f"Logging '{specimen.name}' to {path} every {interval}. Ctrl-C stops."))
            print(f"{'Time':<20}  {'Distance':>14}  {'Mean load':>9}  {'Life used':>12}", flush=True)
        for step in recorder.run(news):
            warn(*step.warnings)
            if step.row and not args.json:
                print(_row_text(step.row), flush=True)
    if shares := travel_shares(specimen.status()):
        warn(f"not all of this specimen's travel was measured: {shares}.")
    if specimen.held:
        warn(f"{len(specimen.unwritten):,} rows still wait. The next 'splinelife log' adds them to {path}.")
    if args.json:
        _print_result(specimen, recorder.stopped)
    else:
        print(f"Stopped logging, {_REASONS[recorder.stopped or 'interrupted']}.")


def _raw(args: argparse.Namespace, target: "Target") -> None:
    from splinelife.lab.jobs import capture_raw

    with _interruptible() as wait:
        result = capture_raw(target, args.raw, wait)
    if args.json:
        print_json({"file": str(target.path), **asdict(result)})
    else:
        gaps = f"Lost: {result.lost_samples:,}, in {result.gaps:,} marked gaps." if result.gaps else "No gap."
        length = figure(result.seconds, "s")
        print(plain(f"Captured {result.rows:,} samples over {length} to {target.path}. {gaps}"))
        if counted := result.board:
            distance = figure(counted["distance_km"], "km", 6)
            load = figure(counted["mean_load_n"], "N")
            print(f"The board counted {distance} in that stretch, at a mean load of {load}.")
    warn(*result.warnings)


def _close(args: argparse.Namespace, target: "Target") -> None:
    from splinelife.lab.jobs import close_specimen

    table = Path(args.campaign) if args.campaign else None
    closed = close_specimen(target, args.close, table=table, at_km=args.at_km, offline=bool(args.offline))
    row = closed.row
    if args.json:
        print_json({**row, "campaign": str(closed.table)})
    else:
        life = f"{figure(row['life_km'], 'km', 6)}, mean load {figure(row['load_n'], 'N')}"
        print(plain(f"Closed '{row['specimen']}' as {args.close} at {life}, and added it to {closed.table}."))
        if not closed.retired:
            print("Before the next specimen runs, give the board 'splinelife replaced'.")
    warn(*closed.warnings)


def run(args: argparse.Namespace) -> None:
    from splinelife.lab.jobs import Target

    show = {"totals": _totals, "raw": _raw, "close": _close}[_mode(args)]
    port = board_port(args.port, args.name) if args.name and not args.offline else args.port
    show(args, Target(Path(args.file), port, args.specimen, args.note, args.name))
