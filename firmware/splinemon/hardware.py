"""The seam between the firmware and a board. The simulator puts its own object in this one's place."""

import os
import select
import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.model import Json

# A new sensor is one file in drivers/, with an `open_driver(section, chips)`, and its name here.
DRIVERS = ("quadrature", "step_dir", "analog", "hx711", "ads1220")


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

    def driver(self, section: "Json", chips: "Json") -> "Any":
        """The driver for a section of the settings, or None where the caller passes the readings in."""
        name = section["driver"]
        if name in ("external", "fixed"):
            return None
        if name not in DRIVERS:
            raise ValueError("this firmware has no driver '%s'" % name)
        return __import__("splinemon.drivers." + name, None, None, ("open_driver",)).open_driver(
            section, chips
        )

    def output(self, pin: int | str, level: int) -> "Any":
        from machine import Pin

        return Pin(pin, Pin.OUT, value=level)

    def switch(self, pin: int | str, active_low: bool) -> "Any":
        from machine import Pin

        return Pin(pin, Pin.IN, Pin.PULL_UP if active_low else Pin.PULL_DOWN)

    def uart(self, section: "Json") -> "Any":
        from machine import UART, Pin

        pins: Json = {
            key: Pin(section["pin_" + key]) for key in ("tx", "rx") if section["pin_" + key] is not None
        }
        parity = {"even": 0, "odd": 1, "none": None}[section["parity"]]
        return UART(
            section["uart"],
            section["baud"],
            parity=parity,
            stop=2 if parity is None else 1,
            timeout=0,
            **pins,
        )
