"""Device: builds the parts round a Monitor, and gives each its turn."""

from splinemon.compat import const, micropython
from splinemon.heap import Packing

with Packing():
    from splinemon.axis.axis import Axis
    from splinemon.axis.wiring import Wiring
    from splinemon.counting.kernel import NOW, WORD
    from splinemon.counting.monitor import Monitor
    from splinemon.counting.wrapping import advanced, elapsed
    from splinemon.keeping.keeper import Keeper
    from splinemon.keeping.policy import SavePolicy
    from splinemon.ports import this_board
    from splinemon.sensing import drivers
    from splinemon.talking.commands import Commands
    from splinemon.talking.link import Link
    from splinemon.talking.modbus_outlet import ModbusOutlet

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import Status
    from splinemon.ports.generic import Hardware
    from splinemon.sensing.sensors import OpenDriver
    from splinemon.talking.link import Port

_TICK_MS = const(100)
_REST_US = const(20000)  # between looks at an idle link
_MODBUS_REST_US = const(2000)
_SLICE_US = const(200)  # the least time that a poll gives to work that is waiting
_LONG_SLICE_US = const(50000)  # while an interrupt takes the samples
_LIVELY_MS = const(200)  # a PC that has just spoken will soon speak again
_CATCH_UP_SAMPLES = const(4)


class Device:
    """Without a monitor it makes one, from the settings that the PC stored.

    Unless `standalone`, the flash is written only once the axis has stood still for `standstill_ms`, or when
    the program calls `save`, `lubricated` or `acknowledge`. Leaving a `with` block saves too.

    `hardware` and `open_driver` are where the simulator steps in.
    """

    def __init__(
        self,
        monitor: Monitor | None = None,
        *,
        standalone: bool = False,
        standstill_ms: int = 500,
        folder: str | None = None,
        port: "Port | None" = None,
        hardware: "Hardware | None" = None,
        open_driver: "OpenDriver" = drivers.open_driver,
    ) -> None:
        with Packing():
            self.hardware = hardware or this_board()
            self.monitor = monitor or Monitor(None)
            keeper = Keeper(self.monitor, folder or self.hardware.folder())
            wiring = Wiring(self.monitor, self.hardware, open_driver)
            self.axis = Axis(self.monitor, keeper, SavePolicy(standalone, standstill_ms), wiring)
            self.sample = wiring.sensors.sample
            self._sensors = wiring.sensors
            self._burst = wiring.burst
            self._modbus = ModbusOutlet(self.axis, self.hardware)
            wiring.add(self._modbus)
            self._commands = Commands(self.axis, self.hardware, standalone, lambda: self._troubles)
            self._link = Link(port or self.hardware.console(), self._commands.execute)
            self._link_steps = self._link.steps()
            self._troubles: list[str] = []
            self._words = self.monitor.words
            self._ticks_us = self.hardware.ticks_us
            self._served_us = self._ticks_us()
            self._rest_us = 0
            self._tick_ms = self.hardware.ticks_ms()
            wiring.follow_monitor()
            self.status()

    @micropython.native
    def poll(self) -> None:
        """Take a sample if the drivers can, then do a slice of other work: about a quarter of the caller's cycle."""
        now = self._ticks_us() & WORD
        self._words[NOW] = now
        if self._sensors.complete:
            self._take_sample()
        if elapsed(self._served_us, now) >= self._rest_us:
            self.work(now)

    @micropython.native
    def _take_sample(self) -> None:
        try:
            self._sensors.sampler.take(0, 0, 0)
        except Exception:
            self._sensors.note_unreadable()

    def work(self, now: int) -> None:
        """Do a slice of everything but sampling."""
        budget_us = _SLICE_US if self._rest_us else max(_SLICE_US, elapsed(self._served_us, now) // 4)
        self._served_us = now
        self._rest_us = 0
        if self._burst.state[0]:
            self._burst.follow(WORD)
        if not self._serve(now, budget_us):
            self._rest_us = _MODBUS_REST_US if self._modbus.server else _REST_US

    def _serve(self, now: int, budget_us: int) -> bool:
        """Returns whether there is more to do at once."""
        if elapsed(self._tick_ms, self.hardware.ticks_ms()) >= _TICK_MS:
            self._tick()
            if elapsed(now, self._ticks_us()) >= budget_us:
                return True
        while self._step():
            self._served_us = self._ticks_us()  # our own time must not lengthen the next slice
            if elapsed(now, self._served_us) >= budget_us:
                return True
        return False

    def _tick(self) -> None:
        now = self.hardware.ticks_ms()
        ms = elapsed(self._tick_ms, now)
        self._tick_ms = now
        self.axis.tick(ms)
        self._burst.tick(ms)

    def _step(self) -> bool:
        """One step of each service. Returns whether there is more to do at once."""
        if self.axis.chore():
            return True
        try:
            busy = next(self._link_steps)
        except StopIteration:  # an exception has passed through it
            self._link_steps = self._link.steps()
            busy = True
        modbus = self._modbus.server
        if modbus and modbus.step():
            if modbus.sending:  # a flash write now would hold the bus
                return True
            busy = True
        return self.axis.step() or busy

    def contact(self, now_s: int) -> None:
        """Tell the Unix time. The PC does so with its requests; a board with a calendar may too."""
        self.axis.contact(now_s)

    def status(self) -> "Status":
        """The monitor's status, with the time and with the alarms of the storage and the drivers."""
        return self.axis.status()

    def save(self) -> bool:
        """Write the totals now, if they have changed. Returns whether the flash holds them."""
        return self.axis.save()

    def lubricated(self, note: str = "") -> None:
        """Record a relubrication. Writes the flash now; raises OSError if it cannot."""
        self.axis.maintain("lubricated", {"note": note})

    def acknowledge(self, note: str = "") -> None:
        """Clear `overload` and `position_fault`. Writes the flash now; raises OSError if it cannot."""
        self.axis.maintain("acknowledge", {"note": note, "alarms": ["overload", "position_fault"]})

    def __enter__(self) -> "Device":
        return self

    def __exit__(self, *error: object) -> None:
        try:
            self.save()
        except KeyboardInterrupt:  # some tools press Ctrl-C twice
            self.save()

    def run(self, rate_hz: int | None = None) -> None:
        """Own the board until Ctrl-C. No error stops the loop; the last one shows in the status."""
        wiring = self.axis.wiring
        with self:
            try:
                wiring.start_sampling(rate_hz)
                while True:
                    try:
                        self._serve_between_interrupts()
                        self._poll_at_rate()
                    except Exception as error:
                        self._troubles = ["the loop met an error and went on: %r" % error]
            finally:
                wiring.stop_sampling()

    def _serve_between_interrupts(self) -> None:
        pacer = self.axis.wiring.pacer
        lively_ms = 0
        while pacer.running():
            pacer.pass_on_ctrl_c()
            lines = self._link.lines
            if self._serve(self._ticks_us(), _LONG_SLICE_US):
                continue
            if self._link.lines != lines or self._link.sending:
                lively_ms = _LIVELY_MS
            if lively_ms:
                lively_ms -= 1
                self.rest_ms(1)
            else:
                self.rest_ms((_MODBUS_REST_US if self._modbus.server else _REST_US) // 1000)

    def rest_ms(self, ms: int) -> None:
        """Wait awake: the emulated RP2040 stops its PIO while the core sleeps. USB is served between the pieces."""
        for _ in range(ms):
            self.hardware.sleep_us(1000)

    def _poll_at_rate(self) -> None:
        wiring = self.axis.wiring
        due_us = self._ticks_us()
        while not wiring.pacer.running():
            self.poll()
            period_us = 1_000_000 // wiring.rate_hz
            now = self._ticks_us()
            due_us = advanced(due_us, period_us)
            wait_us = elapsed(now, due_us)
            if wait_us <= period_us:
                self.hardware.sleep_us(wait_us)
            elif elapsed(due_us, now) > _CATCH_UP_SAMPLES * period_us:
                due_us = now

    async def serve(self, period_ms: int = 1) -> None:
        """Poll as an asyncio task. Cancelling it saves."""
        import asyncio

        with self:
            while True:
                self.poll()
                await asyncio.sleep_ms(period_ms)  # type: ignore[attr-defined, unused-ignore]
