"""Write a commented axis file to start from."""

import argparse
from pathlib import Path

from splinelife.cli.options import add_json, positive
from splinelife.cli.output import print_json
from splinelife.errors import InputError
from splinelife.wording.figures import plain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from splinelife.axis.boards import BOARDS, DEFAULT_BOARD

    parser.add_argument("axis", nargs="?", type=Path, default=Path("axis.toml"), help="default: axis.toml")
    parser.add_argument("--model", default="SLF25", help="a catalogue model (default: %(default)s)")
    parser.add_argument("--fw", type=positive, default=1.5, help="the load factor f_W (default: %(default)s)")
    parser.add_argument(
        "--board",
        type=str.lower,
        choices=tuple(BOARDS),
        default=DEFAULT_BOARD,
        help="the board to choose the pins for (default: %(default)s)",
    )
    parser.add_argument(
        "--load",
        type=str.lower,
        choices=("sensor", "motion"),
        default="sensor",
        help="sensor: an encoder and a load cell (the default). motion: step and direction wires, and the masses",
    )
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from splinelife.axis import MAX_NAME_CHARACTERS, read_axis
    from splinelife.axis.template import template
    from splinelife.catalog import find_part
    from splinelife.files import write_text
    from splinelife.tomlfile import parse_toml

    if args.axis.exists():
        raise InputError(f"{args.axis} exists, and is left as it is. Give another name.")
    name, motion = args.axis.stem[:MAX_NAME_CHARACTERS], args.load == "motion"
    text = template(name, find_part(args.model).model, args.fw, args.board, motion=motion)
    read_axis(parse_toml(text, "the new file"), args.axis)
    write_text(args.axis, text)
    if args.json:
        print_json({"file": str(args.axis)})
    else:
        yours = "masses, step length, stroke" if motion else "part, f_W, stroke"
        print(plain(f"Wrote {args.axis}. Put in your {yours} and pins, then run 'splinelife check {args.axis}'."))
