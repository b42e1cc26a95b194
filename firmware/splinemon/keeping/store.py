"""Records on flash. Each kind has two copies, and a record is only ever replaced whole, by a rename.

A copy of the totals also has an increment, which is overwritten in place: littlefs does that atomically, and
keeps so small a file in its folder's own block, at a fraction of an erase.
"""

import os

from splinecore import record
from splinemon.compat import const
from splinemon.heap import collect

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import T

TOTALS = ("totals.a", "totals.b")
BOOKS = ("book.a", "book.b")
INCREMENTS = {"totals.a": "added.a", "totals.b": "added.b"}
MISSING = 0  # in place of a sequence number
DAMAGED = -1
_ENOENT = 2
_INLINE_BYTES = const(512)  # the largest file that littlefs keeps so, with a Pico's geometry
_LARGE_BYTES = const(4096)
_MOST_SAVES = const(256)  # between two whole records of one copy
_UNSOUND = (OSError, ValueError, KeyError, TypeError, IndexError, OverflowError, RuntimeError)

_rename = getattr(os, "replace", os.rename)


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError as error:
        return bool(error.args[0] != _ENOENT)
    return True


def read(path: str) -> bytes:
    """All of a small file."""
    with open(path, "rb") as file:
        data: bytes = file.read()
    return data


def read_record(path: str, keep_payload: bool = True) -> record.Record:
    size = os.stat(path)[6]
    if keep_payload and size > _LARGE_BYTES:
        collect()
    with open(path, "rb") as file:
        return record.read_from(file.read, size, keep_payload)


def _payload_pieces(path: str) -> list[bytes]:
    read_record(path, False)  # which checks it
    length = os.stat(path)[6] - record.FRAME_BYTES
    with open(path, "rb") as file:
        file.read(record.HEAD_BYTES)
        starts = range(0, length, record.PIECE_BYTES)
        return [file.read(min(record.PIECE_BYTES, length - start)) for start in starts]


def _write(path: str, pieces: list[bytes]) -> None:
    with open(path, "wb") as file:
        for piece in pieces:
            file.write(piece)
    if not _holds(path, pieces):
        raise OSError(5, "the flash reads back other data than was written")


def _holds(path: str, pieces: list[bytes]) -> bool:
    with open(path, "rb") as file:
        for piece in pieces:
            for start in range(0, len(piece), record.PIECE_BYTES):
                wanted = piece[start : start + record.PIECE_BYTES]
                if file.read(len(wanted)) != wanted:
                    return False
        return not file.read(1)


class Store:
    """One sequence numbers the records of both kinds, so the highest holds the latest state."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.slots = {
            name: MISSING for name in TOTALS + BOOKS
        }  # a copy's number is its increment's, if later
        self.bad_increments: set[str] = set()  # the copies whose increment is damaged or missing
        self.sequence = 0
        self.newer = False  # a record from later firmware is there: write nothing

    def path(self, name: str) -> str:
        return self.folder + "/" + name

    def scan(self, name: str, parse: "Callable[[bytes], T]") -> "T | None":
        """Look at one file at boot. Returns what `parse` makes of its payload, or None if it is not sound."""
        self.slots[name] = DAMAGED if exists(self.path(name)) else MISSING
        try:
            found = read_record(self.path(name))
            sequence = found.sequence
            content = parse(found.payload)
        except record.NewerFormat:
            self.newer = True
            return None
        except _UNSOUND:
            return None
        self.slots[name] = sequence
        self.sequence = max(self.sequence, sequence)
        return content

    def scan_increment(self, name: str, apply: "Callable[[bytes], T]") -> "T | None":
        """After `scan` of a copy of the totals. Returns what `apply` makes of its increment, if that counts."""
        path = self.path(INCREMENTS[name])
        try:
            whole = read_record(self.path(name), False) if self.slots[name] > 0 else None
            if not exists(path) and (not whole or whole.version == 1):
                return None
            if not os.stat(path)[6]:
                return None
            found = read_record(path)
            sequence, payload = found.sequence, found.payload
            self.sequence = max(self.sequence, sequence)
            if not whole or sequence < self.slots[name]:
                return None
            if payload[:4] != whole.checksum:
                raise ValueError("the increment belongs to another record")
            content = apply(payload[4:])
        except record.NewerFormat:
            self.newer = True
            return None
        except _UNSOUND:
            self.bad_increments.add(name)
            return None
        self.slots[name] = sequence
        return content

    def has_books(self) -> bool:
        return min(self.slots[name] for name in BOOKS) > MISSING

    def holds_book_after(self, sequence: int) -> bool:
        """Whether a book later than this reached the flash, however its write ended."""
        for name in BOOKS:
            try:
                if self.slots[name] <= sequence < read_record(self.path(name), False).sequence:
                    self.slots[name] = self.sequence
            except (OSError, ValueError, record.NewerFormat):
                pass
        return max(self.slots[name] for name in BOOKS) > sequence

    def lacks_totals(self) -> bool:
        """Whether a copy of the totals is missing or damaged."""
        return bool(self.bad_increments) or min(self.slots[name] for name in TOTALS) <= MISSING

    def book_payload(self) -> list[bytes] | None:
        """The latest book as JSON in small pieces, or None if there is none."""
        for name in reversed(self.by_age(BOOKS)):
            if self.slots[name] > 0:
                try:
                    return _payload_pieces(self.path(name))
                except ValueError:
                    self.slots[name] = DAMAGED
        return None

    def by_age(self, names: tuple[str, str]) -> tuple[str, str]:
        return names if self.slots[names[0]] <= self.slots[names[1]] else (names[1], names[0])

    def pack(self, payload: list[bytes]) -> list[bytes]:
        if self.newer:
            raise OSError(30, "the flash holds a record from newer firmware, which must not be overwritten")
        self.sequence += 1
        return record.framed(self.sequence, payload)

    def put(self, name: str, data: list[bytes]) -> None:
        scratch, path = self.path("next.tmp"), self.path(name)
        _write(scratch, data)
        if self.slots[name] == DAMAGED and exists(path):
            _rename(path, path + ".bad")  # a later look may yet recover it
        _rename(scratch, path)
        self.slots[name] = self.sequence

    def _next_totals(self) -> str:
        """The older copy, which is next to be written. A damaged one comes first."""
        older, newer = self.by_age(TOTALS)
        sound = self.slots[older] > MISSING and older not in self.bad_increments
        return newer if sound and newer in self.bad_increments else older

    def base(self) -> tuple[bytes, bytes] | None:
        """The checksum and payload of the record that an increment would add to. None if a whole one is due."""
        name = self._next_totals()
        if self.slots[name] <= MISSING or name in self.bad_increments:
            return None
        try:
            found = read_record(self.path(name))
        except (OSError, ValueError, record.NewerFormat):
            self.slots[name] = DAMAGED
            return None
        if found.version != record.VERSION or self.sequence - found.sequence >= _MOST_SAVES:
            return None
        return found.checksum, found.payload

    def save_increment(self, checksum: bytes, increment: bytes) -> bool:
        """Bring the older copy up to date. Returns False if a whole record would cost no more. Raises OSError."""
        if len(checksum) + len(increment) + record.FRAME_BYTES > _INLINE_BYTES:
            return False
        name = self._next_totals()
        data = self.pack([checksum, increment])
        self.bad_increments.add(name)  # until it has been read back
        _write(self.path(INCREMENTS[name]), data)
        self.slots[name] = self.sequence
        self.bad_increments.discard(name)
        return True

    def _put_totals(self, name: str, data: list[bytes]) -> None:
        """The earlier increment stays, since its lower sequence number shows it to be void."""
        path = self.path(INCREMENTS[name])
        if not exists(path):  # so that a missing increment always means damage
            _write(path, [])
        self.put(name, data)
        if name in self.bad_increments:
            if os.stat(path)[6]:
                _rename(path, path + ".bad")
                _write(path, [])
            self.bad_increments.discard(name)

    def save_totals(self, payload: bytes) -> None:
        """Replace the older copy. Raises OSError."""
        data = self.pack([payload])
        if exists(self.folder):
            self._put_totals(self._next_totals(), data)
            return
        nursery = self.folder + ".new"
        if not exists(nursery):
            os.mkdir(nursery)
        for name in TOTALS:
            _write(nursery + "/" + name, data)
            _write(nursery + "/" + INCREMENTS[name], [])
        _rename(nursery, self.folder)
        self.bad_increments = set()
        self.slots = {name: self.sequence if name in TOTALS else MISSING for name in TOTALS + BOOKS}

    def save_book(self, payload: list[bytes]) -> None:
        """Replace both copies. The first makes it count. Raises OSError."""
        data = self.pack(payload)
        for name in self.by_age(BOOKS):
            self.put(name, data)
