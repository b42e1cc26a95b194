"""Clear the alarms that stay until seen: overload, position_fault, record_damaged and counting_stopped."""

import argparse
from typing import TYPE_CHECKING

from splinelife.cli.changes import add_change_options, report
from splinelife.cli.options import open_board

if TYPE_CHECKING:
    from splinelife.plant.recording import RecordedBoard


def add_arguments(parser: argparse.ArgumentParser) -> None:
    history = parser.add_mutually_exclusive_group()
    history.add_argument(
        "--history-lost",
        action="store_true",
        help="clear history_lost and history_behind too, and accept that the totals are too low",
    )
    history.add_argument(
        "--other-machine",
        action="store_true",
        help="only tell the record that this board is no spare, but another machine of the same name",
    )
    add_change_options(parser)


def _part_ways(board: "RecordedBoard") -> str:
    board.catch_up()
    board.require_verdict()
    verdict = board.verdict
    if verdict.axis_id is None or verdict.earlier is None:
        return "The record does not take this board for a spare. Nothing was changed."
    board.record.part_ways(verdict.axis_id)
    board.refresh()
    return (
        f"The record now has this board as a machine of its own, beside the other '{verdict.earlier.name}'."
    )


def _acknowledge(board: "RecordedBoard", args: argparse.Namespace) -> str:
    from splinelife.client.board import ACKNOWLEDGED
    from splinelife.plant.recording import HISTORY_BEHIND

    wanted = (*ACKNOWLEDGED, "history_lost") if args.history_lost else ACKNOWLEDGED
    raised = [alarm for alarm in board.status()["alarms"] if alarm in wanted]
    verdict = board.verdict
    if raised:
        board.acknowledge(raised, args.note)
    if args.history_lost and verdict.behind and verdict.axis_id is not None:
        board.record.accept_loss(verdict.axis_id)
        board.refresh()
        raised.append(HISTORY_BEHIND)
    return f"Acknowledged {', '.join(raised)}." if raised else "There is nothing to acknowledge."


def run(args: argparse.Namespace) -> None:
    with open_board(args.port, args.name) as board:
        report(board, args, _part_ways(board) if args.other_machine else _acknowledge(board, args))
