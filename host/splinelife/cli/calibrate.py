"""Find a sensor's zero and scale, and write them to the axis file and the board. Without a step, it asks."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from splinecore import model
from splinelife.cli.changes import ask
from splinelife.cli.options import add_axis, add_json, add_port, positive
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError, SplinelifeError
from splinelife.sensors import UNITS, measured
from splinelife.wording.figures import figure, plain

if TYPE_CHECKING:
    from splinelife.axis import Axis
    from splinelife.client import Board
    from splinelife.commission.calibrate import Level

    Points = list[tuple[float, Level]]

_EXAMPLES = {"load": "49N or 5kg", "torque": "3Nm or 5kg@200mm"}
_SURPRISE = 0.1  # a scale that changes by more than this share may come from a mistyped load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_axis(parser)
    add_port(parser)
    parser.add_argument("--channel", choices=("load", "torque"), help="default: load, if it has a sensor")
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
    add_json(parser)


def _channel(args: argparse.Namespace, axis: "Axis") -> str:
    sensors = measured(axis.settings)
    channel: str = args.channel or (sensors or ["load"])[0]
    if channel not in sensors:
        raise InputError(
            f"{args.axis} has no {channel} sensor to calibrate. Give [{channel}] a sensor's driver."
        )
    return channel


def _require_same_axis(board: "Board", axis: "Axis", channel: str, path: str, on_board: bool) -> None:
    """The whole file goes to the board, and must bring nothing with it but this channel's calibration."""

    def compared(settings: dict[str, Any]) -> dict[str, Any]:
        section = (settings[channel] or {}) | {"zero_counts": None, model.SCALE_KEYS[channel]: None}
        return (settings if on_board else {"name": settings["name"]}) | {channel: section, "scales": None}

    settings = board.settings()
    if settings is None:
        raise InputError(f"the board has no settings. Run 'splinelife configure {path}' first.")
    theirs = compared(settings)
    differing = [key for key, value in compared(axis.settings).items() if theirs.get(key) != value]
    if differing:
        remedy = "run 'splinelife configure'" if on_board else "give the board's program these settings"
        raise InputError(
            f"the board and {path} differ in {', '.join(differing)}. Check that it is the right file, and {remedy}."
        )


def _wait(prompt: str) -> None:
    if ask(prompt) is None:
        raise InputError(
            "the input ended, so nothing was changed. In a script, run --tare and then --known on their own."
        )


def _asked_points(board: "Board", channel: str, seconds: float, tare: "Level", driver: str) -> "Points":
    """On a terminal, a load that is refused can be tried again. A script must not go on without it."""
    from splinelife.commission import calibrate

    points: Points = []
    while text := ask(f"Put on a known load and type it, as {_EXAMPLES[channel]}; or just Enter to finish:"):
        try:
            point = calibrate.parse_load(text, channel), calibrate.measure(board, channel, seconds)
            calibrate.fit_scale(tare, [*points, point], driver)
        except InputError as error:
            if not sys.stdin.isatty():
                raise
            warn(f"{error} That load is left out.")
        else:
            points.append(point)
    return points


def _measure(
    args: argparse.Namespace, board: "Board", axis: "Axis", channel: str, known: list[float]
) -> tuple["Level", "Points"]:
    from splinelife.commission import calibrate

    section = axis.settings[channel]
    interactive = not (args.tare or known or args.mv_per_v)
    pauses = interactive or args.tare + len(known) > 1
    tare = calibrate.Level(section["zero_counts"], 0, 0, section["zero_counts"])
    if args.tare or interactive:
        if pauses:
            _wait(f"Take all {channel} off the spline, keep the axis still, and press Enter.")
        tare = calibrate.measure(board, channel, args.seconds)
        calibrate.check_tare(tare, section["driver"])
        if calibrate.rests_at_rail(tare, section["driver"]):
            warn(
                "the sensor rests at 0 V, where a small load, a load the other way and a loose wire all read as "
                "no load. If the amplifier has an offset, raise it and calibrate again."
            )
    if interactive:
        return tare, _asked_points(board, channel, args.seconds, tare, section["driver"])
    points = []
    for load in known:
        if pauses:
            _wait(f"Put on {figure(load, UNITS[channel])}, let it settle, and press Enter.")
        points.append((load, calibrate.measure(board, channel, args.seconds)))
    return tare, points


def _check_options(args: argparse.Namespace, channel: str) -> None:
    from splinelife.commission.sampling import check_seconds
    from splinelife.tomlfile import read_toml

    check_seconds(args.seconds)
    if (args.mv_per_v is None) != (args.capacity is None):
        raise InputError("--mv-per-v and --capacity go together. Both are on the sensor's data sheet.")
    if args.mv_per_v and not 0.01 <= args.mv_per_v <= 1000:
        raise InputError(
            f"--mv-per-v must be from 0.01 to 1000, not {args.mv_per_v:g}. Most cells give 1 to 3."
        )
    needs_zero = (args.known or args.mv_per_v) and not args.tare
    if needs_zero and "zero_counts" not in read_toml(args.axis).table(channel):
        raise InputError(f"[{channel}] has no zero yet. Add --tare, or run with --tare first.")


def run(args: argparse.Namespace) -> None:
    from splinelife.axis import load_axis
    from splinelife.client import connect
    from splinelife.commission import calibrate

    axis = load_axis(args.axis)
    channel = _channel(args, axis)
    _check_options(args, channel)
    section, key = axis.settings[channel], model.SCALE_KEYS[channel]
    known = [calibrate.parse_load(text, channel) for text in args.known]
    scale = None
    if args.mv_per_v:
        scale = calibrate.data_sheet_scale(
            section, args.mv_per_v, calibrate.parse_load(args.capacity, channel)
        )
    with connect(args.port) as board:
        on_board = not board.info()["own_settings"]
        _require_same_axis(board, axis, channel, args.axis, on_board)
        tare, points = _measure(args, board, axis, channel, known)
        if points:
            scale = calibrate.fit_scale(tare, points, section["driver"])
        elif scale or section[key]:
            calibrate.check_tare_at_scale(tare, scale or section[key], axis, channel)
        _require_same_axis(
            board, load_axis(args.axis), channel, args.axis, on_board
        )  # minutes may have passed
        axis = calibrate.write_result(Path(args.axis), channel, round(tare.mean), scale)
        try:
            if on_board:
                board.configure(axis, f"calibrated {channel}")
        except SplinelifeError as error:
            raise type(error)(
                f"{error} The result is in {args.axis}; 'splinelife configure' sends it."
            ) from None
    if scale and section[key] and abs(abs(scale / section[key]) - 1) > _SURPRISE:
        warn(f"{key} was {section[key]:g} before. If the sensor is the same, check the load that you gave.")
    _report(args, axis.settings[channel], channel, on_board)


def _report(args: argparse.Namespace, section: dict[str, Any], channel: str, on_board: bool) -> None:
    key = model.SCALE_KEYS[channel]
    zero, scale = section["zero_counts"], section[key]
    if not on_board:
        warn(
            "the board's own program gives its settings. Give it the new ones, from 'splinelife check --json'."
        )
    if args.json:
        print_json({"channel": channel, "zero_counts": zero, key: scale, "on_board": on_board})
        return
    found = f"zero_counts = {zero}" + (f" and {key} = {scale:.7g}" if scale else "")
    print(plain(f"Wrote {found} to {args.axis}{' and to the board' * on_board}."))
    if not scale:
        print("There is no scale yet. Put on a known load, and run again with --known.")
