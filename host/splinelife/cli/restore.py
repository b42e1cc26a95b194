"""Put a backup's settings, totals, service log and earlier parts on a board."""

import argparse

from splinelife.cli.changes import add_change_options, confirm_and_back_up, report
from splinelife.cli.options import open_board
from splinelife.cli.output import warn
from splinelife.wording.status import summary
from splinelife.wording.times import iso_time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file that 'splinelife backup' wrote")
    parser.add_argument(
        "--add", action="store_true", help="add what the board has counted since its totals were lost"
    )
    add_change_options(parser, asks=True)


def run(args: argparse.Namespace) -> None:
    from splinelife.client.backup import Backup

    backup = Backup.load(args.file)
    with open_board(args.port, args.name, blank_ok=True) as board:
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
