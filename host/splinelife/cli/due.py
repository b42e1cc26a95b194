"""List greasing and replacement for every axis in the record, soonest first. It needs no board."""

import argparse
import time
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from splinelife.cli.options import add_json, not_negative
from splinelife.cli.output import print_json
from splinelife.errors import InputError
from splinelife.wording.figures import figure, plain
from splinelife.wording.times import ago, days_from_today, iso_time

if TYPE_CHECKING:
    from splinelife.plant.due import Job, Outlook

_EMPTY = "The record has no axis yet. Any command that reads a board adds it, such as 'splinelife status'."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--name", action="append", metavar="AXIS", help="only this axis; may be repeated")
    parser.add_argument("--within", type=not_negative, metavar="DAYS", help="only what is due by then")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="also write the list as CSV")
    parser.add_argument("--ics", type=Path, metavar="FILE", help="also write it as an iCalendar file")
    add_json(parser)


def _iso(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _as_json(outlook: "Outlook", now_s: float) -> dict[str, object]:
    axis, pace = outlook.axis, outlook.pace
    return {
        "name": axis.name,
        "model": axis.status["model"],
        "port": axis.port,
        "next_date": _iso(outlook.next_date),
        "lube_date": _iso(outlook.lubricate.date),
        "replace_date": _iso(outlook.replace.date),
        "lube_remaining_km": outlook.lubricate.remaining_km,
        "lube_remaining_days": axis.status["lube_remaining_days"],
        "remaining_km": outlook.replace.remaining_km,
        "distance_km": axis.status["distance_km"],
        "life_used": axis.status["life_used"],
        "pace_km_per_day": pace.km_per_day if pace else None,
        "pace_from": pace.source if pace else None,
        "read_utc": iso_time(int(axis.read_s)),
        "reading_age_days": max(0.0, now_s - axis.read_s) / 86_400,
        "alarms": axis.status["alarms"],
        "notes": outlook.notes,
    }


def _aligned(rows: list[list[str]]) -> str:
    """A plant has hundreds of rows, and a rich table would take most of a second to lay them out."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return plain("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))


def _print(jobs: "list[tuple[Outlook, Job]]", found: "list[Outlook]", now_s: float) -> None:
    names = [outlook.axis.name for outlook in found]

    def label(outlook: "Outlook") -> str:
        axis = outlook.axis
        return f"{axis.name} on {axis.port}" if names.count(axis.name) > 1 else axis.name

    rows = [
        [
            _iso(job.date) or "no date",
            days_from_today(job.date, date.fromtimestamp(now_s)) if job.date else "",
            label(outlook),
            job.kind,
            figure(outlook.pace.km_per_day, "", 3) if outlook.pace else "",
            ago(now_s - outlook.axis.read_s),
            job.reason,
        ]
        for outlook, job in jobs
    ]
    headers = ["Due", "", "Axis", "Job", "km/day", "Read", "At that reading"]
    print(_aligned([headers, *rows]) if rows else "Nothing is due by then.")
    sharing: dict[str, list[str]] = {}
    for outlook in found:
        for note in outlook.notes:
            sharing.setdefault(note, []).append(label(outlook))
    if sharing:
        print()
    for note, labels in sharing.items():
        print(plain(f"{', '.join(labels)}: {note}."))


def _named(found: "list[Outlook]", names: list[str]) -> "list[Outlook]":
    from splinelife.plant.locating import unknown_axis

    known = [outlook.axis for outlook in found]
    for name in names:
        if all(axis.name != name for axis in known):
            raise unknown_axis(name, known, "Read its board once, and it is remembered.")
    return [outlook for outlook in found if outlook.axis.name in names]


def run(args: argparse.Namespace) -> None:
    from splinelife.plant import due, due_files
    from splinelife.plant.record import Record

    if args.csv and args.csv == args.ics:
        raise InputError("--csv and --ics name the same file. Give each its own.")
    for path in filter(None, (args.csv, args.ics)):
        due_files.check_output(path)
    now_s = time.time()
    found = due.outlooks(Record(), now_s)
    if args.name:
        found = _named(found, args.name)
    until = None
    if args.within is not None:
        until = date.fromtimestamp(now_s) + timedelta(days=min(args.within, due.HORIZON_DAYS))
    jobs = due.jobs_by_date(found, until)
    if args.csv:
        due_files.write_csv(args.csv, jobs, now_s)
    if args.ics:
        due_files.write_calendar(args.ics, jobs, now_s)
    if args.json:
        listed = [each for each in found if until is None or (each.next_date and each.next_date <= until)]
        print_json({"axes": [_as_json(outlook, now_s) for outlook in listed]})
    elif found:
        _print(jobs, found, now_s)
    else:
        print(_EMPTY)
