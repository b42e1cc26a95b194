"""Show a board's life used and left, its relubrication and its alarms."""

import argparse

from splinecore.status import WARNINGS
from splinelife.cli.options import add_board, add_json, open_board
from splinelife.cli.output import print_json, warn
from splinelife.cli.status_view import print_status

WARNING_EXIT, ALARM_EXIT = 10, 11


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board(parser)
    parser.add_argument(
        "--exit-code",
        action="store_true",
        help=f"exit with {WARNING_EXIT} for an early warning and {ALARM_EXIT} for an alarm that needs action",
    )
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    with open_board(args.port, args.name, blank_ok=True) as board:
        status = board.status()
    if args.json:
        print_json(status)
        warn(*status["warnings"])
    else:
        print_status(status)
    if not (args.exit_code and status["alarms"]):
        return 0
    return WARNING_EXIT if set(status["alarms"]) <= set(WARNINGS) else ALARM_EXIT
