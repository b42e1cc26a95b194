"""A status in words, the same in a terminal, on the live page and in a report."""

from dataclasses import dataclass

from splinecore.shapes import Status
from splinelife.wording import basis
from splinelife.wording.advice import ALARM_ADVICE
from splinelife.wording.figures import distance, duration, figure, percent

_NO_LIMIT = "no fatigue limit"
_ALIKE = 0.001  # two forecasts this close are one


@dataclass(frozen=True)
class Forecast:
    """The life that is left if one duty goes on."""

    km: float
    hours: float | None  # of powered time
    recent: bool  # at the duty of the last day or two, and not at the mean of the part's whole life

    @property
    def duty(self) -> str:
        return "at the recent duty" if self.recent else "at the mean duty"

    @property
    def left(self) -> str:
        if self.hours is None:
            return distance(self.km, 4)
        return f"{distance(self.km, 4)}, or {duration(self.hours, 4, years=False)}"


def _shorter(one: float | None, other: float | None) -> bool:
    return one is not None and other is not None and one < other * (1 - _ALIKE)


def _differ(one: float | None, other: float | None) -> bool:
    return _shorter(one, other) or _shorter(other, one)


def forecasts(status: Status) -> list[Forecast]:
    """The forecasts that differ, the shorter first: by distance, or by time where the distances agree."""
    known = [
        Forecast(km, hours, recent)
        for km, hours, recent in (
            (status["remaining_km"], status["remaining_h"], False),
            (status["recent_remaining_km"], status["recent_remaining_h"], True),
        )
        if km is not None
    ]
    if len(known) < 2:
        return known
    mean, recent = known
    for by_mean, by_recent in ((mean.km, recent.km), (mean.hours, recent.hours)):
        if _shorter(by_recent, by_mean):
            return [recent, mean]
        if _shorter(by_mean, by_recent):
            return [mean, recent]
    return [mean]


def leading_forecast(status: Status) -> Forecast | None:
    """The forecast that every view leads with. None without a life figure, or without a fatigue limit."""
    return next(iter(forecasts(status)), None)


def unknown_alarm(name: str) -> str:
    """What to say of an alarm from newer firmware. It counts as one that needs action."""
    return f"The board raises '{name}', which this splinelife does not know. Upgrade splinelife."


def alarm_advice(name: str) -> str:
    """An alarm's cause and remedy."""
    return ALARM_ADVICE.get(name) or unknown_alarm(name)


def _hedge(status: Status, bound: str) -> str:
    """The word before a figure that rests on the grease's age."""
    if status["lube_age_exact"]:
        return ""
    return "about " if status.get("lube_age_estimated") else bound


def _grease_age(status: Status) -> str:
    age = figure(round(status["lube_age_days"], 1), "days")
    if status.get("lube_age_estimated"):
        return f"about {age}, estimated from the powered hours a week"
    return f"at least {age}: a lower bound, as some time switched off is not known"


def lubrication_text(status: Status) -> str:
    km, days = status["lube_remaining_km"], status["lube_remaining_days"]
    if km is None or days is None:
        return "unknown"
    if not status["lube_due"]:
        bound = _hedge(status, "at most ")
        return f"in {distance(km, 4)} or {bound}{figure(round(days, 1), 'days')}"
    overdue = []
    if km <= 0:
        overdue.append(distance(-km, 4))
    if days <= 0:
        bound = _hedge(status, "at least ")
        overdue.append(bound + (figure(-days, "days", 3) if days <= -1 else duration(-24 * days, 2)))
    return "overdue by " + " and ".join(overdue)


def _left_rows(status: Status, upkeep: bool) -> list[tuple[str, str]]:
    if not upkeep:  # a log has one duty
        status = {**status, "recent_remaining_km": None}
    known = forecasts(status)
    if not known:
        return [("Life left", "unknown" if status["mean_load_n"] is None else _NO_LIMIT)]
    first, *others = known
    text = f"{first.left}, {first.duty}" if upkeep and first.km else first.left
    return [("Life left", text), *((f"  {other.duty}", other.left) for other in others)]


def status_rows(status: Status, upkeep: bool = True) -> list[tuple[str, str]]:
    """Each figure's name and its value in words. `upkeep` adds those that make sense only for a board."""
    endless = status["life_km"] is None and status["mean_load_n"] is not None
    rows = [("Life used", percent(status["life_used"])), *_left_rows(status, upkeep)]
    rows.append(("Rated life L10", _NO_LIMIT if endless else distance(status["life_km"], 4)))
    if without := basis.life_without_preload(status):
        rows.append(("  without the preload", without))
    if estimate := basis.preload_estimate(status):
        rows.append(("  the preload's effect", estimate))
    rows.append(("Distance", distance(status["distance_km"], 6)))
    rows += [(f"  {travel.how}", distance(travel.km, 6)) for travel in basis.unread_travel(status)]
    mean_load = figure(status["mean_load_n"], "N")
    rows.append(("Mean load", f"{mean_load}, with the preload" if basis.has_preload(status) else mean_load))
    if status["mean_torque_nm"]:
        rows.append(("  radial", figure(status["mean_radial_n"], "N")))
        rows.append(("  torque", figure(status["mean_torque_nm"], "N·m")))
    if upkeep and _differ(status["recent_mean_load_n"], status["mean_load_n"]):
        rows.append(("  recently", figure(status["recent_mean_load_n"], "N")))
    if basis.load_is_computed(status):
        rows.append(("  source", basis.COMPUTED_LOAD))
    rows.append(("Peak load", figure(status["peak_load_n"], "N")))
    rows.append(("Static safety", figure(status["static_safety"])))
    rows += basis.design_rows(status)
    if upkeep:
        rows.append(("Relubrication", lubrication_text(status)))
        if not status["lube_age_exact"]:
            rows.append(("Grease age", _grease_age(status)))
    return rows


def summary(name: str | None, status: Status) -> str:
    """An axis and its totals in a few words."""
    who = f"'{name}'" if name else "a board without settings"
    return f"{who} ({distance(status['distance_km'], 6)}, life used {percent(status['life_used'])})"
