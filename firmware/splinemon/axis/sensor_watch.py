"""SensorWatch: what one load or torque sensor has been doing, and what it usually does."""

from splinecore import health
from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.totals import Totals
    from splinecore.upkeep import Upkeep
    from splinemon.sensing.gauge import Gauge

MINUTE_MS = const(60_000)
_LOADED_MS = const(3000)  # in a minute; less may have been a bump
_MOST_COUNTS = const(0x1FFFFFFF)


class SensorWatch:
    """Loads are in counts from the zero. What is stored is in N at the nut, so that it outlasts a calibration."""

    def __init__(self, name: str, gauge: "Gauge", least: int, n_per_count: float, upkeep: "Upkeep") -> None:
        self.name = name
        self.gauge = gauge
        self._least = least
        self._n_per_count = n_per_count
        learnt = upkeep.learnt
        swing_n = learnt.get(name + "_swing", -1)
        self.usual_swing = min(int(swing_n / n_per_count), _MOST_COUNTS) if swing_n >= 0 else -1
        self.unloaded_ms = learnt.get(name + "_unloaded", 0) * MINUTE_MS
        self.stretch = learnt.get(
            name + "_stretch", 0
        )  # counts travelled in that time, up to the last review
        self._counts = 0  # and since
        self._sums: tuple[int, int] | None = None  # at the last review, if there has been no load since
        self._work_ms = 0  # for how much longer the last swing counts as work
        self._low, self._high = _MOST_COUNTS, -_MOST_COUNTS  # since that swing
        self._minute_low, self._minute_high = _MOST_COUNTS, -_MOST_COUNTS
        self._loaded_ms = 0  # in this minute
        self.varied = False  # in this minute, by more than noise within a second

    def second(self, ms: int, counts: int, limit_ms: int) -> bool:
        """`counts` is the travel, and 0 for dither. Returns whether the load is at work. Allocates nothing."""
        gauge = self.gauge
        self._work_ms = max(0, self._work_ms - ms)
        if not gauge.take():
            return False
        loaded = health.carries_load(gauge.low, gauge.high, self._least, gauge.jitter)
        self.unloaded_ms = health.no_load(self.unloaded_ms, ms, counts > 0, loaded, limit_ms)
        if loaded:
            self._loaded_ms += ms
            self._end_stretch()
        else:
            self._counts = min(self._counts + counts, _MOST_COUNTS)
        self.varied |= gauge.high - gauge.low > 2 * health.noise_band(self._least, gauge.jitter)
        low, high = gauge.low_level, gauge.high_level
        self._minute_low, self._minute_high = min(self._minute_low, low), max(self._minute_high, high)
        self._low, self._high = min(self._low, low), max(self._high, high)
        if health.works(self._high - self._low, self.usual_swing, self._least, gauge.jitter):
            self._work_ms = MINUTE_MS
            self._low, self._high = low, high
        return self._work_ms > 0

    def _end_stretch(self) -> None:
        self.unloaded_ms = 0
        self.stretch = 0
        self._counts = 0
        self._sums = None

    def minute(self, moved: bool) -> None:
        """Learn from a minute with travel and load. One shock cannot raise the usual swing by much."""
        if moved and self._loaded_ms >= _LOADED_MS:
            swing, usual = self._minute_high - self._minute_low, self.usual_swing
            self.usual_swing = swing if usual < 0 else min((swing + usual) // 2, 2 * usual + self._least)
        self._minute_low, self._minute_high = _MOST_COUNTS, -_MOST_COUNTS
        self._loaded_ms = 0
        self.varied = False

    def review(self, totals: "Totals", cubes: int, steady_n: float) -> None:
        """The Gauge sees only some samples. `cubes` holds them all, with `steady_n` that no sensor reads."""
        before, distance = self._sums, totals.distance - totals.unmeasured
        if before and self.unloaded_ms and distance > before[1]:
            noise_n = (
                int(health.noise_band(self._least, self.gauge.jitter) * self._n_per_count + steady_n) + 1
            )
            if cubes - before[0] > noise_n**3 * (distance - before[1]):
                self._end_stretch()
        self._sums = cubes, distance
        self.stretch += self._counts
        self._counts = 0

    def remember(self, upkeep: "Upkeep") -> None:
        """In coarse steps, as each change costs a write."""
        name = self.name
        if self.usual_swing >= 0:
            learn_roughly(upkeep, name + "_swing", int(self.usual_swing * self._n_per_count))
        minutes = self.unloaded_ms // MINUTE_MS
        learn(upkeep, name + "_unloaded", minutes)
        learn(upkeep, name + "_stretch", self.stretch if minutes else 0)


def learn(upkeep: "Upkeep", key: str, value: int) -> None:
    """A tally that has never left 0 is not stored."""
    if value != upkeep.learnt.get(key, 0):
        upkeep.learn(key, value)


def learn_roughly(upkeep: "Upkeep", key: str, value: int) -> None:
    stored = upkeep.learnt.get(key)
    if stored is None or abs(value - stored) > stored // 4 + 1:
        upkeep.learn(key, value)
