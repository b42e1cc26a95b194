"""Device: the public object. It builds the board's parts, and gives each its turn."""

from splinemon.compat import const, micropython
from splinemon.heap import Packing

with Packing():
    from splinemon.axes import Axes
    from splinemon.counting.kernel import NOW, WORD
    from splinemon.counting.wrapping import advanced, elapsed
    from splinemon.ports import this_board
    from splinemon.sensing import drivers
    from splinemon.services import Services
    from splinemon.talking.commands import Commands
    from splinemon.talking.link import Link

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import Status
    from splinemon.axis.axis import Axis
    from splinemon.counting.monitor import Monitor
    from splinemon.ports.generic import Hardware
    from splinemon.sensing.sensors import OpenDriver, Sensors
    from splinemon.talking.link import Port

_REST_US = const(20000)  # between looks at an idle link
_MODBUS_REST_US = const(2000)
_SLICE_US = const(200)  # the least time that a poll gives to work that is waiting
_LONG_SLICE_US = const(50000)  # while an interrupt takes the samples
_CATCH_UP_SAMPLES = const(4)


class DeviceAxis:
    """What a program may do with one axis. A Device is its own first axis."""

    def __init__(self, axis: "Axis") -> None:
        self.axis = axis
        self.monitor = axis.monitor
        self.sample = axis.sensors.sample

    def status(self) -> "Status":
        """The monitor's status, with the time and with the alarms of the storage and the drivers."""
        return self.axis.status()

    def lubricated(self, note: str = "") -> None:
        """Record a relubrication. Writes the flash now; raises OSError if it cannot."""
        self.axis.maintain("lubricated", {"note": note})

    def acknowledge(self, note: str = "") -> None:
        """Clear `overload`, `position_fault` and `counting_stopped`. Writes the flash, as `lubricated` does."""
        alarms = ["overload", "position_fault", "counting_stopped"]
        self.axis.maintain("acknowledge", {"note": note, "alarms": alarms})


class Device(DeviceAxis):
    """Without a monitor it makes one for each axis whose settings the PC has stored.

    Unless `standalone`, the flash is written only once every axis has stood still for `standstill_ms`, or when
    the program calls `save`, `lubricated` or `acknowledge`. Leaving a `with` block saves too.

    `hardware` and `open_driver` are where the simulator steps in.
    """

    def __init__(
        self,
        monitor: "Monitor | None" = None,
        *,
        standalone: bool = False,
        standstill_ms: int = 500,
        folder: str | None = None,
        port: "Port | None" = None,
        hardware: "Hardware | None" = None,
        open_driver: "OpenDriver" = drivers.open_driver,
    ) -> None:
        with Packing():
            hardware = hardware or this_board()
            self.axes = Axes(hardware, open_driver, folder or hardware.folder(), standalone, standstill_ms)
            super().__init__(self.axes.open(1, monitor))
            if not self.axis.keeper.own_settings:
                self.axes.open_stored()
            commands = Commands(self.axes, hardware, standalone)
            self.services = Services(self.axes, Link(port or hardware.console(), commands.execute), hardware)
        self.hardware = hardware
        self._all = self.axes.all
        self._ticks_us = hardware.ticks_us
        self._served_us = self._ticks_us()
        self._rest_us = 0

    def add_axis(self, number: int, monitor: "Monitor | None" = None) -> DeviceAxis:
        """A further axis. Its number, 2 to 4, says where its totals are kept, so it must never change."""
        with Packing():
            return DeviceAxis(self.axes.open(number, monitor))

    @micropython.native
    def poll(self) -> None:
        """Take a sample if the drivers can, then do a slice of other work: about a quarter of the caller's cycle."""
        now = self._ticks_us() & WORD
        for axis in self._all:
            axis.monitor.words[NOW] = now
            if axis.sensors.complete:
                _take_sample(axis.sensors)
        if elapsed(self._served_us, now) >= self._rest_us:
            self.work(now)

    @micropython.native
    def work(self, now: int) -> None:
        """Do a slice of everything but sampling."""
        budget_us = _SLICE_US if self._rest_us else max(_SLICE_US, elapsed(self._served_us, now) // 4)
        self._rest_us = 0
        for axis in self._all:
            if axis.wiring.burst.state[0]:
                axis.wiring.burst.follow(WORD)
        if not self.services.serve(now, budget_us):
            self._rest_us = _MODBUS_REST_US if self.axes.modbus.server else _REST_US
        self._served_us = self._ticks_us()  # our own time must not lengthen the next slice

    def contact(self, now_s: int) -> None:
        """Tell the Unix time. The PC does so with its requests; a board with a calendar may too."""
        for axis in self._all:
            axis.contact(now_s)

    def save(self) -> bool:
        """Write the totals of every axis now, if they have changed. Returns whether the flash holds them all."""
        saved = [axis.save() for axis in self._all]
        return all(saved)

    def __enter__(self) -> "Device":
        return self

    def __exit__(self, *error: object) -> None:
        try:
            self.save()
        except KeyboardInterrupt:  # some tools press Ctrl-C twice
            self.save()

    def run(self, rate_hz: int | None = None) -> None:
        """Own the board until Ctrl-C. No error stops the loop; the last one shows in the status."""
        with self:
            try:
                for axis in self._all:
                    axis.wiring.start_sampling(rate_hz)
                while True:
                    try:
                        self._serve_between_interrupts()
                        self._poll_at_rate()
                    except Exception as error:
                        self.axes.note_trouble("run", "the loop met an error and went on: %r" % error)
            finally:
                for axis in self._all:
                    axis.wiring.stop_sampling()

    def _serve_between_interrupts(self) -> None:
        pacer, services = self.axes.pacer, self.services
        while pacer.running():
            pacer.pass_on_ctrl_c()
            if not services.serve(self._ticks_us(), _LONG_SLICE_US):
                services.wait_for_work()

    def _poll_at_rate(self) -> None:
        pacer = self.axes.pacer
        due_us = self._ticks_us()
        while not pacer.running():
            self.poll()
            period_us = 1_000_000 // self.axes.top_rate_hz()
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


@micropython.native
def _take_sample(sensors: "Sensors") -> None:
    try:
        sensors.sampler.take(0, 0, 0)
    except Exception:
        sensors.note_unreadable()
