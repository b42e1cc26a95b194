"""Record a new part. The count starts from zero, and the old part's totals are kept."""

import argparse

from splinelife.cli.changes import add_change_options, confirm_and_back_up, report
from splinelife.cli.options import open_board
from splinelife.wording.status import summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_change_options(parser, asks=True)


def run(args: argparse.Namespace) -> None:
    with open_board(args.port, args.name) as board:
        status = board.status()
        question = f"Retire the part of {summary(status['name'], status)}, and start from zero?"
        backup = confirm_and_back_up(board, args, question, "before-replaced")
        board.replaced(args.note)
        report(board, args, "Recorded the new part.", backup)
