"""Find a sensor's zero and scale, and write them to the axis file and the board. Without a step, it asks."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from splinecore import model
from splinelife.cli.changes import ask
from splinelife.cli.options import add_axis, add_json, add_port, positive
from splinelife.cli.output import figure, plain, print_json, warn
from splinelife.errors import InputError, SplinelifeError

if TYPE_CHECKING:
    from splinelife.axis import Axis
    from splinelife.client import Board

_EXAMPLES = {"load": "49N or 5kg", "torque": "3Nm or 5kg@200mm"}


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
        "--seconds", type=positive, default=2.0, metavar="S", help="of each measurement (default: 2)"
    )
    add_json(parser)


def _channel(args: argparse.Namespace, axis: "Axis") -> str:
    sensors = [
        name for name in model.SCALE_KEYS if (axis.settings[name] or {}).get("driver", "fixed") != "fixed"
    ]
    channel: str = args.channel or (sensors or ["load"])[0]
    if channel not in sensors:
        raise InputError(
            f"{args.axis} has no {channel} sensor to calibrate. Give [{channel}] a sensor's driver."
        )
    return channel


def _require_same_wiring(board: "Board", axis: "Axis", channel: str, path: str) -> None:
    def wiring(settings: dict[str, Any] | None) -> dict[str, Any]:
        section = (settings or {}).get(channel) or {}
        return {
            key: value
            for key, value in section.items()
            if key not in ("zero_counts", model.SCALE_KEYS[channel])
        }

    theirs = board.settings()
    if theirs is None or theirs["name"] != axis.name or wiring(theirs) != wiring(axis.settings):
        raise InputError(
            f"the board is not set up as '{axis.name}' in {path} is. Run 'splinelife configure' first."
        )


def _wait(prompt: str) -> None:
    if ask(prompt) is None:
        raise InputError(
            "the input ended, so nothing was changed. In a script, run --tare and then --known on their own."
        )


def _asked_loads(channel: str) -> Iterator[float]:
    from splinelife.commission.calibrate import parse_load

    while text := ask(f"Put on a known load and type it, as {_EXAMPLES[channel]}; or just Enter to finish:"):
        try:
            yield parse_load(text, channel)
        except InputError as error:
            warn(str(error))


def _measure(
    args: argparse.Namespace, board: "Board", axis: "Axis", channel: str
) -> tuple[int, float | None]:
    """The zero, and the scale if a known load was measured."""
    from splinelife.commission import calibrate

    section = axis.settings[channel]
    interactive = not (args.tare or args.known or args.mv_per_v)
    known = [calibrate.parse_load(text, channel) for text in args.known]
    pauses = interactive or args.tare + len(known) > 1
    tare = calibrate.Level(section["zero_counts"], 0, 0)
    if args.tare or interactive:
        if pauses:
            _wait(f"Take all {channel} off the sensor, keep the axis still, and press Enter.")
        tare = calibrate.measure(board, channel, args.seconds)
        calibrate.check_tare(tare, axis, channel)
    points = []
    for load in _asked_loads(channel) if interactive else known:
        if pauses and not interactive:
            _wait(f"Put on {figure(load, calibrate.UNITS[channel])}, let it settle, and press Enter.")
        points.append((load, calibrate.measure(board, channel, args.seconds)))
    return round(tare.mean), calibrate.fit_scale(tare, points, section["driver"]) if points else None


def run(args: argparse.Namespace) -> None:
    from splinelife.axis import load_axis
    from splinelife.client import connect
    from splinelife.commission import calibrate
    from splinelife.tomlfile import read_toml

    axis = load_axis(args.axis)
    channel = _channel(args, axis)
    if args.seconds > 600:
        raise InputError("--seconds may be at most 600.")
    if (args.mv_per_v is None) != (args.capacity is None):
        raise InputError("--mv-per-v and --capacity go together. Both are on the sensor's data sheet.")
    if (
        (args.known or args.mv_per_v)
        and not args.tare
        and "zero_counts" not in read_toml(args.axis).table(channel)
    ):
        raise InputError(f"[{channel}] has no zero yet. Add --tare, or run with --tare first.")
    from_sheet = None
    if args.mv_per_v:
        capacity = calibrate.parse_load(args.capacity, channel)
        from_sheet = calibrate.data_sheet_scale(axis.settings[channel], args.mv_per_v, capacity)
    with connect(args.port) as board:
        _require_same_wiring(board, axis, channel, args.axis)
        zero, scale = _measure(args, board, axis, channel)
        axis = calibrate.write_result(Path(args.axis), channel, zero, scale or from_sheet)
        on_board = not board.info()["own_settings"]
        try:
            if on_board:
                board.configure(axis, f"calibrated {channel}")
        except SplinelifeError as error:
            raise type(error)(
                f"{error} The result is in {args.axis}; 'splinelife configure' sends it."
            ) from None
    key = model.SCALE_KEYS[channel]
    scale = axis.settings[channel][key]
    if not on_board:
        warn(
            "the board's own program gives its settings. Give it the new ones, from 'splinelife check --json'."
        )
    if args.json:
        print_json({"channel": channel, "zero_counts": zero, key: scale, "on_board": on_board})
    else:
        found = f"zero_counts = {zero}" + (f" and {key} = {scale:g}" if scale else "")
        print(plain(f"Wrote {found} to {args.axis}{' and to the board' * on_board}."))
        if not scale:
            print("There is no scale yet. Put on a known load, and run again with --known.")
