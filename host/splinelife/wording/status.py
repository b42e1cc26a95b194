"""A status in words, the same in a terminal, on the live page and in a report."""

from splinecore.shapes import Status
from splinelife.wording.figures import figure, percent

_NO_LIMIT = "no fatigue limit"


def _left(km: float | None, hours: float | None) -> str:
    if hours is None:
        return figure(km, "km")
    return f"{figure(km, 'km')}, or {figure(hours, 'h')}"


def lubrication_text(status: Status) -> str:
    km, days = status["lube_remaining_km"], status["lube_remaining_days"]
    if km is None or days is None:
        return "unknown"
    exact = status["lube_age_exact"]
    if not status["lube_due"]:
        bound = "" if exact else "at most "
        return f"in {figure(km, 'km')} or {bound}{figure(round(days, 1), 'days')}"
    overdue = []
    if km <= 0:
        overdue.append(figure(-km, "km"))
    if days <= 0:
        bound = "" if exact else "at least "
        overdue.append(bound + figure(-days, "days", 3))
    return "overdue by " + " and ".join(overdue)


def status_rows(status: Status, upkeep: bool = True) -> list[tuple[str, str]]:
    """Each figure's name and its value in words. `upkeep` adds those that make sense only for a board."""
    endless = status["life_km"] is None and status["mean_load_n"] is not None
    rows = [
        ("Life used", percent(status["life_used"])),
        ("Life left", _NO_LIMIT if endless else _left(status["remaining_km"], status["remaining_h"])),
    ]
    if upkeep and status["recent_remaining_km"] is not None:
        recent = _left(status["recent_remaining_km"], status["recent_remaining_h"])
        rows.append(("  at the recent duty", recent))
    rows.append(("Rated life L10", _NO_LIMIT if endless else figure(status["life_km"], "km")))
    rows.append(("Distance", figure(status["distance_km"], "km", 6)))
    if status["unmeasured_km"]:
        rows.append(("  without a reading", figure(status["unmeasured_km"], "km")))
    rows.append(("Mean load", figure(status["mean_load_n"], "N")))
    if status["mean_torque_nm"]:
        rows.append(("  radial", figure(status["mean_radial_n"], "N")))
        rows.append(("  torque", figure(status["mean_torque_nm"], "N·m")))
    rows.append(("Peak load", figure(status["peak_load_n"], "N")))
    rows.append(("Static safety", figure(status["static_safety"])))
    if upkeep:
        rows.append(("Relubrication", lubrication_text(status)))
        if not status["lube_age_exact"]:
            age = figure(round(status["lube_age_days"], 1), "days")
            bound = f"at least {age}: a lower bound, as some time switched off is not known"
            rows.append(("Grease age", bound))
    return rows


def summary(name: str | None, status: Status) -> str:
    """An axis and its totals in a few words."""
    who = f"'{name}'" if name else "a board without settings"
    return f"{who} ({figure(status['distance_km'], 'km', 6)}, life used {percent(status['life_used'])})"
