"""Wiring: everything that an axis's settings open on the board, and the pace at which it is sampled."""

from splinemon.axis.alarm_pin import AlarmPin
from splinemon.compat import const
from splinemon.sensing.burst import Burst
from splinemon.sensing.sensors import Sensors

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from splinecore.shapes import Settings
    from splinemon.counting.monitor import Monitor
    from splinemon.ports.generic import Hardware
    from splinemon.sensing.pacer import Pacer
    from splinemon.sensing.sensors import OpenDriver

    class Outlet(Protocol):
        """An output that the settings describe."""

        problem: str | None

        def wire(self, settings: Settings | None) -> None:
            """Open anew if its part of the settings has changed. A failure goes to `problem`."""


DEFAULT_RATE_HZ = 2000


class Wiring:
    """`clashes` says what of some settings the board's other axes already use."""

    def __init__(
        self,
        monitor: "Monitor",
        hardware: "Hardware",
        open_driver: "OpenDriver",
        pacer: "Pacer",
        clashes: "Callable[[Settings], list[str]]",
    ) -> None:
        self._monitor = monitor
        self._clashes = clashes
        self.sensors = Sensors(monitor, hardware, open_driver)
        self.burst = Burst(monitor, hardware.free_heap)
        self.pacer = pacer
        self.alarm_pin = AlarmPin(hardware)
        self._outlets: list[Outlet] = [self.alarm_pin]
        self._asked_rate_hz: int | None = None
        self.rate_hz = 0  # while the board samples by itself, with no program of the user's

    def add(self, outlet: "Outlet") -> None:
        self._outlets.append(outlet)

    def try_out(self, settings: "Settings") -> list[str]:
        """Open what these settings name, and return what failed. Call `follow_monitor` afterwards.

        New drivers take no samples until then, as the Monitor still has the old scales.
        """
        clashes = self._clashes(settings)
        if clashes:
            return clashes
        self._open(settings)
        return self.problems()

    def _open(self, settings: "Settings | None") -> None:
        if self.sensors.differ_from(settings):
            self.pacer.pause_without(self.sensors)
            try:
                self.sensors.wire(settings)
            finally:
                self.pacer.resume()
        for outlet in self._outlets:
            outlet.wire(settings)

    def follow_monitor(self) -> None:
        """Open what the settings in force name, and sample by them."""
        self._open(self._monitor.settings)
        if self.rate_hz:
            self.start_sampling(self._asked_rate_hz)

    def _wanted_rate_hz(self) -> int:
        settings = self._monitor.settings
        if self._asked_rate_hz:
            return self._asked_rate_hz
        return settings["sampling"]["rate_hz"] if settings and "sampling" in settings else DEFAULT_RATE_HZ

    def start_sampling(self, rate_hz: int | None) -> None:
        """At this rate, or else at that of the settings. Unless the pacer then runs, the caller must poll."""
        self._asked_rate_hz = rate_hz
        self.rate_hz = self._wanted_rate_hz()
        self.pacer.attach(self.sensors, self.burst, self.rate_hz)

    def sample_like(self, other: "Wiring") -> None:
        if other.rate_hz:
            self.start_sampling(other._asked_rate_hz)

    def stop_sampling(self) -> None:
        self.pacer.pause_without(self.sensors)
        self.rate_hz = 0

    def sampling(self) -> str:
        """What takes the samples, as `hello` words it."""
        if self.pacer.running():
            return "interrupt"
        return "polled" if self.rate_hz else "program"

    def starved(self) -> bool:
        """Whether the board is on its own, and its drivers cannot take a sample."""
        return bool(self.rate_hz and self._monitor.settings and not self.sensors.complete)

    def problems(self) -> list[str]:
        return self.sensors.problems() + [outlet.problem for outlet in self._outlets if outlet.problem]
