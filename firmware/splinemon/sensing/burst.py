"""Raw samples for the PC: the latest ones from the kernel's ring, or a long run without a gap from a Burst."""

from array import array

from splinemon.compat import const, micropython, ptr32
from splinemon.counting import kernel as k
from splinemon.counting.wrapping import advanced, elapsed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinemon.counting.monitor import Monitor

_SAMPLE_BYTES = 4 * k.SAMPLE_WORDS
_PAGE_BITS = const(7)  # the buffer is many small pages, as a heap that has been in use has no large gap
_PAGE = const(1 << _PAGE_BITS)
_MOST_PAGES = const(32)
_SPARE_HEAP = const(32_000)  # left for a status or a save
_UNUSED_MS = const(30_000)
_WORD = const(0x3FFFFFFF)

_FILLING = const(0)
_FIRST = const(1)  # the number of the oldest sample that is kept
_END = const(2)  # the number after the newest
_MASK = const(3)  # the buffer's length in samples, less one
_HEAD_AT = const(4)  # the kernel's layout, which viper reads more quickly from here than from its module
_RING_AT = const(5)
_RING_MASK = const(6)
_WIDTH = const(7)
_SIDES_AT = const(8)  # where a page keeps the side load's counts; 0 if it does not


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


def latest_samples(monitor: "Monitor", first: int | None) -> tuple[int, bytes]:
    return latest_with_sides(monitor, first)[:2]


class Burst:
    """Keeps every sample until the PC has fetched it. Once full it stops, and starts anew when it is empty.

    It holds its buffer only while a PC is asking.
    """

    def __init__(self, monitor: "Monitor", free_heap: "Callable[[], int]") -> None:
        self._monitor = monitor
        self._free_heap = free_heap
        self._pages: list[array[int]] = []
        self._unused_ms = 0
        layout = [k.HEAD, k.RING, monitor.words[k.RING_MASK], k.SAMPLE_WORDS, 0]
        self.state = array("i", [0, 0, 0, 0] + layout)  # its first word says whether `follow` has work
        self._parts: Any = self.state, monitor.words, self._pages

    @micropython.viper
    def follow(self, most: int) -> object:
        """Copy up to `most` new samples from the ring. Allocates nothing."""
        own_state, kernel, pages = self._parts
        state = ptr32(own_state)
        words = ptr32(kernel)
        while most and state[_FILLING] and state[_END] != words[state[_HEAD_AT]]:
            number = state[_END]
            full = (number - state[_FIRST]) & _WORD > state[_MASK]
            missed = (words[state[_HEAD_AT]] - number) & _WORD > state[_RING_MASK] + 1
            if full or missed:
                state[_FILLING] = 0
                break
            page = ptr32(pages[(number & state[_MASK]) >> _PAGE_BITS])
            source = state[_RING_AT] + (number & state[_RING_MASK]) * state[_WIDTH]
            target = (number & (_PAGE - 1)) * state[_WIDTH]
            i = state[_WIDTH]
            while i:
                i -= 1
                page[target + i] = words[source + i]
            if state[_SIDES_AT]:
                side = ptr32(self._monitor.sides)[number & state[_RING_MASK]]
                page[state[_SIDES_AT] + (number & (_PAGE - 1))] = side
            state[_END] = (number + 1) & _WORD
            most -= 1
        return None

    def _allocate(self) -> None:
        pages = _MOST_PAGES
        room = self._free_heap() - _SPARE_HEAP
        sides = self._monitor.has_side_load()
        self.state[_SIDES_AT] = _PAGE * k.SAMPLE_WORDS if sides else 0
        zeros = bytes(_PAGE * (_SAMPLE_BYTES + 4 if sides else _SAMPLE_BYTES))
        while pages * len(zeros) > room and pages:
            pages //= 2
        try:
            for _ in range(pages):
                self._pages.append(array("i", zeros))
        except MemoryError:  # the free heap is in small pieces
            while pages > len(self._pages):
                pages //= 2
            del self._pages[pages:]
        self.state[_MASK] = max(0, len(self._pages) * _PAGE - 1)

    def _start(self, first: int) -> None:
        """From `first`, or from as near it as the ring will still hold by the time that it is copied."""
        state, size = self.state, self.state[_RING_MASK] + 1
        state[_FILLING] = 0
        head = self._monitor.words[k.HEAD]
        state[_FIRST] = advanced(head, -min(elapsed(first, head), size - size // 8))
        state[_END] = state[_FIRST]
        state[_FILLING] = 1

    def fetch(self, first: int) -> tuple[int, bytes]:
        return self.fetch_with_sides(first)[:2]

    def fetch_with_sides(self, first: int) -> tuple[int, bytes, bytes | None]:
        """As `latest_with_sides`, for up to a page of samples from number `first` on. Earlier ones are let go."""
        state = self.state
        self._unused_ms = 0
        if bool(state[_SIDES_AT]) != self._monitor.has_side_load():
            self._release()
        if not self._pages:
            self._allocate()
        if not self._pages:
            return latest_with_sides(self._monitor, first)
        filling, end = state[_FILLING], state[_END]
        kept = elapsed(state[_FIRST], end)
        if elapsed(state[_FIRST], first) <= kept:
            state[_FIRST] = first
        elif elapsed(first, state[_FIRST]) > _WORD // 2:  # it lies ahead of all that is kept
            filling, end = 0, state[_FIRST]
        if state[_FIRST] == end and not filling:
            self._start(first)
            return state[_FIRST], b"", b"" if state[_SIDES_AT] else None
        first = state[_FIRST]
        at = first % _PAGE
        count = min(elapsed(first, end), _PAGE - at)
        page = memoryview(self._pages[(first & state[_MASK]) // _PAGE])
        data = bytes(page[at * k.SAMPLE_WORDS : (at + count) * k.SAMPLE_WORDS])
        at += state[_SIDES_AT]
        return first, data, bytes(page[at : at + count]) if state[_SIDES_AT] else None

    def _release(self) -> None:
        self.state[_FILLING] = 0
        self.state[_END] = self.state[_FIRST]
        self._pages.clear()

    def tick(self, ms: int) -> None:
        """Give the buffer back to the heap once no PC asks any more."""
        if self._pages:
            self._unused_ms += ms
            if self._unused_ms > _UNUSED_MS:
                self._release()
