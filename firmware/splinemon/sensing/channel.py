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
        """A sound code lies between `low` and `high`, both left out. One below `broken` is a broken wire.

        A chip whose readings lag the load also has `delay_us`, and the position is delayed to match.
        """

        broken: int
        low: int
        high: int

        def read(self) -> int:
            """A code of up to 25 bits, NOT_READY or BAD_FRAME."""

        def restart(self) -> None: ...


NOT_READY = const(-0x2000000)
BAD_FRAME = const(-0x2000001)

_ABSENT_MS = const(1000)  # an HX711 at 10 Hz needs 400 ms to settle
_SHOCK_MS = const(50)  # a leap to a rail that lasts longer is a wire, not a load
_OVERLOAD_MS = const(500)  # any rail for longer than this is a fault
_SETTLING_MS = const(3000)  # the longest wait for an amplifier that is coming up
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
_STATE = const(8)
_RAIL = const(9)  # the last code at a rail
_LATEST = const(10)  # the last code, while it is no reading
_HELD = const(11)  # readings at the rail that have been held back
_MOST_HELD = const(12)  # order: a shock has no more than this
_CALM = const(13)  # order: a reading from before any slide towards 0 V
_OUTAGE = const(14)  # order: no code is a reading
_RESTART = const(15)  # order: restart the chip
_WORDS = const(16)

# The states.
_SOUND = const(0)
_STUCK = const(1)  # the latest code is no reading, until another has come
_OVERLOADED = const(2)  # the load has run into the rail, and is charged at full scale
_DOUBTFUL = const(3)  # at a rail as by a wire, but so far briefly enough for a shock
_LOST = const(4)  # no reading, until the code has left the rail and has stopped rising from it


@micropython.viper
def judge(channel_words: object, code: int) -> int:
    """Count a chip's code in a Channel's words. Returns the latest good reading, or NO_READING.

    It is one function, as a call would cost more than the whole path of a sound code.
    """
    words = ptr32(channel_words)
    if code == BAD_FRAME:
        words[_DROPPED] = (words[_DROPPED] + 1) & _WORD
    elif code != NOT_READY:
        words[_READINGS] = (words[_READINGS] + 1) & _WORD
        code += _BIAS
        if code <= words[_LOW] or code >= words[_HIGH]:
            words[_RAIL] = code
            words[_LATEST] = code
            if code < words[_BROKEN]:
                words[_BREAKS] = (words[_BREAKS] + 1) & _WORD
                words[_STATE] = _LOST
            else:
                words[_SATURATED] = (words[_SATURATED] + 1) & _WORD
            if words[_STATE] < _OVERLOADED:
                words[_STATE] = _DOUBTFUL
                words[_HELD] = 0
                leap = code - words[_VALUE]
                if not words[_VALUE]:
                    words[_STATE] = _LOST
                elif code <= words[_LOW] and words[_LOW] > _BIAS:  # 0 V, where a loose wire slides to
                    if words[_CALM] > words[_VALUE]:
                        words[_VALUE] = words[_CALM]
                elif (leap if leap > 0 else 0 - leap) <= (words[_HIGH] - words[_LOW]) >> 2:
                    words[_STATE] = _OVERLOADED
            if words[_STATE] == _DOUBTFUL:
                code = words[_VALUE]
                words[_HELD] += 1
                if words[_HELD] > words[_MOST_HELD]:
                    words[_STATE] = _LOST
            elif words[_STATE] == _LOST:
                code = 0
        elif words[_STATE]:
            latest = words[_LATEST]
            words[_LATEST] = code
            if words[_STATE] == _DOUBTFUL:  # it was a shock, and now counts for as long as it lasted
                code = words[_RAIL]
                words[_HELD] -= 1
                if not words[_HELD]:
                    words[_STATE] = _SOUND
            elif words[_STATE] == _LOST:
                if words[_OUTAGE] or (code > latest if code > words[_RAIL] else code < latest):
                    code = 0
                else:
                    words[_STATE] = _SOUND
            elif words[_STATE] == _STUCK and code == latest:
                code = 0
            else:
                words[_STATE] = _SOUND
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
        self._seen = array("i", bytes(4 * _WORDS))  # the words at the last check
        self._quiet_ms = 0
        self._same_ms = 0
        self._shown_ms = 0
        self._settling_ms = 0
        self._rail_ms = _OVERLOAD_MS  # a sensor that starts at a rail is not overloaded but faulty
        self.readings = 0  # between the last two checks
        self.switched_off = False  # an amplifier has stayed at 0 V, and has not come up again yet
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
        words = self.words
        readings = self.readings = self._news(_READINGS)
        # Once a fault is shown, a doubtful rail is that fault again.
        words[_MOST_HELD] = 0 if self._shown_ms else (readings // (ms // _SHOCK_MS or 1) or 1)
        ms = min(ms, 200)  # a stall of the caller's is no fault of the sensor's
        self._quiet_ms = 0 if readings else self._quiet_ms + ms
        self._shown_ms = max(0, self._shown_ms - ms)
        railed = self._news(_SATURATED)
        if railed:
            lost = words[_STATE] == _LOST or self.fault == "broken wire"
            self._show("broken wire" if lost and self._at_0_v() else "saturated")
        breaks = self._news(_BREAKS)
        if breaks:
            self._show("broken wire")
        if self._quiet_ms >= _ABSENT_MS:
            self._give_up()
        elif words[_STATE] < _OVERLOADED:
            self._check_sound(words[_VALUE], ms)
        elif not words[_LOW] < words[_LATEST] < words[_HIGH]:
            self._check_rail(ms)
        elif readings:
            self._check_settling(ms, railed + breaks > 0)

    def _at_0_v(self) -> bool:
        return _BIAS <= self.words[_RAIL] <= self.words[_LOW]

    def _check_rail(self, ms: int) -> None:
        self._settling_ms = 0
        self._rail_ms = min(self._rail_ms + ms, _OVERLOAD_MS)
        if self._rail_ms == _OVERLOAD_MS:
            self.words[_OUTAGE] = 1
            self.words[_STATE] = _LOST
            self.switched_off = self._at_0_v()

    def _check_settling(self, ms: int, railed: bool) -> None:
        """After an outage, the codes that an amplifier passes on its way up are no loads."""
        words = self.words
        change = abs(words[_LATEST] - self._seen[_LATEST])
        self._seen[_LATEST] = words[_LATEST]
        self._settling_ms = 0 if railed else self._settling_ms + ms
        steady = self._settling_ms > ms and change <= (words[_HIGH] - words[_LOW]) >> 9
        if steady or self._settling_ms >= _SETTLING_MS:
            words[_OUTAGE] = 0
            self.switched_off = False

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
        if not value:
            return
        words, before = self.words, self._seen[_VALUE]
        self._seen[_VALUE] = value
        self._rail_ms = 0
        words[_CALM] = value if value > before else before
        self._same_ms = self._same_ms + ms if self._stuck_ms and value == before else 0
        if self._same_ms > self._stuck_ms:
            self.fault = "stuck"
            words[_LATEST] = value
            words[_STATE] = _STUCK
            words[_VALUE] = 0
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
