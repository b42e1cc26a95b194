"""Following a running test: starting or resuming its log, when to write a row, and when to stop."""

import itertools
import os
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from splinecore.shapes import Status
from splinecore.status import WARNINGS
from splinelife.client import Board
from splinelife.errors import BoardError, InputError, LinkError
from splinelife.lab import campaign
from splinelife.lab.capture import Capture
from splinelife.lab.ledger import Look, News, Stranger
from splinelife.lab.rows import Row
from splinelife.lab.specimen import Specimen, earlier_specimen
from splinelife.lab.storage import cannot_write, record_path

LOOK_S = 2.0
"""The board is asked this often, however seldom rows are written: for the limits, and against a power cut."""
ANY_ALARM = "any"


@dataclass(frozen=True)
class Plan:
    interval_s: float = 60.0
    stop_km: float | None = None
    stop_life: float | None = None
    stop_alarms: tuple[str, ...] = ()
    count: int | None = None
    burst_s: float | None = None
    burst_every_s: float = 3600.0

    def reached(self, status: Status) -> str | None:
        """The limit that this status has reached."""
        for name in status["alarms"]:
            if name in self.stop_alarms or (ANY_ALARM in self.stop_alarms and name not in WARNINGS):
                return "alarm"
        if self.stop_km is not None and status["distance_km"] >= self.stop_km:
            return "distance"
        if self.stop_life is not None and (status["life_used"] or 0) >= self.stop_life:
            return "life"
        return None


@dataclass(frozen=True)
class Step:
    """A row that was written, if one was, and what the user should hear of."""

    row: Row | None
    warnings: list[str] = field(default_factory=list)


def lasting_name(port: str, by_id: Path = Path("/dev/serial/by-id")) -> str:
    """A name for a port that still holds when the board comes back as ttyACM1 instead of ttyACM0."""
    same = [str(link) for link in by_id.glob("*") if os.path.realpath(link) == port]
    return same[0] if same else port


def burst_folder(path: Path) -> Path:
    return path.with_name(f"{path.stem}-raw")


def load_specimen(path: Path, name: str | None, warnings: list[str]) -> Specimen | None:
    """The specimen of an existing log, ready for more rows; None if the log is still to be made."""
    specimen = Specimen.load(path)
    if specimen is None:
        if path.exists() and path.stat().st_size:
            raise InputError(
                f"{path} exists, but not {record_path(path)}, from which a log resumes. "
                "Put that back, or give another file."
            )
        return None
    if name is not None and name.strip() != specimen.name:
        raise InputError(f"{path} is the log of '{specimen.name}', not of '{name}'. Give another file.")
    if closed := specimen.closed:
        table = path.parent / closed["table"]
        if not table.exists() or campaign.row_of_log(table, path, closed):
            raise InputError(
                f"'{specimen.name}' was closed as {closed['status']} at {closed['life_km']:.6g} km. "
                f"To run it on or to close it anew, delete its row from {table}."
            )
        specimen.closed = None
    specimen.check_file(warnings)
    return specimen


def new_specimen(
    path: Path, board: Board, name: str, note: str, earlier: str | None
) -> tuple[Specimen, News]:
    look = Look.at(board)
    news = News(["started"])
    specimen = Specimen.start(path, look, name=name, note=note, port=board.port, earlier=earlier or "count")
    if earlier is None and specimen.earlier_km:
        before = f"the board has counted {specimen.earlier_km:.6g} km already"
        if other := earlier_specimen(path, look):
            raise InputError(
                f"{before}, and was never told that '{other.name}' came out. Run 'splinelife replaced' first, "
                "or give --earlier ignore."
            )
        news.warnings.append(
            f"{before}, which the log takes as this specimen's. If they are another's, delete the log and "
            "its record, and start again with --earlier ignore."
        )
    news.warnings += look.status["warnings"]
    return specimen, news


def catch_up(specimen: Specimen, board: Board, new_board: bool) -> News:
    """Add what the board has counted while nobody was logging."""
    try:
        news = specimen.follow(Look.at(board), new_board=new_board)
    except Stranger as error:
        raise InputError(
            f"{error} Check --port. If this board has taken its place, give --new-board."
        ) from None
    specimen.port = board.port
    return news


class Recorder:
    """`wait(seconds)` sleeps, and returns True if the user wants to stop. `stopped` then says why it ended."""

    def __init__(
        self,
        specimen: Specimen,
        board: Board,
        plan: Plan,
        wait: Callable[[float], bool],
        clock: Callable[[], float] = time.time,
    ) -> None:
        self.stopped: str | None = None
        self.specimen = specimen
        self._board = board
        self._plan = plan
        self._wait = wait
        self._clock = clock
        self._fault: type[Exception] | None = None
        self._written = 0

    def look(self) -> News:
        """One look at the board. A fault is news when it begins and when it ends."""
        try:
            news = self.specimen.follow(Look.at(self._board))
        except (LinkError, BoardError, Stranger) as error:
            self._board.close()
            news = News()
            if self._fault is None:
                news.events.append("link_lost")
            if self._fault is not type(error):
                news.warnings.append(f"{error} The log waits for its board.")
            self._fault = type(error)
            return news
        if self._fault is not None:
            news.events.insert(0, "reconnected")
        self._fault = None
        return news

    def _reason_to_stop(self, due: bool, interrupted: bool) -> str | None:
        if self.specimen.ledger.retired:
            return "replaced"
        if limit := self._plan.reached(self.specimen.status()):
            return limit
        if interrupted:
            return "interrupted"
        if due and self._written + 1 == self._plan.count:
            return "count"
        return None

    def write(self, news: News, due: bool, interrupted: bool = False) -> Step:
        """A row, if one is due, or something has happened, or the log ends here."""
        due = bool(news.events) or (due and self._fault is None)
        self.stopped = self._reason_to_stop(due, interrupted)
        if not (due or self.stopped):
            return Step(None, news.warnings)
        self._written += 1
        events = list(news.events)
        if self.stopped:
            events.append(f"stopped:{self.stopped}")
        row = self.specimen.add_row(int(self._clock()), events, news.warnings)
        return Step(row, news.warnings)

    def run(self, news: News) -> Iterator[Step]:
        """From the news of the start, until a limit is reached or the user stops it."""
        plan = self._plan
        burst_at = time.monotonic()
        row_at = burst_at + plan.interval_s
        yield self.write(news, due=True)
        while not self.stopped:
            if plan.burst_s and self._fault is None and time.monotonic() >= burst_at:
                yield Step(None, self._burst(plan.burst_s))
                burst_at = time.monotonic() + plan.burst_every_s
            interrupted = self._wait(min(LOOK_S, max(0.0, row_at - time.monotonic())))
            late_s = time.monotonic() - row_at
            if late_s >= 0:
                row_at += (late_s // plan.interval_s + 1) * plan.interval_s
            yield self.write(self.look(), late_s >= 0, interrupted)

    def _burst(self, seconds: float) -> list[str]:
        folder = burst_folder(self.specimen.path)
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise cannot_write(folder, error) from None
        names = (folder / f"{number:06}.csv" for number in itertools.count(self.specimen.rows))
        path = next(name for name in names if not name.exists())
        try:
            return Capture(self._board, path, self._clock).run(seconds, self._wait, patient=False).warnings
        except (LinkError, BoardError, InputError) as error:
            self._board.close()
            return [f"the burst {path} was cut short: {error}"]
