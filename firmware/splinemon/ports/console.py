"""The serial link's bytes, over streams."""

import select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class StreamPort:
    """A link over streams that never waits. A poll promises one byte and no more, so `piece` is usually 1.

    But a buffer that is filled and drained only in whole pieces has room for a whole one whenever it has any.
    """

    def __init__(self, reader: "Any", writer: "Any", piece: int) -> None:
        self._reader = reader
        self._writer = writer
        self._piece = piece
        self._readable = select.poll()
        self._writable = select.poll()
        self._readable.register(reader, select.POLLIN)
        self._writable.register(writer, select.POLLOUT)
        self.taken = bytearray(1)  # the last byte, even if a Ctrl-C kept `read` from returning it

    def read(self) -> int:
        for _ in self._readable.ipoll(0):
            if self._reader.readinto(self.taken):
                return self.taken[0]
        return -1

    def write(self, data: bytes, start: int) -> int:
        for _, event in self._writable.ipoll(0):
            if event == select.POLLOUT:
                piece = data[start : start + self._piece]
                short = self._piece - len(piece)
                self._writer.write(piece[:-1] + b"\r" * short + b"\n" if short else piece)
                return len(piece)
        return 0
