"""Sensors: an axis's drivers, opened as its settings say, with the Sampler that reads them."""

from splinecore import model
from splinemon.compat import const
from splinemon.counting.kernel import HEAD, NO_READING
from splinemon.sensing.channel import Channel
from splinemon.sensing.direct import DirectSampler
from splinemon.sensing.sampler import HomeSwitch, Sampler

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.shapes import PayloadSettings, PositionSettings, SensorReport, SensorSettings, Settings
    from splinemon.counting.monitor import Monitor
    from splinemon.ports.generic import Counter, Hardware
    from splinemon.sensing.burst import Burst
    from splinemon.sensing.delay import Delay
    from splinemon.sensing.staged import ExtraInput, StagedDirectSampler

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
    """The load, side load and torque sensors. They are opened together, as they may share a chip."""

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
                    channel = Channel(chip, section.get("stuck_s", 0))
                    self.channels.append((name, channel))
                    self.readers[name] = channel.read
            except Exception as error:
                self.problems.append("%s driver: %r" % (name, error))
                self.readers[name] = _no_reading


class _Payload:
    """The pin that says whether the payload is on board, if there is one."""

    def __init__(
        self, section: "PayloadSettings | None", hardware: "Hardware", open_driver: "OpenDriver"
    ) -> None:
        self.section = section
        self.read: Callable[[], int] | None = None
        self.flip = 0
        self.problem: str | None = None
        if section and section["driver"] == "pin":
            self.flip = 1 if section["active_low"] else 0
            try:
                self.read = open_driver(section, hardware, {})
            except Exception as error:
                self.problem = "payload driver: %r" % error


def _load_sections(settings: "Settings | None") -> "dict[str, SensorSettings | None]":
    """Those that a driver may read. A load from motion has none."""
    found = model.sensors(settings) if settings else []
    return {name: section for name, section, _ in found if section["driver"] != "motion"}


class Sensors:
    """One driver that fails to open does not stop the others."""

    def __init__(self, monitor: "Monitor", hardware: "Hardware", open_driver: "OpenDriver") -> None:
        monitor.offer_clock(hardware.ticks_us)
        self._monitor = monitor
        self._hardware = hardware
        self._open_driver = open_driver
        self._position = _Position(None)
        self._loads = _Loads({})
        self._payload = _Payload(None, hardware, open_driver)
        self._stage = monitor.stage  # the one that the sampler feeds
        self._extra: ExtraInput | None = None
        self._delay: Delay | None = None
        self._checked_sample = 0
        self._unreadable = False
        self._direct: DirectSampler | StagedDirectSampler | None = None
        self.sampler = Sampler(monitor)
        self.complete = False  # the drivers need nothing from the caller

    def differ_from(self, settings: "Settings | None") -> bool:
        """Whether `wire` would open any driver anew."""
        position = settings["position"] if settings else None
        payload = settings.get("payload") if settings else None
        if payload != self._payload.section or self._stage is not self._monitor.stage:
            return True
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
        payload = settings.get("payload") if settings else None
        if payload != self._payload.section:
            self._payload = _Payload(payload, self._hardware, self._open_driver)
        readers = self._loads.readers
        self._monitor.leave_to_channels("load" in readers, "torque" in readers, "side_load" in readers)
        self._make_sampler()
        external = [
            each for each in list(sections.values()) + [payload] if each and each["driver"] == "external"
        ]
        self.complete = self._position.reader() is not None and not external

    def _make_sampler(self) -> None:
        monitor, readers = self._monitor, self._loads.readers
        clock = monitor.clock or self._hardware.ticks_us
        prepare = None
        update: Callable[[int, int, int], object] | None = None
        self._stage = monitor.stage
        self._extra = None
        if monitor.stage:
            from splinemon.sensing.staged import ExtraInput  # these two take heap only where they are used

            read = readers.get("side_load") if monitor.has_side_load() else self._payload.read
            self._extra = ExtraInput(
                monitor, read, 0 if monitor.has_side_load() else self._payload.flip, clock
            )
            prepare, update = self._extra.prepare, self._extra.update
        self._delay = None
        late = [channel.chip for _, channel in self._loads.channels if hasattr(channel.chip, "delay_us")]
        settings = monitor.settings
        # The line keeps fewer positions than there are samples, and a short counter could wrap between two.
        if (
            late
            and settings
            and settings["position"]["counter_bits"] >= 16
            and not model.is_computed(settings)
        ):
            from splinemon.sensing.delay import Delay

            self._delay = Delay(monitor, late[0], clock)
            update = self._delay.update
        position, home = self._position.reader(), self._position.home
        self.sampler = Sampler(
            monitor, position, readers.get("load"), readers.get("torque"), home, prepare, update
        )

    def channels(self) -> list[tuple[str, Channel]]:
        return self._loads.channels

    def direct_sampler(self, burst: "Burst") -> "DirectSampler | StagedDirectSampler | None":
        """For complete drivers that are no more than a counter and ADC pins, if the port can read those directly."""
        self._direct = None
        counter, named = self._position.counter, dict(self._loads.channels)
        if counter is None or self._position.home or self._loads.problems or self._delay:
            return None
        if not all(hasattr(channel.chip, "adc_pin") for channel in named.values()):
            return None
        channels = [named.get("load"), named.get("torque")]
        if self._extra:
            channels.append(named.get("side_load"))
        pins = [getattr(channel.chip, "adc_pin", None) if channel else None for channel in channels]
        direct = self._hardware.direct_inputs(counter, pins)
        if direct and self._extra:
            from splinemon.sensing.staged import StagedDirectSampler

            self._direct = StagedDirectSampler(self._monitor, direct, channels, burst, self._extra)
        elif direct:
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
        if self._delay:
            self._delay.follow_chip()

    def faulty(self) -> bool:
        for _, channel in self._loads.channels:
            if channel.fault:
                return True
        return bool(
            self._unreadable or self._position.problem or self._payload.problem or self._loads.problems
        )

    def problems(self) -> list[str]:
        found = [problem for problem in (self._position.problem, self._payload.problem) if problem]
        if self._unreadable:
            found.append("the position driver cannot be read")
        return found + self._loads.problems

    def report(self) -> "dict[str, SensorReport]":
        return {name: channel.report() for name, channel in self._loads.channels}
