"""One specimen's log: the CSV of its totals, and the record beside it from which the log resumes."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NotRequired, TypedDict, cast

from splinecore.shapes import Settings, Status, StoredTotals
from splinecore.status import ALARMS, status_of
from splinecore.totals import FM_PER_KM, Totals, read_totals
from splinelife.errors import InputError
from splinelife.lab import rows
from splinelife.lab.campaign import LifeRow
from splinelife.lab.ledger import REWRITING, Ledger, Look, News, StoredLedger
from splinelife.lab.rows import Row
from splinelife.lab.storage import FORMAT, FileHeld, append, read_record, record_path, write_record
from splinelife.totals import between
from splinelife.wording.advice import ALARM_ADVICE
from splinelife.wording.times import iso_time

KIND = "splinelife totals log"
MAX_UNWRITTEN_ROWS = 5000
MISCOUNTING = ("no_travel", "no_load", "counting_stopped")
"""While one of these is raised, travel or wear is being missed."""
_LIFE_ALARMS = ("life_warning", "life_exceeded")


class SettingsSince(TypedDict):
    from_utc: str | None
    distance_km: float
    settings: Settings


class Closing(LifeRow):
    table: str  # the life table's path, from the log's folder


class _State(TypedDict):
    board_alarms: list[str]
    full_extension_assumed: bool
    rows: int
    unwritten: list[Row]
    ledger: StoredLedger
    at_last_row: StoredTotals


class _Record(TypedDict):
    specimen: str
    note: str
    started_utc: str | None
    port: str
    axis: NotRequired[str | None]
    earlier: str
    earlier_km: float
    closed: Closing | None
    settings_history: list[SettingsSince]
    state: _State


def changed_keys(
    before: Mapping[str, object], after: Mapping[str, object], prefix: str = ""
) -> Iterator[str]:
    """The settings that differ, as 'factors.load'."""
    for key in {**before, **after}:
        old, new = before.get(key), after.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            if key != "scales":
                yield from changed_keys(old, new, f"{prefix}{key}.")
        elif old != new:
            yield prefix + key


@dataclass
class Specimen:
    """The record is saved before its row is, so a crash between the two loses nothing."""

    path: Path
    name: str
    note: str
    started_utc: str | None
    port: str
    earlier: str  # "count" or "ignore": what became of the board's totals at the start
    earlier_km: float
    settings_history: list[SettingsSince]
    ledger: Ledger
    board_alarms: list[str] = field(default_factory=list)
    full_extension_assumed: bool = False  # at any time
    closed: Closing | None = None
    rows: int = 0
    at_last_row: Totals = field(default_factory=Totals)
    unwritten: list[Row] = field(default_factory=list)  # the latest rows, which the CSV may still lack
    held: bool = False  # another program keeps rows out of the CSV
    axis: str | None = None  # the name that picks the axis, if the user gave one

    @staticmethod
    def start(path: Path, look: Look, *, name: str, note: str, port: str, earlier: str) -> "Specimen":
        if look.book.settings is None:
            raise InputError("the board has no settings, so it counts nothing. Run 'splinelife configure'.")
        now = iso_time(look.book.time_s)
        return Specimen(
            path=path,
            name=name,
            note=note,
            started_utc=now,
            port=port,
            earlier=earlier,
            earlier_km=look.book.totals.distance / FM_PER_KM,
            settings_history=[{"from_utc": now, "distance_km": 0.0, "settings": look.book.settings}],
            ledger=Ledger.start(look, earlier == "count"),
            board_alarms=list(look.book.alarms),
        )

    @staticmethod
    def load(path: Path) -> "Specimen | None":
        """The specimen whose record lies beside this log, if one does."""
        record = cast(_Record | None, read_record(path, KIND))
        if record is None:
            return None
        try:
            state = record["state"]
            return Specimen(
                path=path,
                name=record["specimen"],
                note=record["note"],
                started_utc=record["started_utc"],
                port=record["port"],
                axis=record.get("axis"),
                earlier=record["earlier"],
                earlier_km=record["earlier_km"],
                settings_history=record["settings_history"],
                ledger=Ledger.from_dict(state["ledger"]),
                board_alarms=state["board_alarms"],
                full_extension_assumed=state["full_extension_assumed"],
                closed=record["closed"],
                rows=state["rows"],
                at_last_row=read_totals(state["at_last_row"]),
                unwritten=state["unwritten"],
            )
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{record_path(path)} is not a whole record. Upgrade splinelife.") from None

    def save(self) -> None:
        record: _Record = {
            "specimen": self.name,
            "note": self.note,
            "started_utc": self.started_utc,
            "port": self.port,
            "axis": self.axis,
            "earlier": self.earlier,
            "earlier_km": self.earlier_km,
            "closed": self.closed,
            "settings_history": self.settings_history,
            "state": {
                "board_alarms": self.board_alarms,
                "full_extension_assumed": self.full_extension_assumed,
                "rows": self.rows,
                "unwritten": self.unwritten,
                "ledger": self.ledger.to_dict(),
                "at_last_row": self.at_last_row.to_dict(False),
            },
        }
        write_record(self.path, KIND, record)

    @property
    def settings(self) -> Settings:
        return self.settings_history[-1]["settings"]

    def status(self) -> Status:
        """The specimen's status. Its grease and its recent duty are the board's business, and are left unknown."""
        totals = self.ledger.totals
        status = status_of(totals, self.settings)
        raised = [name for name in status["alarms"] if name in _LIFE_ALARMS]
        raised += [name for name in self.board_alarms if name not in _LIFE_ALARMS]
        return status | {
            "distance_km": totals.distance / FM_PER_KM,
            "unmeasured_km": totals.unmeasured / FM_PER_KM,
            "entered_km": totals.entered / FM_PER_KM,
            "recent_mean_load_n": None,
            "recent_remaining_km": None,
            "recent_remaining_h": None,
            "lube_due": None,
            "lube_remaining_km": None,
            "lube_remaining_days": None,
            "full_extension_assumed": self.full_extension_assumed,
            "alarms": [name for name in ALARMS if name in raised],
        }

    def follow(self, look: Look, *, new_board: bool = False) -> News:
        """Bring the totals, the settings and the alarms up to this look. Raises Stranger."""
        ledger = self.ledger
        before = self.status()
        news = ledger.adopt(look) if new_board and not ledger.knows(look) else ledger.follow(look)
        if ledger.retired:  # the board's settings and alarms are the next part's
            return news
        distance_km = ledger.totals.distance / FM_PER_KM
        if distance_km > before["distance_km"] and look.status["full_extension_assumed"]:
            self.full_extension_assumed = True
        self.board_alarms = list(look.book.alarms)
        settings = look.book.settings
        if settings and (changed := list(changed_keys(self.settings, settings))):
            self.settings_history.append(
                {"from_utc": iso_time(look.book.time_s), "distance_km": distance_km, "settings": settings}
            )
            if "configured" not in news.events:
                news.events.append("configured")
            news.warnings.append(
                f"the settings changed: {', '.join(changed)}. A rating or a factor re-rates the whole test; "
                "a scale or a mounting holds from now on."
            )
        alarms = self.status()["alarms"]
        if alarms != before["alarms"]:
            news.events.append("alarms_changed")
        for name in alarms:
            if name in MISCOUNTING and name not in before["alarms"]:
                news.warnings.append(f"{name}: {ALARM_ADVICE[name]}")
        return news

    def _interval_load_n(self, status: Status, events: list[str]) -> float | None:
        """The mean load since the last row, unless the totals were rewritten in between."""
        if not self.rows or any(word.partition(":")[0] in REWRITING for word in events):
            return None
        interval = between(self.at_last_row, self.ledger.totals)
        if status["mean_load_n"] is None or interval.distance <= interval.unmeasured:
            return None
        return status_of(interval, self.settings)["mean_load_n"]

    def add_row(self, time_s: int | None, events: list[str], warnings: list[str]) -> Row:
        """Write the present totals. While another program holds the CSV, rows wait in the record."""
        status = self.status()
        row: Row = {
            "row": self.rows + 1,
            "time_utc": iso_time(time_s) or "",
            "specimen": self.name,
            "distance_km": status["distance_km"],
            "life_used": status["life_used"],
            "mean_load_n": status["mean_load_n"],
            "mean_radial_n": status["mean_radial_n"],
            "mean_torque_nm": status["mean_torque_nm"],
            "peak_load_n": status["peak_load_n"],
            "life_km": status["life_km"],
            "remaining_km": status["remaining_km"],
            "unmeasured_km": status["unmeasured_km"],
            "powered_h": status["powered_h"],
            "interval_load_n": self._interval_load_n(status, events),
            "board_km": self.ledger.board.distance / FM_PER_KM,
            "alarms": " ".join(status["alarms"]),
            "event": " ".join(events),
            "entered_km": status["entered_km"],
            "computed_km": status["computed_km"],
            "format": FORMAT,
        }
        self.rows += 1
        self.at_last_row = self.ledger.totals
        if len(self.unwritten) >= MAX_UNWRITTEN_ROWS:  # totals run on, so fewer rows lose only detail
            self.unwritten = [each for n, each in enumerate(self.unwritten) if n % 2 or each["event"]]
        self.unwritten.append(row)
        self.save()
        self._flush(warnings)
        return row

    def _flush(self, warnings: list[str]) -> None:
        try:
            last = rows.last_row_number(self.path, self.name, warnings)
            if last > self.rows:
                raise InputError(f"{self.path} has more rows than {record_path(self.path)} knows of.")
            if (first := self.unwritten[0]["row"]) > last + 1 and not self.held:
                warnings.append(
                    f"rows {last + 1} to {first - 1} are gone from {self.path}. The totals are whole."
                )
            append(self.path, "".join(rows.row_line(row) for row in self.unwritten if row["row"] > last))
        except (FileHeld, InputError) as error:
            if not self.held:
                warnings.append(f"{error} Until then, new rows wait in {record_path(self.path)}.")
            self.held = True
        else:
            self.held = False
            self.unwritten = []

    def check_file(self, warnings: list[str]) -> None:
        """Refuse to resume unless the CSV is this record's."""
        record = record_path(self.path)
        if not self.path.exists() and self.unwritten and self.unwritten[0]["row"] > 1:
            raise InputError(f"{self.path} is gone, but not {record}. Put the log back, or delete that too.")
        with suppress(FileHeld):
            last = rows.last_row_number(self.path, self.name, warnings)
            if last == self.rows + 1:  # the PC lost power before the disk had the latest record
                self.rows = last
            if last > self.rows:
                raise InputError(
                    f"{record} is older than {self.path}. Put back the two files that belong together."
                )


def closed_specimens(folder: Path) -> Iterator[Specimen]:
    for record in sorted(folder.glob("*.json")):
        with suppress(InputError):
            specimen = Specimen.load(record.with_suffix(""))
            if specimen and specimen.closed:
                yield specimen


def earlier_specimen(path: Path, look: Look) -> Specimen | None:
    """A closed specimen in this folder whose travel is still in the board's totals."""
    for other in closed_specimens(path.parent):
        if other.ledger.knows(look) and other.ledger.holds_same_part(look):
            return other
    return None
