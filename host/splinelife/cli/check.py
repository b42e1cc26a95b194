"""Validate an axis file. With --json, print the settings that a Monitor takes."""

import argparse

from splinecore import model
from splinecore.shapes import SensorName, Settings
from splinelife.cli.options import add_axis, add_json
from splinelife.cli.output import console, print_json, table, warn
from splinelife.sensors import UNITS, fixed_value
from splinelife.wording.figures import figure, plain

_CARRIED = {
    "always": "carried always",
    "extending": "carried while the position rises",
    "retracting": "carried while the position falls",
    "payload": "carried while the payload input is on",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_axis(parser)
    add_json(parser)


def _sensor(settings: Settings, name: SensorName) -> str:
    sensor, unit = settings.get(name), UNITS[name]
    if sensor is None:
        return "none"
    if sensor["driver"] == "motion":
        return "computed from the masses and the acceleration"
    if (stated := fixed_value(settings, name)) is not None:
        return f"fixed at {figure(stated, unit)}"
    scale = sensor[model.scale_key(name)]
    parts = [sensor["driver"], "not calibrated" if scale is None else f"{scale:g} {unit} a count"]
    if "offset_n" in sensor:
        parts.append(f"offset {sensor['offset_n']:+g} N")
    return ", ".join(parts)


def _mounting(settings: Settings) -> str:
    mounting = settings["mounting"]
    if not model.is_computed(settings):
        near, far = (figure(ratio) for ratio in model.force_ratios(settings))
        return f"{mounting['type']}: {near if near == far else f'{near} to {far}'} N at the nut per N"
    if mounting.get("force") == "axial":
        return f"vertical: the position rises {'upward' if mounting['upward'] else 'downward'}"
    return f"{mounting['type']}, horizontal"


def _load_rows(settings: Settings) -> list[tuple[str, str]]:
    rows = [("Load", _sensor(settings, "load"))]
    for mass in settings.get("masses", []):
        rows.append(("  Mass", f"{mass['name']}: {mass['mass_kg']:g} kg, {_CARRIED[mass['carried']]}"))
    if payload := settings.get("payload"):
        rows.append(("Payload input", f"pin {payload['pin']}" if "pin" in payload else payload["driver"]))
    if "side_load" in settings:
        rows.append(("Side load", _sensor(settings, "side_load")))
    if preload_n := model.preload_n(settings):
        rows.append(("Preload", figure(preload_n, "N")))
    return rows


def run(args: argparse.Namespace) -> None:
    from splinelife.axis import load_axis
    from splinelife.axis.boards import BOARDS

    axis = load_axis(args.axis)
    settings, position = axis.settings, axis.settings["position"]
    warn(*axis.warnings)
    if args.json:
        print_json(settings)
        return
    rows = [
        ("Part", f"{axis.part.model}: C {figure(axis.part.c_n, 'N')}, C0 {figure(axis.part.c0_n, 'N')}"),
        (
            "Factors",
            "f_W {load:g}, f_T {temperature:g}, f_C {contact:g}, f_H {hardness:g}".format(
                **settings["factors"]
            ),
        ),
        ("Mounting", _mounting(settings)),
        ("Position", "{driver}, {mm_per_count:g} mm a count, stroke {stroke_mm:g} mm".format(**position)),
        *_load_rows(settings),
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
