"""Records on flash. Each kind has two files, and a file is only ever replaced whole, by a rename."""

import json
import os

from splinecore import book, record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.model import Json

_TOTALS = ("totals.a", "totals.b")
_BOOKS = ("book.a", "book.b")
_MISSING = 0  # in place of a sequence number
_DAMAGED = -1
_ENOENT = 2

_rename = getattr(os, "replace", os.rename)


def _exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError as error:
        return error.args[0] != _ENOENT
    return True


def _read(path: str) -> bytes:
    size = os.stat(path)[6]
    if size > record.MAX_BYTES:
        raise ValueError("the file is too large for a record")
    with open(path, "rb") as file:
        return file.read(size)


def _write(path: str, data: bytes) -> None:
    with open(path, "wb") as file:
        file.write(data)
    if _read(path) != data:
        raise OSError(5, "the flash reads back other data than was written")


class Store:
    """One sequence numbers the records of both kinds, so the highest holds the latest state."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._slots: dict[str, int] = {}
        self.sequence = 0
        self.newer = False  # a record from later firmware is there: write nothing

    def _path(self, name: str) -> str:
        return self._folder + "/" + name

    def load(self) -> "tuple[Json | None, Json | None, str | None]":
        """The latest state, the latest book, and the alarm that what was found calls for. Writes nothing."""
        state = latest_book = None
        book_sequence = 0
        for name in _TOTALS + _BOOKS:
            self._slots[name] = _DAMAGED if _exists(self._path(name)) else _MISSING
            try:
                sequence, payload = record.unpack(_read(self._path(name)))
                if sequence == book_sequence:  # the second copy of the same book
                    self._slots[name] = sequence
                    continue
                content = json.loads(payload)
                (book.check if name in _BOOKS else book.read_state)(content)
            except record.NewerFormat:
                self.newer = True
                continue
            except (OSError, ValueError, KeyError, TypeError, IndexError, OverflowError, RuntimeError):
                continue
            self._slots[name] = sequence
            if sequence > self.sequence:
                self.sequence, state = sequence, content
            if name in _BOOKS and sequence > book_sequence:
                book_sequence, latest_book = sequence, content
        return state, latest_book, self._finding()

    def _finding(self) -> str | None:
        if self.newer or not _exists(self._folder):
            return None
        sound = [name for name in _TOTALS if self._slots[name] > 0]
        if not sound:
            return "history_lost"  # the folder only ever comes into being with both totals in it
        return "record_damaged" if len(sound) < 2 or _DAMAGED in self._slots.values() else None

    def book_payload(self) -> bytes | None:
        """The latest book as JSON, or None if there is none."""
        for name in self._by_age(_BOOKS)[::-1]:
            if self._slots[name] > 0:
                try:
                    return record.unpack(_read(self._path(name)))[1]
                except ValueError:
                    self._slots[name] = _DAMAGED
        return None

    def _by_age(self, names: tuple[str, str]) -> tuple[str, str]:
        return names if self._slots[names[0]] <= self._slots[names[1]] else (names[1], names[0])

    def _pack(self, payload: bytes) -> bytes:
        if self.newer:
            raise OSError(30, "the flash holds a record from newer firmware, which must not be overwritten")
        self.sequence += 1
        return record.pack(self.sequence, payload)

    def _put(self, name: str, data: bytes) -> None:
        scratch, path = self._path("next.tmp"), self._path(name)
        _write(scratch, data)
        if self._slots[name] == _DAMAGED and _exists(path):
            _rename(path, path + ".bad")  # a later look may yet recover it
        _rename(scratch, path)
        self._slots[name] = self.sequence

    def save_totals(self, payload: bytes) -> None:
        """Replace the older copy. Raises OSError."""
        data = self._pack(payload)
        if _exists(self._folder):
            self._put(self._by_age(_TOTALS)[0], data)
            return
        nursery = self._folder + ".new"
        if not _exists(nursery):
            os.mkdir(nursery)
        for name in _TOTALS:
            _write(nursery + "/" + name, data)
        _rename(nursery, self._folder)
        self._slots = {name: self.sequence if name in _TOTALS else _MISSING for name in _TOTALS + _BOOKS}

    def whole(self) -> bool:
        """Whether both copies of the totals are there, as they must be before a book is written."""
        return min(self._slots[name] for name in _TOTALS) > 0 and _exists(self._folder)

    def save_book(self, payload: bytes) -> None:
        """Replace both copies. The first makes it count. Raises OSError."""
        data = self._pack(payload)
        for name in self._by_age(_BOOKS):
            self._put(name, data)

    def holds_book(self, after: int) -> bool:
        """Whether a book later than this sequence number reached the flash, however its write ended."""
        for name in _BOOKS:
            try:
                if self._slots[name] <= after < record.unpack(_read(self._path(name)))[0]:
                    self._slots[name] = self.sequence
            except (OSError, ValueError, record.NewerFormat):
                pass
        return max(self._slots[name] for name in _BOOKS) > after
