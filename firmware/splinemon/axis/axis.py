"""Axis: all that belongs to one spline. What belongs to the board is in the Device."""

from splinecore.status import WARNINGS, finish
from splinemon.axis import maintenance
from splinemon.axis.health import Health
from splinemon.axis.saver import Saver
from splinemon.axis.timesheet import Timesheet
from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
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
        self._saver = Saver(monitor, keeper, policy, self.review_steps, self.may_write)
        self.step = self._saver.step
        self.save = self._saver.save
        self.save_in_haste = self._saver.save_in_haste
        self._needs_action = False  # by the last review
        self._health = Health(monitor, self.sensors, self.log_alarm)
        self._watchers: list[Watcher] = [self._health]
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
        self._saver.log_alarm(alarm, note)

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
        self._saver.tick(ms, self._moved)

    def _tick_watchers(self, ms: int) -> None:
        for watcher in self._watchers:
            watcher.tick(ms, self._counts)

    def _show_alarm(self, ms: int) -> None:
        monitor = self.monitor
        since_review = monitor.overloaded() or monitor.jumped() or monitor.blind() or self.sensors.faulty()
        self.wiring.alarm_pin.show(self._needs_action or since_review or self.keeper.failure is not None)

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
        if self._saver.overdue:
            faults.append("unsaved")
        for watcher in self._watchers:
            faults += watcher.alarms(snapshot.totals)
        status = yield from monitor.status_steps(snapshot.totals, snapshot.upkeep, faults)
        self._health.describe(status)
        if monitor.upkeep is upkeep_at_start:  # or a command has come between, and reviewed for itself
            # These may pass before the next review, so `tick` looks at them itself.
            passing = ("sensor_fault", "storage_fault")
            lasting = [name for name in status["alarms"] if name not in WARNINGS and name not in passing]
            self._needs_action = bool(lasting)
        return snapshot, status

    def status(self) -> "Status":
        return finish(self.review_steps())[1]

    def maintain(self, verb: str, args: "Arguments", ident: str | None = None) -> None:
        """Carry out a command, wholly or not at all. Raises ValueError for a bad one, OSError if the flash fails."""
        self._saver.before_command()
        self._timesheet.book()
        self.monitor.fold()
        change = maintenance.plan(self.monitor, self.keeper, verb, args, ident)
        if change:
            self._commit(change)
            self._saver.after_command()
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
