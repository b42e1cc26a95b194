"""Clear the alarms that stay until someone has seen them: overload, position_fault and record_damaged."""

import argparse

from splinelife.cli.changes import add_change_options, report
from splinelife.cli.options import open_board


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--history-lost",
        action="store_true",
        help="clear history_lost too, and accept that the totals are too low",
    )
    add_change_options(parser)


def run(args: argparse.Namespace) -> None:
    from splinelife.client.board import ACKNOWLEDGED

    with open_board(args.port, args.name) as board:
        wanted = (*ACKNOWLEDGED, "history_lost") if args.history_lost else ACKNOWLEDGED
        raised = [alarm for alarm in board.status()["alarms"] if alarm in wanted]
        if raised:
            board.acknowledge(raised, args.note)
            report(board, args, f"Acknowledged {', '.join(raised)}.")
        else:
            report(board, args, "There is nothing to acknowledge.")
