"""AlarmPin: the output that shows an alarm which needs action."""

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import AlarmSettings, Settings
    from splinemon.ports.generic import Hardware


class AlarmPin:
    def __init__(self, hardware: "Hardware") -> None:
        self._hardware = hardware
        self._section: AlarmSettings | None = None
        self._set: Callable[[int], object] | None = None
        self._off_level = 0
        self.problem: str | None = None

    def wire(self, settings: "Settings | None") -> None:
        section = settings["alarms"] if settings else None
        if section == self._section:
            return
        self.show(False)
        self._section = section
        self._set = None
        self.problem = None
        try:
            if section and section["pin"] is not None:
                self._off_level = 1 if section["active_low"] else 0
                self._set = self._hardware.output(section["pin"], self._off_level)
        except Exception as error:
            self.problem = "alarms: %r" % error

    def show(self, alarm: bool) -> None:
        if self._set:
            self._set(1 - self._off_level if alarm else self._off_level)
