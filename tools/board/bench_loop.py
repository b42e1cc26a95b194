"""Runs on the board as main.py: the standalone loop, which the PC times from outside.

Pin 22 is high while it rests. While pin 20 is high it collects garbage. At Ctrl-C it prints what it has weighed.
"""

import gc
import json
import time

from machine import Pin

_WEIGHED_CALLS = (2, 4)  # of its wait: two health checks lie between


def heap() -> int:
    gc.collect()
    return gc.mem_alloc()


class Rest:
    """Stands in for the loop's wait."""

    def __init__(self) -> None:
        self.wait = None
        self.resting = Pin(22, Pin.OUT, value=0)
        self.calls = 0
        self.allocated = 0
        self.collect = Pin(20, Pin.IN)
        self.ready = Pin(21, Pin.OUT, value=0)

    def wait_for_work(self) -> None:
        self.calls += 1
        if self.calls in _WEIGHED_CALLS:
            self.allocated = gc.mem_alloc() - self.allocated
            self.ready(self.calls == _WEIGHED_CALLS[-1])
        if self.collect():
            gc.collect()
        self.resting(1)
        self.wait()
        self.resting(0)


def main() -> None:
    rest = Rest()
    bare = heap()
    from splinemon.device import Device

    device = Device(standalone=True)
    at_boot = heap() - bare
    rest.wait = device.services.wait_for_work
    device.services.wait_for_work = rest.wait_for_work
    try:
        device.run()
    except KeyboardInterrupt:
        pass
    in_service = heap() - bare
    start = time.ticks_us()
    gc.collect()
    result = {
        "collect_us": time.ticks_diff(time.ticks_us(), start),
        "heap_at_boot": at_boot,
        "heap": in_service,
        "allocated": rest.allocated,
    }
    print(json.dumps(result))


main()
