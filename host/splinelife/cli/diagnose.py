"""Measure sample rates, noise, faults and the encoder's direction. Run it while the axis works."""

import argparse
import sys

from splinelife.cli.options import add_json, add_port, positive
from splinelife.cli.output import console, figure, plain, print_json, table
from splinelife.errors import InputError

PROBLEMS_EXIT = 6
_DIRECTIONS = {
    None: "at rest, so not checked",
    "both": "moved both ways; to check the sense, use --extend",
    "extending": "the position rose, which means extending",
    "retracting": "the position fell, which means retracting",
}
_VERDICTS = {
    "good": "Verdict: good. The board sees the axis well.",
    "good at rest": "Verdict: good so far. The axis was at rest; run this again while it moves.",
    "problems": "Verdict: not good yet.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port(parser)
    parser.add_argument(
        "--seconds", type=positive, default=5.0, metavar="S", help="how long to measure (default: 5)"
    )
    parser.add_argument(
        "--extend", action="store_true", help="you move the axis away from position 0 meanwhile"
    )
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    from splinelife.client import connect
    from splinelife.commission.calibrate import UNITS
    from splinelife.commission.diagnose import diagnose

    if args.seconds > 600:
        raise InputError("--seconds may be at most 600.")
    with connect(args.port) as board:
        print(f"Measuring for {args.seconds:g} s.{' Extend the axis now.' * args.extend}", file=sys.stderr)
        found = diagnose(board, args.seconds, args.extend)
    code = PROBLEMS_EXIT if found["problems"] else 0
    if args.json:
        print_json(found)
        return code
    rows = [
        ("Samples", figure(found["sample_rate_hz"], "a second")),
        ("Encoder", _DIRECTIONS[found["direction"]]),
    ]
    if found["direction"]:
        rows.append(
            (
                "Motion",
                f"over {figure(found['range_mm'], 'mm')}, at up to {figure(found['top_speed_m_s'], 'm/s', 3)}",
            )
        )
    for name, sensor in found["sensors"].items():
        noise = figure(sensor["noise_counts"], "counts", 2)
        rows += [
            (name.capitalize(), f"{sensor['driver']}, {figure(sensor['rate_hz'], 'readings a second')}"),
            ("  apart by", figure(sensor["mm_between_readings"], "mm", 3)),
            ("  noise", noise + (f", {figure(sensor['noise'], UNITS[name], 2)}" if sensor["noise"] else "")),
            (
                "  faults",
                f"{sensor['fault'] or 'none'}; {sensor['dropped']} bad frames, {sensor['saturated']} saturated",
            ),
        ]
    console().print(table(rows))
    print(plain("\n- ".join([_VERDICTS[found["verdict"]], *found["problems"]])))
    return code
