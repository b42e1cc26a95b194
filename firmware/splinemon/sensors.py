"""Sensors: opens the drivers that the settings name, and takes one sample from them."""

from splinemon.channel import Channel
from splinemon.kernel import HEAD, NO_READING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.model import Json
    from splinemon.monitor import Monitor


def _nothing() -> int:
    return NO_READING


class Sensors:
    def __init__(self, monitor: "Monitor", hardware: "Any") -> None:
        self._monitor, self._hardware = monitor, hardware
        self._update = monitor.update
        self._sections: Json = {}
        self._counter: Any = None
        self._position: Callable[[], int] | None = None
        self._load: Callable[[], int] | None = None
        self._torque: Callable[[], int] | None = None
        self._home: Any = None
        self._home_level = self._home_counts = self._samples = 0
        self._at_home = False
        self._channels: dict[str, Channel] = {}
        self._watched: list[Channel] = []
        self.problems: dict[str, str] = {}
        self.complete = False  # the drivers need nothing from the caller

    def open(self, settings: "Json | None") -> None:
        """Open what has changed. A driver that fails is noted in `problems`, and the others go on."""
        sections = {name: settings[name] if settings else None for name in ("position", "load", "torque")}
        before, self._sections = self._sections, sections
        if sections["position"] != before.get("position"):
            self._open_position(sections["position"])
        if sections["load"] != before.get("load") or sections["torque"] != before.get("torque"):
            self._channels, chips = {}, {}  # type: ignore[var-annotated]
            self._load, self._torque = self._open_channel("load", chips), self._open_channel("torque", chips)
            self._watched = list(self._channels.values())
        external = [s for s in sections.values() if s and s["driver"] == "external"]
        self.complete = self._position is not None and not external

    def _open_position(self, section: "Json | None") -> None:
        self.problems.pop("position", None)
        self.problems.pop("counter", None)
        if self._counter:
            self._counter.close()
        self._counter = self._position = self._home = None
        self._at_home = False
        try:
            self._counter = self._hardware.driver(section, {}) if section else None
            if section and self._counter:
                self._monitor.rehome()
                if section["pin_home"] is not None:
                    self._home = self._hardware.switch(section["pin_home"], section["home_active_low"])
                    self._home_level = 0 if section["home_active_low"] else 1
                    self._home_counts = round(section["home_mm"] / section["mm_per_count"])
                self._position = self._counter.read
        except Exception as error:
            self.problems["position"] = "position driver: %r" % error

    def _open_channel(self, name: str, chips: "Json") -> "Callable[[], int] | None":
        self.problems.pop(name, None)
        section = self._sections[name]
        try:
            chip = self._hardware.driver(section, chips) if section else None
            if chip is None:
                return None
            self._channels[name] = Channel(chip, section["stuck_s"])
        except Exception as error:
            self.problems[name] = "%s driver: %r" % (name, error)
            return _nothing
        return self._channels[name].read

    def sample(self, position: int = 0, load: int = 0, torque: int = 0) -> None:
        """Take one sample: from the drivers, and from the arguments where the driver is `external`."""
        if self._position:
            try:
                position = self._position()
            except Exception as error:  # the counter runs on, so the next good read brings the travel
                self.problems["counter"] = "position driver: %r" % error
                return
        if self._load:
            load = self._load()
        if self._torque:
            torque = self._torque()
        self._update(position, load, torque)
        if self._home:
            at_home = self._home() == self._home_level
            if at_home and not self._at_home:
                self._monitor.locate(self._home_counts)
            self._at_home = at_home

    def check(self, ms: int) -> bool:
        """Judge the channels' health. Returns whether anything is at fault."""
        for channel in self._watched:
            channel.check(ms)
        if "counter" in self.problems and self._samples != self._monitor.words[HEAD]:
            del self.problems["counter"]
        self._samples = self._monitor.words[HEAD]
        return self.faulty()

    def faulty(self) -> bool:
        for channel in self._watched:
            if channel.fault:
                return True
        return bool(self.problems)

    def report(self) -> "Json":
        return {name: channel.report() for name, channel in self._channels.items()}
