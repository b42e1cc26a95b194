"""PowerFail: saves every axis of the board while an input says that the supply is going."""

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import SwitchSettings
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware

_AGAIN_MS = const(500)  # the axis may coast on while the board lives on its capacitor
# A stuck or chattering input must not wear the flash. Each save spends a minute of sound supply.
_COST_MS = const(60_000)
_MOST_CREDIT_MS = const(20 * _COST_MS)


class PowerFail:
    def __init__(self, axis: "Axis", section: "SwitchSettings", hardware: "Hardware") -> None:
        self._axis = axis
        self._level = hardware.switch(section["pin"], section["active_low"])
        self._active_low = section["active_low"]
        self._credit_ms = _MOST_CREDIT_MS
        self._since_ms = _AGAIN_MS  # the last save
        self.problem: str | None = None

    def tick(self, ms: int) -> None:
        self._since_ms = min(self._since_ms + ms, _AGAIN_MS)
        if bool(self._level()) == self._active_low:
            self._credit_ms = min(self._credit_ms + ms, _MOST_CREDIT_MS)
            if self._credit_ms >= _COST_MS:
                self.problem = None
        elif self._credit_ms < _COST_MS:
            self.problem = "the power-fail input is stuck, chatters, or is wired the other way"
        elif self._since_ms == _AGAIN_MS:
            self._since_ms = 0
            self._credit_ms -= _COST_MS
            for axis in self._axis.neighbours:
                axis.save_in_haste()
