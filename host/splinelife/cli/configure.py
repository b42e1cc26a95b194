"""Send an axis file to a board. Its totals stay; a new rating or factor re-rates them."""

import argparse

from splinelife.cli.changes import add_change_options, report
from splinelife.cli.options import add_axis, open_board
from splinelife.cli.output import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_axis(parser)
    add_change_options(parser)


def run(args: argparse.Namespace) -> None:
    from splinelife.axis import load_axis
    from splinelife.client.backup import settings_change_warnings

    axis = load_axis(args.axis)
    with open_board(args.port, args.name, blank_ok=True) as board:
        warnings = settings_change_warnings(board.status(), axis.name)
        board.configure(axis, args.note)
        warn(*axis.warnings, *warnings)
        report(board, args, f"Configured {board.port} from {args.axis}.")
