"""Health: applies the health rules to one axis, and has their alarms and the sensors' faults logged."""

from splinecore import health, model
from splinemon.axis.peak_guard import PeakGuard
from splinemon.axis.sensor_watch import MINUTE_MS, SensorWatch, learn, learn_roughly
from splinemon.compat import const
from splinemon.counting import kernel as k
from splinemon.counting.wrapping import elapsed
from splinemon.sensing.gauge import Gauge

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import Settings, Status
    from splinecore.totals import Totals
    from splinemon.counting.monitor import Monitor
    from splinemon.sensing.channel import Channel
    from splinemon.sensing.sensors import Sensors

_SECOND_MS = const(1000)
_START_MS = const(20_000)  # until then, a fault at a standstill is a supply that is still coming up
_MOST_COUNTS = const(0x1FFFFFFF)
_LEAST_STROKES = const(10)  # in a minute, to judge a converter's rate by
_STROKE_STEP = const(100)  # short strokes are stored to this


class Health:
    """An Axis's Watcher. It looks at the readings ten times a second, and thinks once a second."""

    def __init__(self, monitor: "Monitor", sensors: "Sensors", log: "Callable[[str, str], None]") -> None:
        self._monitor = monitor
        self._words = monitor.words
        self._sensors = sensors
        self._log = log
        self._ms = 0  # since the last thought
        self._counts = 0
        self._thought_ms = 0  # the second that is being thought over
        self._travel = 0  # in it, without dither
        self._channel: Channel | None = None  # the first sensor's, whose rate is judged
        self._moved = False
        self._working = False
        self._start_ms = _START_MS
        self._faulty = False
        self._stored_minutes = 0  # of the two timed rules together
        self._peak_guard = PeakGuard(monitor)
        self._recall()

    def _recall(self) -> None:
        """Go on from the settings in force, and from what is stored."""
        monitor, words = self._monitor, self._words
        settings = self._settings = monitor.settings
        learnt = monitor.upkeep.learnt
        self._watches: list[SensorWatch] = []
        self._pieces = 0  # of a thought, still to do
        self._no_travel_ms = learnt.get("no_travel", 0) * MINUTE_MS
        self._short_strokes = learnt.get("short_strokes", 0)
        self._readings_per_stroke = learnt.get("per_stroke", -1)
        self._seen = [-1, words[k.SHORT_STROKES], words[k.LONG_STROKES]]
        self._start_minute()
        if settings:
            self._no_travel_limit = health.limit(settings, "no_travel_minutes") * MINUTE_MS
            self._no_load_limit = health.limit(settings, "no_load_minutes") * MINUTE_MS
            self._short_limit = health.limit(settings, "short_strokes")
            self._least_stroke, long_stroke = health.stroke_limits(settings)
            monitor.count_strokes(self._least_stroke, long_stroke)
            self._watch_sensors(settings)
        self._looks = [watch.gauge.look for watch in self._watches]
        self._raised = self._holding()  # those have been logged

    def _watch_sensors(self, settings: "Settings") -> None:
        monitor = self._monitor
        for name, section, n_per_count in health.watched(settings):
            ring, layout = monitor.readings(name)
            zero = section["zero_counts"]
            gauge = Gauge(ring, layout, self._words[k.HEAD], zero)
            least = health.least_load_counts(settings, section["driver"], zero, n_per_count)
            self._watches.append(SensorWatch(name, gauge, least, n_per_count, monitor.upkeep))
        self._steady_n = health.offset_n(settings) + model.preload_n(settings)
        self._needs_load = health.needs_load(settings)

    def _start_minute(self) -> None:
        self._minute_ms = 0
        self._minute_moved = False
        self._strokes = 0
        self._readings = 0  # of the first sensor's driver, while the axis moved

    def tick(self, ms: int, counts: int) -> None:
        head = self._words[k.HEAD]
        for look in self._looks:
            look(head)
        if counts:
            room = _MOST_COUNTS - self._counts
            self._counts += counts if counts < room else room
            if self._channel:
                self._readings += self._channel.readings
        self._ms += ms
        if self._ms >= _SECOND_MS:
            self._finish_thought()
            self._start_thought()
            if ms >= _SECOND_MS:  # ticks this far apart are no motion program's, so nothing is put off
                self._finish_thought()
        elif self._pieces:
            self._think()

    def _finish_thought(self) -> None:
        while self._pieces:
            self._think()

    def _news(self, place: int, word: int) -> int:
        before = self._seen[place]
        self._seen[place] = self._words[word]
        return elapsed(before, self._seen[place])

    def _left_its_place(self) -> bool:
        """Dither, and the count of an encoder with one channel, stay within the least stroke."""
        position, mask = self._words[k.LAST], self._words[k.MASK]
        if self._seen[0] < 0:
            self._seen[0] = -1 if self._words[k.FRESH] else position
            return False
        left = self._least_stroke <= elapsed(self._seen[0], position) & mask <= mask - self._least_stroke
        if left:
            self._seen[0] = position
        return left

    def _start_thought(self) -> None:
        if self._monitor.settings is not self._settings:
            self._remember()
            self._recall()
        channels = self._sensors.channels()
        self._channel = channels[0][1] if channels else None
        if self._settings:
            self._thought_ms = min(self._ms, MINUTE_MS)  # nothing was seen in a longer stall
            self._note_strokes()
            self._travel = self._counts if self._moved else 0
            self._working = False
            self._pieces = len(self._watches) + 2
        self._ms = 0
        self._counts = 0

    def _think(self) -> None:
        """Do the next piece of the last second's work, so that no tick is long."""
        self._pieces -= 1
        if self._pieces >= 2:
            watch = self._watches[self._pieces - 2]
            self._working |= watch.second(self._thought_ms, self._travel, self._no_load_limit)
        elif self._pieces:
            self._tally(self._thought_ms)
        else:
            self._guard_peaks()
            self._note_faults(self._thought_ms, self._moved)

    def _note_strokes(self) -> None:
        words = self._words
        short, long = self._news(1, k.SHORT_STROKES), self._news(2, k.LONG_STROKES)
        self._moved = self._left_its_place() or short + long > 0
        self._strokes += short + long
        spread = long > 0 or elapsed(words[k.TURNED_AT], words[k.ODOMETER]) >= words[k.LONG_STROKE]
        self._short_strokes = health.short_stroke(self._short_strokes, short, spread, self._short_limit)

    def _tally(self, ms: int) -> None:
        tally_ms = health.no_travel(self._no_travel_ms, ms, self._moved, self._working, self._no_travel_limit)
        self._no_travel_ms = tally_ms
        self._minute_ms += ms
        self._minute_moved |= self._moved
        if self._minute_ms >= MINUTE_MS:
            self._end_minute()
        minutes = tally_ms // MINUTE_MS
        for watch in self._watches:
            minutes += watch.unloaded_ms // MINUTE_MS
        if minutes > self._stored_minutes:  # a review would come too late for its own save
            self._remember()
        self._stored_minutes = minutes

    def _guard_peaks(self) -> None:
        switched_off = False
        for _, channel in self._sensors.channels():
            switched_off |= channel.switched_off
        self._peak_guard.second(self._moved, switched_off)

    def _end_minute(self) -> None:
        if self._strokes >= _LEAST_STROKES and self._watches:
            judged = self._readings and self._watches[0].varied  # a steady load is measured well at any rate
            rounded = (self._readings + self._strokes // 2) // self._strokes
            self._readings_per_stroke = rounded if judged else -1
        for watch in self._watches:
            watch.minute(self._minute_moved)
        self._start_minute()

    def _note_faults(self, ms: int, moved: bool) -> None:
        self._start_ms = max(0, self._start_ms - ms)
        if self._start_ms and not moved:
            return
        faulty = self._sensors.faulty()
        if moved and not self._sensors.channels():
            for watch in self._watches:
                faulty |= watch.gauge.blanks > 0
        if faulty and not self._faulty:
            found = [
                "%s sensor: %s" % (name, each.fault) for name, each in self._sensors.channels() if each.fault
            ]
            other = "a driver failed" if self._sensors.problems() else "a sensor gave no reading"
            self._log("sensor_fault", "; ".join(found) or other)
        self._faulty = faulty

    def _unloaded(self) -> list[SensorWatch]:
        """The sensors that should feel a load, and have not for too long."""
        quiet = [watch for watch in self._watches if 0 < self._no_load_limit <= watch.unloaded_ms]
        if quiet and len(quiet) == len(self._watches) and self._needs_load:
            return quiet
        return [watch for watch in quiet if watch.usual_swing >= 0]

    def _holding(self) -> dict[str, str]:
        """Each alarm that holds, with its note for the log."""
        found: dict[str, str] = {}
        if not self._settings:
            return found
        if 0 < self._no_travel_limit <= self._no_travel_ms:
            found["no_travel"] = "the load has worked for %d min without travel" % (
                self._no_travel_limit // MINUTE_MS
            )
        if self._unloaded():
            names = " and ".join([watch.name for watch in self._unloaded()])
            found["no_load"] = "%d min of travel with only noise from: %s" % (
                self._no_load_limit // MINUTE_MS,
                names,
            )
        if 0 < self._short_limit <= self._short_strokes:
            found["short_stroke"] = "%d short strokes without a long one" % self._short_limit
        return found

    def alarms(self, totals: "Totals") -> list[str]:
        for watch in self._watches:
            if watch.name == "torque":
                watch.review(totals, totals.torque_load, 0.0)
            else:  # two radial sensors share one sum, which can then vouch for neither
                shared = self._monitor.has_side_load()
                watch.review(totals, 0 if shared else totals.radial, self._steady_n)
        unloaded = self._unloaded()
        if unloaded:
            self._monitor.mark_unloaded(min([watch.stretch for watch in unloaded]))
            for watch in unloaded:
                watch.stretch = 0
        holding = self._holding()
        for alarm, note in holding.items():
            if alarm not in self._raised:
                self._log(alarm, note)
        self._raised = holding
        self._remember()
        return list(holding)

    def describe(self, status: "Status") -> None:
        if self._readings_per_stroke >= 0:
            status["readings_per_stroke"] = self._readings_per_stroke

    def _remember(self) -> None:
        upkeep = self._monitor.upkeep
        for watch in self._watches:
            watch.remember(upkeep)
        learn(upkeep, "no_travel", self._no_travel_ms // MINUTE_MS)
        strokes = self._short_strokes
        learn(
            upkeep,
            "short_strokes",
            strokes if "short_stroke" in self._raised else strokes - strokes % _STROKE_STEP,
        )
        if self._readings_per_stroke >= 0 or "per_stroke" in upkeep.learnt:
            learn_roughly(upkeep, "per_stroke", self._readings_per_stroke)

    def serviced(self, verb: str) -> None:
        self._peak_guard.forget()
        if verb in ("configure", "replaced", "restore", "undo"):
            self._recall()
