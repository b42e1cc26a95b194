"""Find a sensor's zero and scale, and write them to the axis file and the board. Without a step, it asks."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING

from splinelife.cli.changes import agrees, ask
from splinelife.cli.options import add_axis, add_board, add_json, open_board, positive
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError
from splinelife.wording.figures import plain

if TYPE_CHECKING:
    from splinelife.client import Board


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_axis(parser)
    add_board(parser)
    parser.add_argument(
        "--channel", choices=("load", "side_load", "torque"), help="default: load, if it has a sensor"
    )
    steps = parser.add_argument_group(
        "steps", "With more than one measurement, each waits for a line of input."
    )
    steps.add_argument("--tare", action="store_true", help="measure the zero, without a load")
    scale = steps.add_mutually_exclusive_group()
    scale.add_argument(
        "--known",
        action="append",
        default=[],
        metavar="LOAD",
        help="measure at 49N, 5kg, 3Nm or 5kg@200mm; may be repeated",
    )
    scale.add_argument("--mv-per-v", type=positive, metavar="X", help="the data sheet's output at --capacity")
    steps.add_argument("--capacity", metavar="LOAD", help="the sensor's rated load, such as 500kg")
    parser.add_argument(
        "--seconds",
        type=positive,
        default=2.0,
        metavar="S",
        help="of each measurement, 1 to 600 (default: 2)",
    )
    parser.add_argument(
        "--yes", action="store_true", help="do not ask about a scale that is far from the last"
    )
    add_json(parser)


class _Terminal:
    """The fitter, at standard input and standard error."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._yes: bool = args.yes
        self._json: bool = args.json

    def ask(self, prompt: str) -> str | None:
        return ask(prompt)

    def refused(self, error: InputError) -> None:
        """A person can try another load. A script must not go on without this one."""
        if not sys.stdin.isatty():
            raise error
        warn(f"{error} That load is left out.")

    def warn(self, message: str) -> None:
        warn(message)

    def tell(self, message: str) -> None:
        if self._may_ask() or not self._json:
            print(plain(message), file=sys.stderr if self._json else sys.stdout, flush=True)

    def _may_ask(self) -> bool:
        return not self._yes and sys.stdin is not None and sys.stdin.isatty()

    def agrees(self, question: str) -> bool:
        return not self._may_ask() or agrees(question)


@contextmanager
def _open_board(args: argparse.Namespace) -> "Iterator[Board]":
    """On a board with several axes, the file says which is meant."""
    from splinelife.axis import load_axis

    name = args.name
    if name is None:
        with open_board(args.port, None) as board:
            if len(board.axes()) < 2:
                yield board
                return
        name = load_axis(args.axis).settings["name"]
    with open_board(args.port, name) as board:
        yield board


def run(args: argparse.Namespace) -> None:
    from splinecore.model import scale_key
    from splinelife.commission.calibration_steps import Request, calibrate_sensor

    request = Request(
        path=args.axis,
        open_board=lambda: _open_board(args),
        channel=args.channel,
        tare=args.tare,
        known=tuple(args.known),
        mv_per_v=args.mv_per_v,
        capacity=args.capacity,
        seconds=args.seconds,
    )
    result = calibrate_sensor(request, _Terminal(args))
    key = scale_key(result.channel)
    if not result.on_board:
        warn(
            "the board's own program gives its settings. Give it the new ones, from 'splinelife check --json'."
        )
    if args.json:
        print_json(
            {
                "channel": result.channel,
                "zero_counts": result.zero_counts,
                key: result.scale,
                "on_board": result.on_board,
            }
            | {name: value for name, value in asdict(result.effect).items() if value is not None}
        )
        return
    found = f"zero_counts = {result.zero_counts}"
    if result.scale:
        found += f" and {key} = {result.scale:.7g}"
    places = f"{args.axis} and to the board" if result.on_board else args.axis
    print(plain(f"Wrote {found} to {places}."))
    if not result.scale:
        print("There is no scale yet. Put on a known load, and run again with --known.")
