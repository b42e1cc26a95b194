"""Run a virtual controller: the real firmware on a simulated axis, at socket://HOST:PORT."""

import argparse
import math
import signal
from pathlib import Path

from splinelife.cli.log_options import add_log_options, log_options
from splinelife.cli.options import add_json, address, not_negative, positive
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError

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
    parser.add_argument(
        "--axis",
        action="append",
        default=[],
        help="an axis file, for an axis without settings; up to four",
    )
    parser.add_argument("--log", help="move as this log does, over and over (default: a built-in cycle)")
    parser.add_argument(
        "--speed", type=positive, default=1.0, metavar="N", help="run the clock up to N times as fast"
    )
    parser.add_argument("--modbus", type=address, metavar="HOST:PORT", help="offer the Modbus RTU port here")
    parser.add_argument(
        "--fault", metavar="NAME", help="play a sensor fault, such as dead_encoder; a wrong name lists them"
    )
    parser.add_argument(
        "--fault-after", type=not_negative, default=10.0, metavar="S", help="simulated seconds; default: 10"
    )
    parser.add_argument(
        "--fault-for", type=positive, default=math.inf, metavar="S", help="default: it is never mended"
    )
    add_json(parser)
    add_log_options(parser)


def run(args: argparse.Namespace) -> None:
    from splinelife.axis.several import load_axes
    from splinelife.sim import motion
    from splinelife.sim.faults import find_fault
    from splinelife.sim.faulty_sensors import FaultySensors, with_light_return
    from splinelife.sim.preset import preset
    from splinelife.sim.rig import Rig
    from splinelife.sim.server import Server, claimed, sample_rate_hz

    if args.speed > MAX_SPEED:
        raise InputError(f"--speed may be at most {MAX_SPEED:,.0f}.")
    axes = load_axes(args.axis)
    for axis in axes:
        warn(*axis.warnings)
    moves = motion.cycle(sample_rate_hz(args.speed))
    faulty = None
    if args.fault:
        faulty = FaultySensors(find_fault(args.fault), args.fault_after, args.fault_for)
        moves = with_light_return(moves)
    if args.log:
        from splinelife.logs import open_log
        from splinelife.logs.replay import sensors_of

        moves = motion.playback(
            open_log(args.log, log_options(args), sensors=sensors_of(axes[0]) if axes else None)
        )
    with claimed(args.state):
        rig = Rig(args.state, moves, faulty=faulty)
        server = Server(rig, args.speed)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: setattr(server, "stopping", True))
        url = server.listen(args.listen, rig.hardware.serial)
        modbus_url = server.listen(args.modbus, rig.hardware.rs485) if args.modbus else None
        warn(*preset(rig, axes))
        if modbus_url and not rig.device.axes.modbus.server:
            warn("the Modbus port stays silent until the settings have a [modbus] table.")
        if args.json:
            print_json({"port": url, "modbus": modbus_url})
        else:
            print(f"A simulated controller listens at {url}. Ctrl-C stops it.")
            if modbus_url:
                print(f"Its Modbus RTU port is {modbus_url}.")
        print(end="", flush=True)
        server.run()
