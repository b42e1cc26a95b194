"""A duty or an axis with some of its file's values replaced, to try another part, factor or target."""

from dataclasses import replace
from pathlib import Path

from splinelife.axis import Axis, read_axis
from splinelife.catalog import Factors, find_part
from splinelife.catalog.preload import PRELOAD_KEYS
from splinelife.catalog.spline import OWN_KEYS, read_nuts_and_catalogs
from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.sizing.duty import Duty
from splinelife.tomlfile import read_toml


def with_target(
    duty: Duty, life_km: float | None, life_h: float | None, reliability_percent: float | None
) -> Duty:
    """A distance or a time replaces both of the duty's own."""
    target = duty.target
    if life_km or life_h:
        target = replace(target, life_km=life_km, life_h=life_h)
    if reliability_percent:
        target = replace(target, reliability_percent=reliability_percent)
    return replace(duty, target=target)


def with_hollow_shaft(duty: Duty) -> Duty:
    if duty.shaft.section and not duty.shaft.hollow:
        raise InputError("--hollow picks the maker's shaft, but the duty has its own. Give shaft.bore_mm.")
    return replace(duty, shaft=replace(duty.shaft, hollow=True))


def with_load_factor(duty: Duty, load_factor: float) -> Duty:
    return replace(duty, factors=replace(duty.factors, load=load_factor))


def with_model(duty: Duty, model: str) -> tuple[Duty, list[str]]:
    """The duty for a catalogue model, and warnings of what the change leaves unused."""
    part = find_part(model, duty.catalogs)
    if duty.part is None:
        return replace(duty.with_part(part), shaft=duty.shaft), []
    if duty.part.model == part.model:
        return duty, []
    return duty.with_part(part), other_part_warnings(duty)


def other_part_warnings(duty: Duty) -> list[str]:
    """What is lost when a duty is tried on parts other than its own."""
    if not duty.own_keys:
        return []
    return [f"not used, as they describe the duty's own part: {', '.join(duty.own_keys)}."]


def load_axis_with(path: StrPath, model: str | None, load_factor: float | None) -> Axis:
    """An axis file, with this model and this f_W in place of its own."""
    file, path = read_toml(path), Path(path)
    as_written = read_axis(file, path)
    if load_factor:
        file.values["factors"]["load"] = load_factor
    spline = file.table("spline")
    _, catalogs = read_nuts_and_catalogs(spline, path.parent)
    if model is not None and find_part(model, catalogs).model != as_written.part.model:
        for key in (*OWN_KEYS, "rating_basis_km"):
            spline.values.pop(key, None)
        spline.values["model"] = model
    return read_axis(file, path)


def unused_plan_warnings(plan: Duty, axis: Axis, load_factor: float | None) -> list[str]:
    """What a duty file says in vain beside a log, where the axis gives the part and the factors."""
    warnings = []
    planned = with_load_factor(plan, load_factor) if load_factor else plan
    if planned.factors != Factors(**axis.settings["factors"]):
        warnings.append(f"the duty's factors ({plan.factors}) are not used. With --log, the axis gives them.")
    if plan.mounting.type not in ("direct", axis.settings["mounting"]["type"]):
        warnings.append(
            f"the duty's {plan.mounting.type} mounting is not used. With --log, the axis gives it."
        )
    if any(key in plan.spline for key in PRELOAD_KEYS) and not axis.part.preload_n:
        warnings.append("the duty's preload is not used. With --log, the axis gives it.")
    if plan.part and plan.part.model != axis.part.model:
        warnings += other_part_warnings(plan)
    return warnings
