"""Install the firmware on a board that has MicroPython, configure it, and confirm that it counts."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from splinelife.cli.changes import agrees
from splinelife.cli.options import add_axis, add_json, add_port
from splinelife.cli.output import console, print_json, warn
from splinelife.cli.status_view import print_status
from splinelife.errors import BoardError, InputError
from splinelife.wording.figures import plain

if TYPE_CHECKING:
    from splinelife.commission.deploy import Progress, Survey


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_axis(parser)
    add_port(parser)
    main = parser.add_mutually_exclusive_group()
    main.add_argument(
        "--library-only", action="store_true", help="install no main.py: your own program uses the library"
    )
    main.add_argument(
        "--replace-main", action="store_true", help="put ours in the place of your main.py, which is renamed"
    )
    add_json(parser)


@contextmanager
def _progress() -> Iterator["Progress"]:
    """A bar on a terminal, and otherwise a line a step, on standard error."""
    if not sys.stderr.isatty():
        yield lambda what, done, total: print(
            f"{what}{f' ({done + 1}/{total})' * (total > 1)}", file=sys.stderr
        )
        return
    from rich.progress import Progress

    with Progress(console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda what, done, total: bar.update(
            task, description=f"{what:<32}", completed=done, total=total
        )


def _may_replace_main(args: argparse.Namespace, found: "Survey") -> bool:
    if args.library_only or args.replace_main or not found.has_own_main:
        return True
    question = "The board has a main.py of your own. Rename it, and run splinelife's in its place?"
    return sys.stdin.isatty() and agrees(question)


def run(args: argparse.Namespace) -> None:
    from splinelife.axis import load_axis
    from splinelife.client import find_port
    from splinelife.client.backup import settings_change_warnings
    from splinelife.commission import deploy
    from splinelife.commission.build import architecture

    axis = load_axis(args.axis)
    port = args.port or find_port()
    deploy.check_port(port)
    backup = deploy.back_up_and_stop(port)
    found = deploy.survey(port)
    try:
        march = architecture(found.mpy)
        if not _may_replace_main(args, found):
            raise InputError(
                "the board has a main.py of your own, so nothing was changed. Give --library-only or --replace-main."
            )
    except BaseException:
        deploy.reset(port)  # the survey stopped the board's program
        raise
    result = {"architecture": march, "backup": backup and str(backup), "counting": None}
    with _progress() as progress:
        files = deploy.install(port, found, main=not args.library_only, progress=progress)
        progress("Resetting the board", 0, 1)
        deploy.reset(port)
        board = None if args.library_only else deploy.wait_for_board(port)
    done = f"Installed and verified {files} files for {march}."
    if found.has_own_main and not args.library_only:
        done += f" Your main.py is now {deploy.kept_main_name(found)}."
    if board is None:
        next_step = (
            "Give your program the settings from 'splinelife check --json', or run 'splinelife configure'."
        )
        print_json(result) if args.json else print(done, next_step)
        return
    with board:
        warnings = [*axis.warnings, *settings_change_warnings(board.status(), axis.name)]
        board.configure(axis, "deploy")
        counting, reading = deploy.is_counting(board), board.read()
    warn(*warnings)
    if not counting:
        raise BoardError(f"the firmware is installed, but takes no samples: {'; '.join(reading.problems)}.")
    if args.json:
        print_json(reading.status | result | {"counting": True})
    else:
        print(plain(f"{done} The board is counting."))
        print_status(reading.status)
