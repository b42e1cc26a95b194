"""How `size` shows a part's checks."""

from typing import TYPE_CHECKING

from splinelife.cli import output
from splinelife.sizing import words
from splinelife.wording.design import counted_preload, distance_or_no_limit
from splinelife.wording.figures import figure, plain

if TYPE_CHECKING:
    from splinelife.sizing.assess import Assessment
    from splinelife.sizing.duty import Duty
    from splinelife.sizing.shaft_checks import ShaftFigures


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


def show_assessment(duty: "Duty", result: "Assessment") -> None:
    part, preload = result.part, result.preload
    head = [
        ("Duty", duty.name),
        ("Part", f"{part.maker} {part.model}".strip()),
        ("Factors", words.factors_text(duty)),
    ]
    if part.preload_n:
        head.append(("Preload", counted_preload(part.preload_n, part.preload_grade)))
    lives = [
        (
            life.nut,
            words.method_text(life) + (" (checked)" if life == result.life else ""),
            figure(life.mean_load_n, "N", 5),
            figure(life.peak_load_n, "N", 5),
            words.life_text(life),
            figure(life.life_h, "h") if life.life_h else "",
        )
        for life in result.lives
    ]
    at_share = f"Life at {duty.target.reliability_percent:g} %"
    foot = _shaft_rows(result.shaft.figures)
    if part.preload_n and result.life.mean_load_n is not None:
        foot.append(("Life without preload", distance_or_no_limit(result.life.life_without_preload_km)))
    if preload:
        foot.append(("Preload advised", words.advice_text(preload, part.model)))
    checks = map(words.check_row, result.checks)
    blocks = [
        output.table(head),
        output.table(
            lives, ("Nut", "Method", "Mean load", "Peak load", at_share, "Hours"), right=range(2, 6)
        ),
        output.table(checks, words.CHECK_HEADERS, right=range(1, 4)),
    ]
    if foot:
        blocks.append(output.table(foot))
    console = output.console()
    for block in blocks:
        console.print(block, "")
    for line in (words.verdict_text(result), *words.notes(result.checks)):
        console.print(plain(line))
