"""Polling boards. Each has a thread of its own, so that none can delay another or a visitor."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self

from splinelife.client import Board, hold
from splinelife.errors import InputError, OutputError
from splinelife.plant.known import KnownAxis, same_port
from splinelife.plant.record import Record
from splinelife.plant.recording import RecordedBoard
from splinelife.serve.poller import Look, Poller
from splinelife.serve.turns import RecordInTurns

MAX_DEVICES, MAX_URLS = 150, 450
"""pyserial waits with select(), which stops at 1024 open files. A device takes six, and a URL two."""
_CLOSE_S = 2.0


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


def other_axes(port: str, found: Sequence[str], wanted: Sequence[str]) -> str:
    there, meant = (", ".join(f"'{name}'" for name in names) for names in (found, wanted))
    return f"the board on {port} has {there}, not {meant}. Check the cables and the names."


class Fleet:
    """Polls inside a `with` block. `pollers` has one for each axis, by its slot.

    With a `record`, the readings go into it, and its troubles go to `warn`. With `names`, other axes are not shown.
    """

    def __init__(
        self,
        ports: Sequence[str],
        interval_s: float = 1.0,
        *,
        record: Record | None = None,
        warn: Callable[[str], None] = lambda text: None,
        names: Sequence[str] = (),
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        _check_ports(ports)
        self.record = record
        self._in_turns = RecordInTurns(record.path) if record else None
        self.pollers: dict[str, Poller] = {}  # replaced as a whole, so a reader needs no lock
        self._interval_s = interval_s
        self._warn = warn
        self._names = names
        self._clock = clock
        self._boards: dict[str, Board] = {}
        self._surveyed: dict[str, str] = {}  # by port, the boot in which its axes were listed
        self._changing = threading.Lock()
        self._stopping = threading.Event()
        self._known = self._known_axes()
        for port in ports:
            self.add(hold(port))
        self._threads = [
            threading.Thread(target=self._run, args=(port, number / len(ports)), daemon=True)
            for number, port in enumerate(ports)
        ]

    def _known_axes(self) -> list[KnownAxis]:
        with suppress(OutputError):  # the first reading tells of it
            return self.record.axes() if self.record else []
        return []

    def _poller(self, board: Board, place: int) -> Poller:
        if self._in_turns:
            board = RecordedBoard(board, self._in_turns, self._warn)
        here = [axis for axis in self._known if place == 0 and same_port(axis.port, board.port)]
        last = max(here, key=lambda axis: (axis.name in self._names, axis.read_s), default=None)
        return Poller(board, self._interval_s, self._clock, place, last)

    def add(self, board: Board) -> None:
        """Take in a board's first axis. Any others are found when it answers."""
        self._boards[board.port] = board
        self.pollers = {**self.pollers, board.port: self._poller(board, 0)}

    def _on(self, port: str) -> list[Poller]:
        return [poller for poller in self.pollers.values() if poller.board.port == port]

    def _survey(self, port: str) -> None:
        """List a board's axes, once for each of its starts: only a new deployment changes their number."""
        looks = [poller.look() for poller in self._on(port)]
        boot = next((look.reading.boot for look in looks if look.up and look.reading), None)
        if boot is None or boot == self._surveyed.get(port):
            return
        try:
            boards = self._boards[port].each_axis()
        except Exception:  # the next reading shows what is wrong, and this is tried again
            return
        self._surveyed[port] = boot
        gone = {look.slot for look in looks[len(boards) :]}
        new = [self._poller(boards[place], place) for place in range(len(looks), len(boards))]
        for poller in new:
            poller.poll()
        with self._changing:
            kept = {slot: poller for slot, poller in self.pollers.items() if slot not in gone}
            self.pollers = kept | {poller.look().slot: poller for poller in new}

    def poll(self, port: str) -> None:
        """Read each axis of one board."""
        for poller in self._on(port):
            poller.poll()
        self._survey(port)

    def _wanted(self, looks: list[Look]) -> list[Look]:
        """A board that has none of the named axes shows as stale, with the cause."""
        wanted = [look for look in looks if not look.name or look.name in self._names]
        served = {look.port for look in wanted}
        for port in dict.fromkeys(look.port for look in looks if look.port not in served):
            found = [look.name for look in looks if look.port == port]
            wanted.append(Look(port, problem=other_axes(port, found, self._names)))
        return wanted

    def looks(self) -> list[Look]:
        looks = [poller.look() for poller in self.pollers.values()]
        return self._wanted(looks) if self._names else looks

    def visit(self, port: str, axis: str = "") -> Look | None:
        """One axis in detail: by its name, or else its number from 1. Without either, the port's first."""
        here = [look for look in self.looks() if look.port == port]
        named = [look for look in here if look.name == axis] if axis else here
        numbered = [look for look in here if str(look.place + 1) == axis]
        look = next(iter(named or numbered), None)
        if look and look.reading and (poller := self.pollers.get(look.slot)):
            return poller.look(detail=True)
        return look

    def _run(self, port: str, turn: float) -> None:
        wait_s = turn * min(self._interval_s, 1.0)  # spreads the boards over the first second
        with self._boards[port]:
            while not self._stopping.wait(wait_s):
                due_s = time.monotonic() + self._interval_s
                self.poll(port)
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
