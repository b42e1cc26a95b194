"""Channel: holds a load or torque chip's latest reading, and judges whether it can be trusted.

`read` may interrupt `check` at any point. So they meet only in an array of words: `read` counts what it sees, and
`check` draws the conclusions and leaves its orders there.
"""

from array import array

from splinemon.compat import const, micropython, ptr32
from splinemon.counting.kernel import NO_READING
from splinemon.counting.wrapping import elapsed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from splinecore.shapes import SensorReport

    class Chip(Protocol):
        """A sound code lies between `low` and `high`, both left out. One below `broken` is a broken wire."""

        broken: int
        low: int
        high: int

        def read(self) -> int:
            """A code of up to 25 bits, NOT_READY or BAD_FRAME."""

        def restart(self) -> None: ...


NOT_READY = const(-0x2000000)
BAD_FRAME = const(-0x2000001)

_ABSENT_MS = const(1000)  # an HX711 at 10 Hz needs 400 ms to settle
_OVERLOAD_MS = const(500)  # a rail for longer than this is a fault, not a load
_SHOWN_MS = const(10000)  # how long a passing saturation or break stays an alarm

# As in the kernel, every word is from 0 to 2**30 - 1. So a word holds a code plus _BIAS, and 0 for no code.
_WORD = const(0x3FFFFFFF)
_BIAS = const(0x4000000)
_BROKEN = const(0)  # the chip's three codes
_LOW = const(1)
_HIGH = const(2)
_VALUE = const(3)  # the reading that holds
_READINGS = const(4)  # four counts, which wrap
_DROPPED = const(5)
_SATURATED = const(6)
_BREAKS = const(7)
_STUCK = const(8)  # order: this code is no reading, until another has come
_DISTRUST_RAIL = const(9)  # order: a saturated code is no reading
_RESTART = const(10)  # order: restart the chip
_WORDS = const(11)


@micropython.viper
def judge(channel_words: object, code: int) -> int:
    """Count a chip's code in a Channel's words. Returns the latest good reading, or NO_READING."""
    words = ptr32(channel_words)
    if code == BAD_FRAME:
        words[_DROPPED] = (words[_DROPPED] + 1) & _WORD
    elif code != NOT_READY:
        words[_READINGS] = (words[_READINGS] + 1) & _WORD
        code += _BIAS
        if code < words[_BROKEN]:
            words[_BREAKS] = (words[_BREAKS] + 1) & _WORD
            code = 0
        elif code <= words[_LOW] or code >= words[_HIGH]:
            words[_SATURATED] = (words[_SATURATED] + 1) & _WORD
            if words[_DISTRUST_RAIL]:  # until then it is a real overload, charged at full scale
                code = 0
        elif code == words[_STUCK]:
            code = 0
        else:
            words[_STUCK] = 0
        words[_VALUE] = code
    if words[_VALUE]:
        return words[_VALUE] - _BIAS
    return int(NO_READING)


class Channel:
    def __init__(self, chip: "Chip", stuck_s: float) -> None:
        self.chip = chip
        self._read = chip.read
        self._stuck_ms = int(stuck_s * 1000)
        self.words = array("i", bytes(4 * _WORDS))
        self.words[_BROKEN] = chip.broken + _BIAS
        self.words[_LOW] = chip.low + _BIAS
        self.words[_HIGH] = chip.high + _BIAS
        self.words[_DISTRUST_RAIL] = 1  # a sensor that starts at a rail is not overloaded but faulty
        self._seen = array("i", bytes(4 * _WORDS))  # the words at the last check
        self._quiet_ms = 0
        self._same_ms = 0
        self._shown_ms = 0
        self._rail_ms = _OVERLOAD_MS
        self.fault: str | None = None

    @micropython.viper
    def read(self) -> int:
        """The latest good reading, or NO_READING. Never waits, allocates or raises."""
        words = ptr32(self.words)
        code = BAD_FRAME
        try:
            if words[_RESTART]:
                words[_RESTART] = 0
                self.chip.restart()
            code = int(self._read())
        except Exception:
            pass
        return int(judge(self.words, code))

    def _news(self, index: int) -> int:
        """How much a count has grown since the last check."""
        before = self._seen[index]
        self._seen[index] = self.words[index]
        return elapsed(before, self._seen[index])

    def check(self, ms: int) -> None:
        """Call about ten times a second, with the time since the last call. Allocates nothing."""
        ms = min(ms, 200)  # a stall of the caller's is no fault of the sensor's
        words = self.words
        self._quiet_ms = 0 if self._news(_READINGS) else self._quiet_ms + ms
        self._shown_ms = max(0, self._shown_ms - ms)
        if self._news(_SATURATED):
            self._show("saturated")
        if self._news(_BREAKS):
            self._show("broken wire")
        value = words[_VALUE]
        if self._quiet_ms >= _ABSENT_MS:
            self._give_up()
        elif words[_LOW] < value < words[_HIGH]:
            self._rail_ms = 0
            self._check_sound(value, ms)
        else:
            self._rail_ms = min(self._rail_ms + ms, _OVERLOAD_MS)
        words[_DISTRUST_RAIL] = int(self._rail_ms == _OVERLOAD_MS)

    def _show(self, fault: str) -> None:
        self.fault = fault
        self._shown_ms = _SHOWN_MS

    def _give_up(self) -> None:
        self.fault = "absent"
        self._quiet_ms = 0
        self._same_ms = 0
        self._shown_ms = 0
        self.words[_VALUE] = 0
        self.words[_RESTART] = 1

    def _check_sound(self, value: int, ms: int) -> None:
        unchanged = self._stuck_ms and value == self._seen[_VALUE]
        self._same_ms = self._same_ms + ms if unchanged else 0
        self._seen[_VALUE] = value
        if self._same_ms > self._stuck_ms:
            self.fault = "stuck"
            self.words[_STUCK] = value
            self.words[_VALUE] = 0
        elif not self._shown_ms:
            self.fault = None

    def report(self) -> "SensorReport":
        words = self.words
        return {
            "readings": words[_READINGS],
            "dropped": words[_DROPPED],
            "saturated": words[_SATURATED],
            "fault": self.fault,
        }
