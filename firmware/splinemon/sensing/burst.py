"""Raw samples for the PC: the latest ones from the kernel's ring, or a long run without a gap from a Burst."""

from array import array

from splinemon.compat import const, micropython, ptr16, ptr32
from splinemon.counting import kernel as k
from splinemon.counting.wrapping import advanced, elapsed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinemon.counting.monitor import Monitor

_SAMPLE_BYTES = 4 * k.SAMPLE_WORDS
_PAGE_HALVES = const(1024)  # the buffer is many small pages, as a heap that has been in use has no large gap
_MOST_PAGES = const(32)
_REPLY_SAMPLES = const(128)
_SPARE_HEAP = const(28_000)  # left for a status or a save
_UNUSED_MS = const(30_000)
_WORD = const(0x3FFFFFFF)

_FILLING = const(0)
_END = const(1)  # the number after the newest sample
_NEWEST = const(2)  # the page that is being filled
_AT = const(3)  # the next half-word in it
_OLDEST = const(4)  # the first page that is kept
_PAGES = const(5)
_SIDES = const(6)  # 1 if a sample has a fifth word, for the side load
_HEAD_AT = const(7)  # the kernel's layout, which viper reads more quickly from here than from its module
_RING_AT = const(8)
_RING_MASK = const(9)
_BEFORE = const(10)  # the five words of the newest sample
_STARTS = const(15)  # for each page, the number of its first sample


def _part_of(ring: bytes, start: int, count: int, width: int) -> bytes:
    end = (start + count) * width
    return ring[start * width : end] + ring[: max(0, end - len(ring))]


def latest_with_sides(monitor: "Monitor", first: int | None) -> tuple[int, bytes, bytes | None]:
    """The first's number, and the ring's samples from number `first` on, or as many of the latest as it holds.

    Then a word for each with the side load's counts, if the axis has one.
    """
    words = monitor.words
    size, head = words[k.RING_MASK] + 1, words[k.HEAD]
    sides = bytes(monitor.sides) if monitor.sides and monitor.has_side_load() else None
    if first is None:
        return head, b"", sides and b""
    ring = bytes(words[k.RING :])
    overwritten = elapsed(head, words[k.HEAD])  # by an interrupt, during the copy
    count = max(0, min(elapsed(first, head), size - overwritten))
    start = (head - count) % size
    data = _part_of(ring, start, count, _SAMPLE_BYTES)
    return advanced(head, -count), data, sides and _part_of(sides, start, count, 4)


@micropython.viper
def _unpack(page: object, width: int, count: int, samples: object) -> object:
    """A page's first `count` words."""
    halves = ptr16(page)
    words = ptr32(samples)
    at = 0
    i = 0
    while i < count:
        if halves[at]:
            words[i] = words[i - width] + halves[at] - 0x8000
            at += 1
        else:
            words[i] = (((halves[at + 1] ^ 0x8000) - 0x8000) << 16) | halves[at + 2]
            at += 3
        i += 1
    return None


class Burst:
    """Keeps every sample until the PC has fetched it. Once full it stops, and starts anew when it is empty.

    It holds its buffer only while a PC is asking. To halve that buffer, a word is kept as a half-word: its change
    since the last sample, plus 0x8000. After a larger change, or first on a page, it is a 0 and its own two halves.
    """

    def __init__(self, monitor: "Monitor", free_heap: "Callable[[], int]") -> None:
        self._monitor = monitor
        self._free_heap = free_heap
        self._pages: list[array[int]] = []
        self._first = 0  # the number of the oldest sample that the PC may still ask for
        self._unused_ms = 0
        self.state = array(
            "i", bytes(4 * (_STARTS + _MOST_PAGES))
        )  # its first word says whether `follow` has work
        self.state[_HEAD_AT] = k.HEAD
        self.state[_RING_AT] = k.RING
        self.state[_RING_MASK] = monitor.words[k.RING_MASK]
        self._parts: Any = self.state, monitor.words, self._pages

    @micropython.viper
    def follow(self, most: int) -> object:
        """Copy up to `most` new samples from the ring. Allocates nothing."""
        own_state, kernel, pages = self._parts
        state = ptr32(own_state)
        words = ptr32(kernel)
        while most and state[_FILLING] and state[_END] != words[state[_HEAD_AT]]:
            number = state[_END]
            if (words[state[_HEAD_AT]] - number) & _WORD > state[_RING_MASK] + 1:  # the ring has run on
                state[_FILLING] = 0
                break
            at = state[_AT]
            if at > _PAGE_HALVES - 15:
                i = state[_NEWEST] + 1 if state[_NEWEST] + 1 < state[_PAGES] else 0
                if i == state[_OLDEST]:
                    state[_FILLING] = 0
                    break
                state[_STARTS + i] = number
                state[_NEWEST] = i
                at = 0
            page = ptr16(pages[state[_NEWEST]])
            fresh = at == 0
            slot = number & state[_RING_MASK]
            i = 0
            while i < 4 + state[_SIDES]:
                word = words[state[_RING_AT] + 4 * slot + i] if i < 4 else ptr32(self._monitor.sides)[slot]
                change = word - state[_BEFORE + i] + 0x8000
                state[_BEFORE + i] = word
                if fresh or change <= 0 or change > 0xFFFF:
                    page[at] = 0
                    page[at + 1] = (word >> 16) & 0xFFFF
                    page[at + 2] = word & 0xFFFF
                    at += 3
                else:
                    page[at] = change
                    at += 1
                i += 1
            state[_AT] = at
            state[_END] = (number + 1) & _WORD
            most -= 1
        return None

    def _allocate(self) -> None:
        pages = min(_MOST_PAGES, (self._free_heap() - _SPARE_HEAP) // (2 * _PAGE_HALVES))
        zeros = array("H", bytes(2 * _PAGE_HALVES))
        try:
            for _ in range(pages):
                self._pages.append(zeros[:])
        except MemoryError:  # the free heap is in small pieces
            del self._pages[-4:]
        self.state[_PAGES] = len(self._pages)
        self.state[_SIDES] = int(self._monitor.has_side_load())

    def _start(self, first: int) -> None:
        """From `first`, or from as near it as the ring will still hold by the time that it is copied."""
        state, size = self.state, self.state[_RING_MASK] + 1
        state[_FILLING] = 0
        state[_OLDEST] = 0
        state[_NEWEST] = 0
        state[_AT] = 0
        head = self._monitor.words[k.HEAD]
        self._first = advanced(head, -min(elapsed(first, head), size - size // 4))
        state[_STARTS] = self._first
        state[_END] = self._first
        state[_FILLING] = 1

    def _let_go_of_pages(self, end: int) -> int:
        """Free those before the one with the first sample. Returns the number after that page's last, or `end`."""
        state = self.state
        while state[_OLDEST] != state[_NEWEST]:
            start, following = state[_STARTS + state[_OLDEST]], (state[_OLDEST] + 1) % state[_PAGES]
            if elapsed(start, self._first) < elapsed(start, state[_STARTS + following]):
                return advanced(start, min(elapsed(start, end), elapsed(start, state[_STARTS + following])))
            state[_OLDEST] = following
        return end

    def _read(self, end: int) -> tuple[bytes, bytes | None]:
        state = self.state
        count = min(elapsed(self._first, self._let_go_of_pages(end)), _REPLY_SAMPLES)
        skip, width = elapsed(state[_STARTS + state[_OLDEST]], self._first), 4 + state[_SIDES]
        samples = array("i", bytes(4 * width * (skip + count)))
        _unpack(self._pages[state[_OLDEST]], width, len(samples), samples)
        data = bytes(memoryview(samples)[skip * width :])
        if not state[_SIDES]:
            return data, None
        rows = range(0, len(data), _SAMPLE_BYTES + 4)
        sides = b"".join([data[at + _SAMPLE_BYTES : at + _SAMPLE_BYTES + 4] for at in rows])
        return b"".join([data[at : at + _SAMPLE_BYTES] for at in rows]), sides

    def fetch_with_sides(self, first: int) -> tuple[int, bytes, bytes | None]:
        """As `latest_with_sides`, for up to 128 samples from number `first` on. Earlier ones are let go."""
        state = self.state
        self._unused_ms = 0
        if bool(state[_SIDES]) != self._monitor.has_side_load():
            self._release()
        if not self._pages:
            self._allocate()
        if not self._pages:
            return latest_with_sides(self._monitor, first)
        filling, end = state[_FILLING], state[_END]
        if elapsed(self._first, first) <= elapsed(self._first, end):
            self._first = first
        elif elapsed(first, self._first) > _WORD // 2:  # it lies ahead of all that is kept
            filling, end = 0, self._first
        if self._first == end and not filling:
            self._start(first)
            end = self._first
        data, sides = self._read(end)
        return self._first, data, sides

    def _release(self) -> None:
        self.state[_FILLING] = 0
        self.state[_END] = self._first
        self._pages.clear()

    def tick(self, ms: int) -> None:
        """Give the buffer back to the heap once no PC asks any more."""
        if self._pages:
            self._unused_ms += ms
            if self._unused_ms > _UNUSED_MS:
                self._release()
