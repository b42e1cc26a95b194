"""Runs on the board as main.py: the standalone loop in three phases. The PC times it by its ADC reads.

Pin 16 is high while the loop runs flat out, and pin 17 while it runs as it does in service.
"""

import gc
import json
import time

from machine import Pin


def heap() -> int:
    gc.collect()
    return gc.mem_alloc()


class Stopper:
    """Stands in for the millisecond clock, which the loop reads about every 10 ms, and ends the loop."""

    def __init__(self, reads: int, weigh: bool) -> None:
        self.left, self.first, self.weigh, self.allocated = reads, reads - 1, weigh, 0

    def __call__(self) -> int:
        self.left -= 1
        if self.weigh and self.left in (self.first, 0):
            self.allocated = gc.mem_alloc() - self.allocated
        if not self.left:
            raise KeyboardInterrupt
        return time.ticks_ms()


def run(device: object, rate_hz: int, pin: int, clock: object) -> None:
    device.hardware.ticks_ms = clock
    Pin(pin, Pin.OUT, value=1)
    try:
        device.run(rate_hz)
    except KeyboardInterrupt:
        Pin(pin, Pin.OUT, value=0)


def main() -> None:
    weighing, timing = Stopper(25, True), Stopper(14, False)
    bare = heap()
    from splinemon.device import Device

    device = Device(standalone=True)
    at_boot = heap() - bare
    run(device, 2000, 18, weighing)
    run(device, 1_000_000, 16, timing)
    run(device, 2000, 17, time.ticks_ms)
    start = time.ticks_us()
    gc.collect()
    collect_us = time.ticks_diff(time.ticks_us(), start)
    result = {
        "heap_at_boot": at_boot,
        "heap": heap() - bare,
        "allocated": weighing.allocated,
        "collect_us": collect_us,
    }
    print(json.dumps(result))


main()
