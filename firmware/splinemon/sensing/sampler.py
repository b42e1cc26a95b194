"""Sampler: one sample, from the drivers into the kernel. It allocates nothing, so it may run in an interrupt."""

from splinemon.compat import const, micropython
from splinemon.counting.kernel import NOW

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinemon.counting.monitor import Monitor

    Reader = Callable[[], int] | None


class HomeSwitch:
    """Tells the Monitor where the axis is, each time the switch closes."""

    def __init__(self, monitor: "Monitor", read: "Callable[[], int]", active_low: bool, counts: int) -> None:
        self._locate = monitor.locate
        self._read = read
        self._closed_level = 0 if active_low else 1
        self._counts = counts
        self._closed = False

    @micropython.native
    def watch(self) -> None:
        closed = self._read() == self._closed_level
        if closed and not self._closed:
            self._locate(self._counts)
        self._closed = closed


class Sampler:
    """A reader of None leaves that input to the caller."""

    def __init__(
        self,
        monitor: "Monitor",
        position: "Reader" = None,
        load: "Reader" = None,
        torque: "Reader" = None,
        home: HomeSwitch | None = None,
    ) -> None:
        # One tuple, because an attribute costs a look-up for each sample.
        self._parts: Any = monitor.update, position, load, torque, home.watch if home else None
        self.stamp = monitor.words[NOW : NOW + 1]  # the time for the next raw sample

    @micropython.viper
    def take(self, position: object, load: object, torque: object) -> object:
        update, read_position, read_load, read_torque, watch_home = self._parts
        if read_position:
            position = read_position()
        if read_load:
            load = read_load()
        if read_torque:
            torque = read_torque()
        update(position, load, torque)
        if watch_home:
            watch_home()
        return None
