"""Fittings: the optional parts that keep an axis's record right. Each is loaded only if the settings name it."""

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from splinecore.shapes import Settings
    from splinecore.totals import Totals
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware

    class Fitting(Protocol):
        problem: str | None

        def tick(self, ms: int) -> None:
            """Allocates only when it has something to do."""


class Fittings:
    """An outlet for the wiring. It watches the axis too, once there is a part that needs its ticks."""

    def __init__(self, axis: "Axis", hardware: "Hardware") -> None:
        self._axis = axis
        self._hardware = hardware
        self._sections: list[object] = [None, None, None]
        self._parts: list[Fitting] = []
        self._watching = False
        self._failure: str | None = None
        self.problem: str | None = None

    def wire(self, settings: "Settings | None") -> None:
        sections: list[object] = [
            settings.get(key) if settings else None for key in ("button", "power_fail", "clock")
        ]
        if sections != self._sections:
            self._sections = sections
            self._parts = []
            self._failure = None
            try:
                if settings:
                    self._open(settings)
            except Exception as error:
                self._failure = "the button, the power-fail input or the calendar: %r" % error
        self.problem = self._failure  # a part's own problem must not bar new settings
        if self._parts and not self._watching:
            self._watching = True
            self._axis.watch(self)

    def _open(self, settings: "Settings") -> None:
        if "power_fail" in settings:
            from splinemon.axis.power_fail import PowerFail

            self._parts.append(PowerFail(self._axis, settings["power_fail"], self._hardware))
        if "button" in settings:
            from splinemon.axis.button import Button

            self._parts.append(Button(self._axis, settings["button"], self._hardware))
        if "clock" in settings and settings["clock"]["calendar"]:
            from splinemon.axis.calendar import CalendarKeeper

            self._parts.append(CalendarKeeper(self._axis, self._hardware))

    def tick(self, ms: int, counts: int) -> None:
        self.problem = self._failure
        for part in self._parts:
            part.tick(ms)
            self.problem = self.problem or part.problem

    def alarms(self, totals: "Totals") -> list[str]:
        return []

    def serviced(self, verb: str) -> None:
        pass
