"""Axis: all that belongs to one spline. What belongs to the board is in the Device."""

from splinecore.status import WARNINGS, finish
from splinemon.axis import maintenance
from splinemon.axis.timesheet import Timesheet
from splinemon.compat import const
from splinemon.keeping.alarm_log import AlarmLog
from splinemon.keeping.policy import UNSAVED_MIN

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from splinecore.shapes import Status, Steps
    from splinecore.totals import Totals
    from splinemon.axis.maintenance import Arguments
    from splinemon.axis.wiring import Wiring
    from splinemon.counting.monitor import Monitor, Snapshot
    from splinemon.keeping.keeper import Keeper
    from splinemon.keeping.policy import SavePolicy
    from splinemon.keeping.stillness import Stillness

    class Watcher(Protocol):
        """Something that looks at an axis ten times a second, and may raise alarms."""

        def tick(self, ms: int, counts: int) -> None:
            """`counts` were travelled in the last `ms`. It allocates only when something happens."""

        def alarms(self, totals: Totals) -> list[str]:
            """Those that hold now. Every review asks: for a status, and about once a minute."""

        def serviced(self, verb: str) -> None:
            """A command such as `configure` or `replaced` has taken effect. The Monitor has a new Upkeep."""


def _always() -> bool:
    return True


def _stillness_of(monitor: "Monitor") -> "Stillness":
    from splinemon.keeping.stillness import Stillness  # a standalone board pays no heap for it

    return Stillness(monitor)


class Axis:
    def __init__(self, monitor: "Monitor", keeper: "Keeper", policy: "SavePolicy", wiring: "Wiring") -> None:
        self.monitor = monitor
        self.keeper = keeper
        self.wiring = wiring
        self.sensors = wiring.sensors
        self.neighbours = [self]  # every axis on the board. A flash write stalls them all
        self._policy = policy
        self._timesheet = Timesheet(monitor)
        self._stillness = None if policy.standalone else _stillness_of(monitor)
        self._saving: Steps[None] | None = None
        self._overdue = False  # travel has waited too long for a save
        self._needs_action = False  # by the last review
        self._alarm_log = AlarmLog(keeper)
        self._watchers: list[Watcher] = []
        self._chores = (self._consider_saving, self.sensors.check, self._show_alarm, self._tick_watchers)
        self._chores_done = len(self._chores)
        self._tick_ms = 0
        self._counts = 0  # travelled in the last tick
        self._moved = False  # they were more than dither

    def watch(self, watcher: "Watcher") -> None:
        self._watchers.append(watcher)

    def log_alarm(self, alarm: str, note: str = "") -> None:
        """Have an entry added to the service log, once the flash may be written. Repeats are left out."""
        self._timesheet.book()
        if self._alarm_log.add(alarm, note, self.monitor.base.time_ms):
            self._policy.hurry()

    def tick(self, ms: int) -> None:
        """Call about ten times a second. What is not done here, `chore` does in pieces."""
        while self.chore():
            pass
        self._counts = self._timesheet.tick(ms)
        self._moved = self._stillness.tick(self._counts) if self._stillness else self._counts > 0
        self._tick_ms = ms
        self._chores_done = 0

    def chore(self) -> bool:
        """Do the next piece of the last tick's work, if there is one. Allocates only to start a save."""
        if self._chores_done == len(self._chores):
            return False
        self._chores_done += 1
        self._chores[self._chores_done - 1](self._tick_ms)
        return True

    def _consider_saving(self, ms: int) -> None:
        self._policy.tick(ms, self._moved, self.monitor.overloaded())
        if self._policy.waiting and self._saving is None and self.may_write():
            self._policy.hurry()
        if self._saving is None and self._policy.start_review():
            try:
                self._saving = self._save_steps(False, self.may_write)
            except MemoryError as error:
                self._note_failure(error)

    def _tick_watchers(self, ms: int) -> None:
        for watcher in self._watchers:
            watcher.tick(ms, self._counts)

    def _show_alarm(self, ms: int) -> None:
        monitor = self.monitor
        since_review = monitor.overloaded() or monitor.jumped() or monitor.blind() or self.sensors.faulty()
        self.wiring.alarm_pin.show(self._needs_action or since_review)

    def step(self) -> bool:
        """Go on with a save. Returns whether there was one."""
        if self._saving is None:
            return False
        try:
            next(self._saving)
        except StopIteration:
            self._saving = None
        except MemoryError as error:  # it struck where the steps could not catch it
            self._saving = None
            self._note_failure(error)
        return True

    def _note_failure(self, error: Exception) -> None:
        self.keeper.note_failure(error)
        self._policy.waiting = False  # the next review tries again
        self._needs_action = True

    def may_write(self) -> bool:
        for axis in self.neighbours:
            if not axis.can_bear_a_stall():
                return False
        return True

    def can_bear_a_stall(self) -> bool:
        if not self._stillness:
            return True
        return self._policy.may_write(
            self._moved or self._stillness.is_motion(self._timesheet.counts_since_tick())
        )

    def contact(self, now_s: int) -> None:
        self._timesheet.book()
        self.monitor.upkeep.contact(now_s, self.monitor.base.time_ms)

    def now_s(self) -> int | None:
        """Unix time, if it has been told since the boot."""
        self._timesheet.book()
        return self.monitor.upkeep.now_s(self.monitor.base.time_ms)

    def problems(self) -> list[str]:
        """What is wrong, in words."""
        found = self.keeper.problems()
        if self.wiring.starved() and not self.sensors.problems():
            found.append("a driver is 'external', but no program of yours passes its readings in")
        return found + self.wiring.problems()

    def review_steps(self) -> "Steps[tuple[Snapshot, Status]]":
        self._timesheet.book()
        monitor = self.monitor
        upkeep_at_start = monitor.upkeep
        snapshot = yield from monitor.snapshot_steps()
        faults = self.keeper.faults()
        if self.sensors.faulty() or self.wiring.starved():
            faults.append("sensor_fault")
        if self._overdue:
            faults.append("unsaved")
        for watcher in self._watchers:
            faults += watcher.alarms(snapshot.totals)
        status = yield from monitor.status_steps(snapshot.totals, snapshot.upkeep, faults)
        if monitor.upkeep is upkeep_at_start:  # or a command has come between, and reviewed for itself
            # Sensor faults pass quickly, so `tick` looks at those itself.
            lasting = [name for name in status["alarms"] if name not in WARNINGS and name != "sensor_fault"]
            self._needs_action = bool(lasting)
        return snapshot, status

    def status(self) -> "Status":
        return finish(self.review_steps())[1]

    def _save_steps(
        self, whole: bool, may_write: "Callable[[], bool]", with_log: bool = True
    ) -> "Steps[None]":
        """A failure becomes an alarm, not an exception."""
        saved = False
        try:
            logged = not with_log or self._write_alarm_log(may_write)
            snapshot, status = yield from self.review_steps()
            totals, upkeep = snapshot.totals, snapshot.upkeep
            if not self.keeper.unsaved(totals, upkeep, status):
                saved = not self.keeper.faults()
            elif may_write():
                saved = yield from self.keeper.write_steps(totals, upkeep, status, whole, may_write)
            self._policy.waiting = not (saved and logged) and not self.keeper.faults()
        except Exception as error:
            self._note_failure(error)
        self._judge_wait(saved)

    def _judge_wait(self, saved: bool) -> None:
        settings = self.monitor.settings
        limit_min = settings["keeping"]["unsaved_min"] if settings and "keeping" in settings else UNSAVED_MIN
        if saved:
            self._policy.note_saved()
            self._overdue = False
        elif limit_min and not self._overdue and self._policy.unsaved_for(limit_min):
            self._overdue = True
            self.log_alarm("unsaved", "travel waited %g minutes for a save" % limit_min)

    def _write_alarm_log(self, may_write: "Callable[[], bool]") -> bool:
        """Returns whether no entry waits any longer. A book that cannot be written must not hold up the totals."""
        if self._alarm_log.waiting and may_write():
            status = self.status()
            self.monitor.fold()
            try:
                self._alarm_log.write(self.monitor.base.copy(), self.monitor.upkeep.copy(), status)
            except (OSError, MemoryError) as error:
                self.keeper.note_failure(error)
                return True  # the next review tries again
        return not self._alarm_log.waiting

    def save(self) -> bool:
        """Write the totals now, if they have changed. Returns whether the flash holds them."""
        self._saving = None
        finish(self._save_steps(True, _always))
        return not self.keeper.faults()

    def save_in_haste(self) -> None:
        """The power is going: write as little as will do, moving or not."""
        self._saving = None
        finish(self._save_steps(False, _always, False))

    def maintain(self, verb: str, args: "Arguments", ident: str | None = None) -> None:
        """Carry out a command, wholly or not at all. Raises ValueError for a bad one, OSError if the flash fails."""
        if self._saving:  # its totals are about to be out of date, so it starts again
            self._saving = None
            self._policy.hurry()
        self._timesheet.book()
        self.monitor.fold()
        change = maintenance.plan(self.monitor, self.keeper, verb, args, ident)
        if change:
            self._commit(change)
            self._judge_wait(True)
            self._alarm_log.note_service()
            for watcher in self._watchers:
                watcher.serviced(verb)
        self.status()

    def _commit(self, change: maintenance.Change) -> None:
        settings = change.new_settings()
        try:
            problems = self.wiring.try_out(settings) if settings else []
            if problems:
                raise ValueError("the board cannot use these settings: " + "; ".join(problems))
            self.keeper.commit(change.book, change.totals, change.upkeep)
        finally:
            if settings:
                self.wiring.follow_monitor()
