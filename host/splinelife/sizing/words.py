"""An assessment in words, as the terminal and the calculation sheet both show it."""

from typing import TYPE_CHECKING

from splinelife.sizing.check import FAIL, INCOMPLETE, NO_DATA, NOT_NEEDED, PASS, Check
from splinelife.wording.figures import figure

if TYPE_CHECKING:
    from splinelife.sizing.assess import Assessment, NutLife
    from splinelife.sizing.duty import Duty
    from splinelife.sizing.preload import Suggestion

CHECK_HEADERS = ("Check", "Value", "Limit", "Margin", "Result")
_LABELS = {
    "life": "Life",
    "static_load": "Static safety, load",
    "static_torque": "Static safety, torque",
    "static_moment": "Static safety, moment",
    "bending": "Bending, Z needed",
    "torsion": "Torsion, Z_p needed",
    "twist": "Twist",
    "deflection": "Deflection",
    "slope": "Slope",
    "speed": "Speed",
}
_STATUSES = {PASS: "pass", FAIL: "FAIL", NO_DATA: "NO DATA"}
_NOT_NEEDED = {"deflection": "no limit set", "slope": "no limit set", "speed": "no rpm set"}


def factors_text(duty: "Duty") -> str:
    parts = [str(duty.factors)]
    if duty.nuts > 1:
        parts.append(f"{duty.nuts} linked nuts")
    if duty.shaft.hollow:
        parts.append("hollow shaft")
    return "; ".join(parts)


def life_text(life: "NutLife") -> str:
    if life.no_fatigue_limit:
        return "no fatigue limit"
    return figure(life.life_km, "km")


def margin_text(check: Check | None) -> str:
    """Rounded down, so that a check that fails never shows 1.00."""
    if check is None or check.margin is None:
        return ""
    return f"{int(check.margin * 100) / 100:.2f} ×" if check.margin < 1000 else "over 999 ×"


def check_name(check: Check) -> str:
    """For use in a sentence."""
    if check.name.startswith("static_"):
        return f"static safety ({check.name.removeprefix('static_')})"
    return check.name


def names_with(result: "Assessment", status: str) -> str:
    return ", ".join(check_name(check) for check in result.checks if check.status == status)


def method_text(life: "NutLife") -> str:
    """A log's load may be computed from its motion, so it is not called measured."""
    return "from the log" if life.method == "measured" else life.method


def check_row(check: Check) -> tuple[str, ...]:
    value = ""
    if check.value is not None:
        value = figure(check.value, check.unit, 5 if check.unit == "mm³" else 4)
    limit = ""
    if check.limit is not None:
        limit = f"{'min' if check.at_least else 'max'} {figure(check.limit, check.unit, 5)}"
    status = _STATUSES.get(check.status) or _NOT_NEEDED.get(check.name, "no such load")
    return _LABELS[check.name], value, limit, margin_text(check), status


def notes(checks: list[Check]) -> list[str]:
    """Each note once, after the checks that it is for."""
    names: dict[str, list[str]] = {}
    for check in checks:
        if check.note and check.status != NOT_NEEDED:
            names.setdefault(check.note, []).append(check_name(check))
    return [f"{', '.join(group)}: {note}." for note, group in names.items()]


def verdict_text(result: "Assessment") -> str:
    text = {
        PASS: "passes",
        FAIL: f"FAILS {names_with(result, FAIL)}",
        INCOMPLETE: f"is NOT PROVEN: no data for {names_with(result, NO_DATA)}",
    }[result.verdict]
    least = result.governing
    verdict = f"{result.part.model} {text}."
    if least is None:
        return verdict
    return f"{verdict} The least margin, {margin_text(least)}, is in {check_name(least)}, which governs."


def advice_text(advice: "Suggestion", model: str) -> str:
    wish = f"the duty calls for {advice.wanted}, as {advice.reason}"
    if advice.grade is None:
        return f"ask the maker, as no grades are known for {model}; {wish}"
    if advice.level == advice.wanted:
        return f"{advice.level}, as {advice.reason} ({advice.grade})"
    return f"{advice.level} ({advice.grade}), the nearest that {model} is sold with; {wish}"
