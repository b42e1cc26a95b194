"""Write a commented axis file or duty file to start from, or make an axis file from a duty file."""

import argparse
from pathlib import Path

from splinelife.cli.options import add_json, positive
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError
from splinelife.wording.figures import plain

_MODEL = "SLF25"
_LOAD_FACTOR = 1.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from splinelife.axis.boards import BOARDS, DEFAULT_BOARD

    parser.add_argument("axis", nargs="?", type=Path, metavar="FILE", help="default: axis.toml or duty.toml")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--kind", choices=("axis", "duty"), help="the kind of file (default: axis)")
    source.add_argument("--duty", type=Path, help="make the axis file from this duty file")
    source.add_argument(
        "--load",
        type=str.lower,
        choices=("sensor", "motion"),
        help="sensor: an encoder and a load cell (the default); motion: step and direction wires, and the masses",
    )
    parser.add_argument("--model", help=f"a catalogue model (default: the duty's, or {_MODEL})")
    parser.add_argument(
        "--fw", type=positive, help=f"the load factor f_W (default: the duty's, or {_LOAD_FACTOR})"
    )
    parser.add_argument(
        "--board",
        type=str.lower,
        choices=tuple(BOARDS),
        default=DEFAULT_BOARD,
        help="the board to choose the pins for (default: %(default)s)",
    )
    add_json(parser)


def _new_duty(args: argparse.Namespace, path: Path) -> tuple[str, str]:
    from splinelife.catalog import find_part
    from splinelife.sizing.duty import parse_duty
    from splinelife.sizing.duty_template import duty_template
    from splinelife.tomlfile import parse_toml

    text = duty_template(path.stem, find_part(args.model or _MODEL).model, args.fw or _LOAD_FACTOR)
    parse_duty(parse_toml(text, "the new file"), path)
    return text, f"Put in your mounting, masses and phases, then run 'splinelife select {path}'."


def _new_axis(args: argparse.Namespace, path: Path) -> tuple[str, str]:
    from splinelife.axis import MAX_NAME_CHARACTERS, read_axis
    from splinelife.axis.template import template
    from splinelife.catalog import find_part
    from splinelife.tomlfile import parse_toml

    if args.duty:
        from splinelife.sizing.handover import axis_from_duty

        made = axis_from_duty(args.duty, path, args.model, args.fw, args.board)
        warn(*made.warnings)
        text, next_step = made.text, made.next_step
    else:
        model = find_part(args.model or _MODEL).model
        name, motion = path.stem[:MAX_NAME_CHARACTERS], args.load == "motion"
        text = template(name, model, args.fw or _LOAD_FACTOR, args.board, motion=motion)
        next_step = f"Put in your part, {'masses, step length' if motion else 'f_W'}, stroke and pins"
    read_axis(parse_toml(text, "the new file"), path)
    return text, f"{next_step}, then run 'splinelife check {path}'."


def run(args: argparse.Namespace) -> None:
    from splinelife.files import write_text

    path = args.axis or Path(f"{args.kind or 'axis'}.toml")
    if path.exists():
        raise InputError(f"{path} exists, and is left as it is. Give another name.")
    text, advice = _new_duty(args, path) if args.kind == "duty" else _new_axis(args, path)
    write_text(path, text)
    if args.json:
        print_json({"file": str(path)})
    else:
        print(plain(f"Wrote {path}. {advice}"))
