"""What maintenance needs beside the totals: the last relubrication, the recent duty, and alarms that stay."""

from splinecore.totals import Totals, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.shapes import StoredUpkeep

DAY_S = 86_400
MAX_LEARNT = 32
EARLIEST_S = 1_735_689_600  # 2025. A PLC or a calendar that says less has lost its time
_CLOCK_SLACK_S = 3600  # two sound clocks may differ by this much


def _mark(totals: Totals) -> list[int]:
    return [
        totals.time_ms,
        totals.distance,
        totals.unmeasured,
        totals.radial,
        totals.torque,
        totals.torque_load,
        totals.equivalent,
    ]


class Upkeep:
    """A new one stands for a part that was greased when its totals were zero.

    Grease age is powered time plus time switched off. Powered time comes from the board's own ticks, so no
    PC clock can bend it. Time switched off is learnt at the first contact after a boot.
    """

    def __init__(self) -> None:
        self.lube_distance = 0  # the totals at the last relubrication
        self.lube_time_ms = 0
        self.off_s = 0  # time switched off since then
        self.guessed_s = 0  # how much of that comes from the usual hours a week, and not from a clock
        self.clock_s: int | None = None  # Unix time minus powered time, at the last believable contact
        self.gapless = True  # False once time switched off has passed that nobody can know
        self.marks = [[0] * 7, [0] * 7]  # the totals at the start of the last two days of powered time
        self.latched: list[str] = []
        self.learnt: dict[str, int] = {}  # what the health rules know of the axis's usual work
        self._floor_s: int | None = None  # clock_s at boot: a PC that says less is behind
        self._gap_s: int | None = 0  # time switched off, as the first contact told it; None before that
        self._credit_s = 0  # how much of that is in off_s

    def contact(self, now_s: int, time_ms: int) -> None:
        """Take the Unix time from a PC."""
        clock = now_s - time_ms // 1000
        if self._floor_s is None:
            self._floor_s = clock
            self.guessed_s = 0  # no clock will ever tell better, so the guess stays
        gap = clock - self._floor_s
        if gap < -_CLOCK_SLACK_S:
            return
        gap = max(gap, 0)
        if self._gap_s is None:
            self._gap_s = gap
        self.off_s -= self.guessed_s
        self.guessed_s = 0
        credit = min(gap, self._gap_s)  # a clock that ran ahead at boot may be put right; none may add later
        self.off_s += credit - self._credit_s
        self._credit_s = credit
        self.clock_s = clock

    def guess_off(self, seconds: int) -> None:
        """Add time switched off that is only likely, unless a clock has told it. The next clock replaces it."""
        if self._gap_s is None:
            self.off_s += seconds
            self.guessed_s += seconds

    def now_s(self, time_ms: int) -> int | None:
        """Unix time, if a PC has told it since boot."""
        return None if self.clock_s is None or self._gap_s is None else self.clock_s + time_ms // 1000

    def lube_age_s(self, totals: Totals) -> int:
        return (totals.time_ms - self.lube_time_ms) // 1000 + self.off_s

    def age_is_exact(self) -> bool:
        return self.gapless and self._gap_s is not None and self._gap_s - self._credit_s <= _CLOCK_SLACK_S

    def latch(self, alarm: str) -> None:
        if alarm not in self.latched:
            self.latched = self.latched + [alarm]

    def learn(self, key: str, value: int) -> None:
        """Store a whole number, which may be negative."""
        if self.learnt.get(key) != value:
            learnt = self.learnt.copy()
            learnt[key] = value
            self.learnt = _checked_learnt(learnt)

    def roll(self, totals: Totals) -> None:
        """Start a new day of recent duty, if one is full."""
        if totals.time_ms - self.marks[1][0] >= DAY_S * 1000:
            self.marks = [self.marks[1], _mark(totals)]

    def recent(self, totals: Totals) -> Totals:
        """What the last one to two days of powered time added."""
        time_ms, distance, unmeasured, radial, torque, torque_load, equivalent = self.marks[0]
        part = Totals()
        part.time_ms = max(0, totals.time_ms - time_ms)
        part.distance = max(0, totals.distance - distance)
        part.unmeasured = max(0, totals.unmeasured - unmeasured)
        part.radial = max(0, totals.radial - radial)
        part.torque = max(0, totals.torque - torque)
        part.torque_load = max(0, totals.torque_load - torque_load)
        part.equivalent = max(0, totals.equivalent - equivalent)
        return part

    def copy(self) -> "Upkeep":
        """The lists and the dict are shared, since they are replaced and never changed in place."""
        other = Upkeep()
        other.lube_distance = self.lube_distance
        other.lube_time_ms = self.lube_time_ms
        other.off_s = self.off_s
        other.guessed_s = self.guessed_s
        other.clock_s = self.clock_s
        other.gapless = self.gapless
        other.marks = self.marks
        other.latched = self.latched
        other.learnt = self.learnt
        other._floor_s = self._floor_s
        other._gap_s = self._gap_s
        other._credit_s = self._credit_s
        return other

    def to_dict(self) -> "StoredUpkeep":
        stored: StoredUpkeep = {
            "lube_distance": self.lube_distance,
            "lube_time_ms": self.lube_time_ms,
            "off_s": self.off_s,
            "clock_s": self.clock_s,
            "gapless": self.gapless,
            "marks": self.marks,
            "latched": self.latched,
        }
        if self.guessed_s:
            stored["guessed_s"] = self.guessed_s
        if self.learnt:
            stored["learnt"] = self.learnt
        return stored


def lubricate(
    upkeep: Upkeep, totals: Totals, now_s: int | None = None, at_s: int | None = None, since_lube: int = 0
) -> None:
    """Record a relubrication: now, or earlier at the Unix time `at_s`, with `since_lube` fm travelled since."""
    age_s = 0
    if at_s is not None:
        if now_s is None:
            raise ValueError("an earlier date needs the present time too")
        if whole(at_s) > now_s + _CLOCK_SLACK_S:
            raise ValueError("the date of a relubrication cannot lie in the future")
        age_s = max(0, now_s - at_s)
    upkeep.lube_distance = totals.distance - whole(since_lube)
    upkeep.lube_time_ms = totals.time_ms
    upkeep.clock_s = None if now_s is None else now_s - totals.time_ms // 1000
    upkeep.off_s = age_s
    upkeep.guessed_s = 0
    upkeep._floor_s = upkeep.clock_s
    upkeep._gap_s = 0
    upkeep._credit_s = 0
    upkeep.gapless = True


def forget_recent(upkeep: Upkeep, totals: Totals) -> None:
    upkeep.marks = [_mark(totals), _mark(totals)]


def _signed_whole(value: int) -> int:
    return -whole(-value) if value < 0 else whole(value)


def _checked_learnt(learnt: dict[str, int]) -> dict[str, int]:
    if type(learnt) is not dict or len(learnt) > MAX_LEARNT:
        raise ValueError("what was learnt is not a table of at most %d numbers" % MAX_LEARNT)
    for value in learnt.values():
        _signed_whole(value)
    return learnt


def read_upkeep(values: "StoredUpkeep") -> Upkeep:
    """As after a boot: the time switched off is not known yet."""
    upkeep = Upkeep()
    upkeep.lube_distance = _signed_whole(values["lube_distance"])
    upkeep.lube_time_ms = whole(values["lube_time_ms"])
    upkeep.off_s = whole(values["off_s"])
    upkeep.guessed_s = min(whole(values.get("guessed_s", 0)), upkeep.off_s)
    if values["clock_s"] is not None:
        upkeep.clock_s = _signed_whole(values["clock_s"])
    upkeep._floor_s = upkeep.clock_s
    upkeep.gapless = bool(values["gapless"]) and upkeep.clock_s is not None
    upkeep.marks = [[whole(values["marks"][day][i]) for i in range(7)] for day in (0, 1)]
    upkeep.latched = [str(name) for name in values["latched"]]
    upkeep.learnt = _checked_learnt(values.get("learnt", {}))
    upkeep._gap_s = None
    return upkeep
