"""The report on a specimen, from its totals log and the record beside it."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from splinecore.shapes import Settings, Status
from splinecore.status import ALARMS, status_of
from splinecore.totals import Totals
from splinelife.errors import InputError
from splinelife.lab.ledger import REWRITING, event_word
from splinelife.lab.recorder import burst_folder
from splinelife.lab.rows import Row, read_rows
from splinelife.lab.specimen import Closing, Specimen, changed_keys
from splinelife.lab.storage import record_path
from splinelife.logs import LogOptions, open_log
from splinelife.report import life, plots
from splinelife.report.page import Level, Pairs, Report, Section, Verdict
from splinelife.report.profile import Profile
from splinelife.wording import basis
from splinelife.wording.advice import ALARM_ADVICE, advice
from splinelife.wording.figures import figure
from splinelife.wording.times import iso_time, when

_RECENT_H = 24
_CHANGES = REWRITING | {"configured"}
_ADVICE = ALARM_ADVICE | {
    "life_warning": "The life used has passed the warning level.",
    "life_exceeded": "The specimen has outlived its rated life.",
}


def _status_of_row(row: Row) -> Status:
    """As much of a status as a row holds."""
    km, hours, left_km = row["distance_km"], row["powered_h"], row["remaining_km"]
    if row["life_km"] is not None and None in (row["life_used"], left_km):
        raise InputError(
            f"row {row['row']:g} has a life, but no life_used or remaining_km. Give the whole log."
        )
    alarms = [name for name in ALARMS if name in row["alarms"].lower().split()]
    return status_of(Totals(), None) | {
        "distance_km": row["distance_km"],
        "life_used": row["life_used"],
        "mean_load_n": row["mean_load_n"],
        "mean_radial_n": row["mean_radial_n"],
        "mean_torque_nm": row["mean_torque_nm"],
        "peak_load_n": row["peak_load_n"],
        "life_km": row["life_km"],
        "remaining_km": row["remaining_km"],
        "powered_h": row["powered_h"],
        "unmeasured_km": row["unmeasured_km"] or 0.0,
        "entered_km": row.get("entered_km") or 0.0,
        "computed_km": row.get("computed_km") or 0.0,
        "alarms": alarms,
        "remaining_h": left_km * hours / km if km and hours and left_km is not None else None,
    }


def _notes(specimen: Specimen) -> Iterator[tuple[str, str, str]]:
    """What the record knows of events: each one's time, the word that the log has for it, and a text."""
    for entry in specimen.ledger.events:
        if entry["note"]:
            yield iso_time(entry["time_s"]) or "", event_word(entry), entry["note"]
    for before, after in pairwise(specimen.settings_history):
        changed = ", ".join(changed_keys(before["settings"], after["settings"]))
        yield after["from_utc"] or "", "configured", f"changed {changed}"
    if closed := specimen.closed:
        yield closed["closed"], f"closed:{closed['status']}", closed["note"]


def _in_words(event: str) -> str:
    kind, colon, detail = event.partition(":")
    return kind.replace("_", " ") + (f": {detail}" if colon else "")


def _changes(row: Row) -> set[str]:
    """What has changed the totals or their rating since the row before."""
    return {word.partition(":")[0] for word in row["event"].split()} & _CHANGES


def _history(eventful: list[Row], specimen: Specimen | None) -> Section | None:
    notes = [note for note in _notes(specimen) if note[0] >= (specimen.started_utc or "")] if specimen else []
    cells = []
    for row in eventful:
        words = row["event"].split()
        own = [note for note in notes if note[0] <= row["time_utc"] and note[1] in words]
        notes = [note for note in notes if note not in own]
        alarms = f"alarms: {', '.join(row['alarms'].split()) or 'none'}"
        what = ", ".join(alarms if word == "alarms_changed" else _in_words(word) for word in words)
        totals = [figure(row["distance_km"], "km", 5), life.percent(row["life_used"])]
        cells.append([when(row["time_utc"]), what, *totals, "; ".join(note[2] for note in own if note[2])])
    return life.history("Test and service history", cells)


def _profile(path: Path, settings: Settings) -> Section | None:
    """From the latest burst that can be read."""
    for burst in sorted(burst_folder(path).glob("*.csv"), reverse=True)[:3]:
        with suppress(InputError):
            profile = Profile(settings)
            for chunk in open_log(burst):
                profile.add(chunk)
            if section := profile.section(f"From the burst {burst.name}."):
                return section
    return None


def _closed_basis(closed: Closing, status: Status) -> list[str]:
    """What the life rests on. A specimen that an older splinelife closed has only its totals to go by."""
    life_km = closed["life_km"]
    at_close = status | {
        "distance_km": life_km,
        "entered_km": min(life_km, closed.get("entered_km", status["entered_km"]) or 0.0),
        "unmeasured_km": min(life_km, closed.get("unmeasured_km", status["unmeasured_km"]) or 0.0),
        "computed_km": min(life_km, closed.get("computed_km", status["computed_km"]) or 0.0),
    }
    return [text for text in (basis.travel_sentence(at_close), *basis.basis_notes(status)) if text]


def _closed_verdict(closed: Closing, status: Status) -> Verdict:
    failed, life_km = closed["status"] == "failed", figure(closed["life_km"], "km", 5)
    headline = f"Failed at {life_km}" if failed else f"Suspended at {life_km}, without a failure"
    notes = _closed_basis(closed, status)
    if not (status["life_km"] and status["mean_load_n"]):
        return Verdict("unknown", headline, " ".join(["There is no rated life to compare it with.", *notes]))
    rated_km = status["life_km"] * (status["mean_load_n"] / (closed["load_n"] or status["mean_load_n"])) ** 3
    share = closed["life_km"] / rated_km
    text = f"That is {life.percent(share)} of its rated life of {figure(rated_km, 'km')}."
    if failed and share < 1:
        text += " One part in ten is expected to fail before that life, so judge the rating by the whole campaign."
    actions = [_ADVICE[name] for name in status["alarms"] if not name.startswith(("life_", "lube_"))]
    level: Level
    if failed and share < 1:
        level = "bad"
    elif failed or actions:
        level = "warn"
    else:
        level = "good" if share >= 1 else "unknown"
    return Verdict(level, headline, " ".join([text, *notes]), actions, share)


def _without_forecast(assumptions: list[str]) -> list[str]:
    kept = (re.sub(r"[^.]*forecast[^.]*\. ?", "", text) for text in assumptions)
    return [text for text in kept if text]


def _start(specimen: Specimen) -> Pairs:
    pairs = []
    if specimen.note:
        pairs.append(("Note", specimen.note))
    if specimen.earlier_km:
        fate = (
            "counted as the specimen's"
            if specimen.earlier == "count"
            else "left out, but for their peak load"
        )
        pairs.append(("Before the log", f"the board had {figure(specimen.earlier_km, 'km', 5)}, {fate}"))
    return pairs


def _just_before(change: plots.Moment, earlier: plots.Moment, *, same_distance: bool) -> plots.Moment:
    """Where the curve stood when a change came, going by the row before it."""
    if not (same_distance and earlier.distance_km and earlier.life_used):
        return plots.Moment(change.hours, earlier.distance_km, earlier.life_used)
    return plots.Moment(
        change.hours, change.distance_km, earlier.life_used * change.distance_km / earlier.distance_km
    )


@dataclass
class _Rows:
    """What a report needs of the rows, by their numbers, so that their order in the file does not matter."""

    first: Row
    last: Row
    moments: dict[float, plots.Moment] = field(default_factory=dict)
    eventful: dict[float, Row] = field(default_factory=dict)

    def add(self, row: Row) -> None:
        number = row["row"]
        self.moments[number] = plots.Moment(
            row["powered_h"], row["distance_km"], row["life_used"], row["interval_load_n"]
        )
        if row["event"]:
            self.eventful[number] = row
        if number <= self.first["row"]:
            self.first = row
        if number >= self.last["row"]:
            self.last = row

    def curve(self) -> list[plots.Moment]:
        """The life used as time passed. A change of the totals or of their rating is a step, not a slope."""
        curve: list[plots.Moment] = []
        for number, moment in sorted(self.moments.items()):
            changes = _changes(self.eventful[number]) if number in self.eventful else set()
            if changes and curve:
                curve.append(
                    _just_before(moment, curve[-1], same_distance=changes <= {"configured", "repriced"})
                )
            curve.append(moment)
        return curve


def _read(path: Path, options: LogOptions, warnings: list[str]) -> tuple[_Rows, Specimen | None]:
    skipped: list[int] = []
    rows = None
    for row in read_rows(path, skipped, decimal=options.decimal, sheet=options.sheet):
        rows = rows or _Rows(row, row)
        rows.add(row)
    if rows is None:
        raise InputError(f"{path} has no whole row. Give the file that 'splinelife log' wrote.")
    specimen = Specimen.load(path)  # after the rows, as a running logger writes it before them
    if specimen and rows.last["row"] > specimen.rows + 1:
        raise InputError(
            f"{record_path(path)} is older than {path}. Put back the two files that belong together."
        )
    for row in specimen.unwritten if specimen else ():
        rows.add(row)
    if skipped:
        warnings.append(
            f"lines that are no whole row were skipped: {len(skipped):,}, the first at line {skipped[0]}."
        )
    if (missing := round(rows.last["row"]) - len(rows.moments)) > 0:
        warnings.append(
            f"the log lacks {missing:,} of its rows. The totals run on, so only the plots lose by it."
        )
    return rows, specimen


def _with_recent_duty(status: Status, rows: _Rows) -> Status:
    """Adds what is left at the rate of the last day, unless the totals or their rating were changed in it."""
    now = rows.moments[rows.last["row"]]
    earlier = [n for n, moment in rows.moments.items() if (moment.hours or 0) <= (now.hours or 0) - _RECENT_H]
    start = max(earlier, default=math.inf)
    if not earlier or any(n > start and _changes(row) for n, row in rows.eventful.items()):
        return status
    then = rows.moments[start]
    if now.life_used is None or then.life_used is None or not then.life_used < now.life_used < 1:
        return status
    days_left = (1 - now.life_used) / (now.life_used - then.life_used)
    return status | {
        "recent_remaining_km": days_left * (now.distance_km - then.distance_km),
        "recent_remaining_h": days_left * ((now.hours or 0) - (then.hours or 0)),
    }


def totals_log_report(path: Path, options: LogOptions) -> Report:
    warnings: list[str] = []
    rows, specimen = _read(path, options, warnings)
    first, last = rows.first, rows.last
    if specimen:
        status, settings = specimen.status(), specimen.settings
        warnings += advice(status, settings)
    else:
        status, settings = _status_of_row(last), None
        warnings.append(
            f"{record_path(path).name} is not beside the log, so there are no settings and no spectrum."
        )
    if "history_lost" in status["alarms"] and "history_lost" not in first["alarms"]:
        status["alarms"].remove("history_lost")
        warnings.append("the board lost its totals during the test. The log went on from its own.")
    closed = specimen.closed if specimen else None
    past = [rows.moments[number] for number in sorted(rows.moments)]
    span = f"{when(first['time_utc'])} to {when(last['time_utc'])} UTC"
    source = "From the rows of the log, each as rated at its time."
    outlook = status | {"remaining_km": 0.0} if closed else _with_recent_duty(status, rows)
    assumptions = _without_forecast(life.ASSUMPTIONS) if closed else life.ASSUMPTIONS
    return Report(
        "totals_log",
        specimen.name if specimen else last["specimen"],
        (f"{settings['spline']['model']} · " if settings else "") + f"logged from {span}",
        _closed_verdict(closed, status) if closed else life.verdict(outlook, _ADVICE),
        life.figures(status),
        warnings,
        [
            life.design(status),
            plots.life_over_time(rows.curve(), outlook, settings, source),
            plots.load_over_time(past, status),
            _profile(path, settings) if settings else None,
            plots.spectrum(specimen.ledger.totals) if specimen else None,
            _history([rows.eventful[number] for number in sorted(rows.eventful)], specimen),
        ],
        [
            ("Source", f"{path}: {len(rows.moments):,} rows"),
            *(_start(specimen) if specimen else ()),
            *life.inputs(settings),
        ],
        [*assumptions, "Times in the plots are those for which the board had power."],
    )
