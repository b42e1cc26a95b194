"""What `size --json` and `select --json` print. Each field is a key."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from splinelife.catalog import Factors
    from splinelife.sizing.assess import Assessment, NutLife
    from splinelife.sizing.check import Check
    from splinelife.sizing.duty import Duty
    from splinelife.sizing.preload import Suggestion
    from splinelife.sizing.selection import Selection
    from splinelife.sizing.shaft_checks import ShaftFigures


@dataclass(frozen=True)
class DutyJson:
    duty: str
    nuts: int
    hollow: bool
    factors: "Factors"
    reliability_percent: float


@dataclass(frozen=True)
class AssessmentJson:
    model: str
    maker: str | None
    series: str | None
    verdict: str
    governing: str | None
    nut: str
    method: str
    mean_load_n: float | None
    peak_load_n: float | None
    life_km: float | None
    life_h: float | None
    no_fatigue_limit: bool
    preload_n: float
    life_without_preload_km: float | None
    lives: "list[NutLife]"
    checks: "list[Check]"
    shaft: "ShaftFigures"
    preload: "Suggestion | None"
    warnings: list[str]


@dataclass(frozen=True)
class RejectedJson:
    model: str
    maker: str
    series: str
    reason: str


@dataclass(frozen=True)
class SelectionJson:
    target_km: float
    method: str
    passed: list[AssessmentJson]
    unproven: list[AssessmentJson]
    rejected: list[RejectedJson]
    warnings: list[str]


def duty_json(duty: "Duty") -> DutyJson:
    return DutyJson(duty.name, duty.nuts, duty.shaft.hollow, duty.factors, duty.target.reliability_percent)


def assessment_json(result: "Assessment") -> AssessmentJson:
    life = result.life
    return AssessmentJson(
        model=result.part.model,
        maker=result.part.maker or None,
        series=result.part.series or None,
        verdict=result.verdict,
        governing=result.governing.name if result.governing else None,
        nut=life.nut,
        method=life.method,
        mean_load_n=life.mean_load_n,
        peak_load_n=life.peak_load_n,
        life_km=life.life_km,
        life_h=life.life_h,
        no_fatigue_limit=life.no_fatigue_limit,
        preload_n=result.part.preload_n,
        life_without_preload_km=life.life_without_preload_km,
        lives=result.lives,
        checks=result.checks,
        shaft=result.shaft.figures,
        preload=result.preload,
        warnings=result.warnings,
    )


def selection_json(found: "Selection", target_km: float, method: str, warnings: list[str]) -> SelectionJson:
    return SelectionJson(
        target_km=target_km,
        method=method,
        passed=[assessment_json(each) for each in found.passed],
        unproven=[assessment_json(each) for each in found.unproven],
        rejected=[
            RejectedJson(part.model, part.maker, part.series, reason) for part, reason in found.rejected
        ],
        warnings=warnings,
    )
