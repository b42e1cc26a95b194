"""A backup: a board's settings, totals, service log and earlier parts, and the file that holds them."""

import json
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from splinecore import book, model
from splinecore.shapes import Book, History, Settings, State, Status, StoredTotals
from splinecore.status import status_of
from splinecore.totals import Totals, read_totals
from splinecore.upkeep import forget_recent
from splinelife.errors import InputError
from splinelife.files import StrPath, read_text, write_text
from splinelife.home import home_folder, home_path
from splinelife.wording.service_log import ServiceLog, service_log
from splinelife.wording.times import iso_time

KIND = "splinelife backup"
FORMAT = 1


class _Converted(History):
    full: State  # the board's own, of which the state beside it is a conversion


def _checksum(content: History) -> str:
    return f"{zlib.crc32(json.dumps(content, sort_keys=True, separators=(',', ':')).encode()):08x}"


def for_first_release(content: History) -> History:
    """The same history, with totals that give the same life to a program that knows none of the later sums."""
    totals, upkeep = book.read_state(content)
    if not (totals.priced or totals.preload_cubes):
        return content
    totals = book.as_released(totals)
    forget_recent(upkeep, totals)
    return content | {"totals": totals.to_dict(), "upkeep": upkeep.to_dict()}


def _file_content(content: History) -> History | _Converted:
    """The first release reads the file too, and must not get another life from it."""
    readable = for_first_release(content)
    if readable is content:
        return content
    return {**readable, "full": {"totals": content["totals"], "upkeep": content["upkeep"]}}


def _file_stem(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name)[:40]


def wiped_board_warnings(name: str) -> list[str]:
    """A board whose flash was wiped cannot tell so by itself."""
    earlier = sorted(home_path("backups").glob(f"{_file_stem(name)}-[0-9]*Z-*.json"))
    if not earlier:
        return []
    return [
        f"the board starts from zero, but '{name}' has a history. To go on with it, run "
        f"'splinelife restore --last', or restore {earlier[-1]}."
    ]


class BackupStatus(Status):
    name: str


@dataclass(frozen=True)
class Backup:
    content: History
    time_s: int
    alarms: tuple[str, ...] = ()  # the board's, when it was made
    note: str = ""
    at_last_entry: StoredTotals | None = field(default=None, compare=False, repr=False)  # not in the file

    @property
    def settings(self) -> Settings | None:
        text = self.content["settings"]
        return json.loads(text) if text else None

    @property
    def name(self) -> str:
        return self.settings["name"] if self.settings else "unconfigured"

    @property
    def totals(self) -> Totals:
        return read_totals(self.content["totals"])

    @property
    def history_lost(self) -> bool:
        return "history_lost" in self.content["upkeep"]["latched"]

    def goes_on_from(self, earlier: "Backup") -> bool:
        """Whether this holds all the travel of an earlier backup, as it was counted."""
        log, last = self.content["log"], earlier.content["log"][-1:]
        if last and last[0] not in log:
            return False
        since = log[log.index(last[0]) + 1 :] if last else log
        return (
            self.name == earlier.name
            and self.totals.distance >= earlier.totals.distance
            and self.history_lost == earlier.history_lost
            and not any(entry["event"] == "replaced" or "new_distance" in entry for entry in since)
        )

    def status(self) -> BackupStatus:
        totals, upkeep = book.read_state(self.content)
        return {"name": self.name, **status_of(totals, self.settings, upkeep)}

    def history(self) -> ServiceLog:
        return service_log(self.content)

    def save(self, path: StrPath) -> None:
        head = {"kind": KIND, "format": FORMAT, "time_s": self.time_s, "note": self.note}
        content = _file_content(self.content)
        body = {"crc32": _checksum(content), "content": content}
        write_text(path, json.dumps(head | body, indent=1) + "\n")

    def save_aside(self, reason: str) -> Path:
        """Save under a new name in the user's backups folder."""
        stamp = re.sub(r"\W", "", iso_time(self.time_s) or "")
        stem = "-".join([_file_stem(self.name), stamp, reason])
        folder = home_folder("backups")
        path = folder / f"{stem}.json"
        number = 1
        while path.exists():
            number += 1
            path = folder / f"{stem}-{number}.json"
        self.save(path)
        return path

    @staticmethod
    def load(path: StrPath) -> "Backup":
        """Raises InputError unless the file is a whole backup."""
        try:
            file = json.loads(read_text(path))
        except (ValueError, RecursionError):
            file = None
        if not isinstance(file, dict) or file.get("kind") != KIND:
            raise InputError(
                f"{path} is not a whole splinelife backup. Give a file that 'splinelife backup' wrote."
            )
        try:
            if type(file["format"]) is not int:
                raise ValueError("its format is no whole number")
            if file["format"] > FORMAT:
                raise InputError(
                    f"{path} has format {file['format']}, from a newer splinelife. Upgrade splinelife."
                )
            if file["crc32"] != _checksum(file["content"]):
                raise ValueError("its checksum is wrong")
            content = dict(file["content"])
            content.update(content.pop("full", {}))
            book.check(cast(Book, content | {"requests": []}))
            backup = Backup(cast(History, content), int(file["time_s"]), note=str(file["note"]))
            if backup.settings is not None:
                model.check(backup.settings)
        except (ValueError, KeyError, TypeError, IndexError, OverflowError) as error:
            raise InputError(f"{path} is damaged or was edited ({error}). Use another backup.") from None
        return backup
