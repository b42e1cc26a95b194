"""The seam between the firmware and a board. The simulator puts its own object in this one's place."""

import os
import select
import sys
import time

from splinemon.compat import release

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class StreamPort:
    """A link over streams that never waits. A poll promises one byte and no more, so `piece` is usually 1.

    But a buffer that is filled and drained only in whole pieces has room for a whole one whenever it has any.
    """

    def __init__(self, reader: "Any", writer: "Any", piece: int) -> None:
        self._reader, self._writer, self._piece = reader, writer, piece
        self._readable, self._writable = select.poll(), select.poll()
        self._readable.register(reader, select.POLLIN)
        self._writable.register(writer, select.POLLOUT)
        self._byte = bytearray(1)

    def read(self) -> int:
        for _ in self._readable.ipoll(0):
            if self._reader.readinto(self._byte):
                return self._byte[0]
        return -1

    def write(self, data: bytes, start: int) -> int:
        for _, event in self._writable.ipoll(0):
            if event == select.POLLOUT:
                piece = data[start : start + self._piece]
                short = self._piece - len(piece)
                self._writer.write(piece[:-1] + b"\r" * short + b"\n" if short else piece)
                return len(piece)
        return 0


class Hardware:
    def __init__(self) -> None:
        self.ticks_ms, self.ticks_us, self.sleep_us = time.ticks_ms, time.ticks_us, time.sleep_us

    def folder(self) -> str:
        return (
            "/flash/splinelife-data"
            if "flash" in os.listdir("/") and sys.platform == "pyboard"
            else "/splinelife-data"
        )

    def console(self) -> StreamPort:
        piece = (
            32 if sys.platform == "rp2" else 1
        )  # its USB buffer holds 256 bytes, and sends up to 64 at a time
        return StreamPort(
            getattr(sys.stdin, "buffer", sys.stdin), getattr(sys.stdout, "buffer", sys.stdout), piece
        )

    def peripherals(self) -> "Any":
        from splinemon.peripherals import Peripherals

        release("peripherals")
        return Peripherals()
