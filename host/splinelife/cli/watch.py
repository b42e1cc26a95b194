"""Show a live status until Ctrl-C. It waits for a board that is unplugged or restarts."""

import argparse
import itertools
import json
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from splinelife.cli.options import add_board, open_board, positive
from splinelife.cli.output import console, warn
from splinelife.cli.status_view import status_table, title
from splinelife.errors import InputError, LinkError
from splinelife.wording.figures import plain

if TYPE_CHECKING:
    from splinelife.client import Board
    from splinelife.client.reading import BoardStatus

Look = tuple["BoardStatus", LinkError | None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board(parser)
    parser.add_argument(
        "--interval", type=positive, default=1.0, metavar="S", help="seconds between readings"
    )
    parser.add_argument("--count", type=int, metavar="N", help="stop after N readings")
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")


def _looks(board: "Board", name: str | None, interval_s: float) -> Iterator[Look]:
    """The last good status, and the error if it is stale. The first reading must succeed."""
    status = board.status()
    yield status, None
    while True:
        time.sleep(min(interval_s, 86400))
        try:
            fresh = board.status()
            if name not in (None, fresh["name"]):
                raise LinkError(f"the board on {board.port} is no longer '{name}'. Check the cables.")
        except LinkError as error:
            yield status, error
        else:
            status = fresh
            yield status, None


def _show_live(looks: Iterator[Look]) -> None:
    from rich.console import Group
    from rich.live import Live
    from rich.text import Text

    screen = console()
    read_at = ""
    with Live(console=screen, auto_refresh=False) as live:
        for status, error in looks:
            notes = []
            if error:
                notes.append(Text(plain(f"STALE: {error}"), "bold red"))
            else:
                read_at = time.strftime("%H:%M:%S")
            notes += [Text(plain(f"warning: {warning}"), "yellow") for warning in status["warnings"]]
            view = Group(Text(f"{title(status)}, read at {read_at}", "bold"), status_table(status), *notes)
            if screen.is_terminal:
                live.update(view, refresh=True)
            else:
                screen.print(view, "")


def run(args: argparse.Namespace) -> None:
    if args.count is not None and not 0 < args.count < 2**31:
        raise InputError("--count must be from 1 to 2,147,483,647.")
    with open_board(args.port, args.name, held=True) as board:
        looks = itertools.islice(_looks(board, args.name, args.interval), args.count)
        try:
            if not args.json:
                _show_live(looks)
            for status, error in looks:
                if error:
                    warn(str(error))
                else:
                    print(json.dumps(status), flush=True)
        except KeyboardInterrupt:
            pass
