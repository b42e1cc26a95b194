"""Timesheet: powered time and top speed, gathered in small integers and booked to the Monitor on request."""

from splinemon.compat import const
from splinemon.counting.kernel import ODOMETER
from splinemon.counting.wrapping import elapsed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinemon.counting.monitor import Monitor

_WINDOW_MS = const(100)  # the top speed is a mean over this long
_WEEK_MIN = const(7 * 24 * 60)
_MOST_COUNTS = const(10_000_000)  # so that a product with the window needs no heap


class Timesheet:
    def __init__(self, monitor: "Monitor") -> None:
        self._monitor = monitor
        self._odometer = monitor.words[ODOMETER]
        self._time_ms = 0
        self._top_counts = 0
        self._off_ms = 0  # guessed, and not yet a whole second

    def tick(self, ms: int) -> int:
        """Returns the counts travelled since the last tick. Allocates nothing."""
        odometer = self._monitor.words[ODOMETER]
        counts = elapsed(self._odometer, odometer)
        self._odometer = odometer
        self._time_ms += ms
        self._top_counts = max(self._top_counts, min(counts, _MOST_COUNTS) * _WINDOW_MS // ms)
        return counts

    def counts_since_tick(self) -> int:
        return elapsed(self._odometer, self._monitor.words[ODOMETER])

    def _guess_time_off(self, powered_h_per_week: float) -> None:
        powered_min = round(60 * powered_h_per_week)
        self._off_ms += self._time_ms * (_WEEK_MIN - powered_min) // powered_min
        self._monitor.upkeep.guess_off(self._off_ms // 1000)
        self._off_ms %= 1000

    def book(self) -> None:
        monitor, settings = self._monitor, self._monitor.settings
        if settings or monitor.base.distance:  # a new board's wait for its settings is no part of the pace
            monitor.add_time(self._time_ms)
        hours = settings["clock"]["powered_h_per_week"] if settings and "clock" in settings else None
        if hours:
            self._guess_time_off(hours)
        if settings and self._top_counts:
            mm_s = self._top_counts * settings["position"]["mm_per_count"] * (1000 / _WINDOW_MS)
            monitor.note_speed(round(mm_s))
        self._time_ms = 0
        self._top_counts = 0
