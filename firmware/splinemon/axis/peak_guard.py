"""PeakGuard: takes back the peak that an amplifier leaves as it is switched off.

Its output sinks through every load on the way to 0 V, and only half a second later is that known to be no load.
"""

from splinemon.compat import const
from splinemon.counting import kernel as k

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinemon.counting.monitor import Monitor

_SECONDS = const(4)  # from before the output sinks, to after that is known
_WORDS = (k.PEAK_LOAD, k.PEAK_TORQUE, k.CLIPPED)


class PeakGuard:
    """It acts only at a standstill. In motion the cause may be a crash that has torn the cable."""

    def __init__(self, monitor: "Monitor") -> None:
        self._monitor = monitor
        self._before = [[0] * 6 for _ in range(_SECONDS)]  # the peaks at each of the last seconds
        self._oldest = 0
        self._still_s = 0
        self._off = False

    def forget(self) -> None:
        self._still_s = 0

    def second(self, moved: bool, switched_off: bool) -> None:
        """Allocates only when it acts."""
        monitor, peaks = self._monitor, self._before[self._oldest]
        if switched_off and not self._off and not moved and self._still_s == _SECONDS:
            self._put_back(peaks)
            self.forget()
        self._off = switched_off
        self._still_s = 0 if moved else min(self._still_s + 1, _SECONDS)
        self._oldest = (self._oldest + 1) % _SECONDS
        for place in range(3):
            peaks[place] = monitor.words[_WORDS[place]]
        peaks[3] = monitor.base.peak_load
        peaks[4] = monitor.base.peak_torque
        peaks[5] = "overload" in monitor.upkeep.latched

    def _put_back(self, peaks: list[int]) -> None:
        monitor = self._monitor
        for place in range(3):
            monitor.words[_WORDS[place]] = peaks[place]
        monitor.base.peak_load = peaks[3]
        monitor.base.peak_torque = peaks[4]
        if not peaks[5]:
            monitor.upkeep.latched = [name for name in monitor.upkeep.latched if name != "overload"]
