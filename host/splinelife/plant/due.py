"""What needs doing on each axis, and by which date."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, cast

from splinecore import book
from splinecore.status import WARNINGS, status_of
from splinecore.upkeep import DAY_S
from splinelife.client.backup import Backup
from splinelife.client.reading import BoardStatus
from splinelife.plant.known import KnownAxis, in_service
from splinelife.plant.pace import WINDOW_S, Pace, pace_of
from splinelife.plant.record import Record
from splinelife.plant.recording import HISTORY_BEHIND
from splinelife.plant.rejoin import latest_history
from splinelife.wording.advice import TOO_LOW
from splinelife.wording.basis import load_is_computed, travel_shares
from splinelife.wording.figures import distance, figure, percent
from splinelife.wording.status import leading_forecast, lubrication_text

HORIZON_DAYS = 36_525
STALE_DAYS = 30
_SAID_BY_THE_DATES = ("lube_soon", "lube_due", "life_warning", "life_exceeded", HISTORY_BEHIND)


@dataclass(frozen=True)
class Job:
    kind: Literal["lubricate", "replace"]
    date: date | None  # in the PC's time zone; None if there is no telling, or none in a hundred years
    remaining_km: float | None  # as of the reading, like the reason
    reason: str


@dataclass(frozen=True)
class Outlook:
    axis: KnownAxis
    pace: Pace | None
    lubricate: Job
    replace: Job
    notes: list[str]

    @property
    def jobs(self) -> tuple[Job, Job]:
        return self.lubricate, self.replace

    @property
    def next_date(self) -> date | None:
        return min((job.date for job in self.jobs if job.date), default=None)


def _days_for(km: float, pace: Pace | None) -> float | None:
    if pace and pace.km_per_day > 0:
        return km / pace.km_per_day
    return 0.0 if km <= 0 else None


def _date(axis: KnownAxis, days: float | None) -> date | None:
    if days is None or days > HORIZON_DAYS:
        return None
    return date.fromordinal(date(1970, 1, 1).toordinal() + int(_local_s(axis.read_s) / DAY_S + days))


def _local_s(unix_s: float) -> float:
    """Windows converts no time far from now, so the dates are counted on from the reading's local time."""
    return unix_s + time.localtime(unix_s).tm_gmtoff


def _lubrication(axis: KnownAxis, pace: Pace | None) -> Job:
    km, days = axis.status["lube_remaining_km"], axis.status["lube_remaining_days"]
    if km is None or days is None:
        return Job("lubricate", None, None, "unknown")
    by_travel = _days_for(km, pace)
    if by_travel is not None:
        # However much travel it is overdue by, it did not fall due before it was last done.
        days = min(days, max(by_travel, -axis.status["lube_age_days"]))
    return Job("lubricate", _date(axis, days), km, lubrication_text(axis.status))


def _replacement(axis: KnownAxis, pace: Pace | None) -> Job:
    status = axis.status
    forecast = leading_forecast(status)
    if forecast is None:
        return Job(
            "replace", None, None, "no life figure" if status["mean_load_n"] is None else "no fatigue limit"
        )
    used = f"{percent(status['life_used'], 3)} used"
    if forecast.km <= 0:
        return Job("replace", _date(axis, 0), 0.0, used)
    days = _days_for(forecast.km, pace)
    reason = f"{used}; {distance(forecast.km, 4)} left {forecast.duty}"
    if days is None:
        reason += "; no travel to date it by"
    elif days > HORIZON_DAYS:
        reason += "; over 100 years"
    return Job("replace", _date(axis, days), forecast.km, reason)


def _notes(axis: KnownAxis, pace: Pace | None, now_s: float) -> list[str]:
    status = axis.status
    notes = []
    if axis.sure:
        notes.append(
            f"{HISTORY_BEHIND}: the board lacks history that these dates take from the record. "
            "Run 'splinelife restore --last'"
        )
    elif axis.follows is not None:
        notes.append("this may be the spare of another axis of this name. See 'splinelife status'")
    for alarm in status["alarms"]:
        if alarm in TOO_LOW and alarm != HISTORY_BEHIND:
            notes.append(f"{alarm}: the totals are too low, so the dates are too late")
        elif alarm not in _SAID_BY_THE_DATES:
            notes.append(f"{'early warning' if alarm in WARNINGS else 'alarm'} {alarm}")
    if now_s - axis.read_s > STALE_DAYS * DAY_S:
        notes.append(f"not read for {figure((now_s - axis.read_s) // DAY_S, 'days')}")
    if pace and pace.source == "powered time":
        notes.append("no calendar pace yet, so it is taken to run day and night")
    if shares := travel_shares(status):
        notes.append(f"travel: {shares}")
    elif load_is_computed(status):
        notes.append("the load is computed, not measured")
    return notes


def _made_whole(spare: KnownAxis, earlier: KnownAxis, known: Sequence[KnownAxis]) -> KnownAxis:
    """A board that is behind, with the figures that it will have once its history is restored."""
    history = latest_history(earlier, known)
    totals, upkeep = book.read_state(history)
    upkeep.contact(int(spare.read_s), totals.time_ms)
    figures = status_of(totals, Backup(history, 0).settings, upkeep)
    alarms = [*dict.fromkeys([*figures["alarms"], *spare.status["alarms"], HISTORY_BEHIND])]
    status = cast(BoardStatus, {**spare.status, **figures, "alarms": alarms})
    return replace(spare, id=earlier.id, status=status, history=history)


def outlooks(record: Record, now_s: float) -> list[Outlook]:
    """One for each axis in the record, soonest first."""
    known = record.axes()
    by_id = {axis.id: axis for axis in known}
    spans = record.spans(WINDOW_S)
    found = []
    for axis in in_service(known):
        if axis.sure and axis.follows in by_id:
            earlier = by_id[axis.follows]
            pace = pace_of(earlier, spans.get(earlier.id))
            axis = _made_whole(axis, earlier, known)
        else:
            pace = pace_of(axis, spans.get(axis.id))
        found.append(
            Outlook(axis, pace, _lubrication(axis, pace), _replacement(axis, pace), _notes(axis, pace, now_s))
        )
    return sorted(found, key=lambda outlook: outlook.next_date or date.max)


def jobs_by_date(found: Sequence[Outlook], until: date | None = None) -> list[tuple[Outlook, Job]]:
    """Every job, soonest first and the undated last; or only those up to a date."""
    jobs = [(outlook, job) for outlook in found for job in outlook.jobs]
    if until:
        jobs = [(outlook, job) for outlook, job in jobs if job.date and job.date <= until]
    return sorted(jobs, key=lambda pair: pair[1].date or date.max)
