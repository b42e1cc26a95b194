"""The due list as CSV for a maintenance system, and as an iCalendar file."""

import csv
import io
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from splinecore import __version__
from splinelife.errors import InputError
from splinelife.files import write_bytes
from splinelife.lab.storage import guarded
from splinelife.plant.due import Job, Outlook
from splinelife.wording.figures import plain
from splinelife.wording.times import iso_time, when

COLUMNS = (
    "due_date",
    "axis",
    "job",
    "model",
    "reason",
    "remaining_km",
    "life_used",
    "pace_km_per_day",
    "read_utc",
    "reading_age_days",
    "port",
    "notes",
)
_PRODUCT = "-//splinelife//"
_TITLES = {"lubricate": "Lubricate", "replace": "Replace the ball spline of"}


def check_output(path: Path) -> None:
    """A slip in a file's name must not cost what that file holds."""
    try:
        with open(path, "rb") as file:
            head = file.read(300)
    except OSError:  # writing will say what is wrong
        return
    if head and b"due_date" not in head and _PRODUCT.encode() not in head:
        raise InputError(f"{path} exists and is no due list, so it is kept. Give another name.")


def _number(value: float | None, places: int) -> str:
    return "" if value is None else f"{value:.{places}f}"


def write_csv(path: Path, jobs: Sequence[tuple[Outlook, Job]], now_s: float) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for outlook, job in jobs:
        axis = outlook.axis
        writer.writerow(
            [
                job.date or "",
                guarded(axis.name),
                job.kind,
                guarded(axis.status["model"] or ""),
                job.reason,
                _number(job.remaining_km, 3),
                _number(axis.status["life_used"], 6),
                _number(outlook.pace.km_per_day if outlook.pace else None, 4),
                iso_time(int(axis.read_s)),
                _number(max(0.0, now_s - axis.read_s) / 86_400, 2),
                guarded(axis.port),
                guarded(". ".join(outlook.notes)),
            ]
        )
    write_bytes(path, text.getvalue().encode("utf-8-sig"))  # without the mark, Excel garbles UTF-8


def write_calendar(path: Path, jobs: Sequence[tuple[Outlook, Job]], now_s: float) -> None:
    """One all-day event for each dated job. Its UID stays the same, so that a calendar moves it."""
    from icalendar import Calendar, Event

    now = datetime.fromtimestamp(int(now_s), UTC)
    today = now.astimezone().date()
    calendar = Calendar()
    calendar.add("prodid", f"{_PRODUCT}{__version__}//EN")
    calendar.add("version", "2.0")
    for outlook, job in jobs:
        if job.date is None:
            continue
        axis = outlook.axis
        day = max(job.date, today)  # nobody looks for work in last month's calendar
        title = f"{_TITLES[job.kind]} {axis.name}"
        if job.date < today:
            title += f" (due since {job.date})"
        read = f"Read on {axis.port} at {when(iso_time(int(axis.read_s)))} UTC: {job.reason}."
        event = Event()
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, f"splinelife {axis.id} {axis.name} {job.kind}")))
        event.add("dtstamp", now)
        event.add("sequence", int(now_s) // 60)
        event.add("dtstart", day)
        event.add("dtend", day + timedelta(days=1))
        event.add("summary", plain(title))
        event.add("description", plain("\n".join([read, *outlook.notes])))
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    write_bytes(path, calendar.to_ical())
