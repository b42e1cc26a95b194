"""Run a virtual controller: the real firmware on a simulated axis, at socket://HOST:PORT."""

import argparse
import signal
from pathlib import Path
from typing import TYPE_CHECKING

from splinelife.cli.log_options import add_log_options, log_options
from splinelife.cli.options import add_json, address, positive
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError

if TYPE_CHECKING:
    from splinelife.axis import Axis
    from splinelife.sim.rig import Rig

MAX_SPEED = 1e6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--listen",
        type=address,
        default=("127.0.0.1", 7700),
        metavar="HOST:PORT",
        help="default: 127.0.0.1:7700",
    )
    parser.add_argument(
        "--state", type=Path, required=True, metavar="DIR", help="the folder that is its flash"
    )
    parser.add_argument("--axis", help="an axis file, for a controller that has no settings yet")
    parser.add_argument("--log", help="move as this log does, over and over (default: a built-in cycle)")
    parser.add_argument(
        "--speed", type=positive, default=1.0, metavar="N", help="run the clock up to N times as fast"
    )
    parser.add_argument("--modbus", type=address, metavar="HOST:PORT", help="offer the Modbus RTU port here")
    add_json(parser)
    add_log_options(parser)


def _preset(rig: "Rig", axis: "Axis", path: str) -> None:
    from splinelife.axis import settings_text

    stored = rig.device.axis.keeper.settings_text
    if stored is None:
        try:
            rig.device.axis.maintain("configure", {"settings": settings_text(axis.settings)})
        except OSError as error:
            warn(f"cannot store the settings: {error}.")
    elif stored != settings_text(axis.settings):
        warn(
            f"the state folder holds other settings than {path}, and keeps them. Use 'splinelife configure'."
        )


def run(args: argparse.Namespace) -> None:
    from splinelife.axis import load_axis
    from splinelife.sim import motion
    from splinelife.sim.rig import Rig
    from splinelife.sim.server import Server, claimed, sample_rate_hz

    if args.speed > MAX_SPEED:
        raise InputError(f"--speed may be at most {MAX_SPEED:,.0f}.")
    axis = load_axis(args.axis) if args.axis else None
    if axis:
        warn(*axis.warnings)
    moves = motion.cycle(sample_rate_hz(args.speed))
    if args.log:
        from splinelife.logs import open_log
        from splinelife.logs.replay import sensors_of

        moves = motion.playback(
            open_log(args.log, log_options(args), sensors=sensors_of(axis) if axis else None)
        )
    with claimed(args.state):
        rig = Rig(args.state, moves)
        server = Server(rig, args.speed)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: setattr(server, "stopping", True))
        url = server.listen(args.listen, rig.hardware.serial)
        modbus_url = server.listen(args.modbus, rig.hardware.rs485) if args.modbus else None
        if axis:
            _preset(rig, axis, args.axis)
        settings = rig.device.monitor.settings
        if modbus_url and not (settings and settings.get("modbus")):
            warn("the Modbus port stays silent until the settings have a [modbus] table.")
        if args.json:
            print_json({"port": url, "modbus": modbus_url})
        else:
            print(f"A simulated controller listens at {url}. Ctrl-C stops it.")
            if modbus_url:
                print(f"Its Modbus RTU port is {modbus_url}.")
        print(end="", flush=True)
        server.run()
