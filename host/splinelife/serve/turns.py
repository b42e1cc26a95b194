"""The record as the polling threads use it: one at a time."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from splinelife.plant.database import RecordError, RecordReplaced
from splinelife.plant.known import Sighting
from splinelife.plant.readings import Point
from splinelife.plant.record import Record, Verdict

_REST_S = 10.0


class RecordInTurns(Record):
    """SQLite keeps no queue, so of a hundred threads that write at once, some would time out.

    After a failure the others fail at once for a while, so that a locked record costs one wait and not a hundred.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._lock = threading.Lock()
        self._failure = ""
        self._rest_until_s = 0.0

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock:
            if self._failure and time.monotonic() < self._rest_until_s:
                raise RecordError(self._failure)
            try:
                yield
            except RecordReplaced:
                raise
            except RecordError as error:
                self._failure = str(error)
                self._rest_until_s = time.monotonic() + _REST_S
                raise

    def add(self, seen: Sighting) -> Verdict:
        with self._turn():
            return super().add(seen)

    def readings(self, axis_id: int, since_s: float = 0) -> list[Point]:
        with self._turn():
            return super().readings(axis_id, since_s)
