"""RecordedBoard: a board whose readings go into the record, and come back with the record's verdict."""

import shlex
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from splinelife.client import Board, Reading
from splinelife.client.reading import BoardStatus
from splinelife.errors import BoardError, OutputError, SplinelifeError
from splinelife.plant.database import RecordError, RecordReplaced
from splinelife.plant.known import Sighting
from splinelife.plant.record import Record, Verdict
from splinelife.plant.salvage import salvage
from splinelife.wording.status import summary
from splinelife.wording.times import iso_time, when

HISTORY_BEHIND = "history_behind"
RECORD_S = 60.0
"""How often a board that is read again and again is recorded, in calendar or in powered time."""
_OPEN_VERDICT_S = 5.0  # while a history is missing, another command may settle that at any time


def verdict_warning(verdict: Verdict, port: str) -> str | None:
    earlier = verdict.earlier
    if earlier is None:
        return None
    read_at = when(iso_time(int(earlier.read_s)))
    known = f"{summary(earlier.name, earlier.status)}, read on {earlier.port} at {read_at} UTC"
    restore = f"'splinelife restore --last --name {shlex.quote(earlier.name)} --port {port}'"
    if verdict.behind:
        return (
            f"this board has less history than the record's {known}. To put that back, run {restore}. "
            "If this is another machine, run 'splinelife acknowledge --other-machine'."
        )
    if verdict.axis_id is None:
        return f"the record has {known}. If this board is its spare, run {restore}."
    return (
        f"the record has another history of this name: {known}. If this board is its spare, run {restore}. "
        "If it is another machine, give it a name of its own, or run 'splinelife acknowledge --other-machine'."
    )


def with_verdict(status: BoardStatus, verdict: Verdict, port: str) -> BoardStatus:
    result = status.copy()
    if verdict.behind:
        result["alarms"] = [*status["alarms"], HISTORY_BEHIND]
    if warning := verdict_warning(verdict, port):
        result["warnings"] = [warning, *status["warnings"]]
    return result


def _has_changed(before: Reading, after: Reading) -> bool:
    """Whether the board may have been serviced or swapped in between, or has run for long enough."""
    old, new = before.status, after.status
    return (
        (before.boot, before.settings, before.totals.entered, old["alarms"])
        != (after.boot, after.settings, after.totals.entered, new["alarms"])
        or after.totals.distance < before.totals.distance
        or abs(after.totals.time_ms - before.totals.time_ms) >= RECORD_S * 1000
        or (new["lube_remaining_km"] or 0) > (old["lube_remaining_km"] or 0)
        or new["lube_age_days"] < old["lube_age_days"] - 1e-4
    )


class RecordedBoard(Board):
    """Takes the place of `board`. Trouble with the record goes to `warn`, once, and never stops a request."""

    def __init__(self, board: Board, record: Record, warn: Callable[[str], None]) -> None:
        super().__init__(board._requester, board.port, board._clock)
        self.record = record
        self.verdict = Verdict()
        self._warn = warn
        self._recorded: Reading | None = None  # None until the present state is in the record
        self._recorded_s = 0.0
        self._trouble: str | None = None

    def read(self, *, spectrum: bool = False) -> Reading:
        asked_s = self._clock()
        reading = super().read(spectrum=spectrum)
        period_s = _OPEN_VERDICT_S if self.verdict.earlier else RECORD_S
        if (
            self._recorded is None
            or not 0 <= asked_s - self._recorded_s < period_s
            or _has_changed(self._recorded, reading)
        ):
            self._add(reading, asked_s)
        return replace(reading, status=with_verdict(reading.status, self.verdict, self.port))

    def catch_up(self) -> None:
        """Record the board, unless that has been done since its last change."""
        if self._recorded is None:
            with suppress(SplinelifeError):
                self.read()

    def require_verdict(self) -> None:
        """For a command that cannot do without the record."""
        if self._trouble:
            raise RecordError(self._trouble)

    def refresh(self) -> None:
        """Have the next reading recorded and judged anew."""
        self._recorded = None

    def _change(self, verb: str, **args: object) -> None:
        self.catch_up()
        self.refresh()
        super()._change(verb, **args)

    def _add(self, reading: Reading, asked_s: float) -> None:
        if (
            self._trouble and 0 <= asked_s - self._recorded_s < RECORD_S
        ):  # a locked record costs a wait each time
            return
        self._recorded = reading
        self._recorded_s = asked_s
        try:
            backup = self.backup()
        except BoardError:  # a board that is short of memory for this can still give its status
            return
        except SplinelifeError:
            self.refresh()
            return
        if backup.settings != reading.settings:  # configured in between
            self.refresh()
            return
        self._store(Sighting(self.port, asked_s, reading.status, backup.content, backup.at_last_entry))

    def _store(self, seen: Sighting) -> None:
        try:
            try:
                self.verdict = self.record.add(seen)
            except RecordReplaced as error:
                saved = salvage(error.kept, self.record.path) if error.kept else 0
                self._warn(f"{error} Axes that could be carried over: {saved}." if saved else str(error))
                self.verdict = self.record.add(seen)
        except OutputError as error:
            if str(error) != self._trouble:
                self._warn(
                    f"{error} Until then, readings are not recorded and a swapped board goes unnoticed."
                )
            self._trouble = str(error)
        else:
            self._trouble = None
