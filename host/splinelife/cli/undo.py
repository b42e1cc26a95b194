"""Take back the last lubricated, replaced, correct or configure. No travel is lost, and it is logged."""

import argparse

from splinelife.cli.changes import add_change_options, confirm_and_back_up, report
from splinelife.cli.options import open_board
from splinelife.errors import InputError
from splinelife.wording.service_log import entry_event, entry_time
from splinelife.wording.status import summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_change_options(parser, asks=True)


def run(args: argparse.Namespace) -> None:
    with open_board(args.port, args.name) as board:
        entry = board.undoable()
        if entry is None:
            raise InputError(
                "there is nothing to undo. Only the last lubricated, replaced, correct or configure can be taken "
                "back, once, and not after a restore. For more, restore a backup."
            )
        status = board.status()
        what = f"'{entry_event(entry)}' ({entry_time(entry, zone=True)})"
        question = f"Take back {what} on {summary(status['name'], status)}?"
        backup = confirm_and_back_up(board, args, question, "before-undo")
        board.undo(args.note)
        report(board, args, f"Took back {what}.", backup, before=status)
