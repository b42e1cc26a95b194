"""Install the firmware on a board that has MicroPython, configure it, and confirm that it counts."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from splinelife.cli.changes import agrees, confirm_settings
from splinelife.cli.options import add_board, add_json, board_port, open_board, recorded
from splinelife.cli.output import console, print_json, warn
from splinelife.cli.status_view import print_status
from splinelife.errors import BoardError, LinkError
from splinelife.wording.figures import plain

if TYPE_CHECKING:
    from splinelife.axis import Axis
    from splinelife.client import Board
    from splinelife.client.reading import BoardStatus
    from splinelife.commission.install import Progress

_NEXT_FOR_A_PROGRAM = (
    "Give your program the settings from 'splinelife check --json', or run 'splinelife configure'."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("axes", nargs="+", metavar="AXIS", help="the axis file; up to four for one board")
    add_board(parser)
    main = parser.add_mutually_exclusive_group()
    main.add_argument(
        "--library-only", action="store_true", help="install no main.py: your own program uses the library"
    )
    main.add_argument(
        "--replace-main", action="store_true", help="put ours in the place of your main.py, which is renamed"
    )
    add_json(parser)


def _print_step(what: str, done: int, total: int) -> None:
    if total > 1:
        what += f" ({done + 1}/{total})"
    print(what, file=sys.stderr)


@contextmanager
def _progress() -> Iterator["Progress"]:
    """A bar on a terminal, and otherwise a line a step, on standard error."""
    if not sys.stderr.isatty():
        yield _print_step
        return
    from rich.progress import Progress

    with Progress(console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda what, done, total: bar.update(
            task, description=f"{what:<32}", completed=done, total=total
        )


def _may_replace_main(args: argparse.Namespace) -> bool:
    if args.replace_main:
        return True
    question = "The board has a main.py of your own. Rename it, and run splinelife's in its place?"
    return sys.stdin.isatty() and agrees(question)


def _configure(board: "Board", axis: "Axis", quiet: bool) -> "BoardStatus":
    from splinelife.commission.deploy import is_counting

    warn(*axis.warnings)
    confirm_settings(board, axis, yes=False, quiet=quiet)
    board.configure(axis, "deploy")
    counting = is_counting(board)
    reading = board.read()
    if not counting:
        raise BoardError(
            f"the firmware is installed, but takes no samples of '{axis.name}': {'; '.join(reading.problems)}."
        )
    return reading.status


def run(args: argparse.Namespace) -> None:
    from splinelife.axis.several import load_axes
    from splinelife.commission import deploy
    from splinelife.commission.several_axes import place_axes

    axes = load_axes(args.axes)
    standalone = not args.library_only
    if standalone:
        for axis in axes:
            deploy.check_standalone(axis)
    port = board_port(args.port, args.name, blank_ok=True)
    if args.name:  # opening it checks the name, before anything is written
        with suppress(LinkError), open_board(port, args.name, blank_ok=True):
            pass
    target = deploy.prepare(port, standalone=standalone, may_replace_main=lambda: _may_replace_main(args))
    with _progress() as progress:
        files = deploy.upload(target, progress)
        board = deploy.wait_for_board(port) if standalone else None
    backup = str(target.backup) if target.backup else None
    result = {"architecture": target.architecture, "backup": backup, "counting": None}
    done = f"Installed and verified {files} files for {target.architecture}."
    if target.kept_main:
        done += f" Your main.py is now {target.kept_main}."
    if board is None:
        if args.json:
            print_json(result)
        else:
            print(done, _NEXT_FOR_A_PROGRAM)
        return
    with board:
        statuses = [
            _configure(recorded(each), axis, args.json)
            for each, axis in zip(place_axes(board, axes, "deploy"), axes, strict=True)
        ]
        others = [name for name in board.axes() if name and name not in [axis.name for axis in axes]]
    if others:
        warn(f"the board also has {', '.join(map(repr, others))}, whose settings are unchanged.")
    if args.json:
        several = {"axes": statuses} if len(axes) > 1 else {}
        print_json({**statuses[0], **result, "counting": True, **several})
    else:
        print(plain(f"{done} The board is counting."))
        for status in statuses:
            print_status(status)
