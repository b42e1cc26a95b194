"""Board: what a PC can ask of a controller."""

import base64
import json
import math
import struct
import time
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Self

from splinecore import book
from splinecore.status import status_of
from splinecore.totals import FM_PER_KM, MICRO, Totals
from splinelife.client.backup import Backup
from splinelife.client.link import Json, Requester
from splinelife.client.overlap import addend
from splinelife.errors import InputError
from splinelife.wording.advice import advice

if TYPE_CHECKING:
    from splinelife.axis import Axis

NO_READING = -0x3FFFFFFF
WRAP = 1 << 30
"""Sample numbers, time stamps and positions wrap here."""
AGREEMENT = 1e-4
ACKNOWLEDGED = ("overload", "position_fault", "record_damaged")
_RECOMPUTED = (
    "distance_km unmeasured_km mean_load_n mean_radial_n mean_torque_nm life_km life_used peak_load_n "
    "peak_torque_nm static_safety recent_mean_load_n"
)
_DIFFERENCES = "remaining_km remaining_h recent_remaining_km recent_remaining_h lube_remaining_km"


@dataclass(frozen=True)
class Reading:
    """One look at a board. `status` has the status keys, and `name`, `model` and `warnings`."""

    status: Json
    totals: Totals
    settings: Json | None
    sample: int  # the number of the first sample that is not in the totals
    boot: str  # changes when the board restarts
    sensors: Json  # per driver: readings, dropped, saturated, fault
    problems: tuple[str, ...] = ()  # the board's own words


@dataclass(frozen=True)
class Samples:
    """Raw samples in a row: (time in µs, position, load, torque). A reading may be NO_READING."""

    first: int
    rows: list[tuple[int, int, int, int]]
    boot: str


def _fm(km: float, what: str) -> int:
    if not 0 <= km <= 1e9:
        raise InputError(f"{what} must be from 0 to 1,000,000,000 km, not {km:g}.")
    return round(Fraction(str(km)) * FM_PER_KM)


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
        self._requester, self._clock = requester, clock
        self._settings: tuple[int | None, Json | None] = (None, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._requester.close()

    def _ask(self, verb: str, **args: object) -> Json:
        return self._requester.request(verb, {"now": max(0, int(self._clock())), **args})

    def info(self) -> Json:
        """`protocol`, `firmware`, `standalone`, and `own_settings`: whether the user's program gives them."""
        reply = self._requester.request("hello", {})
        return {key: reply[key] for key in ("protocol", "firmware", "standalone", "own_settings")}

    def settings(self) -> Json | None:
        """The settings in force; None on a board that has none."""
        text = self._requester.request("settings", {})["settings"]
        self._settings = (zlib.crc32(text.encode()), json.loads(text)) if text else (None, None)
        return self._settings[1]

    def status(self) -> Json:
        """The status keys, with `name`, `model` and `warnings`."""
        return self.read().status

    def read(self, *, spectrum: bool = False) -> Reading:
        """The status with what stands behind it. Its life figures are recomputed here from the raw totals."""
        reply = self._ask("status", spectrum=spectrum)
        while reply["settings_crc"] != self._settings[0]:
            before = reply["settings_crc"]
            self.settings()
            if before != self._settings[0]:  # configured in between
                reply = self._ask("status", spectrum=spectrum)
                if reply["settings_crc"] == before:
                    break
        settings, theirs = self._settings[1], reply["status"]
        totals, upkeep = book.read_state(reply)
        ours = status_of(totals, settings, upkeep)
        warnings = [
            f"the board says {key} = {theirs[key]}, but its totals give {ours[key]}. Deploy the firmware again."
            for key in _RECOMPUTED.split()
            if not _agree(theirs[key], ours[key])
        ]
        status = theirs | {key: ours[key] for key in f"{_RECOMPUTED} {_DIFFERENCES}".split()}
        warnings += [
            f"{name} sensor: {each['fault']}." for name, each in reply["sensors"].items() if each["fault"]
        ]
        warnings += [f"{problem}." for problem in reply["problems"]] + advice(status, settings)
        name, model = (settings["name"], settings["spline"]["model"]) if settings else (None, None)
        status = (
            {"name": name, "model": model}
            | {key: status[key] for key in ours}
            | status
            | {"warnings": warnings}
        )
        problems = tuple(reply["problems"])
        return Reading(status, totals, settings, reply["sample"], reply["boot"], reply["sensors"], problems)

    def samples(self, first: int | None = None) -> Samples:
        """The samples from number `first` on that the board still holds. Without `first`, none: just the number."""
        reply = self._requester.request("samples", {} if first is None else {"first": first % WRAP})
        return Samples(
            reply["first"], list(struct.iter_unpack("<4i", base64.b64decode(reply["data"]))), reply["boot"]
        )

    def configure(self, axis: "Axis", note: str = "") -> None:
        """Send an axis's settings. The totals stay."""
        from splinelife.axis import settings_text

        self._ask("configure", settings=settings_text(axis.settings), note=check_note(note))

    def save(self) -> None:
        """Have the totals written to flash now."""
        self._ask("save")

    def lubricated(self, note: str = "") -> None:
        self._ask("lubricated", note=check_note(note))

    def replaced(self, note: str = "") -> None:
        """Start from zero for a new part. The old one's totals go to the list of earlier parts."""
        self._ask("replaced", note=check_note(note))

    def acknowledge(self, alarms: Iterable[str] = ACKNOWLEDGED, note: str = "") -> None:
        self._ask("acknowledge", alarms=list(alarms), note=check_note(note))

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
        if mean_load_n is not None and not 0 <= mean_load_n <= 1e8:
            raise InputError(f"the mean load must be from 0 to 100,000,000 N, not {mean_load_n:g}.")
        self._ask(
            "correct",
            distance=_fm(distance_km, "the distance"),
            add=add,
            load=None if mean_load_n is None else round(mean_load_n * MICRO),
            since_lube=None if since_lube_km is None else _fm(since_lube_km, "the distance since greasing"),
            note=check_note(note),
        )

    def backup(self) -> Backup:
        """Everything that the board knows, as of now."""
        reply = self._ask("book")
        content = {key: reply[key] for key in ("settings", "totals", "upkeep")}
        content |= {key: reply["stored"][key] for key in ("log", "parts")}
        return Backup(content, int(self._clock()), tuple(reply["alarms"]))

    def history(self) -> Json:
        """`events` and `parts`, oldest first."""
        return self.backup().history()

    def restore(self, backup: Backup, *, add: bool = False, note: str = "") -> None:
        """Put a backup in the place of all that the board holds. `add` keeps what the board has counted, on top."""
        content = self.addend(backup) if add else backup.content
        self._ask("restore", book=content, add=add, note=check_note(note))

    def addend(self, backup: Backup) -> Json:
        """What the board lacks of a backup. Raises InputError if that cannot be told."""
        return addend(backup, self._ask("book"))


def _agree(theirs: float | None, ours: float | None) -> bool:
    if theirs is None or ours is None:
        return theirs is ours
    return math.isclose(theirs, ours, rel_tol=AGREEMENT, abs_tol=1e-15)
