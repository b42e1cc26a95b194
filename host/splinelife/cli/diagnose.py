"""Measure sample rates, noise, faults and the encoder's direction. Run it while the axis works."""

import argparse
import sys
from typing import TYPE_CHECKING

from splinelife.cli.options import add_board, add_json, open_board, positive
from splinelife.cli.output import console, print_json, table
from splinelife.wording.figures import figure, plain

if TYPE_CHECKING:
    from splinecore.shapes import SensorName
    from splinelife.commission.diagnose import Diagnosis
    from splinelife.commission.measure import SensorFigures
    from splinelife.commission.selftest import SelfTest

PROBLEMS_EXIT = 6
_DIRECTIONS = {
    None: "at rest, so not checked",
    "both": "moved both ways; to check the sense, use --extend",
    "extending": "the position rose, which means extending",
    "retracting": "the position fell, which means retracting",
}
_SAMPLING = {
    "interrupt": "from an interrupt",
    "polled": "from a polled loop, which pauses for other work",
    "program": "when your program takes them",
    None: "from a polled loop or your program; this firmware does not say which",
}
_VERDICTS = {
    "good": "Verdict: good. The board sees the axis well.",
    "good_at_rest": "Verdict: good so far. The axis was at rest; run this again while it moves.",
    "problems": "Verdict: not good yet.",
}
_RESULTS = {"pass": "pass", "fail": "FAIL", "skipped": "not judged"}
_SELF_TEST_VERDICTS = {
    "pass": "Verdict: the board passed its self-test.",
    "fail": "Verdict: the board FAILED its self-test. If the cause is not plain, put this text in a bug report.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board(parser)
    parser.add_argument(
        "--seconds",
        type=positive,
        default=5.0,
        metavar="S",
        help="how long to measure, 1 to 600 (default: 5)",
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--extend", action="store_true", help="you move the axis away from position 0 meanwhile"
    )
    kind.add_argument(
        "--self-test", action="store_true", help="test the board itself; it needs no wiring and no settings"
    )
    add_json(parser)


def _sensor_rows(name: "SensorName", sensor: "SensorFigures") -> list[tuple[str, str]]:
    from splinelife.commission.channels import spoken
    from splinelife.commission.measure import noise_of
    from splinelife.sensors import UNITS

    noise = figure(sensor["noise_counts"], "counts", 2)
    if noise_of(sensor):
        noise += f", {figure(noise_of(sensor), UNITS[name], 2)}"
    faults = sensor["fault"] or "none"
    if sensor["readings"] is not None:
        faults += f"; {sensor['dropped']:,} bad frames, {sensor['saturated']:,} saturated readings"
    return [
        (
            spoken(name).capitalize(),
            f"{sensor['driver']}, {figure(sensor['rate_hz'], 'readings a second', 3)}",
        ),
        ("  apart by", figure(sensor["mm_between_readings"], "mm", 3)),
        ("  noise", noise),
        ("  faults", faults),
    ]


def _print_diagnosis(found: "Diagnosis") -> None:
    rows = [
        ("Samples", f"{figure(found['sample_rate_hz'], 'a second')}, {_SAMPLING[found['sampling']]}"),
        ("Encoder", _DIRECTIONS[found["direction"]]),
    ]
    if found["direction"]:
        speed = figure(found["top_speed_m_s"], "m/s", 3)
        rows.append(("Motion", f"over {figure(found['range_mm'], 'mm')}, at up to {speed}"))
    if found["mean_stroke_mm"]:
        rows.append(("Strokes", f"{figure(found['mean_stroke_mm'], 'mm', 3)} on average"))
    for name, sensor in found["sensors"].items():
        rows += _sensor_rows(name, sensor)
    console().print(table(rows))
    print(_VERDICTS[found["verdict"]])
    for problem in found["problems"]:
        print(plain(f"- {problem}"))


def _print_self_test(report: "SelfTest") -> None:
    """In plain lines, to be pasted into a bug report."""
    board = report["board"]
    clock = figure(board["clock_hz"] / 1e6, "MHz") if board["clock_hz"] else "unknown"
    rows = [
        ("PC", f"splinelife {report['splinelife']}, {report['pc']}, at {report['serial_port']}"),
        ("Firmware", f"{report['firmware']}, protocol {report['protocol']}"),
        ("Board", f"{board['machine']} (port {board['port']}), clock {clock}"),
        ("Python", board["python"]),
    ]
    for name, check in report["checks"].items():
        rows.append((name.capitalize(), f"{_RESULTS[check['result']]}: {check['text']}"))
    for label, text in rows:
        print(plain(f"{label:<10}{text}"))
    print(_SELF_TEST_VERDICTS[report["verdict"]])


def _self_test(args: argparse.Namespace) -> int:
    from splinelife.commission.selftest import self_test

    with open_board(args.port, args.name) as board:
        report = self_test(board)
    if args.json:
        print_json(report)
    else:
        _print_self_test(report)
    return PROBLEMS_EXIT if report["verdict"] == "fail" else 0


def run(args: argparse.Namespace) -> int:
    from splinelife.commission.diagnose import diagnose
    from splinelife.commission.sampling import check_seconds

    if args.self_test:
        return _self_test(args)
    check_seconds(args.seconds)
    notice = f"Measuring for {args.seconds:g} s."
    if args.extend:
        notice += " Extend the axis now."
    with open_board(args.port, args.name) as board:
        found = diagnose(board, args.seconds, args.extend, lambda: print(notice, file=sys.stderr))
    if args.json:
        print_json(found)
    else:
        _print_diagnosis(found)
    return PROBLEMS_EXIT if found["problems"] else 0
