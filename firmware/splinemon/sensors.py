"""Sensors: takes one sample from the drivers that splinemon.wiring has opened."""

from splinemon.channel import Channel
from splinemon.kernel import HEAD, WORD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.model import Json
    from splinemon.monitor import Monitor


class Sensors:
    def __init__(self, monitor: "Monitor") -> None:
        self._monitor, self._update = monitor, monitor.update
        self._samples = 0
        self.counter: Any = None
        self.position: Callable[[], int] | None = None
        self.load: Callable[[], int] | None = None
        self.torque: Callable[[], int] | None = None
        self.home: Any = None
        self.home_level = self.home_counts = 0
        self.at_home = False
        self.channels: list[tuple[str, Channel]] = []
        self.always_ready: list[str] = []
        self.direct: list[Channel] = []  # whose sound readings go past them
        self.problems: dict[str, str] = {}
        self.complete = False  # the drivers need nothing from the caller

    def add(self, name: str, chip: "Any", stuck_s: float) -> Channel:
        channel = Channel(chip, stuck_s)
        self.channels.append((name, channel))
        return channel

    def sample(self, position: int = 0, load: int = 0, torque: int = 0) -> None:
        """Take one sample: from the drivers, and from the arguments where the driver is `external`."""
        self._update(
            self.position() if self.position else position,
            self.load() if self.load else load,
            self.torque() if self.torque else torque,
        )
        if self.home:
            self.watch_home()

    def watch_home(self) -> None:
        at_home = self.home() == self.home_level
        if at_home and not self.at_home:
            self._monitor.locate(self.home_counts)
        self.at_home = at_home

    def shortcut(
        self, name: str, read: "Callable[[], int] | None"
    ) -> "tuple[Callable[[], int] | None, int, int]":
        """The quickest reader, and the bounds outside which its channel must read again.

        An ADC is always ready, so a sound reading needs no channel, unless that watches for a stuck one.
        """
        for each, channel in self.channels:
            if read and each == name and name in self.always_ready:
                self.direct.append(channel)
                return channel.chip.read, channel.chip.low, channel.chip.high
        return read, -WORD - 1, WORD

    def check(self, ms: int) -> bool:
        """Judge the channels' health. Returns whether anything is at fault."""
        taken = self._monitor.words[HEAD] - self._samples & WORD
        self._samples = self._samples + taken & WORD
        if taken:
            self.problems.pop("counter", None)
        for channel in self.direct:
            channel.read()
            channel.readings = channel.readings + taken - 1 & WORD
        for _, channel in self.channels:
            channel.check(ms)
        return self.faulty()

    def faulty(self) -> bool:
        for _, channel in self.channels:
            if channel.fault:
                return True
        return bool(self.problems)

    def report(self) -> "Json":
        return {name: channel.report() for name, channel in self.channels}
