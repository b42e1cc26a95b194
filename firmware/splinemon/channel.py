"""Channel: holds a load or torque chip's latest reading, and judges whether it can be trusted."""

from splinemon.compat import const
from splinemon.kernel import NO_READING, WORD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.model import Json

# What a chip's `read()` gives in place of a code.
NOT_READY = const(-0x2000000)
BAD_FRAME = const(-0x2000001)

_ABSENT_MS = const(1000)  # an HX711 at 10 Hz needs 400 ms to settle
_OVERLOAD_MS = const(500)  # a rail for longer than this is a fault, not a load
_SHOWN_MS = const(10000)  # how long a passing saturation stays an alarm


class Channel:
    """A chip has `read()`, `restart()`, and the codes `broken`, `low` and `high` that bound a sound reading."""

    def __init__(self, chip: "Any", stuck_s: float) -> None:
        self.chip = chip
        self._read, self._low, self._high = chip.read, chip.low, chip.high
        self._stuck_ms = int(stuck_s * 1000) or WORD
        self._code = NOT_READY
        self._fresh = 0
        self._quiet_ms = self._same_ms = self._rail_ms = self._shown_ms = 0
        self.value = NO_READING
        self.readings = self.dropped = self.saturated = 0
        self.fault: str | None = None

    def read(self) -> int:
        """The latest good reading, or NO_READING. Never waits, never raises."""
        try:
            code: int = self._read()
        except Exception:
            code = BAD_FRAME
        if code > NOT_READY:
            self._fresh += 1
            if code != self._code:
                self._code, self._same_ms = code, 0
                self.value = code if self._low < code < self._high else self._at_rail(code)
        elif code == BAD_FRAME:
            self.dropped = self.dropped + 1 & WORD
        return self.value

    def _at_rail(self, code: int) -> int:
        """A short saturation is a real overload, charged at full scale."""
        self._shown_ms = _SHOWN_MS
        if code < self.chip.broken:
            self.fault = "broken wire"
            return NO_READING
        self.fault = "saturated"
        self.saturated = self.saturated + 1 & WORD
        return code if self._rail_ms < _OVERLOAD_MS else NO_READING

    def check(self, ms: int) -> None:
        """Call about ten times a second, with the time since the last call."""
        ms = min(ms, 200)  # a stall of the caller's is no fault of the sensor's
        self._quiet_ms = 0 if self._fresh else self._quiet_ms + ms
        self.readings, self._fresh = self.readings + self._fresh & WORD, 0
        self._same_ms = min(self._same_ms + ms, 0x20000000)
        self._shown_ms = max(0, self._shown_ms - ms)
        at_rail = self._code > NOT_READY and not self._low < self._code < self._high
        self._rail_ms = min(self._rail_ms + ms, _OVERLOAD_MS) if at_rail else 0
        if self._quiet_ms >= _ABSENT_MS:
            self.fault, self.value, self._code, self._quiet_ms = "absent", NO_READING, NOT_READY, 0
            self.chip.restart()
        elif at_rail:
            self._shown_ms = _SHOWN_MS
            if self._rail_ms == _OVERLOAD_MS:
                self.value = NO_READING
        elif self._code > NOT_READY and self._same_ms >= self._stuck_ms:
            self.fault, self.value = "stuck", NO_READING
        elif self._code > NOT_READY and not self._shown_ms:
            self.fault = None

    def report(self) -> "Json":
        readings = self.readings + self._fresh & WORD
        return {
            "readings": readings,
            "dropped": self.dropped,
            "saturated": self.saturated,
            "fault": self.fault,
        }
