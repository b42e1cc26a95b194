"""Board: what a PC can ask of a controller."""

import base64
import json
import struct
import time
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Self, cast

from splinecore import book
from splinecore.shapes import History, Settings
from splinelife.client.backup import Backup, for_first_release
from splinelife.client.link import OnAxis, Requester
from splinelife.client.overlap import addend
from splinelife.client.quantities import to_fm, to_un
from splinelife.client.reading import BoardStatus, Reading, reading_of
from splinelife.client.replies import BookReply, HelloReply, Info, SamplesReply, SettingsReply, StatusReply
from splinelife.errors import BoardError, InputError
from splinelife.wording.service_log import Entry, ServiceLog, log_entry

if TYPE_CHECKING:
    from splinelife.axis import Axis

NO_READING = -0x3FFFFFFF
WRAP = 1 << 30
"""Sample numbers, time stamps and positions wrap here."""
ACKNOWLEDGED = ("overload", "position_fault", "record_damaged", "counting_stopped")

Sample = tuple[int, int, int, int]
"""The time in µs, the position, the load and the torque, in counts. A reading may be NO_READING."""


@dataclass(frozen=True)
class Samples:
    """Raw samples in a row, from number `first` on."""

    first: int
    rows: list[Sample]
    boot: str
    side: list[int] | None = None  # the side-load sensor's reading in each row, if there is one


def check_note(note: str) -> str:
    try:
        return book.check_note(note)
    except ValueError:
        raise InputError(f"a note is one line of at most {book.MAX_NOTE_BYTES} bytes. Shorten it.") from None


class Board:
    """Made by `connect`. Methods raise LinkError, or BoardError if the board refuses.

    A method that changes something returns only once the change is on the board's flash.
    """

    def __init__(self, requester: Requester, port: str, clock: Callable[[], float] = time.time) -> None:
        self.port = port
        self._requester = requester
        self._clock = clock
        self._settings: Settings | None = None  # as last read
        self._settings_crc: int | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._requester.close()

    def _ask(self, verb: str, **args: object) -> object:
        return self._requester.request(verb, {"now": max(0, int(self._clock())), **args})

    def _change(self, verb: str, **args: object) -> None:
        self._ask(verb, **args)

    def _hello(self) -> HelloReply:
        return cast(HelloReply, self._requester.request("hello", {}))

    def _ask_status(self, spectrum: bool) -> StatusReply:
        return cast(StatusReply, self._ask("status", spectrum=spectrum))

    def _ask_book(self) -> BookReply:
        return cast(BookReply, self._ask("book"))

    def info(self) -> Info:
        reply = self._hello()
        return {
            "protocol": reply["protocol"],
            "firmware": reply["firmware"],
            "standalone": reply["standalone"],
            "own_settings": reply["own_settings"],
        }

    def _is_first_release(self) -> bool:
        return self._hello().get("speaks", 1) < 2

    def require_new_firmware(self, purpose: str) -> None:
        """The first release's firmware passes over arguments that it does not know."""
        if self._is_first_release():
            raise BoardError(
                f"the firmware on {self.port} is too old to {purpose}, so nothing was changed. "
                "Upgrade it with 'splinelife deploy', which keeps the totals."
            )

    def axes(self) -> list[str | None]:
        """The names of the board's axes, in order; None for one without settings."""
        if names := self._hello().get("axes"):
            return names
        settings = self.settings()
        return [settings["name"] if settings else None]

    def axis_at(self, place: int) -> "Board":
        """The axis at this place from 0, over the same link."""
        return Board(OnAxis(self._requester, place), self.port, self._clock)

    def each_axis(self) -> list["Board"]:
        """One Board for each axis, over the same link."""
        count = len(self._hello().get("axes", [None]))
        return [self.axis_at(place) for place in range(count)] if count > 1 else [self]

    def axis(self, name: str, *, blank_ok: bool = False) -> "Board":
        """The axis of this name, over the same link. Raises InputError if the board has none.

        With `blank_ok`, an axis without settings will do.
        """
        names = self.axes()
        if name in names or (blank_ok and None in names):
            return self.axis_at(names.index(name if name in names else None)) if len(names) > 1 else self
        there = " and ".join(f"'{each}'" for each in names if each)
        raise InputError(
            f"the board on {self.port} has {there or 'no settings'}, not '{name}'. Check the cables and the name."
        )

    def settings(self) -> Settings | None:
        """The settings in force; None on a board that has none."""
        text = cast(SettingsReply, self._requester.request("settings", {}))["settings"]
        self._settings = json.loads(text) if text else None
        self._settings_crc = zlib.crc32(text.encode()) if text else None
        return self._settings

    def status(self) -> BoardStatus:
        """The status keys, with `name`, `model` and `warnings`."""
        return self.read().status

    def read(self, *, spectrum: bool = False) -> Reading:
        """The status with what stands behind it. Its life figures are recomputed here from the raw totals."""
        reply = self._ask_status(spectrum)
        while reply["settings_crc"] != self._settings_crc:
            before = reply["settings_crc"]
            self.settings()
            if before != self._settings_crc:  # configured in between
                reply = self._ask_status(spectrum)
                if reply["settings_crc"] == before:
                    break
        return reading_of(reply, self._settings)

    def samples(self, first: int | None = None, *, hold: bool = False) -> Samples:
        """The samples from number `first` on that the board still has. Without `first`, none: just the number.

        `hold` has the board keep those from `first` on until a later one is asked for, or its buffer is full.
        Older firmware ignores it.
        """
        args: dict[str, int | bool] = {}
        if first is not None:
            args["first"] = first % WRAP
        if hold:
            args["hold"] = True
        reply = cast(SamplesReply, self._requester.request("samples", args))
        rows = list(struct.iter_unpack("<4i", base64.b64decode(reply["data"])))
        side = None
        if "side" in reply:
            side = [code for (code,) in struct.iter_unpack("<i", base64.b64decode(reply["side"]))]
        return Samples(reply["first"], rows, reply["boot"], side)

    def configure(self, axis: "Axis", note: str = "") -> None:
        """Send an axis's settings. The totals stay."""
        from splinelife.axis import settings_text

        self._change("configure", settings=settings_text(axis.settings), note=check_note(note))

    def save(self) -> None:
        """Have the totals written to flash now."""
        self._ask("save")

    def lubricated(
        self, note: str = "", *, at: datetime | None = None, since_lube_km: float | None = None
    ) -> None:
        """Restart the reminder: from now, or from the time `at`, with `since_lube_km` travelled since."""
        earlier = {}
        if at is not None:
            if not 0 <= at.timestamp() <= self._clock() + 60:
                raise InputError(f"a relubrication's date must lie in the past, and {at} does not.")
            earlier["at"] = int(at.timestamp())
        if since_lube_km is not None:
            earlier["since_lube"] = to_fm(since_lube_km, "the distance since greasing")
        if earlier:
            self.require_new_firmware("record an earlier relubrication")
        self._change("lubricated", note=check_note(note), **earlier)

    def replaced(self, note: str = "") -> None:
        """Start from zero for a new part. The old one's totals go to the list of earlier parts."""
        self._change("replaced", note=check_note(note))

    def acknowledge(self, alarms: Iterable[str] = ACKNOWLEDGED, note: str = "") -> None:
        self._change("acknowledge", alarms=list(alarms), note=check_note(note))

    def correct(
        self,
        distance_km: float,
        *,
        add: bool,
        mean_load_n: float | None = None,
        since_lube_km: float | None = None,
        note: str = "",
    ) -> None:
        """Add travel to the totals, or set them to it: at a stated mean load, or else at the mean so far."""
        self._change(
            "correct",
            distance=to_fm(distance_km),
            add=add,
            load=None if mean_load_n is None else to_un(mean_load_n),
            since_lube=None if since_lube_km is None else to_fm(since_lube_km, "the distance since greasing"),
            note=check_note(note),
        )

    def reprice(self, mean_load_n: float, *, distance_km: float | None = None, note: str = "") -> None:
        """Charge the travel without a reading or under `no_load` at this load: all of it, or this much."""
        self.require_new_firmware("re-price travel")
        stretch = {} if distance_km is None else {"distance": to_fm(distance_km)}
        self._change("reprice", load=to_un(mean_load_n), note=check_note(note), **stretch)

    def strike_peak(self, note: str = "") -> None:
        """Strike out a false peak load."""
        self.require_new_firmware("strike out a peak")
        self._change("strikepeak", note=check_note(note))

    def undoable(self) -> Entry | None:
        """The entry that `undo` would take back."""
        self.require_new_firmware("undo a change")
        stored = self._ask_book()["stored"]
        if "undo" not in stored:
            return None
        entries = [entry for entry in stored["log"] if entry["event"] == stored["undo"]["event"]]
        return log_entry(entries[-1]) if entries else None

    def undo(self, note: str = "") -> None:
        """Take back the last `lubricated`, `replaced`, `correct` or `configure`. The travel since then is kept."""
        self.require_new_firmware("undo a change")
        self._change("undo", note=check_note(note))

    def backup(self) -> Backup:
        """Everything that the board knows, as of now."""
        reply = self._ask_book()
        content: History = {
            "settings": reply["settings"],
            "totals": reply["totals"],
            "upkeep": reply["upkeep"],
            "log": reply["stored"]["log"],
            "parts": reply["stored"]["parts"],
        }
        return Backup(content, int(self._clock()), tuple(reply["alarms"]), "", reply["stored"].get("totals"))

    def history(self) -> ServiceLog:
        """`events` and `parts`, oldest first."""
        return self.backup().history()

    def restore(self, backup: Backup, *, add: bool = False, note: str = "") -> None:
        """Put a backup in the place of all that the board holds. `add` keeps what the board has counted, on top."""
        content = self.addend(backup) if add else backup.content
        self.write_history(content, add=add, note=note)

    def write_history(self, content: History, *, add: bool, note: str = "") -> None:
        """As `restore`, without a check that `add` counts no travel twice."""
        if content["settings"] and json.loads(content["settings"])["format"] > 1:
            self.require_new_firmware("count with this axis's settings")
        if self._is_first_release():
            content = for_first_release(content)
        self._change("restore", book=content, add=add, note=check_note(note))

    def addend(self, backup: Backup) -> History:
        """What the board lacks of a backup. Raises InputError if that cannot be told."""
        return addend(backup, self._ask_book())
