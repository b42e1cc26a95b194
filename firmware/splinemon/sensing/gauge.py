"""Gauge: the range and the noise of one sensor's raw readings, taken from the ring of the latest samples.

It adds nothing to the sample path, and it sees a program's own readings as well as a driver's.
"""

from array import array

from splinemon.compat import const, micropython, ptr32

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_MOST_SAMPLES = const(32)  # in one look: most of a period of the mains, at 2 kHz
_WORD = const(0x3FFFFFFF)
_BIAS = const(0x10000000)  # on every reading, as a word must not be negative
_FRACTION_BITS = const(4)  # of the jitter

_FIRST = const(0)  # the ring's layout: where its first reading is, its stride, and its length less one
_STRIDE = const(1)
_MASK = const(2)
_NEXT = const(3)  # the number of the first sample that has not been seen
_LAST = const(4)
_FELL = const(5)  # the last change was a fall
_JITTER = const(6)
_BLANKS = const(7)
_LOW = const(8)
_HIGH = const(9)  # 0 while there has been no reading
_LOW_LEVEL = const(10)
_HIGH_LEVEL = const(11)


class Gauge:
    """`layout` is the first three words. `take` sets the public fields, in counts from the sensor's zero."""

    def __init__(self, ring: "Any", layout: list[int], head: int, zero_counts: int) -> None:
        self._words = array("i", layout + [head, 0, 0, 0, 0, _WORD, 0, _WORD, 0])
        self._parts: Any = self._words, ring
        self._zero = zero_counts + _BIAS
        self.low = 0
        self.high = 0
        self.low_level = 0  # a level is the middle of one look, so mains hum and vibration leave it alone
        self.high_level = 0
        self.jitter = 0  # half of all changes are turns of more than this
        self.blanks = 0  # 1 if a sample had no reading

    @micropython.viper
    def look(self, head: int) -> object:
        """Take in the samples before number `head`."""
        own_words, own_ring = self._parts
        words = ptr32(own_words)
        ring = ptr32(own_ring)
        count = (head - words[_NEXT]) & _WORD
        words[_NEXT] = head
        if count > words[_MASK]:
            count = words[_MASK] + 1
        if count > _MOST_SAMPLES:
            count = _MOST_SAMPLES
        low = _WORD
        high = 0
        before = words[_LAST]
        while count:
            code = ring[words[_FIRST] + ((head - count) & words[_MASK]) * words[_STRIDE]]
            count -= 1
            if ((code >> 28) + 1) & 14:  # NO_READING, or wider than any converter
                words[_BLANKS] = 1
                continue
            code = (code + _BIAS) & _WORD
            if code < low:
                low = code
            if code > high:
                high = code
            change = code - words[_LAST]
            if change:  # a slow converter repeats itself
                words[_LAST] = code
                fell = 1 if change < 0 else 0
                jitter = words[_JITTER]
                # Noise turns at two readings of three, and a load's own course far more rarely.
                if fell != words[_FELL] and (0 - change if fell else change) > jitter >> _FRACTION_BITS:
                    words[_JITTER] = (jitter + (jitter >> 6) + 1) & _WORD
                elif jitter:
                    words[_JITTER] = jitter - (jitter >> 6) - 1
                words[_FELL] = fell
        if not high:
            return None
        if (
            low == before and high == before
        ):  # or a clean square wave, all of whose changes turn, would be noise
            words[_JITTER] -= words[_JITTER] >> 4
        if low < words[_LOW]:
            words[_LOW] = low
        if high > words[_HIGH]:
            words[_HIGH] = high
        level = (low + high) >> 1
        if level < words[_LOW_LEVEL]:
            words[_LOW_LEVEL] = level
        if level > words[_HIGH_LEVEL]:
            words[_HIGH_LEVEL] = level
        return None

    def take(self) -> bool:
        """Set the fields for the time since the last call. Returns whether there was a reading."""
        words, zero = self._words, self._zero
        self.blanks = words[_BLANKS]
        words[_BLANKS] = 0
        if not words[_HIGH]:
            return False
        self.low = words[_LOW] - zero
        self.high = words[_HIGH] - zero
        self.low_level = words[_LOW_LEVEL] - zero
        self.high_level = words[_HIGH_LEVEL] - zero
        self.jitter = (words[_JITTER] + 8) >> _FRACTION_BITS
        words[_LOW] = words[_LOW_LEVEL] = _WORD
        words[_HIGH] = words[_HIGH_LEVEL] = 0
        return True
