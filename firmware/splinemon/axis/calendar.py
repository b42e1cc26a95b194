"""CalendarKeeper: tells the axes the time from the board's calendar, and sets that by a PC or a PLC."""

from splinecore.upkeep import EARLIEST_S
from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware

_LOOK_MS = const(10_000)
_SLACK_S = const(60)


class CalendarKeeper:
    def __init__(self, axis: "Axis", hardware: "Hardware") -> None:
        self._axis = axis
        self._calendar = hardware.calendar()
        self._since_ms = _LOOK_MS
        self.problem: str | None = None

    def tick(self, ms: int) -> None:
        self._since_ms += ms
        if self._since_ms < _LOOK_MS or not self._calendar:
            return
        self._since_ms = 0
        now_s, told_s = self._calendar.now_s(), self._axis.now_s()
        if told_s is not None and told_s >= EARLIEST_S and abs(told_s - now_s) > _SLACK_S:
            self._calendar.set(told_s)
            now_s = told_s
        self.problem = (
            "the board's calendar has lost the time; check its battery" if now_s < EARLIEST_S else None
        )
        if not self.problem:
            for axis in self._axis.neighbours:
                if axis.now_s() is None:
                    axis.contact(now_s)
