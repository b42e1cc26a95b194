"""Columns whose names say that they may not be the nut's load."""

from collections.abc import Mapping

from splinecore.shapes import MountingSettings
from splinelife.logs.candidates import quantity_of
from splinelife.logs.columns import Taken
from splinelife.logs.table import fold
from splinelife.logs.vocabulary import meanings

_LEVER = 'Describe that in an axis file, with mounting.type = "lever" and force = "axial".'


def load_doubts(columns: Mapping[str, Taken], mounting: MountingSettings) -> list[str]:
    doubts = []
    for role, taken in columns.items():
        column = taken.column
        said = meanings(column.stem) | meanings(column.group)
        scaled_current = "current" in said and not quantity_of(
            column
        )  # but 'Current load (N)' is the present one
        from_drive = "drive" in said or scaled_current or column.unit == "%"
        if role == "torque" and (from_drive or "actual" in said):
            doubts.append(
                f"column {column.label} looks like a motor's torque, which is rarely the nut's: the nut "
                "bears only the torque that turns the spline shaft. If this motor drives the stroke, "
                "give --torque none."
            )
        if role not in ("load", "side_load") or mounting.get("force") == "axial":
            continue
        if "axial" in said:
            what = "is an axial force"
        elif from_drive:
            what = "looks like a drive's force, which is axial"
        elif "fz" in fold(column.stem).split():
            what = "may be an axial force, since z usually runs along the shaft"
        else:
            continue
        doubts.append(
            f"column {column.label} {what}. It is charged as a radial load, but an axial force loads the nut "
            f"only through a lever. {_LEVER}"
        )
    return doubts
