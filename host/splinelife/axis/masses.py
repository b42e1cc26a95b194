"""[[mass]] and [payload]: what an axis without a load cell carries. A duty file reads its masses here too."""

from splinecore import masses, model
from splinecore.shapes import MassSettings, MountingSettings, PayloadSettings, Settings
from splinelife.axis.keys import read_pin
from splinelife.tomlfile import Table

LONGEST_MM = 1e5
_MAX_NAME_CHARACTERS = 24


def read_length(table: Table, key: str, default: float | None) -> float:
    """A length with a sign."""
    return table.number(key, default, low=-LONGEST_MM, high=LONGEST_MM)


def read_mass(
    table: Table, name: str, mounting_type: str, axial: bool, default_arm_mm: float | None
) -> MassSettings:
    """One [[mass]]. `default_arm_mm` is the lever's own arm, if it has one."""
    always = ("name", "mass_kg", "carried")
    if axial:
        table.allow(*always, "arm_mm", context=" on a vertical shaft")
    elif mounting_type == "overhung":
        table.allow(*always, "offset_mm", "height_mm", context=" for a mass at the shaft's tip")
    else:
        table.allow(*always, "arm_mm", "offset_mm", "height_mm")
    arm_mm = read_length(table, "arm_mm", default_arm_mm if mounting_type == "lever" else 0)
    return {
        "name": name,
        "mass_kg": table.number("mass_kg", high=1e6),
        "arm_mm": arm_mm,
        "offset_mm": read_length(table, "offset_mm", 0),
        "height_mm": read_length(table, "height_mm", 0),
        "carried": table.choice("carried", masses.CARRIED, "always"),
    }


def _payload(table: Table, file: Table) -> PayloadSettings:
    driver = table.choice("driver", ("pin", "modbus", "external"), "pin" if "pin" in table else None)
    context = f' for driver = "{driver}"'
    if driver == "pin":
        table.allow("driver", "pin", "active_low", context=context)
        return {
            "driver": driver,
            "pin": read_pin(table, "pin"),
            "active_low": table.flag("active_low", False),
        }
    table.allow("driver", context=context)
    if driver == "modbus" and "modbus" not in file:
        table.fail("driver", 'is "modbus", but the file has no [modbus] table. Add one.')
    return {"driver": driver}


def _check_use(mass: MassSettings, table: Table, settings: Settings) -> None:
    """Refuse a mass whose load this part or these sensors cannot take."""
    spline = settings["spline"]
    if settings["mounting"]["type"] != "overhung" and spline["moment_factor_per_mm"] is None:
        for key in ("arm_mm", "offset_mm", "height_mm"):
            if mass[key]:
                table.fail(key, "gives a moment, which needs K. Give spline.moment_factor_per_mm.")
    if mass["offset_mm"] and spline["n_per_nm"] is None:
        table.fail("offset_mm", f"gives a torque, and {spline['model']} has no rating for one.")
    if mass["offset_mm"] and settings["torque"]:
        table.fail("offset_mm", "gives a torque, and so does [torque]. Keep one of them.")


def _read_masses(file: Table, settings: Settings) -> list[MassSettings]:
    mounting, tables = settings["mounting"], file.tables("mass")
    if not tables:
        file.fail(
            "mass", 'is missing. With load.driver = "motion", list what the axis carries as [[mass]] tables.'
        )
    if len(tables) > masses.MAX_MASSES:
        file.fail("mass", f"is given more than {masses.MAX_MASSES} times. Merge some.")
    if "type" not in file.table("mounting"):
        file.fail(
            "mounting.type",
            'is missing, and a mass needs it. Give "lever" with force = "axial" for a vertical shaft, '
            '"overhung" for a shaft that slides out of two nuts, or "direct" for a horizontal carriage.',
        )
    found: list[MassSettings] = []
    for number, table in enumerate(tables, 1):
        name = table.text("name", f"mass {number}")
        if len(name) > _MAX_NAME_CHARACTERS or not name.isprintable():
            table.fail("name", f"must be at most {_MAX_NAME_CHARACTERS} characters on one line.")
        if any(mass["name"] == name for mass in found):
            table.fail("name", f"repeats '{name}'. Give each mass its own name.")
        axial = mounting.get("force") == "axial"
        found.append(read_mass(table, name, mounting["type"], axial, mounting.get("arm_mm")))
        _check_use(found[-1], table, settings)
    return found


def _longest_lever_mm(mounting: MountingSettings, found: list[MassSettings], file: Table) -> float:
    """For what describes the mounting by one arm. The load itself takes each mass's own."""
    lever_mm = max(abs(mass["arm_mm"] + mounting.get("drive_arm_mm", 0)) for mass in found)
    if mounting["force"] == "axial" and not lever_mm:
        file.fail(
            "mass",
            "puts no load on the nut: on a vertical shaft the drive takes the weight, and the nut only its moment. "
            "Give each mass its arm_mm from the shaft, or mounting.drive_arm_mm.",
        )
    return lever_mm


def add_settings(settings: Settings, file: Table) -> None:
    """Add the masses and the payload's input, or refuse them where the load does not come from motion."""
    if not model.is_computed(settings):
        for key in ("mass", "payload"):
            if key in file:
                file.fail(
                    key, 'applies only with driver = "motion" in [load]. A sensor measures the masses itself.'
                )
        return
    if "side_load" in file:
        file.fail(
            "side_load", 'does not apply with load.driver = "motion". It needs a load sensor beside it.'
        )
    settings["masses"] = _read_masses(file, settings)
    mounting = settings["mounting"]
    if mounting["type"] == "lever":
        mounting["arm_mm"] = _longest_lever_mm(mounting, settings["masses"], file)
    payloads = [mass["name"] for mass in settings["masses"] if mass["carried"] == "payload"]
    if "payload" in file and not payloads:
        file.fail("payload", 'has no mass to switch. Give one carried = "payload", or remove [payload].')
    if "payload" in file:
        settings["payload"] = _payload(file.table("payload"), file)
    elif payloads and settings["position"]["driver"] == "external":
        settings["payload"] = {"driver": "external"}
    elif payloads:
        file.fail(
            "payload",
            f"is missing, so nothing says when '{payloads[0]}' is on board. "
            'Add a [payload] table with driver = "pin" and its pin, "modbus" or "external".',
        )
