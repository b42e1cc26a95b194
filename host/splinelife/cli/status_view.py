"""A status and a service log in words for people."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from splinecore.status import WARNINGS
from splinelife.cli.output import console, table, warn
from splinelife.wording.advice import ALARM_ADVICE
from splinelife.wording.figures import figure, plain

if TYPE_CHECKING:
    from rich.table import Table

Status = Mapping[str, Any]


def percent(fraction: float | None, digits: int = 4) -> str:
    return figure(None if fraction is None else fraction * 100, "%", digits)


def when(time_utc: str | None) -> str:
    """An ISO time, to the minute."""
    return time_utc[:16].replace("T", " ") if time_utc and time_utc[10:11] == "T" else time_utc or "unknown"


def entry_time(entry: Mapping[str, Any]) -> str:
    """When an entry of `Backup.history` was made."""
    return when(entry["time_utc"]) if entry["time_utc"] else f"at {figure(entry['powered_h'], 'h')} powered"


def entry_event(entry: Mapping[str, Any], digits: int = 6) -> str:
    if "new_distance_km" in entry:
        return f"{entry['event']} to {figure(entry['new_distance_km'], 'km', digits)}"
    return f"{entry['event']} {', '.join(entry.get('alarms', []))}".strip()


def _left(km: float | None, hours: float | None) -> str:
    return figure(km, "km") + ("" if hours is None else f", or {figure(hours, 'h')}")


def lubrication_text(status: Status) -> str:
    km, days = status["lube_remaining_km"], status["lube_remaining_days"]
    if km is None:
        return "unknown"
    exact = status["lube_age_exact"]
    if not status["lube_due"]:
        return f"in {figure(km, 'km')} or {'' if exact else 'at most '}{figure(round(days, 1), 'days')}"
    over = [figure(-km, "km")] * (km <= 0) + [("" if exact else "at least ") + figure(-days, "days", 3)] * (
        days <= 0
    )
    return "overdue by " + " and ".join(over)


def status_rows(status: Status, upkeep: bool = True) -> list[tuple[str, str]]:
    """Each figure's name and its value in words. `upkeep` adds those that make sense only for a board."""
    endless = status["life_km"] is None and status["mean_load_n"] is not None
    rows = [
        ("Life used", percent(status["life_used"])),
        (
            "Life left",
            "no fatigue limit" if endless else _left(status["remaining_km"], status["remaining_h"]),
        ),
    ]
    if upkeep and status["recent_remaining_km"] is not None:
        rows.append(
            ("  at the recent duty", _left(status["recent_remaining_km"], status["recent_remaining_h"]))
        )
    rows += [
        ("Rated life L10", "no fatigue limit" if endless else figure(status["life_km"], "km")),
        ("Distance", figure(status["distance_km"], "km", 6)),
    ]
    if status["unmeasured_km"]:
        rows.append(("  without a reading", figure(status["unmeasured_km"], "km")))
    rows.append(("Mean load", figure(status["mean_load_n"], "N")))
    if status["mean_torque_nm"]:
        rows.append(("  radial", figure(status["mean_radial_n"], "N")))
        rows.append(("  torque", figure(status["mean_torque_nm"], "N·m")))
    rows += [
        ("Peak load", figure(status["peak_load_n"], "N")),
        ("Static safety", figure(status["static_safety"])),
    ]
    if upkeep:
        rows.append(("Relubrication", lubrication_text(status)))
        if not status["lube_age_exact"]:
            age = figure(round(status["lube_age_days"], 1), "days")
            rows.append(
                ("Grease age", f"at least {age}: a lower bound, as some time switched off is not known")
            )
    return rows


def status_table(status: Status, upkeep: bool = True) -> "Table":
    from rich.text import Text

    result = table(status_rows(status, upkeep))
    for alarm in status["alarms"]:
        style = "yellow" if alarm in WARNINGS else "bold red"
        result.add_row(Text(alarm, style), Text(ALARM_ADVICE.get(alarm, "") if upkeep else "raised"))
    if not status["alarms"]:
        result.add_row("Alarms", "none")
    return result


def title(status: Status) -> str:
    return plain(f"{status['name']} ({status['model']})") if status["name"] else "A board without settings"


def print_status(status: Status) -> None:
    """A board's status, with its warnings on standard error."""
    print(title(status))
    console().print(status_table(status))
    warn(*status["warnings"])


def summary(status: Status) -> str:
    """The axis and its totals in a few words."""
    name = f"'{status['name']}'" if status["name"] else "a board without settings"
    return f"{name} ({figure(status['distance_km'], 'km', 6)}, life used {percent(status['life_used'])})"
