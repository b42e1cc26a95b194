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
    """A link over streams. A poll promises one byte and no more, so every transfer is one byte."""

    def __init__(self, reader: "Any", writer: "Any") -> None:
        self._reader, self._writer = reader, writer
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
        poll, write = self._writable.ipoll, self._writer.write
        at, end = start, min(start + 8, len(data))
        while at < end:
            sent = 0
            for _, event in poll(0):
                sent = event == select.POLLOUT and write(data, at, 1)
            if not sent:
                break
            at += 1
        return at - start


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
        return StreamPort(getattr(sys.stdin, "buffer", sys.stdin), getattr(sys.stdout, "buffer", sys.stdout))

    def peripherals(self) -> "Any":
        from splinemon.peripherals import Peripherals

        release("peripherals")
        return Peripherals()
