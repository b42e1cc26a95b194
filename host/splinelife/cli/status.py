"""Show a board's life used and left, its relubrication and its alarms."""

import argparse
from typing import TYPE_CHECKING, NamedTuple

from splinecore.status import WARNINGS
from splinelife.cli.options import NAME_HELP, PORT_HELP, add_json, open_board
from splinelife.cli.output import print_json, warn
from splinelife.cli.status_view import print_status
from splinelife.errors import InputError, SplinelifeError
from splinelife.wording.figures import plain

if TYPE_CHECKING:
    from splinelife.client.reading import BoardStatus

WARNING_EXIT, ALARM_EXIT = 10, 11


class _Read(NamedTuple):
    port: str
    status: "BoardStatus"

    @property
    def exit_code(self) -> int:
        if not self.status["alarms"]:
            return 0
        return WARNING_EXIT if set(self.status["alarms"]) <= set(WARNINGS) else ALARM_EXIT


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", action="append", help=f"{PORT_HELP}; may be repeated")
    parser.add_argument("--name", action="append", metavar="AXIS", help=f"{NAME_HELP}; may be repeated")
    parser.add_argument(
        "--exit-code",
        action="store_true",
        help=f"exit with {WARNING_EXIT} for an early warning and {ALARM_EXIT} for an alarm that needs action",
    )
    add_json(parser)


def _targets(args: argparse.Namespace) -> list[tuple[str | None, str | None]]:
    """Each port and name to read."""
    ports, names = args.port or [None], args.name or [None]
    if len(set(ports)) > 1 and args.name:
        if len(ports) != len(names):
            raise InputError("with several ports, give one --name for each, in the same order, or none.")
        return list(zip(ports, names, strict=True))
    return list(dict.fromkeys((port, name) for port in ports for name in names))


def _read(port: str | None, name: str | None) -> _Read:
    with open_board(port, name, blank_ok=True) as board:
        status = board.status()
        if name is None and (others := [f"'{each}'" for each in board.axes()[1:] if each]):
            warn(f"the board on {board.port} also has {' and '.join(others)}. Read each with --name.")
        return _Read(board.port, status)


def _read_several(args: argparse.Namespace, targets: list[tuple[str | None, str | None]]) -> int:
    """A board that fails does not hide the others. Only an alarm is worse than no answer."""
    reads = []
    failures = []
    boards: list[dict[str, object]] = []
    for port, name in targets:
        try:
            read = _read(port, name)
        except SplinelifeError as error:
            warn(str(error))
            failures.append(error)
            boards.append({"port": port, "name": name, "error": str(error)})
            continue
        reads.append(read)
        boards.append({"port": read.port, **read.status})
        if args.json:
            warn(*(f"{read.port}: {warning}" for warning in read.status["warnings"]))
        else:
            print(plain(f"On {read.port}:"), end=" ")
            print_status(read.status)
            print()
    worst = max(reversed(reads), key=lambda read: read.exit_code, default=None)
    if args.json:
        print_json({**(worst.status if worst else {}), "boards": boards})
    code = worst.exit_code if worst and args.exit_code else 0
    return failures[0].exit_code if failures and code != ALARM_EXIT else code


def run(args: argparse.Namespace) -> int:
    targets = _targets(args)
    if len(targets) > 1:
        return _read_several(args, targets)
    read = _read(*targets[0])
    if args.json:
        print_json(read.status)
        warn(*read.status["warnings"])
    else:
        print_status(read.status)
    return read.exit_code if args.exit_code else 0
