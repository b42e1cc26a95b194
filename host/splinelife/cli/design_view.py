"""How `size` and `select` show a part's checks."""

from typing import TYPE_CHECKING

from splinelife.cli import output
from splinelife.sizing.check import FAIL, INCOMPLETE, NO_DATA, NOT_NEEDED, PASS, Check
from splinelife.wording.figures import figure, plain

if TYPE_CHECKING:
    from splinelife.sizing.assess import Assessment, NutLife
    from splinelife.sizing.duty import Duty
    from splinelife.sizing.shaft_checks import ShaftFigures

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


def lacking_names(result: "Assessment") -> str:
    return ", ".join(check.name for check in result.checks if check.status == NO_DATA)


def _check_row(check: Check) -> tuple[str, ...]:
    value = ""
    if check.value is not None:
        value = figure(check.value, check.unit, 5 if check.unit == "mm³" else 4)
    limit = ""
    if check.limit is not None:
        limit = f"{'min' if check.at_least else 'max'} {figure(check.limit, check.unit, 5)}"
    status = _STATUSES.get(check.status) or _NOT_NEEDED.get(check.name, "no such load")
    return _LABELS[check.name], value, limit, margin_text(check), status


def _notes(checks: list[Check]) -> list[str]:
    """Each note once, after the checks that it is for."""
    names: dict[str, list[str]] = {}
    for check in checks:
        if check.note and check.status != NOT_NEEDED:
            names.setdefault(check.note, []).append(check.name)
    return [f"{', '.join(group)}: {note}." for note, group in names.items()]


def _shaft_rows(shaft: "ShaftFigures") -> list[tuple[str, str]]:
    def listed(unit: str, digits: int, values: dict[str, float | None]) -> str:
        return ", ".join(f"{name} {figure(value, unit, digits)}" for name, value in values.items() if value)

    moments = {"M": shaft.bending_nm, "T": shaft.torque_nm}
    if all(moments.values()):
        moments |= {"M_e": shaft.equivalent_bending_nm, "T_e": shaft.equivalent_torque_nm}
    slopes = {"at the load": shaft.load_slope_rad, "at a support": shaft.support_slope_rad}
    rows = [
        ("Shaft moments", listed("N·m", 6, moments)),
        ("Twist", listed("°", 3, {"end to end": shaft.twist_deg})),
        ("Slope", listed("rad", 4, slopes)),
        ("Allowable speed", listed("rpm", 3, dict(shaft.allowable_rpm or {}))),
    ]
    return [row for row in rows if row[1]]


def _verdict_text(result: "Assessment") -> str:
    text = {
        PASS: "passes",
        FAIL: "FAILS " + ", ".join(check.name for check in result.checks if check.status == FAIL),
        INCOMPLETE: f"is NOT PROVEN: no data for {lacking_names(result)}",
    }[result.verdict]
    least = result.governing
    governs = f" The least margin, {margin_text(least)}, is in {least.name}, which governs." if least else ""
    return f"{result.part.model} {text}.{governs}"


def show_assessment(duty: "Duty", result: "Assessment") -> None:
    part, preload = result.part, result.preload
    head = [
        ("Duty", duty.name),
        ("Part", f"{part.maker} {part.model}".strip()),
        ("Factors", factors_text(duty)),
    ]
    lives = [
        (
            life.nut,
            life.method + (" (checked)" if life == result.life else ""),
            figure(life.mean_load_n, "N", 5),
            figure(life.peak_load_n, "N", 5),
            life_text(life),
            figure(life.life_h, "h") if life.life_h else "",
        )
        for life in result.lives
    ]
    at_share = f"Life at {duty.target.reliability_percent:g} %"
    foot = _shaft_rows(result.shaft)
    if preload:
        grade = preload.grade or "the catalogue lists no such grade for this part"
        foot.append(("Preload", f"{preload.level}, as {preload.reason} ({grade})"))
    checks = map(_check_row, result.checks)
    blocks = [
        output.table(head),
        output.table(
            lives, ("Nut", "Method", "Mean load", "Peak load", at_share, "Hours"), right=range(2, 6)
        ),
        output.table(checks, ("Check", "Value", "Limit", "Margin", "Result"), right=range(1, 4)),
    ]
    if foot:
        blocks.append(output.table(foot))
    console = output.console()
    for block in blocks:
        console.print(block, "")
    for line in (_verdict_text(result), *_notes(result.checks)):
        console.print(plain(line))
