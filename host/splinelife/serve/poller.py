"""Polling one axis, and what is known of it at one moment."""

import math
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from splinecore.totals import Totals
from splinecore.upkeep import DAY_S
from splinelife.client import Board, Reading
from splinelife.client.board import ACKNOWLEDGED
from splinelife.errors import OutputError, SplinelifeError
from splinelife.plant.known import KnownAxis
from splinelife.plant.load_trend import LOOK_BACK_S, Rise, lasting_rise
from splinelife.plant.recording import RECORD_S, RecordedBoard
from splinelife.report.trend import history_id
from splinelife.wording.service_log import ServiceLog

GRACE_S = 3.0
"""How late a reading may be before it is stale."""
DETAIL_S = 30.0
"""How often the spectrum and the history are read while someone looks at them."""
RISE_S = 3600.0
"""How often the record is searched for a lasting rise in load."""
_CLOCK_JITTER_S = 2.5  # the grease age comes from two clocks, each read in whole seconds


@dataclass(frozen=True)
class Detail:
    """What is too long to ask of a board every second."""

    totals: Totals
    history: ServiceLog
    read_s: float


@dataclass(frozen=True)
class Look:
    """What is known of one axis at one moment. Without a reading it has never answered."""

    port: str
    reading: Reading | None = None
    read_unix_s: float | None = None
    age_s: float | None = None
    detail: Detail | None = None
    detail_age_s: float | None = None
    problem: str | None = None  # why there is no fresh reading; None too while the first is on its way
    failures: int = 0
    restarts: int = 0
    place: int = 0  # among the axes of its board
    last_name: str = ""  # of the axis that the record last saw on this port
    history_id: int | None = None  # its axis in the record; None while the record has not judged the board
    rise: Rise | None = None

    @property
    def slot(self) -> str:
        """Where the axis is attached. No two axes share it."""
        return f"{self.port} #{self.place + 1}" if self.place else self.port

    @property
    def up(self) -> bool:
        return self.reading is not None and self.problem is None

    @property
    def name(self) -> str:
        """The axis's name at the last reading; empty if there is none."""
        return (self.reading.status["name"] or "") if self.reading else ""


def _serviced(before: Reading, after: Reading) -> bool:
    """Whether the service log may have changed in between, or this may be another board."""
    old, new = before.status, after.status
    return (
        (before.boot, before.settings, before.totals.entered)
        != (after.boot, after.settings, after.totals.entered)
        or after.totals.distance < before.totals.distance
        or (old["lube_age_days"] - new["lube_age_days"]) * DAY_S > _CLOCK_JITTER_S
        or (new["lube_remaining_km"] or 0) > (old["lube_remaining_km"] or 0)
        or any(alarm in old["alarms"] and alarm not in new["alarms"] for alarm in ACKNOWLEDGED)
    )


class Poller:
    """One thread calls `poll`. Any thread may call `look`, which never waits for the board."""

    def __init__(
        self,
        board: Board,
        interval_s: float,
        clock: Callable[[], float] = time.monotonic,
        place: int = 0,
        last: KnownAxis | None = None,
    ) -> None:
        self.board = board
        self._interval_s = interval_s
        self._clock = clock
        first = Look(board.port, place=place)
        if last:
            first = replace(first, last_name=last.name, history_id=last.id)
        self._latest = first, clock()  # replaced as a whole, so it needs no lock
        self._detail_asked_s = -math.inf
        self._visited_s = -math.inf
        self._searched_s = -math.inf
        # All boards start at once, and would then all be recorded in the same second of each minute.
        self._own_second_s = clock() + zlib.crc32(first.slot.encode()) % RECORD_S

    def look(self, *, detail: bool = False) -> Look:
        """`detail` asks that the spectrum and the history be kept fresh."""
        look, read_s = self._latest
        now_s = self._clock()
        if detail:
            self._visited_s = now_s
        late = now_s - read_s > self._interval_s + GRACE_S
        return replace(
            look,
            age_s=now_s - read_s if look.reading else None,
            detail_age_s=now_s - look.detail.read_s if look.detail else None,
            problem=look.problem or (f"the board on {look.port} is not answering." if late else None),
        )

    def _with_record(self, look: Look, now_s: float) -> Look:
        if not isinstance(self.board, RecordedBoard):
            return look
        if now_s >= self._own_second_s:
            self._own_second_s = math.inf
            self.board.refresh()
        number = history_id(self.board.verdict)
        if number == look.history_id and now_s - self._searched_s < RISE_S:
            return look
        self._searched_s = now_s
        rise = None
        if number is not None:
            with suppress(OutputError):  # the board has told of it
                rise = lasting_rise(self.board.record.readings(number, time.time() - LOOK_BACK_S))
        return replace(look, history_id=number, rise=rise)

    def poll(self) -> None:
        """Take one reading, and the detail if that is due."""
        look, read_s = self._latest
        asked_s, asked_unix_s = self._clock(), time.time()  # so that an age is never too low
        try:
            reading = self.board.read()
            if look.reading and _serviced(look.reading, reading):
                look = replace(look, detail=None)
                self._detail_asked_s = -math.inf
        except Exception as error:  # whatever one board sends, its thread must live to see it mended
            problem = str(error)
            if not isinstance(error, SplinelifeError):
                problem = f"cannot read the board on {look.port} ({error!r}). Deploy the firmware again."
                self.board.close()
            self._latest = replace(look, problem=problem, failures=look.failures + 1), read_s
            return
        restarts = look.restarts
        if look.reading and look.reading.boot != reading.boot:
            restarts += 1
        look = replace(look, reading=reading, read_unix_s=asked_unix_s, problem=None, restarts=restarts)
        look = self._with_record(look, asked_s)
        self._latest = look, asked_s
        wanted = look.detail is None or self._visited_s > asked_s - self._interval_s - GRACE_S
        if wanted and asked_s - self._detail_asked_s >= DETAIL_S:
            self._detail_asked_s = asked_s
            try:
                book = self.board.backup()
                detail = Detail(book.totals, book.history(), asked_s)
            except Exception:  # a board that is short of memory for this can still give its status
                return
            self._latest = replace(look, detail=detail), asked_s
