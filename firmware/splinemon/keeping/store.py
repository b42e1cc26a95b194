"""Records on flash. Each kind has two files, and a file is only ever replaced whole, by a rename."""

import os

from splinecore import record
from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import T

TOTALS = ("totals.a", "totals.b")
BOOKS = ("book.a", "book.b")
MISSING = 0  # in place of a sequence number
DAMAGED = -1
_ENOENT = 2

_rename = getattr(os, "replace", os.rename)


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError as error:
        return bool(error.args[0] != _ENOENT)
    return True


def read(path: str) -> bytes:
    size = os.stat(path)[6]
    if size > record.MAX_BYTES:
        raise ValueError("the file is too large for a record")
    with open(path, "rb") as file:
        data: bytes = file.read(size)
    return data


def _write(path: str, data: bytes) -> None:
    with open(path, "wb") as file:
        file.write(data)
    if read(path) != data:
        raise OSError(5, "the flash reads back other data than was written")


class Store:
    """One sequence numbers the records of both kinds, so the highest holds the latest state."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.slots = {name: MISSING for name in TOTALS + BOOKS}
        self.sequence = 0
        self.newer = False  # a record from later firmware is there: write nothing

    def path(self, name: str) -> str:
        return self.folder + "/" + name

    def scan(self, name: str, parse: "Callable[[bytes], T]") -> "T | None":
        """Look at one file at boot. Returns what `parse` makes of its payload, or None if it is not sound."""
        self.slots[name] = DAMAGED if exists(self.path(name)) else MISSING
        try:
            sequence, payload = record.unpack(read(self.path(name)))
            content = parse(payload)
        except record.NewerFormat:
            self.newer = True
            return None
        except (OSError, ValueError, KeyError, TypeError, IndexError, OverflowError, RuntimeError):
            return None
        self.slots[name] = sequence
        self.sequence = max(self.sequence, sequence)
        return content

    def holds_book_after(self, sequence: int) -> bool:
        """Whether a book later than this reached the flash, however its write ended."""
        for name in BOOKS:
            try:
                if self.slots[name] <= sequence < record.unpack(read(self.path(name)))[0]:
                    self.slots[name] = self.sequence
            except (OSError, ValueError, record.NewerFormat):
                pass
        return max(self.slots[name] for name in BOOKS) > sequence

    def lacks_totals(self) -> bool:
        """Whether a copy of the totals is missing or damaged."""
        return min(self.slots[name] for name in TOTALS) <= MISSING

    def book_payload(self) -> bytes | None:
        """The latest book as JSON, or None if there is none."""
        for name in reversed(self.by_age(BOOKS)):
            if self.slots[name] > 0:
                try:
                    return record.unpack(read(self.path(name)))[1]
                except ValueError:
                    self.slots[name] = DAMAGED
        return None

    def by_age(self, names: tuple[str, str]) -> tuple[str, str]:
        return names if self.slots[names[0]] <= self.slots[names[1]] else (names[1], names[0])

    def pack(self, payload: bytes) -> bytes:
        if self.newer:
            raise OSError(30, "the flash holds a record from newer firmware, which must not be overwritten")
        self.sequence += 1
        return record.pack(self.sequence, payload)

    def put(self, name: str, data: bytes) -> None:
        scratch, path = self.path("next.tmp"), self.path(name)
        _write(scratch, data)
        if self.slots[name] == DAMAGED and exists(path):
            _rename(path, path + ".bad")  # a later look may yet recover it
        _rename(scratch, path)
        self.slots[name] = self.sequence

    def save_totals(self, payload: bytes) -> None:
        """Replace the older copy. Raises OSError."""
        data = self.pack(payload)
        if exists(self.folder):
            self.put(self.by_age(TOTALS)[0], data)
            return
        nursery = self.folder + ".new"
        if not exists(nursery):
            os.mkdir(nursery)
        for name in TOTALS:
            _write(nursery + "/" + name, data)
        _rename(nursery, self.folder)
        self.slots = {name: self.sequence if name in TOTALS else MISSING for name in TOTALS + BOOKS}

    def save_book(self, payload: bytes) -> None:
        """Replace both copies. The first makes it count. Raises OSError."""
        data = self.pack(payload)
        for name in self.by_age(BOOKS):
            self.put(name, data)
