"""Record a relubrication, which restarts the reminder."""

import argparse
import time
from datetime import datetime
from typing import TYPE_CHECKING

from splinelife.cli.changes import add_change_options, report
from splinelife.cli.options import not_negative, open_board
from splinelife.cli.output import warn
from splinelife.errors import OutputError
from splinelife.wording.figures import distance
from splinelife.wording.times import iso_time, when

if TYPE_CHECKING:
    from splinelife.plant.recording import RecordedBoard

_LONGEST_AGO_S = 20 * 366 * 86_400


def _past_time(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text).astimezone()
    except (ValueError, OverflowError, OSError):
        raise argparse.ArgumentTypeError(
            f"must be a date such as 2026-03-01 or 2026-03-01T14:30, not '{text}'"
        ) from None
    if not 0 <= time.time() - moment.timestamp() <= _LONGEST_AGO_S:
        raise argparse.ArgumentTypeError(f"must lie in the last 20 years, and '{text}' does not")
    return moment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--date", type=_past_time, help="when it was done, in local time: 2026-03-01 or 2026-03-01T14:30"
    )
    parser.add_argument(
        "--since-lube-km",
        type=not_negative,
        metavar="KM",
        help="the travel since then (default: estimated from the record)",
    )
    add_change_options(parser)


def _travel_since(board: "RecordedBoard", then_s: float) -> float:
    from splinelife.plant.pace import estimate_travel

    try:
        return estimate_travel(board, then_s)
    except OutputError as error:
        raise OutputError(f"{error} Or give the travel since that date, with --since-lube-km.") from None


def _warn_of_a_later_one(board: "RecordedBoard", then_s: float) -> None:
    log = board.backup().content["log"]
    later_s = [each.get("done_s") or each["time_s"] or 0 for each in log if each["event"] == "lubricated"][
        -1:
    ]
    if later_s and later_s[0] > then_s and log[-1].get("undid") != "lubricated":
        warn(
            f"the log has a later relubrication, at {when(iso_time(later_s[0]))} UTC, and the reminder now "
            "counts from this earlier one. If that is wrong, run 'splinelife undo'."
        )


def run(args: argparse.Namespace) -> None:
    with open_board(args.port, args.name) as board:
        done = "Recorded the relubrication"
        since_km = args.since_lube_km
        if args.date:
            board.require_new_firmware("record an earlier date")
            if since_km is None:
                since_km = _travel_since(board, args.date.timestamp())
            _warn_of_a_later_one(board, args.date.timestamp())
            done += f" of {args.date:%Y-%m-%d %H:%M}"
        if since_km is not None:
            about = "an estimated " if args.since_lube_km is None else ""
            done += f", with {about}{distance(since_km, 4)} travelled since"
        board.lubricated(args.note, at=args.date, since_lube_km=since_km)
        report(board, args, f"{done}.")
