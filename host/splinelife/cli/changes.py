"""What the commands that change a board have in common: the note, the question, the backup and the result."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from splinelife.cli.options import add_board, add_json
from splinelife.cli.output import print_json
from splinelife.cli.status_view import print_status
from splinelife.errors import InputError, LinkError
from splinelife.wording.figures import plain

if TYPE_CHECKING:
    from splinelife.client import Board


def _note(text: str) -> str:
    from splinelife.client.board import check_note

    return check_note(text)


def add_note(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--note", type=_note, default="", help="a line for the service log, up to 120 bytes")


def add_change_options(parser: argparse.ArgumentParser, asks: bool = False) -> None:
    add_board(parser)
    add_note(parser)
    if asks:
        parser.add_argument("--yes", action="store_true", help="do not ask")
    add_json(parser)


def ask(prompt: str) -> str | None:
    """A line from the user, or None if there is no one to ask. The prompt keeps out of standard output."""
    print(plain(prompt), end=" ", file=sys.stderr, flush=True)
    line = sys.stdin.readline() if sys.stdin else ""
    if not (line and sys.stdin.isatty()):
        print(file=sys.stderr)
    return line.strip() if line else None


def agrees(question: str) -> bool:
    return (ask(f"{question} [y/N]") or "").lower() in ("y", "yes")


def confirm_and_back_up(board: "Board", args: argparse.Namespace, question: str, reason: str) -> Path:
    """Ask, unless --yes was given; then save what the board holds. Returns the backup's path."""
    if not (args.yes or agrees(question)):
        raise InputError("not confirmed, so nothing was changed. Answer y, or give --yes.")
    return board.backup().save_aside(reason)


def report(board: "Board", args: argparse.Namespace, done: str, backup: Path | None = None) -> None:
    """Say what was done, and show the status after it."""
    if not args.json:
        print(plain(done + (f" The state before is saved in {backup}." if backup else "")))
    try:
        status = board.status()
    except LinkError:  # the change is done all the same, and a failure here would invite a second one
        status = None
    if args.json:
        result = dict(status or {})
        if backup:
            result["backup"] = str(backup)
        print_json(result)
    elif status:
        print_status(status)
