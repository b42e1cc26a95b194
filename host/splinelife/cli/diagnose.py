"""Measure sample rates, noise, faults and the encoder's direction. Run it while the axis works."""

import argparse
import sys

from splinelife.cli.options import add_json, add_port, positive
from splinelife.cli.output import console, print_json, table
from splinelife.sensors import UNITS
from splinelife.wording.figures import figure, plain

PROBLEMS_EXIT = 6
_DIRECTIONS = {
    None: "at rest, so not checked",
    "both": "moved both ways; to check the sense, use --extend",
    "extending": "the position rose, which means extending",
    "retracting": "the position fell, which means retracting",
}
_VERDICTS = {
    "good": "Verdict: good. The board sees the axis well.",
    "good_at_rest": "Verdict: good so far. The axis was at rest; run this again while it moves.",
    "problems": "Verdict: not good yet.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port(parser)
    parser.add_argument(
        "--seconds",
        type=positive,
        default=5.0,
        metavar="S",
        help="how long to measure, 1 to 600 (default: 5)",
    )
    parser.add_argument(
        "--extend", action="store_true", help="you move the axis away from position 0 meanwhile"
    )
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    from splinelife.client import connect
    from splinelife.commission.diagnose import NOISE_KEYS, diagnose
    from splinelife.commission.sampling import check_seconds

    check_seconds(args.seconds)
    notice = f"Measuring for {args.seconds:g} s.{' Extend the axis now.' * args.extend}"
    with connect(args.port) as board:
        found = diagnose(board, args.seconds, args.extend, lambda: print(notice, file=sys.stderr))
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
        noise, faults = figure(sensor["noise_counts"], "counts", 2), sensor["fault"] or "none"
        if sensor[NOISE_KEYS[name]]:
            noise += f", {figure(sensor[NOISE_KEYS[name]], UNITS[name], 2)}"
        if sensor["readings"] is not None:
            faults += f"; {sensor['dropped']:,} bad frames, {sensor['saturated']:,} saturated readings"
        rows += [
            (name.capitalize(), f"{sensor['driver']}, {figure(sensor['rate_hz'], 'readings a second', 3)}"),
            ("  apart by", figure(sensor["mm_between_readings"], "mm", 3)),
            ("  noise", noise),
            ("  faults", faults),
        ]
    console().print(table(rows))
    print(plain("\n- ".join([_VERDICTS[found["verdict"]], *found["problems"]])))
    return code
