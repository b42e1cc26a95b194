"""Axes: the splines that a board carries, each with its own folder on the flash."""

from splinecore import sharing
from splinemon.axis.axis import Axis
from splinemon.axis.fittings import Fittings
from splinemon.axis.wiring import Wiring
from splinemon.compat import const
from splinemon.counting.kernel import RING_MASK
from splinemon.counting.monitor import Monitor
from splinemon.keeping.keeper import Keeper
from splinemon.keeping.policy import SavePolicy
from splinemon.keeping.store import exists
from splinemon.sensing.pacer import Pacer
from splinemon.talking.modbus_outlet import ModbusBus

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import Settings
    from splinemon.axis.maintenance import Arguments
    from splinemon.ports.generic import Hardware
    from splinemon.sensing.sensors import OpenDriver


class Axes:
    """Axis number 1 keeps its totals in `folder`, and number 2 to 4 in `folder-2` and so on."""

    def __init__(
        self,
        hardware: "Hardware",
        open_driver: "OpenDriver",
        folder: str,
        standalone: bool,
        standstill_ms: int,
    ) -> None:
        self._hardware = hardware
        self._open_driver = open_driver
        self._folder = folder
        self._standalone = standalone
        self._standstill_ms = standstill_ms
        self._numbers: list[int] = []
        self.all: list[Axis] = []
        self.pacer = Pacer(hardware)
        self.modbus = ModbusBus(hardware)
        self.troubles: dict[str, str] = {}  # of the board as a whole, in words

    def _folder_of(self, number: int) -> str:
        return self._folder if number == 1 else "%s-%d" % (self._folder, number)

    def _clashes(self, monitor: Monitor, settings: "Settings") -> list[str]:
        others = [axis.monitor.settings for axis in self.all if axis.monitor is not monitor]
        found = [sharing.clash(settings, other) for other in others if other]
        return [text for text in found if text]

    def _build(self, number: int, monitor: Monitor | None) -> Axis:
        chosen = monitor or Monitor(None, self.all[0].monitor.words[RING_MASK] + 1 if self.all else 128)
        keeper = Keeper(chosen, self._folder_of(number))
        wiring = Wiring(
            chosen,
            self._hardware,
            self._open_driver,
            self.pacer,
            lambda settings: self._clashes(chosen, settings),
        )
        axis = Axis(chosen, keeper, SavePolicy(self._standalone, self._standstill_ms), wiring)
        axis.neighbours = self.all
        wiring.add(Fittings(axis, self._hardware))
        wiring.add(self.modbus.outlet(axis))
        return axis

    def _admit(self, number: int, axis: Axis) -> None:
        self._numbers.append(number)
        self.all.append(axis)
        axis.wiring.follow_monitor()
        axis.status()

    def open(self, number: int, monitor: Monitor | None) -> Axis:
        """Without a monitor, the axis takes its stored settings. Raises ValueError for one that does not fit."""
        if not 1 <= number <= sharing.MAX_AXES or number in self._numbers:
            raise ValueError("an axis's number must be from 2 to %d, and not in use" % sharing.MAX_AXES)
        clashes = self._clashes(monitor, monitor.settings) if monitor and monitor.settings else []
        if clashes:
            raise ValueError("; ".join(clashes))
        axis = self._build(number, monitor)
        self._admit(number, axis)
        return axis

    def open_stored(self) -> None:
        """Every further axis that has a folder. One that fails leaves the others counting."""
        for number in range(2, sharing.MAX_AXES + 1):
            if exists(self._folder_of(number)):
                try:
                    self.open(number, None)
                except Exception as error:
                    self.note_trouble(str(number), "axis number %d cannot be opened: %r" % (number, error))

    def add(self, args: "Arguments", ident: str) -> None:
        """Make a new axis, with the settings of a `configure`. If that fails, nothing has changed."""
        if self.all[0].keeper.own_settings:
            raise ValueError("this board's own program gives the settings: add the axis there")
        numbers = [n for n in range(2, sharing.MAX_AXES + 1) if n not in self._numbers]
        free = [number for number in numbers if not exists(self._folder_of(number))]
        if not free:
            raise ValueError("a board carries at most %d axes" % sharing.MAX_AXES)
        axis = self._build(free[0], None)
        axis.maintain("configure", args, ident)
        self._admit(free[0], axis)
        axis.wiring.sample_like(self.all[0].wiring)

    def note_trouble(self, source: str, text: str) -> None:
        """Only the last from each source is kept."""
        self.troubles[source] = text

    def top_rate_hz(self) -> int:
        rate_hz = 1
        for axis in self.all:
            rate_hz = max(rate_hz, axis.wiring.rate_hz)
        return rate_hz

    def names(self) -> list[str | None]:
        return [axis.monitor.settings["name"] if axis.monitor.settings else None for axis in self.all]

    def find(self, wanted: str | int | None) -> Axis:
        """By its name, or by its place in `names`, from 0. None means the first."""
        names = self.names()
        if wanted is None:
            return self.all[0]
        if isinstance(wanted, int) and 0 <= wanted < len(names):
            return self.all[wanted]
        if isinstance(wanted, str) and wanted in names:
            return self.all[names.index(wanted)]
        known = ", ".join("'%s'" % name for name in names if name) or "none"
        raise ValueError("this board has no axis '%s'; it has %s" % (wanted, known))
