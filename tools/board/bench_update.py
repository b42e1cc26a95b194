"""Runs on the board: the time of Monitor.update beside the textbook loop, both net of an empty call."""

import gc
import json
import time
from array import array

CALLS = 1000


class Empty:
    def update(self, position: int, load: int, torque: int) -> None:
        pass


def time_calls(monitor: object) -> list[float]:
    """The mean and the longest call in µs, with the clock's own cost, on a moving axis under changing loads."""
    times, ticks_us = array("i", bytes(4 * CALLS)), time.ticks_us
    gc.collect()
    for i in range(CALLS):
        position, load, torque = (
            abs(i * 97 % 120000 - 60000),
            20000 + i * 7919 % 300000,
            i * 104729 % 900000 - 450000,
        )
        start = ticks_us()
        monitor.update(position, load, torque)
        times[i] = ticks_us() - start & 0x3FFFFFFF
    return [sum(times) / CALLS, max(times)]


def heap() -> int:
    gc.collect()
    return gc.mem_alloc()


def main() -> None:
    with open("settings.json") as file:
        text = file.read()
    from baseline import TextbookMonitor

    textbook = time_calls(TextbookMonitor())  # first, as its floats come more slowly from a fuller heap
    before = heap()
    from splinemon import Monitor

    monitor = Monitor(json.loads(text))
    result = {"heap": heap() - before, "empty": time_calls(Empty()), "update": time_calls(monitor)}
    start = time.ticks_us()
    monitor.status()
    result["status_us"] = time.ticks_diff(time.ticks_us(), start)
    result["textbook"] = textbook
    print(json.dumps(result))


main()
