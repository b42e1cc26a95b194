"""Emptying the kernel's sums into a Monitor's base, so that the scales or the totals can be changed."""

from splinecore.status import finish
from splinemon import kernel as k
from splinemon import readout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinemon.monitor import Monitor


def _absorb(monitor: "Monitor") -> None:
    totals = monitor.base.copy()
    if monitor.taken and monitor.scales:
        finish(readout.add_sums(totals, monitor.taken, monitor.scales))
    monitor.base, monitor.taken = totals, None


def fold(monitor: "Monitor") -> None:
    _absorb(monitor)  # left over if Ctrl-C cut the last call short
    monitor.latch()
    sums = monitor.words[k.SUMS : k.SUMS_END]
    zeros = memoryview(k.Kernel("i", bytes(4 * len(sums))))
    monitor.taken, sums[:] = bytes(sums), zeros  # no branch here, so no Ctrl-C or callback comes between
    _absorb(monitor)
