"""Services: gives everything but sampling its turn, a short step at a time."""

from splinemon.compat import const, micropython
from splinemon.counting.wrapping import elapsed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinemon.axes import Axes
    from splinemon.ports.generic import Hardware
    from splinemon.talking.link import Link

_TICK_MS = const(100)


class Services:
    """What runs in every poll is native code: a larger bytecode function takes its frame from the heap, slowly."""

    def __init__(self, axes: "Axes", link: "Link", hardware: "Hardware") -> None:
        self._axes = axes
        self._link = link
        self._link_steps = link.steps()
        self._hardware = hardware
        self._ticks_us = hardware.ticks_us
        self._tick_ms = hardware.ticks_ms()
        self._doing_chores = False

    @micropython.native
    def serve(self, now: int, budget_us: int) -> bool:
        """Work until the budget is spent. Returns whether there is more to do at once."""
        ms = elapsed(self._tick_ms, self._hardware.ticks_ms())
        if ms >= _TICK_MS:
            self._tick(ms)
            if elapsed(now, self._ticks_us()) >= budget_us:
                return True
        while self._step():
            if elapsed(now, self._ticks_us()) >= budget_us:
                return True
        return False

    @micropython.native
    def _tick(self, ms: int) -> None:
        self._tick_ms = (self._tick_ms + ms) & 0x3FFFFFFF
        self._doing_chores = True
        for axis in self._axes.all:
            axis.tick(ms)
            axis.wiring.burst.tick(ms)

    @micropython.native
    def _step(self) -> bool:
        """One step of each service. Returns whether there is more to do at once."""
        if self._doing_chores and self._chore():
            return True
        try:
            busy = next(self._link_steps)
        except StopIteration:  # an exception has passed through it
            self._link_steps = self._link.steps()
            busy = True
        modbus = self._axes.modbus.server
        if modbus and modbus.step():
            if modbus.sending:  # a flash write now would hold the bus
                return True
            busy = True
        return self._save_step() or busy

    @micropython.native
    def _chore(self) -> bool:
        for axis in self._axes.all:
            if axis.chore():
                return True
        self._doing_chores = False
        return False

    @micropython.native
    def _save_step(self) -> bool:
        """One axis at a time, so that the heap holds one record at a time."""
        for axis in self._axes.all:
            if axis.step():
                return True
        return False

    def wait_for_work(self) -> None:
        """Until a byte comes or a tick is due. It waits awake, as the emulated RP2040 stops its PIO in sleep."""
        if self._link.sending:  # the port has no room
            self._hardware.sleep_us(250)
            return
        ms = _TICK_MS - elapsed(self._tick_ms, self._hardware.ticks_ms())
        modbus = self._axes.modbus.server
        while ms > 0 and not self._link.heard():
            self._hardware.sleep_us(1000)
            ms -= 1
            if modbus and not modbus.idle():
                return
