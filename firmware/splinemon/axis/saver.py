"""Saver: an axis's saves, from the look for a change to the write, in short steps."""

from splinecore.status import finish
from splinemon.compat import const
from splinemon.keeping.alarm_log import AlarmLog

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import Status, Steps
    from splinemon.counting.monitor import Monitor, Snapshot
    from splinemon.keeping.keeper import Keeper
    from splinemon.keeping.policy import SavePolicy

_UNSAVED_MIN = const(10)  # the default of keeping.unsaved_min


def _always() -> bool:
    return True


class Saver:
    """A save that fails becomes an alarm, and never an exception."""

    def __init__(
        self,
        monitor: "Monitor",
        keeper: "Keeper",
        policy: "SavePolicy",
        review_steps: "Callable[[], Steps[tuple[Snapshot, Status]]]",
        may_write: "Callable[[], bool]",
    ) -> None:
        self._monitor = monitor
        self._keeper = keeper
        self._policy = policy
        self._review_steps = review_steps
        self._may_write = may_write
        self._alarm_log = AlarmLog(keeper)
        self._steps: Steps[None] | None = None
        self._waiting = False  # something is to be written at the next standstill
        self.overdue = False  # travel has waited too long for a save

    def log_alarm(self, alarm: str, note: str) -> None:
        if self._alarm_log.add(alarm, note, self._monitor.base.time_ms):
            self._policy.hurry()

    def tick(self, ms: int, moved: bool) -> None:
        """Allocates only to start a save."""
        self._policy.tick(ms, moved, self._monitor.overloaded())
        if self._steps:
            return
        if self._waiting and self._may_write():
            self._policy.hurry()
        if self._policy.start_review():
            try:
                self._steps = self._save_steps(False, self._may_write, True)
            except MemoryError as error:
                self._note_failure(error)

    def step(self) -> bool:
        """Go on with a save. Returns whether there was one."""
        if self._steps is None:
            return False
        try:
            next(self._steps)
        except StopIteration:
            self._steps = None
        return True

    def save(self) -> bool:
        """Write a whole record now, if anything has changed. Returns whether the flash holds the totals."""
        self._steps = None
        finish(self._save_steps(True, _always, True))
        return not self._keeper.faults()

    def save_in_haste(self) -> None:
        """The power is going: write as little as will do, moving or not."""
        self._steps = None
        finish(self._save_steps(False, _always, False))

    def before_command(self) -> None:
        if self._steps:  # its totals are about to be out of date, so it starts again
            self._steps = None
            self._policy.hurry()

    def after_command(self) -> None:
        self._judge_wait(True)
        self._alarm_log.note_service()

    def _note_failure(self, error: Exception) -> None:
        self._keeper.note_failure(error)
        self._waiting = False  # the next review tries again

    def _save_steps(self, whole: bool, may_write: "Callable[[], bool]", with_log: bool) -> "Steps[None]":
        keeper = self._keeper
        saved = False
        try:
            log_waits = with_log and bool(self._alarm_log.waiting)
            if log_waits and may_write():
                self._write_alarm_log()
                log_waits = False
            snapshot, status = yield from self._review_steps()
            totals, upkeep = snapshot.totals, snapshot.upkeep
            if not keeper.unsaved(totals, upkeep, status):
                saved = not keeper.faults()
            elif may_write():
                saved = yield from keeper.write_steps(totals, upkeep, status, whole, may_write)
            self._waiting = (log_waits or not saved) and not keeper.faults()
        except Exception as error:
            self._note_failure(error)
        self._judge_wait(saved)

    def _write_alarm_log(self) -> None:
        """A book that cannot be written must not hold up the totals. The next review tries it again."""
        monitor = self._monitor
        status = finish(self._review_steps())[1]
        monitor.fold()
        try:
            self._alarm_log.write(monitor.base.copy(), monitor.upkeep.copy(), status)
        except (OSError, MemoryError) as error:
            self._keeper.note_failure(error)

    def _judge_wait(self, saved: bool) -> None:
        settings = self._monitor.settings
        limit_min = settings["keeping"]["unsaved_min"] if settings and "keeping" in settings else _UNSAVED_MIN
        if saved:
            self._policy.note_saved()
            self.overdue = False
        elif limit_min and not self.overdue and self._policy.unsaved_for(limit_min):
            self.overdue = True
            self.log_alarm("unsaved", "travel waited %g minutes for a save" % limit_min)
