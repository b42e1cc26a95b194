"""AlarmLog: the entries that a board adds to the service log by itself."""

from splinecore import book
from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import Event, Status
    from splinecore.totals import Totals
    from splinecore.upkeep import Upkeep
    from splinemon.keeping.keeper import Keeper

EVENT = "alarm"
MOST_ENTRIES = const(8)  # of the log's 32, so that the rest always hold services
QUIET_MS = const(
    6 * 3_600_000
)  # of powered time between two entries of one alarm, unless a service came between


def _last_time_ms(log: "list[Event]", alarm: str) -> int | None:
    """When this alarm was last logged, if no service has come since."""
    for entry in reversed(log):
        if entry["event"] != EVENT:
            break
        if alarm in entry["alarms"]:
            return entry["powered_ms"]
    return None


def _with_entry(log: "list[Event]", entry: "Event") -> "list[Event]":
    """Room is made at the cost of the alarm that has most entries, so that it cannot hide the others."""
    log = log + [entry]
    places = [place for place, each in enumerate(log) if each["event"] == EVENT]
    if len(places) > MOST_ENTRIES:
        alarms = [log[place]["alarms"] for place in places]
        counts = [alarms.count(alarm) for alarm in alarms]
        del log[places[counts.index(max(counts))]]
    return log[-book.MAX_EVENTS :]


class AlarmLog:
    def __init__(self, keeper: "Keeper") -> None:
        self._keeper = keeper
        self.waiting: dict[str, str] = {}  # the note for each alarm that is yet to be written
        self._logged_ms: dict[str, int] = {}  # spares reading the book while a fault comes and goes

    def add(self, alarm: str, note: str, time_ms: int) -> bool:
        """Returns whether a new entry now waits."""
        if alarm in self.waiting or time_ms < self._logged_ms.get(alarm, -QUIET_MS) + QUIET_MS:
            return False
        self.waiting[alarm] = book.check_note(note)
        return True

    def note_service(self) -> None:
        self._logged_ms = {}

    def write(self, totals: "Totals", upkeep: "Upkeep", status: "Status") -> None:
        """Add what waits to the book, with this state. On OSError it goes on waiting."""
        content = self._keeper.read_book()
        if not self._keeper.own_settings:
            content["settings"] = self._keeper.settings_text or content["settings"]
        before = content["log"]
        used = status["life_used"]
        for alarm, note in self.waiting.items():
            logged_ms = _last_time_ms(content["log"], alarm)
            if logged_ms is None or totals.time_ms >= logged_ms + QUIET_MS:
                logged_ms = totals.time_ms
                entry: Event = {
                    "event": EVENT,
                    "time_s": upkeep.now_s(totals.time_ms),
                    "powered_ms": totals.time_ms,
                    "distance": totals.distance,
                    "used_ppb": None if used is None else int(used * 1e9),
                    "note": note,
                    "alarms": [alarm],
                }
                content["log"] = _with_entry(content["log"], entry)
            self._logged_ms[alarm] = logged_ms
        if content["log"] is not before:
            self._keeper.commit(content, totals, upkeep)
        self.waiting = {}
