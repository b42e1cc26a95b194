"""Put a backup's settings, totals, service log and earlier parts on a board; or the record's, on a spare."""

import argparse

from splinelife.cli.changes import add_change_options, confirm_and_back_up, report
from splinelife.cli.options import open_board
from splinelife.cli.output import warn
from splinelife.errors import InputError
from splinelife.wording.status import summary
from splinelife.wording.times import iso_time, when


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="a file that 'splinelife backup' wrote")
    source.add_argument(
        "--last", action="store_true", help="the record's latest state, plus what the board has counted since"
    )
    parser.add_argument(
        "--add", action="store_true", help="add what the board has counted since its totals were lost"
    )
    parser.add_argument(
        "--seen-on",
        metavar="PORT",
        help="with --last, if several axes have this name: where it was last seen",
    )
    add_change_options(parser, asks=True)


def _restore_file(args: argparse.Namespace) -> None:
    from splinelife.client.backup import Backup

    backup = Backup.load(args.file)
    if args.name and backup.settings and backup.name != args.name:
        raise InputError(f"{args.file} is a backup of '{backup.name}', not of '{args.name}'. Check the file.")
    with open_board(args.port, args.name, blank_ok=True, likely=backup.name) as board:
        if args.add:
            board.addend(backup)  # a refusal comes before the question
        status = board.status()
        now = summary(status["name"], status)
        then = f"the backup of {summary(backup.name, backup.status())} from {iso_time(backup.time_s)}"
        question = f"Join {now} to {then}?" if args.add else f"Replace {now} with {then}?"
        before = confirm_and_back_up(board, args, question, "before-restore")
        replaced = None if args.add else board.settings()
        board.restore(backup, add=args.add, note=args.note)
        if replaced and backup.settings not in (None, replaced):
            warn(
                "the backup has other settings than the board had, perhaps an older calibration. "
                "If your axis file is the newer, run 'splinelife configure'."
            )
        report(board, args, f"Restored {args.file}.", before)


def _restore_last(args: argparse.Namespace) -> None:
    from splinelife.plant.restoring import find_missing, put_back

    with open_board(args.port, args.name, blank_ok=True) as board:
        missing = find_missing(board, args.name, args.seen_on)
        if missing is None:
            report(board, args, "The board has all the history that the record has. Nothing was changed.")
            return
        status, backup = board.status(), missing.backup
        then = (
            f"the record of {summary(backup.name, backup.status())} from {when(iso_time(backup.time_s))} UTC"
        )
        question = f"Join {summary(status['name'], status)} to {then}?"
        before = confirm_and_back_up(board, args, question, "before-restore")
        own_settings = board.settings()
        put_back(board, missing, args.note)
        if own_settings not in (None, backup.settings):
            warn(
                "the board keeps its own settings, which differ from those that the axis had. "
                "Check that your axis file has the latest calibration."
            )
        report(board, args, f"Restored {then}, with what the board has counted since.", before)


def run(args: argparse.Namespace) -> None:
    if args.last:
        _restore_last(args)
    elif args.seen_on:
        raise InputError("--seen-on goes with --last only.")
    else:
        _restore_file(args)
