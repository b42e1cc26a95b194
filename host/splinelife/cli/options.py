"""Options that several commands share."""

import argparse
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from splinelife.cli.output import warn
from splinelife.errors import InputError

if TYPE_CHECKING:
    from splinelife.client import Board
    from splinelife.plant.recording import RecordedBoard

PORT_HELP = "a serial device or a pyserial URL; not needed when exactly one board is plugged in"
NAME_HELP = "the axis meant: alone it finds the port, and with --port any other axis is refused"


def _number(expected: str, accept: Callable[[float], bool]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and accept(value)):
            raise argparse.ArgumentTypeError(f"must be {expected}, not '{text}'")
        return value

    return parse


finite = _number("a number", lambda value: True)
positive = _number("a number above 0", lambda value: value > 0)
not_negative = _number("a number, 0 or more", lambda value: value >= 0)


def address(text: str) -> tuple[str, int]:
    """HOST:PORT. An empty host is loopback."""
    host, _, port = text.rpartition(":")
    if not (port.isdecimal() and int(port) < 65536):
        raise argparse.ArgumentTypeError(f"must be HOST:PORT, such as 127.0.0.1:7700, not '{text}'")
    return host.strip("[]") or "127.0.0.1", int(port)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


class _LastCounts(argparse.Action):
    """A repeated option is not refused, since a script may override its own default in that way."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        value: str | Sequence[object] | None,
        option: str | None = None,
    ) -> None:
        earlier = getattr(namespace, self.dest)
        if earlier not in (None, value):
            warn(f"'{parser.prog}' takes one {option}, so {earlier} is left out and {value} is used.")
        setattr(namespace, self.dest, value)


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", action=_LastCounts, help=PORT_HELP)


def add_board(parser: argparse.ArgumentParser) -> None:
    """--port and --name, for `open_board`."""
    add_port(parser)
    parser.add_argument("--name", action=_LastCounts, metavar="AXIS", help=NAME_HELP)


def add_axis(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("axis", metavar="AXIS", help="the axis file")


def board_port(port: str | None, name: str | None, *, blank_ok: bool = False) -> str:
    """The port that was given; or else the one on which the named axis answers; or else the only one."""
    from splinelife.client import find_port
    from splinelife.plant.locating import port_of
    from splinelife.plant.record import Record

    if port:
        return port
    return find_port() if name is None else port_of(name, Record(), blank_ok=blank_ok)


def recorded(board: "Board") -> "RecordedBoard":
    """The same board, with its readings going into the record."""
    from splinelife.plant.record import Record
    from splinelife.plant.recording import RecordedBoard

    return RecordedBoard(board, Record(), warn)


def _axis_for_file(name: str, on_board: list[str | None]) -> str | None:
    """The axis that takes a file of this name. Among several, a new name must not take over the first one's history."""
    if name in on_board:
        return name
    if len(on_board) == 1 or on_board[0] is None:
        return None
    known = ", ".join(f"'{each}'" for each in on_board if each)
    raise InputError(
        f"the board has {known}, and no axis '{name}'. Give --name to rename one, "
        "or add the axis with 'splinelife deploy'."
    )


@contextmanager
def open_board(
    port: str | None,
    name: str | None,
    *,
    blank_ok: bool = False,
    held: bool = False,
    likely: str | None = None,
) -> Iterator["RecordedBoard"]:
    """The axis that --port and --name mean, with its name checked. It is added to the record.

    `blank_ok` lets a board without settings pass for the named axis. `held` is for a long run, as with `hold`.
    Without a name the first axis is meant, unless the board has one named `likely`, as in the file to be sent.
    """
    from splinelife import client

    port = board_port(port, name, blank_ok=blank_ok)
    with client.hold(port) if held else client.connect(port) as opened:
        if name is None and likely is not None:
            name = _axis_for_file(likely, opened.axes())
        board = recorded(opened if name is None else opened.axis(name, blank_ok=blank_ok))
        yield board
        board.catch_up()
