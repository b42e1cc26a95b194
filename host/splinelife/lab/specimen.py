"""One specimen's log: the CSV of its totals, and the record beside it from which the log resumes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from splinecore.status import ALARMS, mean_loads, status_of
from splinecore.totals import FM_PER_KM, Totals, read_totals
from splinelife.errors import InputError
from splinelife.lab import rows
from splinelife.lab.ledger import Ledger, Look, News
from splinelife.lab.storage import FORMAT, FileHeld, Json, append, read_record, record_path, write_record
from splinelife.totals import between
from splinelife.wording.times import iso_time

KIND = "splinelife totals log"
MAX_UNWRITTEN_ROWS = 5000
_LIFE_ALARMS = ("life_warning", "life_exceeded")


def changed_keys(before: Json, after: Json, prefix: str = "") -> Iterator[str]:
    """The settings that differ, as 'factors.load'."""
    for key in {**before, **after}:
        old, new = before.get(key), after.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from changed_keys(old, new, f"{prefix}{key}.") if key != "scales" else ()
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
    settings_history: list[Json]  # from_utc, distance_km, settings
    ledger: Ledger
    board_alarms: list[str] = field(default_factory=list)
    full_extension_assumed: bool = False  # at any time
    closed: Json | None = None  # the row in the life table, and `table`
    rows: int = 0
    at_last_row: Totals = field(default_factory=Totals)
    unwritten: list[Json] = field(default_factory=list)  # the latest rows, which the CSV may still lack
    held: bool = False  # another program keeps rows out of the CSV

    @staticmethod
    def start(path: Path, look: Look, *, name: str, note: str, port: str, earlier: str) -> "Specimen":
        if look.book.settings is None:
            raise InputError("the board has no settings, so it counts nothing. Run 'splinelife configure'.")
        ledger, now = Ledger.start(look, earlier == "count"), iso_time(look.book.time_s)
        first = {"from_utc": now, "distance_km": 0.0, "settings": look.book.settings}
        earlier_km = look.book.totals.distance / FM_PER_KM
        return Specimen(
            path, name, note, now, port, earlier, earlier_km, [first], ledger, [*look.book.alarms]
        )

    @staticmethod
    def load(path: Path) -> "Specimen | None":
        """The specimen whose record lies beside this log, if one does."""
        record = read_record(path, KIND)
        if record is None:
            return None
        try:
            state = record.pop("state")
            state |= {
                "ledger": Ledger.from_dict(state["ledger"]),
                "at_last_row": read_totals(state["at_last_row"]),
            }
            return Specimen(path, record.pop("specimen"), **record, **state)
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{record_path(path)} is not a whole record. Upgrade splinelife.") from None

    def save(self) -> None:
        public = ("note", "started_utc", "port", "earlier", "earlier_km", "closed", "settings_history")
        state = {
            key: getattr(self, key) for key in ("board_alarms", "full_extension_assumed", "rows", "unwritten")
        }
        state |= {"ledger": self.ledger.to_dict(), "at_last_row": self.at_last_row.to_dict(False)}
        content = {"specimen": self.name} | {key: getattr(self, key) for key in public}
        write_record(self.path, KIND, content | {"state": state})

    @property
    def settings(self) -> Json:
        settings: Json = self.settings_history[-1]["settings"]
        return settings

    def status(self) -> Json:
        """The status keys for the specimen. Its grease is the board's business, so only those alarms show it."""
        totals = self.ledger.totals
        status = status_of(totals, self.settings)
        raised = [name for name in status["alarms"] if name in _LIFE_ALARMS]
        raised += [name for name in self.board_alarms if name not in _LIFE_ALARMS]
        own = {key: value for key, value in status.items() if not key.startswith(("lube_", "recent_"))}
        own |= {"distance_km": totals.distance / FM_PER_KM, "unmeasured_km": totals.unmeasured / FM_PER_KM}
        own["full_extension_assumed"] = self.full_extension_assumed
        return own | {"alarms": [name for name in ALARMS if name in raised]}

    def follow(self, look: Look, *, new_board: bool = False) -> News:
        """Bring the totals, the settings and the alarms up to this look. Raises Stranger."""
        ledger, before = self.ledger, self.status()
        news = ledger.adopt(look) if new_board and not ledger.knows(look) else ledger.follow(look)
        if ledger.retired:  # the board's settings and alarms are the next part's
            return news
        moved = ledger.totals.distance / FM_PER_KM > before["distance_km"]
        self.full_extension_assumed |= moved and look.status["full_extension_assumed"]
        self.board_alarms, settings = list(look.book.alarms), look.book.settings
        if settings and (changed := list(changed_keys(self.settings, settings))):
            since = {
                "from_utc": iso_time(look.book.time_s),
                "distance_km": ledger.totals.distance / FM_PER_KM,
            }
            self.settings_history.append(since | {"settings": settings})
            news.events += ["configured"] * ("configured" not in news.events)
            news.warnings.append(
                f"the settings changed: {', '.join(changed)}. A rating or a factor re-rates the whole test; "
                "a scale or a mounting holds from now on."
            )
        news.events += ["alarms_changed"] * (self.status()["alarms"] != before["alarms"])
        return news

    def add_row(self, time_s: int | None, events: list[str], warnings: list[str]) -> Json:
        """Write the present totals. While another program holds the CSV, rows wait in the record."""
        status, totals = self.status(), self.ledger.totals
        interval = between(self.at_last_row, totals)
        measured = status["mean_load_n"] is not None and interval.distance > interval.unmeasured
        plain = self.rows and measured and not {"corrected", "restored"} & set(events)
        self.rows += 1
        row = {key: status[key] for key in rows.STATUS_COLUMNS} | {
            "row": self.rows,
            "time_utc": iso_time(time_s),
            "specimen": self.name,
            "interval_load_n": mean_loads(interval, self.settings["spline"]["n_per_nm"])[0]
            if plain
            else None,
            "board_km": self.ledger.board.distance / FM_PER_KM,
            "alarms": " ".join(status["alarms"]),
            "event": " ".join(events),
            "format": FORMAT,
        }
        self.at_last_row = totals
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
            self.held, self.unwritten = False, []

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


def earlier_specimen(path: Path, look: Look) -> Specimen | None:
    """A closed specimen in this folder whose travel is still in the board's totals."""
    for record in sorted(path.parent.glob("*.json")):
        with suppress(InputError):
            other = Specimen.load(record.with_suffix(""))
            if other and other.closed and other.ledger.knows(look) and other.ledger.holds_same_part(look):
                return other
    return None
