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
_SHOWN_MS = const(10000)  # how long a passing saturation or break stays an alarm


class Channel:
    """A chip has `read()`, `restart()` and three codes.

    A sound reading lies between `low` and `high`, both left out. One below `broken` is a broken wire.
    """

    def __init__(self, chip: "Any", stuck_s: float) -> None:
        self.chip = chip
        self._read, self._low, self._high = chip.read, chip.low, chip.high
        self._stuck_ms = int(stuck_s * 1000)
        self._value = self._seen = NO_READING
        self._fresh = self.readings = self._dropped = self._saturated = 0
        self._quiet_ms = self._same_ms = self._shown_ms = 0
        self._rail_ms = _OVERLOAD_MS  # a sensor that starts at a rail is not overloaded but faulty
        self.fault: str | None = None

    def read(self) -> int:
        """The latest good reading, or NO_READING. Never waits, never raises."""
        # One more local, and MicroPython would take this function's frame from the heap.
        try:
            code: int = self._read()
        except Exception:
            code = BAD_FRAME
        if self._low < code < self._high:
            self._fresh += 1
            self._value = code
            return code
        if code != NOT_READY:
            self._judge(code)
        return self._value

    def _judge(self, code: int) -> None:
        if code == BAD_FRAME:
            self._dropped = self._dropped + 1 & WORD
            return
        self._fresh += 1
        if code < self.chip.broken:
            self.fault, self._shown_ms, code = "broken wire", _SHOWN_MS, NO_READING
        elif not self._low < code < self.chip.high:
            self.fault, self._shown_ms = "saturated", _SHOWN_MS
            self._saturated = self._saturated + 1 & WORD
            if self._rail_ms == _OVERLOAD_MS:  # until then it is a real overload, charged at full scale
                code = NO_READING
        elif code == self._seen:
            self.fault, code = "stuck", NO_READING
        else:
            self._high, self._same_ms = self.chip.high, 0
        self._value = code

    def check(self, ms: int) -> None:
        """Call about ten times a second, with the time since the last call. Never raises."""
        ms = min(ms, 200)  # a stall of the caller's is no fault of the sensor's
        value = self._value
        self._quiet_ms = 0 if self._fresh else self._quiet_ms + ms
        self.readings, self._fresh = self.readings + self._fresh & WORD, 0
        self._shown_ms = max(0, self._shown_ms - ms)
        if self._quiet_ms >= _ABSENT_MS:
            self.fault, self._value = "absent", NO_READING
            self._quiet_ms = self._same_ms = self._shown_ms = 0
            self._restart()
        elif not self._low < value < self._high:
            self._rail_ms = min(self._rail_ms + ms, _OVERLOAD_MS)
        else:
            self._same_ms = self._same_ms + ms if self._stuck_ms and value == self._seen else 0
            self._seen, self._rail_ms = value, 0
            if self._same_ms > self._stuck_ms:
                # With no room between the bounds, `read` passes every code to `_judge` until one differs.
                self.fault, self._value, self._high = "stuck", NO_READING, self._low
            elif not self._shown_ms:
                self.fault = None

    def _restart(self) -> None:
        try:
            self.chip.restart()
        except Exception:
            pass  # still absent, so it is tried again

    def report(self) -> "Json":
        return {
            "readings": self.readings + self._fresh & WORD,
            "dropped": self._dropped,
            "saturated": self._saturated,
            "fault": self.fault,
        }
