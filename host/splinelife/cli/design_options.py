"""Options that the design commands share."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING

from splinelife.cli.options import finite
from splinelife.sizing.life import RELIABILITY_RANGE

if TYPE_CHECKING:
    from splinelife.sizing.duty import Duty


def between(low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        value = finite(text)
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"must be from {low:g} to {high:g}, not '{text}'")
        return value

    return parse


def add_catalog(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--catalog",
        action="append",
        default=[],
        metavar="FILE",
        help="a catalogue file of your own; may repeat",
    )


def add_filters(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--maker", action="append", default=[], help="only this maker; may repeat")
    parser.add_argument("--series", action="append", default=[], help="only this series; may repeat")


def add_target(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("target life")
    either = group.add_mutually_exclusive_group()
    either.add_argument("--target-km", type=between(1e-4, 1e9), metavar="KM", help="the distance to reach")
    either.add_argument("--target-hours", type=between(1e-4, 1e9), metavar="H", help="or the time to reach")
    group.add_argument(
        "--reliability",
        type=between(*RELIABILITY_RANGE),
        metavar="PERCENT",
        help="the share of parts that reach the life, 90 (the default) to 99",
    )


def add_duty_options(parser: argparse.ArgumentParser) -> None:
    """The options that adjust a duty file."""
    parser.add_argument(
        "--method",
        choices=("exact", "shortcut"),
        help="the mean load that the life check uses: the exact cubic mean (the default) or the catalogues'",
    )
    parser.add_argument("--hollow", action="store_true", help="use the maker's hollow shaft")
    parser.add_argument("--strict", action="store_true", help="exit with 6 too where a check lacks data")
    add_catalog(parser)
    add_target(parser)


def adjusted(duty: "Duty", args: argparse.Namespace) -> "Duty":
    """The duty, with the options in place of the file's values."""
    from splinelife.sizing.overrides import with_hollow_shaft, with_target

    duty = with_target(duty, args.target_km, args.target_hours, args.reliability)
    return with_hollow_shaft(duty) if args.hollow else duty
