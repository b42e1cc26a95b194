"""Button: a fitter who has greased holds it for 3 s."""

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import SwitchSettings
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware

_HOLD_MS = const(2900)  # between the first and the last tick of a press of 3 s
_STUCK_MS = const(60_000)


class Button:
    """Only a press that began after the boot counts, so a jammed button cannot silence the reminder."""

    def __init__(self, axis: "Axis", section: "SwitchSettings", hardware: "Hardware") -> None:
        self._axis = axis
        self._level = hardware.switch(section["pin"], section["active_low"])
        self._active_low = section["active_low"]
        self._armed = False  # it has been seen released since the boot, or since the last press that counted
        self._held_ms = -1
        self._to_record = False
        self.problem: str | None = None

    def tick(self, ms: int) -> None:
        if bool(self._level()) == self._active_low:
            self._armed = True
            self._held_ms = -1
        else:
            self._held_ms = 0 if self._held_ms < 0 else min(self._held_ms + ms, _STUCK_MS)
        if self._armed and self._held_ms >= _HOLD_MS:
            self._armed = False
            self._to_record = True
        self.problem = (
            "the grease button is stuck, or wired the other way" if self._held_ms == _STUCK_MS else None
        )
        if self._to_record and self._axis.may_write():
            self._to_record = False
            try:
                self._axis.maintain("lubricated", {"note": "by the button"})
            except (OSError, MemoryError) as error:
                self._axis.keeper.note_failure(error)
