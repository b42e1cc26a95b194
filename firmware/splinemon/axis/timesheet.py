"""Timesheet: powered time and top speed, gathered in small integers and booked to the Monitor on request."""

from splinemon.compat import const
from splinemon.counting.kernel import ODOMETER
from splinemon.counting.wrapping import elapsed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinemon.counting.monitor import Monitor

_WINDOW_MS = const(100)  # the top speed is a mean over this long
_MOST_COUNTS = const(10_000_000)  # so that a product with the window needs no heap


class Timesheet:
    def __init__(self, monitor: "Monitor") -> None:
        self._monitor = monitor
        self._odometer = monitor.words[ODOMETER]
        self._time_ms = 0
        self._top_counts = 0

    def tick(self, ms: int) -> int:
        """Returns the counts travelled since the last tick. Allocates nothing."""
        odometer = self._monitor.words[ODOMETER]
        counts = elapsed(self._odometer, odometer)
        self._odometer = odometer
        self._time_ms += ms
        self._top_counts = max(self._top_counts, min(counts, _MOST_COUNTS) * _WINDOW_MS // ms)
        return counts

    def moved_since_tick(self) -> bool:
        return self._odometer != self._monitor.words[ODOMETER]

    def book(self) -> None:
        monitor, settings = self._monitor, self._monitor.settings
        if settings or monitor.base.distance:  # a new board's wait for its settings is no part of the pace
            monitor.add_time(self._time_ms)
        if settings and self._top_counts:
            mm_s = self._top_counts * settings["position"]["mm_per_count"] * (1000 / _WINDOW_MS)
            monitor.note_speed(round(mm_s))
        self._time_ms = 0
        self._top_counts = 0
