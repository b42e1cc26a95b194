"""Record a relubrication, which restarts the reminder."""

import argparse

from splinelife.cli.changes import add_change_options, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_change_options(parser)


def run(args: argparse.Namespace) -> None:
    from splinelife.client import connect

    with connect(args.port) as board:
        board.lubricated(args.note)
        report(board, args, "Recorded the relubrication.")
