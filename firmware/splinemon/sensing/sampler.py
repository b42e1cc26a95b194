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
        self._locate = monitor.locate_reading
        self._read = read
        self._closed_level = 0 if active_low else 1
        self._counts = counts
        self._closed = False

    @micropython.native
    def watch(self, position: int) -> None:
        closed = self._read() == self._closed_level
        if closed and not self._closed:
            self._locate(self._counts, position)
        self._closed = closed


class Sampler:
    """A reader of None leaves that input to the caller. `prepare` comes before the readers, and `update` after."""

    def __init__(
        self,
        monitor: "Monitor",
        position: "Reader" = None,
        load: "Reader" = None,
        torque: "Reader" = None,
        home: HomeSwitch | None = None,
        prepare: "Callable[[], object] | None" = None,
        update: "Callable[[int, int, int], object] | None" = None,
    ) -> None:
        # One tuple, because an attribute costs a look-up for each sample.
        watch = home.watch if home else None
        self._parts: Any = prepare, update or monitor.update, position, load, torque, watch
        self.stamp = monitor.words[NOW : NOW + 1]  # the time for the next raw sample

    @micropython.viper
    def take(self, position: object, load: object, torque: object) -> object:
        prepare, update, read_position, read_load, read_torque, watch_home = self._parts
        if prepare:
            prepare()
        if read_position:
            position = read_position()
        if read_load:
            load = read_load()
        if read_torque:
            torque = read_torque()
        update(position, load, torque)
        if watch_home:
            watch_home(position)
        return None
