"""Record: every axis that this PC has read, with its readings, its service log and its latest state."""

import json
import sqlite3
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from splinecore.shapes import Event
from splinelife.client.backup import Backup
from splinelife.home import home_path
from splinelife.plant import lineage, readings
from splinelife.plant.database import Damage, transaction
from splinelife.plant.known import KnownAxis, Sighting, same_port
from splinelife.plant.readings import Point
from splinelife.plant.rejoin import latest_history
from splinelife.plant.rows import read_axes, write_axis
from splinelife.wording.service_log import Entry, log_entry

FILE_NAME = "record.sqlite"
_OVERTAKEN_S = 120
"""A reading that is up to this much older than the record's was overtaken. If more, the clock was set back."""


@dataclass(frozen=True)
class Verdict:
    """What the record makes of a board."""

    axis_id: int | None = None  # None for a board without settings
    earlier: KnownAxis | None = None  # a history that this board lacks, and may be meant to have
    behind: bool = False  # it surely is meant to: `history_behind`


class Service(NamedTuple):
    time_s: int  # the entry's date; or when the record first saw it, if the board knew no date
    entry: Entry


def _service(seen_s: int, event: Event) -> Service:
    try:
        return Service(event.get("done_s") or event["time_s"] or seen_s, log_entry(event))
    except (KeyError, TypeError):
        raise Damage("an entry in a service log is garbled") from None


def _store(database: sqlite3.Connection, seen: Sighting, placed: lineage.Placement) -> int:
    number = write_axis(database, seen, placed)
    known = placed.own.log if placed.own else []
    database.executemany(
        "INSERT OR IGNORE INTO services (axis, seen_s, entry) VALUES (?, ?, ?)",
        [
            (number, int(seen.read_s), json.dumps(entry, sort_keys=True))
            for entry in seen.log
            if entry not in known
        ],
    )
    return number


def _release(database: sqlite3.Connection, number: int) -> None:
    database.execute("UPDATE axes SET follows = NULL, sure = 0, inherited = NULL WHERE id = ?", (number,))


def _drop(database: sqlite3.Connection, number: int) -> None:
    database.execute("DELETE FROM readings WHERE axis = ?", (number,))
    database.execute("DELETE FROM services WHERE axis = ?", (number,))
    database.execute("DELETE FROM axes WHERE id = ?", (number,))


def _join(database: sqlite3.Connection, spare: int, axis: int) -> None:
    """Make a spare's readings and services part of the axis that it follows, and drop its own entry."""
    readings.join_points(database, spare, axis)
    database.execute(
        "UPDATE OR IGNORE services SET axis = :axis WHERE axis = :spare "
        "AND seen_s >= (SELECT coalesce(max(seen_s), 0) FROM services WHERE axis = :axis)",
        {"axis": axis, "spare": spare},
    )
    _drop(database, spare)


def _succeed(database: sqlite3.Connection, spare: int, earlier: KnownAxis) -> None:
    """Let a spare's state stand in the place of the earlier one, which is kept as a backup file."""
    earlier.backup().save_aside("superseded")
    database.execute(
        "UPDATE axes SET (port, read_s, state, crc) = "
        "(SELECT port, read_s, state, crc FROM axes WHERE id = ?) WHERE id = ?",
        (spare, earlier.id),
    )
    for follower in read_axes(database, "follows = ? AND (sure OR id = ?)", earlier.id, spare):
        _join(database, follower.id, earlier.id)


def _add(database: sqlite3.Connection, seen: Sighting) -> Verdict:
    namesakes = read_axes(database, "name = ?", seen.name)
    for axis in namesakes:
        if same_port(axis.port, seen.port) and 0 < axis.read_s - seen.read_s < _OVERTAKEN_S:
            return Verdict(
                axis.id, next((each for each in namesakes if each.id == axis.follows), None), axis.sure
            )
    placed = lineage.place(seen, namesakes)
    if not placed.own and (former := lineage.former_self(seen, read_axes(database, "name != ?", seen.name))):
        placed = lineage.renamed(seen, former, namesakes)
        if placed.follows:  # it may be a slip, or the end of the axis that this board counted
            former.backup().save_aside("before-rename")
    then = placed.own.history if placed.own else None
    for spare in namesakes:
        if placed.own and spare.follows == placed.own.id:
            if lineage.took_over(spare, placed.own, seen):
                _join(database, spare.id, placed.own.id)
                then = spare.history
            elif not spare.sure or lineage.has_moved(placed.own, seen):
                _release(database, spare.id)  # both are at work, so they are two machines
    number = _store(database, seen, placed)
    readings.add_point(database, number, then, seen)
    if placed.follows and placed.sure and lineage.made_good(seen, placed.follows, placed.inherited):
        _succeed(database, number, placed.follows)
        return Verdict(placed.follows.id)
    return Verdict(number, placed.follows, placed.sure)


class Record:
    """Any thread or process may use it at any time. Methods raise RecordError."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or home_path(FILE_NAME)

    def add(self, seen: Sighting) -> Verdict:
        """Store a reading with the service log and the state. A board without settings is only judged."""
        if not seen.name:
            here = [axis for axis in self.axes() if same_port(axis.port, seen.port) and not axis.sure]
            latest = [axis for axis in here if axis.read_s > max(each.read_s for each in here) - _OVERTAKEN_S]
            return Verdict(earlier=latest[0] if latest and latest[0].status["distance_km"] else None)
        with transaction(self.path, write=True) as database:
            return _add(database, seen)

    def axes(self, name: str | None = None) -> list[KnownAxis]:
        """All axes by name, or those of one name."""
        with transaction(self.path) as database:
            return read_axes(database) if name is None else read_axes(database, "name = ?", name)

    def readings(self, axis_id: int, since_s: float = 0) -> list[Point]:
        """Oldest first."""
        with transaction(self.path) as database:
            return readings.points(database, axis_id, since_s)

    def spans(self, window_s: float) -> dict[int, tuple[Point, Point]]:
        """By axis, the readings at either end of its last `window_s`, or of as much as there is."""
        found = {}
        with transaction(self.path) as database:
            for (number,) in database.execute("SELECT id FROM axes").fetchall():
                if last := readings.last_point(database, number):
                    first = readings.last_point(database, number, last.time_s - window_s)
                    found[number] = first or readings.points(database, number, most=1)[0], last
        return found

    def services(self, axis_id: int) -> list[Service]:
        """The whole service log, oldest first. A board keeps only its latest entries."""
        with transaction(self.path) as database:
            rows = database.execute(
                "SELECT seen_s, entry FROM services WHERE axis = ? ORDER BY id", (axis_id,)
            )
            return [_service(seen_s, json.loads(text)) for seen_s, text in rows]

    def part_ways(self, axis_id: int) -> None:
        """Take a board that seemed to be a spare for another machine of the same name."""
        with transaction(self.path, write=True) as database:
            _release(database, axis_id)

    def accept_loss(self, axis_id: int) -> None:
        """Take a board that lacks its axis's history as it is."""
        with transaction(self.path, write=True) as database:
            for earlier in read_axes(database, "id = (SELECT follows FROM axes WHERE id = ?)", axis_id):
                _succeed(database, axis_id, earlier)

    def forget(self, axis: KnownAxis) -> Path:
        """Drop an axis. Returns the backup file in which its latest state is kept."""
        with transaction(self.path, write=True) as database:
            history = latest_history(axis, read_axes(database, "follows = ?", axis.id))
            kept = Backup(history, int(axis.read_s)).save_aside("forgotten")
            for follower in read_axes(database, "follows = ?", axis.id):
                if follower.sure:
                    _drop(database, follower.id)
                else:
                    _release(database, follower.id)
            _drop(database, axis.id)
        return kept
