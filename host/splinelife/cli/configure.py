"""Send an axis file to a board. Its totals stay; a new rating or factor re-rates them."""

import argparse

from splinelife.cli.changes import add_change_options, confirm, confirm_settings, report
from splinelife.cli.options import add_axis, open_board
from splinelife.cli.output import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_axis(parser)
    add_change_options(parser, asks=True)


def run(args: argparse.Namespace) -> None:
    from splinelife.axis import load_axis

    axis = load_axis(args.axis)
    with open_board(args.port, args.name, blank_ok=True, likely=axis.name) as board:
        warn(*axis.warnings)
        renames = args.name not in (None, axis.name)
        if renames:
            confirm(args, f"{args.axis} is the file of '{axis.name}'. Make '{args.name}' into that axis?")
        before = confirm_settings(board, axis, yes=args.yes or renames, quiet=args.json)
        board.configure(axis, args.note)
        report(board, args, f"Configured {board.port} from {args.axis}.", before=before)
