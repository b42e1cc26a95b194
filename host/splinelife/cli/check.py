"""Validate an axis file. With --json, print the settings that a Monitor takes."""

import argparse

from splinecore import model
from splinecore.shapes import SensorName, Settings
from splinelife.cli.options import add_axis, add_json
from splinelife.cli.output import console, print_json, table, warn
from splinelife.sensors import UNITS, fixed_value
from splinelife.wording.figures import figure, plain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_axis(parser)
    add_json(parser)


def _sensor(settings: Settings, name: SensorName) -> str:
    sensor, unit = settings[name], UNITS[name]
    if sensor is None:
        return "none"
    scale = sensor[model.SCALE_KEYS[name]]
    if (stated := fixed_value(settings, name)) is not None:
        return f"fixed at {figure(stated, unit)}"
    return f"{sensor['driver']}, " + ("not calibrated" if scale is None else f"{scale:g} {unit} a count")


def run(args: argparse.Namespace) -> None:
    from splinelife.axis import load_axis
    from splinelife.axis.boards import BOARDS

    axis = load_axis(args.axis)
    settings, position = axis.settings, axis.settings["position"]
    warn(*axis.warnings)
    if args.json:
        print_json(settings)
        return
    near, far = (figure(ratio) for ratio in model.force_ratios(settings))
    rows = [
        ("Part", f"{axis.part.model}: C {figure(axis.part.c_n, 'N')}, C0 {figure(axis.part.c0_n, 'N')}"),
        (
            "Factors",
            "f_W {load:g}, f_T {temperature:g}, f_C {contact:g}, f_H {hardness:g}".format(
                **settings["factors"]
            ),
        ),
        (
            "Mounting",
            f"{settings['mounting']['type']}: {near if near == far else f'{near} to {far}'} N at the nut per N",
        ),
        ("Position", "{driver}, {mm_per_count:g} mm a count, stroke {stroke_mm:g} mm".format(**position)),
        ("Load", _sensor(settings, "load")),
        ("Torque", _sensor(settings, "torque")),
        ("Overload above", figure(model.overload_limits(settings)[0], "N")),
        (
            "Relubrication",
            "every {interval_km:g} km or {interval_days:g} days".format(**settings["lubrication"]),
        ),
    ]
    if "board" in settings:
        rows.append(("Board", f"{BOARDS[settings['board']].title}: the pins fit"))
    print(plain(f"{args.axis} is a valid axis file for '{axis.name}'."))
    console().print(table(rows))
