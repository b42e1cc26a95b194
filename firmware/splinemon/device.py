"""Device: adds time, storage, the serial link, drivers and the alarm pin to a Monitor."""

from splinecore import book
from splinecore.status import WARNINGS, finish
from splinemon import commands
from splinemon.compat import const, release
from splinemon.hardware import Hardware
from splinemon.keeper import Keeper, dump_steps
from splinemon.kernel import JUMPS, NOW, ODOMETER, WORD
from splinemon.link import Link
from splinemon.monitor import Monitor
from splinemon.sensors import Sensors
from splinemon.standalone import own_the_board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.model import Json
    from splinecore.status import Steps
    from splinecore.totals import Totals
    from splinecore.upkeep import Upkeep
    from splinemon.link import Port

SAVE_MS = const(55000)  # leaves room for the save itself within a minute
_TICK_MS = const(100)
_REST_US = const(20000)  # between looks at an idle link
_MODBUS_REST_US = const(2000)
_SLICE_US = const(200)  # the least time that a poll gives to work that is waiting


class Device:
    """Without a monitor it makes one, from the settings that the PC stored.

    Unless `standalone`, the flash is written only once the axis has stood still for `standstill_ms`, or when
    the program calls `save`, `lubricated` or `acknowledge`. Leaving a `with` block saves too.
    """

    def __init__(
        self,
        monitor: Monitor | None = None,
        *,
        standalone: bool = False,
        standstill_ms: int = 500,
        folder: str | None = None,
        port: "Port | None" = None,
        hardware: "Any" = None,
    ) -> None:
        from splinemon.recovery import recover
        from splinemon.wiring import wire

        release("recovery")
        release("wiring")
        hardware = hardware or Hardware()
        self.hardware: Any = hardware
        self.monitor = monitor = monitor or Monitor(None)
        self.standalone = standalone
        self.keeper = Keeper(monitor, folder or hardware.folder())
        recover(self.keeper, monitor)
        self.sensors = Sensors(monitor)
        self.sample = self.sensors.sample
        self.boot = ""  # the ID of the first request, by which a PC can tell one boot from the next
        self._ticks_us, self._words = hardware.ticks_us, monitor.words
        self._standstill_ms = standstill_ms
        self._link = Link(port or hardware.console(), lambda *request: commands.execute(self, *request))
        self._link_steps = self._link.steps()
        self._job: Steps[bool] | None = None
        self.modbus: Any = None
        self.alarm_pin: Any = None
        self.alarm_off = 0  # its level without an alarm
        self.wired: Json = {}  # the sections of the settings that the drivers, the pin and Modbus were opened for
        self.troubles: dict[str, str] = {}
        self._unsaved = self._alarm = self._overloaded = self.alone = False
        self._served_us = hardware.ticks_us() & WORD
        self._tick_ms = hardware.ticks_ms() & WORD
        self._odometer = monitor.words[ODOMETER]
        self._time_ms = self._review_ms = self._still_ms = self._top_counts = self._rest_us = 0
        wire(self, monitor.settings)
        self.status()

    def problems(self) -> list[str]:
        """What is wrong, in words."""
        found = [self.keeper.failure, self.keeper.settings_problem]
        if self.alone and self.monitor.settings and not self.sensors.complete and not self.sensors.problems:
            found.append("a driver is 'external', but no program of yours passes its readings in")
        return [
            text
            for text in found + list(self.sensors.problems.values()) + list(self.troubles.values())
            if text
        ]

    def poll(self) -> None:
        """Take a sample if the drivers can, then do a slice of other work: about a quarter of the caller's cycle."""
        # What runs for each sample keeps to a few locals: MicroPython takes a larger frame from the heap, slowly.
        now = self._words[NOW] = self._ticks_us() & WORD
        if self.sensors.complete:
            try:
                self.sample()
            except Exception:  # the counter runs on, so the next good read brings the travel
                self.sensors.problems["counter"] = "the position driver cannot be read"
        if now - self._served_us & WORD >= self._rest_us:
            self.work(now)

    def work(self, now: int) -> int:
        """Do a slice of everything but sampling. Returns the µs until more is due."""
        budget = _SLICE_US if self._rest_us else max(_SLICE_US, (now - self._served_us & WORD) >> 2)
        self._served_us, self._rest_us = now, 0
        if self.hardware.ticks_ms() - self._tick_ms & WORD >= _TICK_MS:
            self._tick()
        while self._step():
            self._served_us = self._ticks_us() & WORD  # our own time must not lengthen the next slice
            if self._served_us - now & WORD >= budget:
                return 0
        self._rest_us = _MODBUS_REST_US if self.modbus else _REST_US
        return self._rest_us

    def _step(self) -> bool:
        """One step of each service. Returns whether there is more to do at once."""
        try:
            busy = next(self._link_steps)
        except StopIteration:  # an exception has passed through it
            self._link_steps, busy = self._link.steps(), True
        if self.modbus and self.modbus.step():
            if self.modbus.sending:  # a flash write now would hold the bus
                return True
            busy = True
        if not self._job:
            return busy
        try:
            next(self._job)
        except StopIteration:
            self._job = None
        return True

    def _tick(self) -> None:
        """Time, speed, sensor health, the alarm pin and the save policy. Allocates only to start a save."""
        now, odometer = self.hardware.ticks_ms() & WORD, self._words[ODOMETER]
        ms, counts = now - self._tick_ms & WORD, odometer - self._odometer & WORD
        self._tick_ms, self._odometer = now, odometer
        self._time_ms += ms
        self._review_ms = min(self._review_ms + ms, SAVE_MS)
        self._still_ms = 0 if counts else min(self._still_ms + ms, self._standstill_ms)
        self._top_counts = max(self._top_counts, min(counts, 10_000_000) * _TICK_MS // ms)
        # An overload is saved at once: after a crash, the power often goes.
        if self.monitor.overloaded() != self._overloaded:
            self._overloaded = not self._overloaded
            self._review_ms = SAVE_MS
        alarm = self.sensors.check(ms) or self._alarm or self._overloaded or self._words[JUMPS] > 0
        if self.alarm_pin:
            self.alarm_pin(self.alarm_off ^ (alarm or self.monitor.blind()))
        if not self._job and (self._review_ms == SAVE_MS or self._unsaved and self.may_write()):
            self._review_ms = 0
            self._job = self._save_steps(False)

    def may_write(self) -> bool:
        return (
            self.standalone
            or self._still_ms >= self._standstill_ms
            and self._odometer == self._words[ODOMETER]
        )

    def _book_time(self) -> None:
        base, settings = self.monitor.base, self.monitor.settings
        if settings or base.distance:  # a new board's wait for its settings is no part of the axis's pace
            base.time_ms += self._time_ms
        if settings and self._top_counts:
            mm_s = self._top_counts * settings["position"]["mm_per_count"] * (1000 / _TICK_MS)
            base.top_speed = max(base.top_speed, round(mm_s))
        self._time_ms = self._top_counts = 0

    def contact(self, now_s: int) -> None:
        """Tell the Unix time. The PC does so with its requests; a board with a calendar may too."""
        self._book_time()
        self.monitor.upkeep.contact(now_s, self.monitor.base.time_ms)

    def review_steps(self) -> "Steps[tuple[Totals, Upkeep, Json]]":
        self._book_time()
        monitor = self.monitor
        live = monitor.upkeep
        totals, upkeep = yield from monitor.snapshot_steps()
        faults = self.keeper.faults()
        if self.sensors.faulty() or self.alone and monitor.settings and not self.sensors.complete:
            faults.append("sensor_fault")
        status = yield from monitor.status_steps(totals, upkeep, faults)
        if live is monitor.upkeep:  # sensor faults pass quickly, so `_tick` looks at those itself
            self._alarm = bool(
                [name for name in status["alarms"] if name not in WARNINGS + ("sensor_fault",)]
            )
        return totals, upkeep, status

    def status(self) -> "Json":
        """The monitor's status, with the time and with the alarms of the storage and the drivers."""
        return finish(self.review_steps())[2]

    def _save_steps(self, asked: bool) -> "Steps[bool]":
        totals, upkeep, status = yield from self.review_steps()
        self._unsaved = self.keeper.unsaved(totals, upkeep, status)
        if self._unsaved and (asked or self.may_write()):
            payload = yield from dump_steps(book.state_of(totals, upkeep))
            if asked or self.may_write():
                self._unsaved = False
                self._alarm |= not self.keeper.write(payload, totals, upkeep, status)
        return not self.keeper.faults()

    def save(self) -> bool:
        """Write the totals now, if they have changed. Returns whether the flash holds them."""
        self._job = None
        return finish(self._save_steps(True))

    def maintain(self, verb: str, args: "Json", ident: str | None = None) -> None:
        from splinemon.maintenance import perform

        release("maintenance")
        release("recovery")
        release("wiring")
        if self._job:  # its totals are about to be out of date, so it starts again
            self._job, self._review_ms = None, SAVE_MS
        self._book_time()
        perform(self, verb, args, ident)
        self.status()

    def lubricated(self, note: str = "") -> None:
        """Record a relubrication. Writes the flash now; raises OSError if it cannot."""
        self.maintain("lubricated", {"note": note})

    def acknowledge(self, note: str = "") -> None:
        """Clear `overload` and `position_fault`. Writes the flash now; raises OSError if it cannot."""
        self.maintain("acknowledge", {"note": note, "alarms": ["overload", "position_fault"]})

    def __enter__(self) -> "Device":
        return self

    def __exit__(self, *error: object) -> None:
        try:
            self.save()
        except KeyboardInterrupt:  # some tools press Ctrl-C twice
            self.save()

    def run(self, rate_hz: int = 2000) -> None:
        """Own the board until Ctrl-C. No error stops the loop; the last one shows in the status."""
        self.alone = True
        with self:
            own_the_board(self, 1_000_000 // rate_hz)

    async def serve(self, period_ms: int = 1) -> None:
        """Poll as an asyncio task. Cancelling it saves."""
        import asyncio

        with self:
            while True:
                self.poll()
                await asyncio.sleep_ms(period_ms)  # type: ignore[attr-defined, unused-ignore]
