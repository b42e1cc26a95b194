"""Collecting a board's raw samples for a while."""

import time
from dataclasses import dataclass, field

from splinecore.shapes import SensorName
from splinelife.client import Board
from splinelife.client.board import NO_READING, WRAP, Sample
from splinelife.errors import BoardError, InputError, LinkError

_PAUSE_S = 0.05
_IDLE_TURNS = 60
_WAKE_S = 1.3  # after this long without a reading, the board calls a sensor absent


@dataclass(frozen=True)
class Collected:
    """Bursts of samples in a row, each with its first sample's number."""

    bursts: list[tuple[int, list[Sample]]]
    side: list[int] = field(default_factory=list)  # the side load's code for each row, if there is one

    def codes(self, name: SensorName) -> list[int]:
        """One sensor's raw readings. Any may be NO_READING."""
        if name == "side_load":
            return self.side
        return [row[2] if name == "load" else row[3] for row in self.rows]

    @property
    def rows(self) -> list[Sample]:
        return [row for _, rows in self.bursts for row in rows]

    @property
    def seconds(self) -> float:
        _, first_rows = self.bursts[0]
        _, last_rows = self.bursts[-1]
        return (last_rows[-1][0] - first_rows[0][0]) % WRAP / 1e6

    @property
    def count(self) -> int:
        """The samples that the board took from the first row to the last, fetched or not."""
        first, _ = self.bursts[0]
        last_start, last_rows = self.bursts[-1]
        return (last_start + len(last_rows) - 1 - first) % WRAP


def check_seconds(seconds: float) -> None:
    """The slowest converter gives ten readings in a second, and the board's time stamps wrap after 1,073 s."""
    if not 1 <= seconds <= 600:
        raise InputError(f"--seconds must be from 1 to 600, not {seconds:g}.")


def collect(board: Board, seconds: float) -> Collected:
    """Samples from now on, until they span `seconds` of the board's own time."""
    start = board.samples()
    wanted = start.first
    idle = 0
    collected = Collected([])
    while not collected.bursts or collected.seconds < seconds:
        time.sleep(_PAUSE_S)
        burst = board.samples(wanted)
        if burst.boot != start.boot:
            raise LinkError(
                "the board restarted while it was being measured. Check its power, and try again."
            )
        idle += 1
        if burst.rows:
            collected.bursts.append((burst.first, burst.rows))
            collected.side.extend(burst.side or ())
            wanted = burst.first + len(burst.rows)
            if collected.seconds:
                idle = 0
        if idle > _IDLE_TURNS:
            cause = "; ".join(board.read().problems) or (
                "a program of your own must call update() or sample() at rest too, as well as poll()"
            )
            raise BoardError(f"the board takes no samples: {cause}.")
    return collected


def await_readings(board: Board) -> None:
    """Give sensors that have just been opened, by a reset or by new settings, the time to start."""
    latest = collect(board, 0)
    if NO_READING in (*latest.rows[-1][2:], *latest.side[-1:]):
        collect(board, _WAKE_S)
