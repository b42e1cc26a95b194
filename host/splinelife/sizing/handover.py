"""An axis file from a duty file, so that one description of a machine serves from design to service."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import tomlkit
from tomlkit.items import AoT, Table

from splinecore.masses import MAX_MASSES
from splinelife.axis import MAX_NAME_CHARACTERS
from splinelife.axis.boards import BOARDS, BoardModel
from splinelife.axis.template import template
from splinelife.catalog import read_factors
from splinelife.catalog.spline import OWN_KEYS
from splinelife.errors import InputError
from splinelife.sizing import words
from splinelife.sizing.assess import Assessment, assess
from splinelife.sizing.carrying import carrying
from splinelife.sizing.check import FAIL
from splinelife.sizing.duty import Duty, Target, read_duty
from splinelife.sizing.loads import PlannedLoads
from splinelife.sizing.overrides import with_load_factor, with_model
from splinelife.sizing.phases import Mass, Stated
from splinelife.sizing.profile import Profile
from splinelife.tomlfile import Table as InputTable
from splinelife.wording.figures import figure

_Keys = dict[str, str | float]
_LONGEST_MASS_NAME = 24  # that a board stores


@dataclass(frozen=True)
class Handover:
    """The axis file's text. `next_step` is what the user must still put in."""

    text: str
    next_step: str
    warnings: list[str]


def _tidy(value: str | float) -> str | float:
    """300 and not 300.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _table(keys: _Keys, **comments: str) -> Table:
    table = tomlkit.table()
    for key, value in keys.items():
        item = tomlkit.item(_tidy(value))
        if key in comments:
            item.comment(comments[key]).trivia.comment_ws = "  "
        table.add(key, item)
    return table


def _spline(duty: Duty, own_part: bool, model: str, folder: Path) -> Table:
    keys = dict(duty.spline.values)
    if not own_part:
        unused = ("model", "rating_basis_km", *OWN_KEYS)
        keys = {"model": model} | {key: value for key, value in keys.items() if key not in unused}
    if "catalog" in keys:
        catalog = Path(duty.catalogs[-1]).resolve()
        on_one_drive = catalog.anchor == folder.resolve().anchor
        keys["catalog"] = Path(
            os.path.relpath(catalog, folder.resolve()) if on_one_drive else catalog
        ).as_posix()
    return _table(keys)


def _factors(duty: Duty) -> Table:
    """Those that an axis file would not take by itself."""
    usual = read_factors(InputTable({"load": duty.factors.load}, ""), duty.nuts)
    keys: _Keys = {key: value for key, value in vars(duty.factors).items() if value != getattr(usual, key)}
    return _table({"load": duty.factors.load, **keys}, load="f_W")


def _mounting(duty: Duty, from_motion: bool) -> Table:
    mounting = duty.mounting
    keys: _Keys = {"type": mounting.type}
    if mounting.type == "overhung":
        keys |= {"span_mm": mounting.span_mm, "overhang_mm": mounting.overhang_mm}
    if mounting.type != "lever":
        return _table(keys)
    keys["force"] = "axial" if mounting.axial else "radial"
    if mounting.drive_arm_mm:
        keys["drive_arm_mm"] = mounting.drive_arm_mm
    if from_motion:
        return _table(keys)
    arm_mm = mounting.arm_mm
    if not arm_mm and duty.masses:
        kg_mm = sum(mass.mass_kg * mass.arm_mm for mass in duty.masses)
        arm_mm = round(abs(kg_mm) / sum(mass.mass_kg for mass in duty.masses), 1)
    if not arm_mm:
        raise InputError(
            "a load cell on a lever needs the arm of its force. Give mounting.arm_mm in the duty file."
        )
    return _table(keys | {"arm_mm": arm_mm}, arm_mm="of the force that the load cell measures")


def _stroke_mm(duty: Duty) -> float:
    positions = [position for phase in duty.phases for position in phase.position_mm or ()]
    half_cycle_mm = sum(phase.distance_mm for phase in duty.phases) / 2
    return max([duty.motion.stroke_mm or half_cycle_mm, *positions])


def _why_not_from_motion(duty: Duty, carried: dict[Mass, str] | None) -> str:
    if any(phase.distance_mm and phase.stated != Stated() for phase in duty.phases):
        return "the phases have loads that do not come from the masses"
    if carried is None:
        return "the masses come and go in more ways than one payload input can tell"
    if not 0 < len(carried) <= MAX_MASSES:
        return f"a load from motion needs 1 to {MAX_MASSES} masses on board"
    return ""


def _masses(duty: Duty, carried: dict[Mass, str]) -> AoT:
    tables = tomlkit.aot()
    for mass, when in carried.items():
        keys: _Keys = {"name": mass.name, "mass_kg": mass.mass_kg}
        if len(mass.name) > _LONGEST_MASS_NAME or not mass.name.isprintable():
            keys["name"] = f"mass {duty.masses.index(mass) + 1}"
        for key in ("arm_mm", "offset_mm", "height_mm"):
            if getattr(mass, key) or (key == "arm_mm" and duty.mounting.type == "lever"):
                keys[key] = getattr(mass, key)
        if when != "always":
            keys["carried"] = when
        tables.append(_table(keys, carried='or "always", "extending", "retracting" or "payload"'))
    return tables


def _computed_load(duty: Duty, carried: dict[Mass, str], board: BoardModel) -> dict[str, Table | AoT]:
    tables: dict[str, Table | AoT] = {
        "load": _table(
            {"driver": "motion"}, driver="no sensor: the load follows from the masses and the motion"
        ),
        "mass": _masses(duty, carried),
    }
    if "payload" in carried.values():
        keys: _Keys = {"driver": "pin", "pin": board.starter.hx711[0]}
        tables["payload"] = _table(keys, pin="high while the payload is on board")
    return tables


def _sensors(duty: Duty, loads: PlannedLoads, board: BoardModel) -> dict[str, Table | AoT]:
    pins = board.starter
    tables: dict[str, Table | AoT] = {}
    if loads.shaft.force_n or loads.shaft.moment_nm or not loads.shaft.torque_nm:
        keys: _Keys = {"driver": "hx711", "pin_data": pins.hx711[0], "pin_clock": pins.hx711[1]}
        tables["load"] = _table(keys, driver='or "ads1220", "analog" or "external"')
    if any(phase.distance_mm and phase.torque_nm != Profile() for phase in duty.phases):
        tables["torque"] = _table({"driver": "analog", "pin": pins.analog})
    return tables


def _unseen(duty: Duty, result: Assessment, from_motion: bool) -> list[str]:
    """The duty's loads that the axis will not see, though they are in the designed figures."""
    mounting, moving = duty.mounting, [phase for phase in duty.phases if phase.distance_mm]
    unseen = []
    if mounting.type == "overhung" and result.shaft.bending.spread_n_per_mm:
        unseen.append("the load that is spread along the shaft")
    stated = any(phase.stated.moment_nm != Profile() or phase.side_moment_nm for phase in moving)
    no_lever = mounting.type != "lever" and any(phase.moment_nm != Profile() for phase in moving)
    if not from_motion and (stated or no_lever):
        unseen.append("the moments that a load cell cannot measure")
    return [
        f"the axis will not count {what}, so it will show a longer life than designed." for what in unseen
    ]


def _designed(duty: Duty, loads: PlannedLoads) -> Assessment:
    """At 90 %, as a monitor's life is."""
    result = assess(replace(duty, target=Target()), loads)
    if result.life.mean_load_n is None:
        raise InputError(f"the duty gives no life to hand on: {result.check('life').note}.")
    return result


def _design(result: Assessment) -> Table:
    figures = {"load_n": result.life.mean_load_n, "life_km": result.life.life_km}
    return _table(
        {key: float(f"{value:.5g}") for key, value in figures.items() if value and value < 1e12},
        load_n="the duty's mean load and L10, which status and reports show beside the measured ones",
    )


def axis_from_duty(
    duty_path: Path, axis_path: Path, model: str | None, load_factor: float | None, board: str
) -> Handover:
    """`model` and `load_factor` replace the duty's own."""
    duty = read_duty(duty_path)
    warnings, own_part = list(duty.warnings), duty.part
    if model is not None:
        duty, lost = with_model(duty, model)
        warnings += lost
    if load_factor:
        duty = with_load_factor(duty, load_factor)
    loads = PlannedLoads(duty)
    checked = assess(duty, loads)
    if checked.verdict == FAIL:
        warnings.append(f"{words.verdict_text(checked)} See 'splinelife size {duty_path}'.")
    result = _designed(duty, loads)

    wired_for = BOARDS[board]
    carried = carrying(duty.masses, duty.phases)
    why_not = _why_not_from_motion(duty, carried)
    if carried and not why_not:
        sources = _computed_load(duty, carried, wired_for)
        next_step = "The load is computed from the masses. Put in your pins and mm_per_count"
    else:
        sources = _sensors(duty, loads, wired_for)
        next_step = f"It needs a sensor, because {why_not}. Put in your pins and mm_per_count"
    warnings += _unseen(duty, result, from_motion=not why_not)

    if duty.mounting.type == "overhung":
        warnings.append(
            "an overhung load is charged at full extension, which shortens the life, unless the position is known. "
            'For a board, add position.pin_home. For a log, use driver = "external" without pins in [position].'
        )

    name = axis_path.stem[:MAX_NAME_CHARACTERS]
    starter = tomlkit.parse(template(name, result.part.model, duty.factors.load, board))
    starter["position"]["stroke_mm"] = _tidy(_stroke_mm(duty))
    tables = {
        "spline": _spline(duty, duty.part is own_part, result.part.model, axis_path.parent),
        "factors": _factors(duty),
        "mounting": _mounting(duty, from_motion=not why_not),
        "design": _design(result),
        "position": starter["position"],
        **sources,
        "lubrication": starter["lubrication"],
        "alarms": starter["alarms"],
    }
    head = tomlkit.dumps({"name": name, "board": board})
    body = [tomlkit.dumps({key: table}).strip() + "\n" for key, table in tables.items()]
    comment = "# A splinelife axis, made from a duty file. docs/axis-file.md lists every key.\n"
    designed = (
        f"It is designed for {figure(result.life.mean_load_n, 'N')} and {words.life_text(result.life)}."
    )
    return Handover("\n".join([comment + head, *body]), f"{designed} {next_step}", warnings)
