"""Record a relubrication, which restarts the reminder."""

import argparse

from splinelife.cli.changes import add_change_options, report
from splinelife.cli.options import open_board


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_change_options(parser)


def run(args: argparse.Namespace) -> None:
    with open_board(args.port, args.name) as board:
        board.lubricated(args.note)
        report(board, args, "Recorded the relubrication.")
