"""Record a running test to CSV, capture raw samples, or close a specimen. An existing log is resumed."""

import argparse
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from splinecore.status import ALARMS
from splinelife.cli.options import add_json, add_port, positive
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError, LinkError
from splinelife.wording.figures import figure, percent, plain

if TYPE_CHECKING:
    from splinelife.lab.specimen import Specimen

MIN_INTERVAL_S = 0.01
_TOTALS_OPTIONS = "earlier interval stop_km stop_life stop_alarm count burst burst_every"
_OPTIONS = {
    "totals": f"{_TOTALS_OPTIONS} specimen note new_board",
    "raw": "raw",
    "close": "close campaign at_km offline specimen note",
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
    add_port(parser)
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
        help="stop at this alarm, or at 'any' that is more than a warning; may be repeated",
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
    mode = "close" if args.close else "raw" if args.raw else "totals"
    for name in " ".join(_OPTIONS.values()).split():
        if getattr(args, name) is not None and name not in _OPTIONS[mode].split():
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

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, note) for number in numbers}
    try:
        yield wait
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _row_text(row: dict[str, Any]) -> str:
    figures = (
        figure(row["distance_km"], "km", 6),
        figure(row["mean_load_n"], "N"),
        percent(row["life_used"]),
    )
    words = f"{row['event']} {row['alarms']}".strip()
    return f"{row['time_utc']}  {figures[0]:>14}  {figures[1]:>9}  {figures[2]:>12}  {words}".rstrip()


def _result(specimen: "Specimen") -> dict[str, Any]:
    return {"file": str(specimen.path), "specimen": specimen.name, "rows": specimen.rows} | specimen.status()


def _totals(args: argparse.Namespace, path: Path) -> None:
    from splinelife.client import find_port, hold
    from splinelife.lab import campaign, recorder

    warnings: list[str] = []
    note = campaign.check_text(args.note or "", "a note", campaign.MAX_NOTE_CHARACTERS)
    specimen = recorder.load_specimen(path, args.specimen, warnings)
    if specimen and args.earlier not in (None, specimen.earlier):
        raise InputError(
            f"{path} was started with --earlier {specimen.earlier}. For a fresh count, give another file."
        )
    name = (
        specimen.name
        if specimen
        else campaign.check_name(path.stem if args.specimen is None else args.specimen)
    )
    plan = recorder.Plan(
        interval_s=args.interval or recorder.Plan.interval_s,
        stop_km=args.stop_km,
        stop_life=args.stop_life,
        stop_alarms=tuple(args.stop_alarm or ()),
        count=args.count,
        burst_s=args.burst,
        burst_every_s=args.burst_every or recorder.Plan.burst_every_s,
    )
    port = recorder.lasting_name(args.port or (specimen.port if specimen else find_port()))
    with hold(port) as board, _interruptible() as wait:
        if specimen:
            news = recorder.catch_up(specimen, board, bool(args.new_board))
            news.events.insert(0, "resumed")
            specimen.note = note or specimen.note
        else:
            specimen, news = recorder.new_specimen(path, board, name, note, args.earlier)
        news.warnings[:0] = warnings
        if not args.json:
            print(plain(f"Logging '{name}' to {path} every {figure(plan.interval_s, 's')}. Ctrl-C stops."))
            print(f"{'Time':<20}  {'Distance':>14}  {'Mean load':>9}  {'Life used':>12}", flush=True)
        logger = recorder.Recorder(specimen, board, plan, wait)
        for step in logger.run(news):
            warn(*step.warnings)
            if step.row and not args.json:
                print(_row_text(step.row), flush=True)
    if specimen.held:
        warn(f"{len(specimen.unwritten):,} rows still wait. The next 'splinelife log' adds them to {path}.")
    if args.json:
        print_json(_result(specimen) | {"stopped": logger.stopped})
    else:
        print(f"Stopped logging, {_REASONS[logger.stopped or 'interrupted']}.")


def _raw(args: argparse.Namespace, path: Path) -> None:
    from splinelife.client import hold
    from splinelife.lab.capture import Capture

    with hold(args.port) as board, _interruptible() as wait:
        result = Capture(board, path).run(args.raw, wait)
    if args.json:
        print_json({"file": str(path)} | asdict(result))
    else:
        gaps = f"Lost: {result.lost_samples:,}, in {result.gaps:,} marked gaps." if result.gaps else "No gap."
        print(plain(f"Captured {result.rows:,} samples over {figure(result.seconds, 's')} to {path}. {gaps}"))
        if counted := result.board:
            distance, load = figure(counted["distance_km"], "km", 6), figure(counted["mean_load_n"], "N")
            print(f"The board counted {distance} in that stretch, at a mean load of {load}.")
    warn(*result.warnings)


def _close(args: argparse.Namespace, path: Path) -> None:
    from splinelife.client import connect
    from splinelife.lab import campaign, recorder
    from splinelife.lab.ledger import News

    warnings: list[str] = []
    note = campaign.check_text(args.note or "", "a note", campaign.MAX_NOTE_CHARACTERS)
    specimen = recorder.load_specimen(path, args.specimen, warnings)
    if specimen is None:
        raise InputError(f"there is no log {path}. Give the file that 'splinelife log' wrote.")
    news = News()
    if not (args.offline or specimen.ledger.retired):
        try:
            with connect(args.port or specimen.port) as board:
                news = recorder.catch_up(specimen, board, new_board=False)
        except (LinkError, InputError) as error:
            cause = str(error).partition(" Check --port.")[0]
            raise type(error)(f"{cause} To close with the log's last row instead, give --offline.") from None
    table = Path(args.campaign) if args.campaign else path.with_name("campaign.csv")
    row = recorder.close(
        specimen, table, args.close, note or specimen.note, args.at_km, news, int(time.time())
    )
    if args.json:
        print_json(row | {"campaign": str(table)})
    else:
        life = f"{figure(row['life_km'], 'km', 6)}, mean load {figure(row['load_n'], 'N')}"
        print(plain(f"Closed '{specimen.name}' as {args.close} at {life}, and added it to {table}."))
        if not specimen.ledger.retired:
            print("Before the next specimen runs, give the board 'splinelife replaced'.")
    warn(*warnings, *news.warnings)


def run(args: argparse.Namespace) -> None:
    from splinelife.lab.storage import claimed

    job, path = {"totals": _totals, "raw": _raw, "close": _close}[_mode(args)], Path(args.file)
    with claimed(path):
        job(args, path)
