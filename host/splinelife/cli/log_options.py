"""The options that say how to read a log, for every command that reads one."""

import argparse
from dataclasses import fields

from splinelife.cli.options import positive
from splinelife.logs.options import SCALE_UNITS, LogOptions

_UNITS = {
    "position": "mm, m, um, in",
    "load": "N, kN, kgf, lbf",
    "torque": "Nm, Nmm, lbf.in",
    "time": "s, ms, min",
    "speed": "mm/s, m/min",
}


def add_table_options(parser: "argparse._ActionsContainer") -> None:
    """The options of any table. They arrive as `log_decimal` and `log_sheet`."""
    parser.add_argument(
        "--decimal",
        dest="log_decimal",
        choices=("point", "comma"),
        help="the decimal mark, where the numbers leave it open",
    )
    parser.add_argument(
        "--sheet", dest="log_sheet", metavar="NAME", help="the sheet of a workbook, or the file in a zip"
    )


def add_log_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading the log",
        "Columns and units are found from the header. COL is a name, a number from 1, or 'none'.",
    )
    for role in _UNITS:
        flag = "--speed-column" if role == "speed" else f"--{role}"
        group.add_argument(flag, dest=f"log_{role}", metavar="COL", help=f"the {role} column")
    group.add_argument(
        "--side-load",
        dest="log_side_load",
        metavar="COL",
        help="a second radial load, at right angles to the first",
    )
    group.add_argument(
        "--payload", dest="log_payload", metavar="COL", help="a column that is 1 while the payload is carried"
    )
    for role, units in _UNITS.items():
        group.add_argument(f"--{role}-unit", dest=f"log_{role}_unit", metavar="UNIT", help=f"such as {units}")
    for role, unit in SCALE_UNITS.items():
        group.add_argument(
            f"--{role}-scale",
            dest=f"log_{role}_scale",
            type=float,
            metavar="X",
            help=f"{unit} for one unit of the column: a count, an ampere, a per cent",
        )
    group.add_argument(
        "--deadband-mm",
        dest="log_deadband_mm",
        type=float,
        metavar="X",
        help="a reversal up to this long is noise, not travel",
    )
    group.add_argument(
        "--speed-mm-s",
        dest="log_speed_mm_s",
        type=positive,
        metavar="X",
        help="a constant speed, for a log without position",
    )
    group.add_argument(
        "--rate-hz",
        dest="log_rate_hz",
        type=positive,
        metavar="X",
        help="rows a second, for a log without time",
    )
    add_table_options(group)


def log_options(args: argparse.Namespace) -> LogOptions:
    return LogOptions(**{field.name: getattr(args, f"log_{field.name}") for field in fields(LogOptions)})
