"""Collecting a board's raw samples for a while."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from splinelife.client import Board
from splinelife.client.board import WRAP
from splinelife.errors import BoardError, LinkError

Row = tuple[int, int, int, int]
COLUMNS = {"load": 2, "torque": 3}


@dataclass(frozen=True)
class Collected:
    """Bursts of samples in a row, each with its first sample's number."""

    bursts: list[tuple[int, list[Row]]]

    @property
    def rows(self) -> list[Row]:
        return [row for _, rows in self.bursts for row in rows]

    @property
    def seconds(self) -> float:
        return (self.bursts[-1][1][-1][0] - self.bursts[0][1][0][0]) % WRAP / 1e6

    @property
    def count(self) -> int:
        """The samples that the board took from the first row to the last, fetched or not."""
        return (self.bursts[-1][0] + len(self.bursts[-1][1]) - 1 - self.bursts[0][0]) % WRAP


def collect(board: Board, seconds: float, pause: Callable[[float], None] = time.sleep) -> Collected:
    """Samples from now on, until they span `seconds` of the board's own time."""
    start = board.samples()
    wanted, idle = start.first, 0
    collected = Collected([])
    while not collected.bursts or collected.seconds < seconds:
        pause(0.05)
        burst = board.samples(wanted)
        if burst.boot != start.boot:
            raise LinkError(
                "the board restarted while it was being measured. Check its power, and try again."
            )
        idle += 1
        if burst.rows:
            collected.bursts.append((burst.first, burst.rows))
            wanted = burst.first + len(burst.rows)
            idle = 0 if burst.rows[-1][0] != collected.bursts[0][1][0][0] else idle
        if idle > 60:
            raise BoardError(
                "the board takes no samples. See 'splinelife status'; a program of your own must call both "
                "update() or sample(), and poll()."
            )
    return collected
