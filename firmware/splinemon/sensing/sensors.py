"""Sensors: an axis's drivers, opened as its settings say, with the Sampler that reads them."""

from splinemon.compat import const
from splinemon.counting.kernel import HEAD, NO_READING
from splinemon.sensing.channel import Channel
from splinemon.sensing.direct import DirectSampler
from splinemon.sensing.sampler import HomeSwitch, Sampler

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.shapes import PositionSettings, SensorReport, SensorSettings, Settings
    from splinemon.counting.monitor import Monitor
    from splinemon.ports.generic import Counter, Hardware
    from splinemon.sensing.burst import Burst

    OpenDriver = Callable[[Any, Hardware, dict[str, object]], Any]


def _no_reading() -> int:
    return NO_READING


class _Position:
    """The counter and the home switch."""

    def __init__(self, section: "PositionSettings | None") -> None:
        self.section = section
        self.counter: Counter | None = None
        self.home: HomeSwitch | None = None
        self.problem: str | None = None

    def open(self, monitor: "Monitor", hardware: "Hardware", open_driver: "OpenDriver") -> None:
        section = self.section
        if section is None:
            return
        try:
            self.counter = open_driver(section, hardware, {})
            if self.counter is None:
                return
            monitor.rehome()
            if section["pin_home"] is not None:
                switch = hardware.switch(section["pin_home"], section["home_active_low"])
                counts = round(section["home_mm"] / section["mm_per_count"])
                self.home = HomeSwitch(monitor, switch, section["home_active_low"], counts)
        except Exception as error:
            self.problem = "position driver: %r" % error

    def reader(self) -> "Callable[[], int] | None":
        return self.counter.read if self.counter and not self.problem else None


class _Loads:
    """The load and torque sensors. They are opened together, as they may share a chip."""

    def __init__(self, sections: "dict[str, SensorSettings | None]") -> None:
        self.sections = sections
        self.channels: list[tuple[str, Channel]] = []
        self.readers: dict[str, Callable[[], int]] = {}
        self.problems: list[str] = []

    def open(self, hardware: "Hardware", open_driver: "OpenDriver") -> None:
        chips: dict[str, object] = {}
        for name in sorted(self.sections):
            section = self.sections[name]
            try:
                chip = open_driver(section, hardware, chips) if section else None
                if section and chip is not None:
                    channel = Channel(chip, section["stuck_s"])
                    self.channels.append((name, channel))
                    self.readers[name] = channel.read
            except Exception as error:
                self.problems.append("%s driver: %r" % (name, error))
                self.readers[name] = _no_reading


def _load_sections(settings: "Settings | None") -> "dict[str, SensorSettings | None]":
    return {"load": settings["load"], "torque": settings["torque"]} if settings else {}


class Sensors:
    """One driver that fails to open does not stop the others."""

    def __init__(self, monitor: "Monitor", hardware: "Hardware", open_driver: "OpenDriver") -> None:
        self._monitor = monitor
        self._hardware = hardware
        self._open_driver = open_driver
        self._position = _Position(None)
        self._loads = _Loads({})
        self._checked_sample = 0
        self._unreadable = False
        self._direct: DirectSampler | None = None
        self.sampler = Sampler(monitor)
        self.complete = False  # the drivers need nothing from the caller

    def differ_from(self, settings: "Settings | None") -> bool:
        """Whether `wire` would open any driver anew."""
        position = settings["position"] if settings else None
        return position != self._position.section or _load_sections(settings) != self._loads.sections

    def wire(self, settings: "Settings | None") -> None:
        """Open the drivers that have changed. No interrupt may be sampling meanwhile."""
        position = settings["position"] if settings else None
        if position != self._position.section:
            old, self._position = self._position, _Position(position)
            if old.counter:
                old.counter.close()
            self._unreadable = False
            self._position.open(self._monitor, self._hardware, self._open_driver)
        sections = _load_sections(settings)
        if sections != self._loads.sections:
            self._loads = _Loads(sections)
            self._loads.open(self._hardware, self._open_driver)
        readers, read_position = self._loads.readers, self._position.reader()
        self._monitor.leave_to_channels("load" in readers, "torque" in readers)
        self.sampler = Sampler(
            self._monitor, read_position, readers.get("load"), readers.get("torque"), self._position.home
        )
        external = [each for each in sections.values() if each and each["driver"] == "external"]
        self.complete = read_position is not None and not external

    def direct_sampler(self, burst: "Burst") -> DirectSampler | None:
        """For complete drivers that are no more than a counter and ADC pins, if the port can read those directly."""
        self._direct = None
        counter, named = self._position.counter, dict(self._loads.channels)
        if counter is None or self._position.home or self._loads.problems:
            return None
        if not all(hasattr(channel.chip, "adc_pin") for channel in named.values()):
            return None
        channels = [named.get("load"), named.get("torque")]
        pins = [getattr(channel.chip, "adc_pin", None) if channel else None for channel in channels]
        direct = self._hardware.direct_inputs(counter, pins)
        if direct:
            self._direct = DirectSampler(self._monitor.words, direct, channels, burst)
        return self._direct

    def sample(self, position: int = 0, load: int = 0, torque: int = 0) -> None:
        """Take one sample: from the drivers, and from the arguments where the driver is `external`."""
        self.sampler.take(position, load, torque)

    def note_unreadable(self) -> None:
        """A sample raised an error. The counter runs on, so the next good read brings the travel."""
        self._unreadable = True

    def check(self, ms: int) -> None:
        """Judge the sensors' health. Allocates nothing."""
        sample = self._monitor.words[HEAD]
        if self._direct and self._direct.take_failure():
            self._unreadable = True
        if sample != self._checked_sample:
            self._unreadable = False
        self._checked_sample = sample
        for _, channel in self._loads.channels:
            channel.check(ms)

    def faulty(self) -> bool:
        for _, channel in self._loads.channels:
            if channel.fault:
                return True
        return bool(self._unreadable or self._position.problem or self._loads.problems)

    def problems(self) -> list[str]:
        found = [self._position.problem] if self._position.problem else []
        if self._unreadable:
            found.append("the position driver cannot be read")
        return found + self._loads.problems

    def report(self) -> "dict[str, SensorReport]":
        return {name: channel.report() for name, channel in self._loads.channels}
