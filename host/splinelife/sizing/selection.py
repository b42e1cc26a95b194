"""The smallest part of each series that passes every check."""

from collections.abc import Iterable
from dataclasses import dataclass

from splinelife.catalog import Part
from splinelife.catalog.preload import lacks_grade
from splinelife.sizing.assess import Assessment, assess
from splinelife.sizing.check import FAIL, INCOMPLETE, PASS
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import Loads


@dataclass(frozen=True)
class Selection:
    """Each series is in one list. Passed and unproven parts come smallest first."""

    passed: list[Assessment]
    unproven: list[Assessment]  # the smallest that fails no check, where some check lacks data
    rejected: list[tuple[Part, str]]  # the largest part, and why even that does not fit

    def warnings(self) -> list[str]:
        """Each warning once, after the models that it is for."""
        models: dict[str, list[str]] = {}
        for each in self.passed + self.unproven:
            for warning in each.warnings:
                models.setdefault(warning.removeprefix(f"{each.part.model}: "), []).append(each.part.model)
        return [f"{', '.join(names)}: {warning}" for warning, names in models.items()]


def _smallness(part: Part) -> tuple[float, float]:
    return part.size_mm or 0, part.c_n


def _unfit(duty: Duty, loads: Loads, part: Part) -> str:
    """Why a part is not worth trying, if it is not."""
    if part.kind == "bush" and loads.shaft.torque_nm:
        return "a bush carries no torque"
    if lacks_grade(part, duty.spline):
        return f"not sold with the preload '{duty.spline.text('preload')}'"
    return ""


def select(duty: Duty, loads: Loads, parts: Iterable[Part], method: str = "exact") -> Selection:
    by_series: dict[tuple[str, str], list[Part]] = {}
    for part in sorted(parts, key=_smallness):
        by_series.setdefault((part.maker, part.series), []).append(part)
    result = Selection([], [], [])
    for series in by_series.values():
        able = [part for part in series if not _unfit(duty, loads, part)]
        if not able:
            result.rejected.append((series[-1], _unfit(duty, loads, series[-1])))
            continue
        tried: list[Assessment] = []
        for part in able:
            tried.append(assess(duty.with_part(part), loads, method))
            if tried[-1].verdict == PASS:
                result.passed.append(tried[-1])
                break
        else:
            if candidate := next((each for each in tried if each.verdict == INCOMPLETE), None):
                result.unproven.append(candidate)
            else:
                failed = ", ".join(check.name for check in tried[-1].checks if check.status == FAIL)
                result.rejected.append((able[-1], f"fails {failed}"))
    for found in (result.passed, result.unproven):
        found.sort(key=lambda each: _smallness(each.part))
    return result
