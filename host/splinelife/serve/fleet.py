"""Polling boards. Each has a thread of its own, so that none can delay another or a visitor."""

import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from splinecore.totals import Totals
from splinecore.upkeep import DAY_S
from splinelife.client import Board, Reading, hold
from splinelife.client.board import ACKNOWLEDGED
from splinelife.errors import InputError, SplinelifeError
from splinelife.wording.service_log import ServiceLog

GRACE_S = 3.0
"""How late a reading may be before it is stale."""
DETAIL_S = 30.0
"""How often the spectrum and the history are read while someone looks at them."""
MAX_DEVICES, MAX_URLS = 150, 450
"""pyserial waits with select(), which stops at 1024 open files. A device takes six, and a URL two."""
_CLOSE_S = 2.0
_CLOCK_JITTER_S = 2.5  # the grease age comes from two clocks, each read in whole seconds


@dataclass(frozen=True)
class Detail:
    """What is too long to ask of a board every second."""

    totals: Totals
    history: ServiceLog
    read_s: float


@dataclass(frozen=True)
class Look:
    """What is known of one board at one moment. Without a reading it has never answered."""

    port: str
    reading: Reading | None = None
    read_unix_s: float | None = None
    age_s: float | None = None
    detail: Detail | None = None
    detail_age_s: float | None = None
    problem: str | None = None  # why there is no fresh reading; None too while the first is on its way
    failures: int = 0
    restarts: int = 0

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

    def __init__(self, board: Board, interval_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self.board = board
        self._interval_s = interval_s
        self._clock = clock
        self._latest = Look(board.port), clock()  # replaced as a whole, so it needs no lock
        self._detail_asked_s = -math.inf
        self._visited_s = -math.inf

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


def _check_ports(ports: Sequence[str]) -> None:
    urls = sum("://" in port for port in ports)
    if (len(ports) - urls) * MAX_URLS + urls * MAX_DEVICES > MAX_DEVICES * MAX_URLS:
        raise InputError(
            f"one 'serve' takes up to {MAX_DEVICES} serial devices or {MAX_URLS} URLs. "
            "Share the boards among several, each with its own --listen."
        )
    seen: dict[str, str] = {}
    for port in ports:
        if not (port.strip() and port.isprintable()):
            raise InputError(f"{port!r} is not a port. Give a device, or a URL such as socket://HOST:PORT.")
        real = port if "://" in port else os.path.realpath(port)
        if real in seen:
            raise InputError(f"{seen[real]} and {port} are the same port. Give each board once.")
        seen[real] = port


class Fleet:
    """Polls inside a `with` block. `pollers` is keyed by port."""

    def __init__(self, ports: Sequence[str], interval_s: float = 1.0) -> None:
        _check_ports(ports)
        self.pollers = {port: Poller(hold(port), interval_s) for port in ports}
        self._interval_s = interval_s
        self._stopping = threading.Event()
        self._threads = [
            threading.Thread(target=self._run, args=(poller, number / len(ports)), daemon=True)
            for number, poller in enumerate(self.pollers.values())
        ]

    def looks(self) -> list[Look]:
        return [poller.look() for poller in self.pollers.values()]

    def _run(self, poller: Poller, turn: float) -> None:
        wait_s = turn * min(self._interval_s, 1.0)  # spreads the boards over the first second
        with poller.board:
            while not self._stopping.wait(wait_s):
                due_s = time.monotonic() + self._interval_s
                poller.poll()
                # Even a slow board leaves a gap, in which other commands get their turn at the port.
                wait_s = max(due_s - time.monotonic(), self._interval_s / 20)

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        """Frees the ports, but does not wait out a board that hangs."""
        self._stopping.set()
        give_up_s = time.monotonic() + _CLOSE_S
        for thread in self._threads:
            thread.join(max(0.0, give_up_s - time.monotonic()))
