"""The axis file: one spline, its mounting and its sensors, turned into the settings that a Monitor takes."""

import json
from dataclasses import dataclass
from pathlib import Path

from splinecore import model
from splinecore.shapes import (
    AlarmSettings,
    FactorSettings,
    MountingSettings,
    SamplingSettings,
    Settings,
)
from splinelife.axis import health, masses, upkeep, wiring
from splinelife.axis.boards import BOARDS
from splinelife.axis.fit import board_doubts, misfits
from splinelife.axis.keys import read_optional_pin
from splinelife.axis.pins import check_pins
from splinelife.catalog import Part, find_part, read_factors, read_spline
from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.tomlfile import Table, read_toml, require_kind
from splinelife.wording.doubts import short_stroke_doubt

FORMAT = 1
MAX_NAME_CHARACTERS = 60
_SECTIONS = (
    "spline",
    "factors",
    "mounting",
    "position",
    "load",
    "side_load",
    "mass",
    "payload",
    "torque",
    "lubrication",
    "alarms",
    "modbus",
    "sampling",
    "design",
)
_MOUNTING_KEYS = {
    "direct": (),
    "lever": ("arm_mm", "force", "drive_arm_mm", "upward"),
    "overhung": ("span_mm", "overhang_mm"),
}
_DEFAULT_RATE_HZ = 2000
_LEAST_MOTION_RATE_HZ = 1000
_COARSEST_MOTION_MM = 0.05


@dataclass(frozen=True)
class Axis:
    """A valid axis. `settings` is what `splinelife check --json` prints."""

    settings: Settings
    part: Part
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.settings["name"]


def settings_text(settings: Settings) -> str:
    """The settings as the board stores them."""
    return json.dumps(settings, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


def load_axis(path: StrPath) -> Axis:
    """Read and validate an axis file. Raises InputError."""
    return read_axis(read_toml(path), Path(path))


def axis_for_model(model_name: str, load_factor: float, *, load: bool, torque: bool) -> Axis:
    """An axis for a log that holds the loads at the nut of a catalogue part: no deadband and no stroke."""
    part = find_part(model_name)
    values: dict[str, object] = {
        "name": part.model,
        "spline": {"model": part.model},
        "factors": {"load": load_factor},
        "position": {"driver": "external", "mm_per_count": 1e-5, "stroke_mm": 2000, "deadband_counts": 0},
    }
    if load:
        values["load"] = {"driver": "external", "n_per_count": part.c0_n * 1e-7}
    if torque:
        values["torque"] = {"driver": "external", "nm_per_count": part.c0_n / (part.n_per_nm or 1) * 1e-7}
    axis = read_axis(Table(values, "--model and --fw"), Path())
    axis.settings["position"]["any_stroke"] = True
    return axis


def read_axis(file: Table, path: Path) -> Axis:
    require_kind(file, "axis")
    file.allow("format", "name", "board", *_SECTIONS, *health.TABLES, *upkeep.TABLES)
    file.check_format(FORMAT)
    name = file.text("name", path.stem[:MAX_NAME_CHARACTERS])
    if not 0 < len(name) <= MAX_NAME_CHARACTERS or any(c < " " or "\x7f" <= c <= "\x9f" for c in name):
        file.fail("name", f"must be 1 to {MAX_NAME_CHARACTERS} characters on one line.")
    part, nuts = read_spline(file.table("spline"), path.parent)
    if "side_load" in file and "load" not in file:
        file.fail("side_load", "needs [load] beside it. Write a single radial sensor as [load].")
    if "load" not in file and "torque" not in file:
        raise InputError(
            f"{file.source}: the axis has neither [load] nor [torque], so its life cannot be measured. "
            'Without a sensor, write [load] with driver = "motion" and the masses, or "fixed" and force_n.'
        )
    if "torque" in file and part.kind == "bush":
        file.fail(
            "torque", f"does not apply: {part.model} is a bush, which carries no torque. Remove [torque]."
        )
    if "torque" in file and part.n_per_nm is None:
        file.fail("torque", "needs spline.ct_nm, or spline.rows, ball_circle_mm and contact_angle_deg.")
    load = wiring.sensor(file.table("load"), "load") if "load" in file else None
    computed = load is not None and load["driver"] == "motion"
    settings: Settings = {
        "format": model.SETTINGS_FORMAT,
        "name": name,
        "spline": {
            "model": part.model,
            "c_n": part.c_n,
            "c0_n": part.c0_n,
            "ct_nm": part.ct_nm,
            "c0t_nm": part.c0t_nm,
            "n_per_nm": part.n_per_nm if "load" in file else part.torque_only_n_per_nm,
            "moment_factor_per_mm": part.moment_factor(nuts),
            "nuts": nuts,
            "load_factor_bands": [list(band) for band in part.load_factor_bands],
        },
        "factors": _factors(file.table("factors"), nuts),
        "mounting": _mounting(file.table("mounting"), part.moment_factor(nuts), computed),
        "position": wiring.position(file.table("position")),
        "load": load,
        "torque": wiring.sensor(file.table("torque"), "torque") if "torque" in file else None,
        "lubrication": upkeep.lubrication(file.table("lubrication")),
        "alarms": _alarms(file.table("alarms")),
        "modbus": wiring.modbus(file.table("modbus")) if "modbus" in file else None,
    }
    if part.preload_n:
        settings["spline"]["preload_n"] = part.preload_n
    masses.add_settings(settings, file)
    if "side_load" in file:
        settings["side_load"] = wiring.sensor(file.table("side_load"), "side_load")
    if "sampling" in file:
        settings["sampling"] = _sampling(file.table("sampling"))
    if "design" in file:
        design = file.table("design")
        design.allow("load_n", "life_km")
        settings["design"] = {
            "load_n": design.optional_number("load_n", high=1e9),
            "life_km": design.optional_number("life_km"),
        }
    health.add_settings(settings, file)
    upkeep.add_settings(settings, file)
    check_pins(settings, file)
    if "board" in file:
        settings["board"] = file.choice("board", tuple(BOARDS))
        for misfit in misfits(settings, BOARDS[settings["board"]]):
            file.fail(misfit.key, misfit.problem)
    return Axis(with_scales(settings, file.source), part, (*file.warnings, *_warnings(settings, part)))


def with_scales(settings: Settings, source: str) -> Settings:
    """The settings, checked as the board checks them, with their integer scales made afresh."""
    settings = settings.copy()
    settings.pop("scales", None)
    settings["format"] = model.format_needed(settings)
    try:
        model.check(settings)
    except ValueError as error:
        raise InputError(f"{source}: {str(error).removeprefix('settings: ')}.") from None
    settings["scales"] = model.scales(settings)
    return settings


def _factors(table: Table, nuts: int) -> FactorSettings:
    factors = read_factors(table, nuts)
    return {
        "load": factors.load,
        "temperature": factors.temperature,
        "contact": factors.contact,
        "hardness": factors.hardness,
    }


def _sampling(table: Table) -> SamplingSettings:
    table.allow("rate_hz")
    return {"rate_hz": table.integer("rate_hz", _DEFAULT_RATE_HZ, low=100, high=10_000)}


def _lever(table: Table, computed: bool) -> MountingSettings:
    force = table.choice("force", ("radial", "axial"))
    for key in ("drive_arm_mm", "upward"):
        if key in table and force != "axial":
            table.fail(key, 'applies only to force = "axial".')
    drive_arm_mm = masses.read_length(table, "drive_arm_mm", 0)
    if not computed:
        if "upward" in table:
            table.fail("upward", 'applies only with driver = "motion" in [load].')
        arm_mm = abs(table.number("arm_mm", low=0 if drive_arm_mm else None, high=1e5) + drive_arm_mm)
        if not arm_mm:
            table.fail("drive_arm_mm", "cancels arm_mm, so the force would put no load on the nut.")
        return {"type": "lever", "arm_mm": arm_mm, "force": force}
    mounting: MountingSettings = {"type": "lever", "force": force}
    if "arm_mm" in table:
        mounting["arm_mm"] = table.number("arm_mm", low=0, high=1e5)
    if force == "axial":
        mounting["drive_arm_mm"] = drive_arm_mm
        mounting["upward"] = table.flag("upward", True)
    return mounting


def _mounting(table: Table, moment_factor: float | None, computed: bool) -> MountingSettings:
    kind = table.choice("type", tuple(_MOUNTING_KEYS), "direct")
    table.allow("type", *_MOUNTING_KEYS[kind], context=f' for type = "{kind}"')
    if kind == "lever":
        if moment_factor is None:
            table.fail("type", '"lever" needs K, which this part lacks. Give spline.moment_factor_per_mm.')
        return _lever(table, computed)
    if kind == "overhung":
        overhang_mm = table.number("overhang_mm", low=0, high=1e5)
        return {"type": kind, "span_mm": table.number("span_mm", high=1e5), "overhang_mm": overhang_mm}
    return {"type": kind}


def _alarms(table: Table) -> AlarmSettings:
    table.allow("life_warning", "overload_n", "pin", "active_low")
    return {
        "life_warning": table.number("life_warning", 0.8, high=1),
        "overload_n": table.optional_number("overload_n", high=1e9),
        "pin": read_optional_pin(table, "pin"),
        "active_low": table.flag("active_low", False),
    }


def _motion_doubts(settings: Settings) -> list[str]:
    doubts = []
    if "sampling" in settings and settings["sampling"]["rate_hz"] < _LEAST_MOTION_RATE_HZ:
        doubts.append(
            f"sampling.rate_hz is too slow for the accelerations of quick moves, so the life may come out too long. "
            f"Use {_LEAST_MOTION_RATE_HZ} or more."
        )
    if settings["position"]["mm_per_count"] > _COARSEST_MOTION_MM:
        doubts.append(
            f"counts longer than {_COARSEST_MOTION_MM} mm give a rough acceleration, so the life is only an estimate."
        )
    return doubts


def _warnings(settings: Settings, part: Part) -> tuple[str, ...]:
    warnings = [f"{part.model}: {doubt}" for doubt in part.doubts]
    for name in model.uncalibrated(settings):
        warnings.append(
            f"[{name}] has no {model.scale_key(name)}, so there is no life figure until 'splinelife calibrate'."
        )
    position = settings["position"]
    if doubt := short_stroke_doubt(position["stroke_mm"], part.nut_length_mm):
        warnings.append(doubt)
    counting = position["driver"] != "external" and position["pin_home"] is None
    if settings["mounting"]["type"] == "overhung" and counting:
        warnings.append("without position.pin_home, the overhung load is always charged at full extension.")
    if model.is_computed(settings):
        warnings += _motion_doubts(settings)
    return (*warnings, *board_doubts(settings))
