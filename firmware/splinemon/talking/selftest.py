"""The measurements of `splinelife diagnose --self-test`. The PC judges them. None touches the axis's totals."""

import gc
import json
import os
import sys

from splinemon.compat import const
from splinemon.counting import kernel as k
from splinemon.counting.monitor import Monitor
from splinemon.counting.wrapping import advanced, elapsed
from splinemon.keeping import store

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any, TypedDict

    from splinecore.shapes import Steps
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware

    class Arguments(TypedDict):
        check: str
        settings: str  # the rest is for the kernel
        start: list[int]
        samples: list[list[int]]
        rounds: int

    Figures = dict[str, object]

_WATCH_US = 200_000
_SCRATCH_BYTES = 1500  # about a record of totals
_MOST_SAMPLES = 1000


def measure(axis: "Axis", hardware: "Hardware", args: "Arguments") -> "Steps[Figures]":
    check = args.get("check")
    if check == "board":
        return _board()
    if check == "kernel":
        return (yield from _kernel(args))
    if check == "flash":
        return _flash(hardware, axis.keeper.folder)
    if check == "sampling":
        return (yield from _sampling(axis, hardware))
    if check == "heap":
        return _heap()
    raise ValueError("the self-test has no check '%s'" % check)


def _board() -> "Figures":
    if sys.implementation.name != "micropython":
        return {"port": "simulator", "machine": "a simulated board", "python": sys.version, "clock_hz": None}
    machine: Any = __import__("machine")
    clock = machine.freq() if hasattr(machine, "freq") else None
    return {
        "port": sys.platform,
        "machine": getattr(sys.implementation, "_machine", "unknown"),
        "python": sys.version.split("; ")[-1],
        "clock_hz": clock[0] if isinstance(clock, tuple) else clock,  # an STM32 gives its buses' clocks too
    }


def _kernel(args: "Arguments") -> "Steps[Figures]":
    if not 0 < args["rounds"] * len(args["samples"]) <= _MOST_SAMPLES:
        raise ValueError("the self-test takes from 1 to %d samples" % _MOST_SAMPLES)
    monitor = Monitor(json.loads(args["settings"]), 1)
    monitor.update(*args["start"])
    for _ in range(args["rounds"]):
        yield True
        for position, load, torque in args["samples"]:
            monitor.update(position, load, torque)
    snapshot = yield from monitor.snapshot_steps()
    status = yield from monitor.status_steps(snapshot.totals, snapshot.upkeep, [])
    return {
        "distance_fm": snapshot.totals.distance,
        "unmeasured_fm": snapshot.totals.unmeasured,
        "mean_load_n": status["mean_load_n"],
        "peak_load_n": status["peak_load_n"],
        "life_km": status["life_km"],
    }


def _flash(hardware: "Hardware", folder: str) -> "Figures":
    """The file lies beside the data folder: a folder without records would mean that they were lost."""
    path = folder + ".test"
    started_ms = hardware.ticks_ms()
    data = bytes((started_ms + 7 * i) & 0xFF for i in range(_SCRATCH_BYTES))
    try:
        with open(path, "wb") as file:
            file.write(data)
        back = store.read(path)
        took_ms = elapsed(started_ms, hardware.ticks_ms())
        volume = os.statvfs(path) if hasattr(os, "statvfs") else None
    except OSError as error:
        raise OSError("cannot write and read %s: %s" % (path, error))
    finally:
        if store.exists(path):
            os.remove(path)
    wrong = 0
    if back != data:
        wrong = abs(len(back) - len(data)) + sum(1 for a, b in zip(back, data) if a != b)
    return {
        "written_bytes": len(data),
        "wrong_bytes": wrong,
        "took_ms": took_ms,
        "free_bytes": volume[1] * volume[4] if volume else None,
    }


def _heap() -> "Figures":
    if not hasattr(gc, "mem_alloc"):
        return {"used_bytes": None, "free_bytes": None}
    gc.collect()
    return {"used_bytes": gc.mem_alloc(), "free_bytes": gc.mem_free()}


class _Watch:
    """Follows the time stamps in a Monitor's ring of raw samples."""

    def __init__(self, monitor: Monitor, hardware: "Hardware", rate_hz: int) -> None:
        self._words = monitor.words
        self._ticks_us = hardware.ticks_us
        self._period_us = 1_000_000 // rate_hz if rate_hz else 0
        self._first = self._words[k.HEAD]
        self._started_us = self._ticks_us() & k.WORD
        self._next = self._first
        self._last_us = self._started_us
        self._longest_us = 0

    def running(self) -> bool:
        return elapsed(self._started_us, self._ticks_us()) < _WATCH_US

    def follow(self) -> None:
        """If the ring has run on, all the time that the unseen samples lost is taken for one gap."""
        words = self._words
        mask = words[k.RING_MASK]
        for _ in range(min(elapsed(self._next, words[k.HEAD]), mask + 1)):
            unseen = max(0, elapsed(self._next, words[k.HEAD]) - (mask + 1 - mask // 4))
            number = advanced(self._next, unseen)
            stamp = words[k.RING + k.SAMPLE_WORDS * (number & mask)]
            if number == words[k.HEAD] or elapsed(number, words[k.HEAD]) > mask + 1:
                return  # it is not there yet, or was overwritten as we looked
            gap_us = elapsed(self._last_us, stamp)
            if gap_us < k.WORD // 2:  # or it was stamped just before the start
                self._longest_us = max(self._longest_us, gap_us - unseen * self._period_us)
                self._last_us = stamp
            self._next = advanced(number, 1)

    def figures(self) -> "Figures":
        head = self._words[k.HEAD]
        took_us = elapsed(self._started_us, self._ticks_us())
        self.follow()
        silent_us = took_us - elapsed(self._started_us, self._last_us)
        if self._next != self._words[k.HEAD]:
            silent_us = 0
        return {
            "samples": elapsed(self._first, head),
            "took_us": took_us,
            "longest_gap_us": max(self._longest_us, silent_us),
        }


def _sampling(axis: "Axis", hardware: "Hardware") -> "Steps[Figures]":
    """The axis's own samples if it takes any. A board on its own that takes none is tried on a scratch Monitor."""
    wiring = axis.wiring
    if wiring.rate_hz and not axis.sensors.complete:
        return _trial(hardware, wiring.rate_hz)
    watch = _Watch(axis.monitor, hardware, wiring.rate_hz)
    hardware.free_heap()  # for its garbage collection, the longest pause that the foreground knows
    while watch.running():
        watch.follow()
        yield False
    figures = watch.figures()
    figures["sampling"] = wiring.sampling()
    figures["set_rate_hz"] = wiring.rate_hz
    figures["configured"] = axis.monitor.settings is not None
    return figures


def _trial(hardware: "Hardware", rate_hz: int) -> "Figures":
    """In one piece, so that no way out leaves the timer running."""
    monitor = Monitor(None)
    words, update, ticks_us = monitor.words, monitor.update, hardware.ticks_us

    def sample(timer: object) -> None:
        words[k.NOW] = ticks_us() & k.WORD
        update(0, 0, 0)

    timer = hardware.timer(rate_hz, sample)
    try:
        watch = _Watch(monitor, hardware, rate_hz)
        hardware.free_heap()
        due_us = ticks_us()
        while watch.running():
            if timer is None and elapsed(due_us, ticks_us()) < k.WORD // 2:
                sample(None)
                due_us = advanced(due_us, 1_000_000 // rate_hz)
            watch.follow()
        figures = watch.figures()
    finally:
        if timer:
            timer.deinit()
    figures["sampling"] = "interrupt" if timer else "polled"
    figures["set_rate_hz"] = rate_hz
    figures["configured"] = False
    return figures
