"""What the commands that change a board have in common: the note, the question, the backup and the result."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from splinelife.cli.options import add_board, add_json
from splinelife.cli.output import print_json, warn
from splinelife.cli.status_view import print_status
from splinelife.errors import InputError, LinkError
from splinelife.wording.figures import plain

if TYPE_CHECKING:
    from splinecore.shapes import Status
    from splinelife.axis import Axis
    from splinelife.client import Board
    from splinelife.client.effects import Effect
    from splinelife.plant.recording import RecordedBoard

_NOT_CONFIRMED = "not confirmed, so nothing was changed. Answer y, or give --yes."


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


def confirm(args: argparse.Namespace, question: str) -> None:
    if not (args.yes or agrees(question)):
        raise InputError(_NOT_CONFIRMED)


def confirm_and_back_up(board: "Board", args: argparse.Namespace, question: str, reason: str) -> Path:
    """Ask, unless --yes was given; then save what the board holds. Returns the backup's path."""
    confirm(args, question)
    return board.backup().save_aside(reason)


def show_effect(effect: "Effect", *, quiet: bool) -> None:
    """`quiet` keeps standard output free for JSON."""
    if sentences := effect.sentences():
        print(" ".join(sentences), file=sys.stderr if quiet else sys.stdout, flush=True)
    warn(*effect.doubts)


def confirm_effect(effect: "Effect", question: str, *, yes: bool, quiet: bool) -> None:
    """Show what a change will do. Only a person is asked, and only if it is large or doubtful."""
    show_effect(effect, quiet=quiet)
    at_terminal = sys.stdin is not None and sys.stdin.isatty() and not quiet
    if at_terminal and not yes and (effect.is_large or effect.doubts) and not agrees(question):
        raise InputError(_NOT_CONFIRMED)


def confirm_settings(board: "Board", axis: "Axis", *, yes: bool = False, quiet: bool = False) -> "Status":
    """The same for an axis file. Returns the status before it."""
    from splinelife.client import effects
    from splinelife.client.backup import wiped_board_warnings

    now = board.backup()
    effect = effects.of_settings(now, axis.settings)
    confirm_effect(effect, "Send these settings?", yes=yes, quiet=quiet)
    if now.settings is None and not now.totals.distance:
        warn(*wiped_board_warnings(axis.name))
    return effect.before


def warn_of_verdict(board: "RecordedBoard") -> None:
    """For a command that shows no status: say so if the board may lack history."""
    from splinelife.plant.recording import verdict_warning

    board.catch_up()
    if warning := verdict_warning(board.verdict, board.port):
        warn(warning)


def report(
    board: "Board",
    args: argparse.Namespace,
    done: str,
    backup: Path | None = None,
    before: "Status | None" = None,
) -> None:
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
        if before:
            result["life_used_before"] = before["life_used"]
        print_json(result)
    elif status:
        print_status(status)
