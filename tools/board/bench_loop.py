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


class Scales:
    """Stands in for the loop's sleep: weighs the heap at two calls, and ends the loop at the second."""

    def __init__(self) -> None:
        self.calls = self.allocated = 0

    def __call__(self, us: int) -> None:
        self.calls += 1
        if self.calls in (100, 600):
            self.allocated = gc.mem_alloc() - self.allocated
        if self.calls == 600:
            raise KeyboardInterrupt
        time.sleep_us(max(0, us - 100))


class Stopper:
    """Stands in for the millisecond clock, which the loop reads about every 20 ms, and ends the loop."""

    def __init__(self) -> None:
        self.left = 9

    def __call__(self) -> int:
        self.left -= 1
        if not self.left:
            raise KeyboardInterrupt
        return time.ticks_ms()


def run(device: object, rate_hz: int, pin: int, sleep_us: object, ticks_ms: object) -> None:
    device.hardware.sleep_us, device.hardware.ticks_ms = sleep_us, ticks_ms
    Pin(pin, Pin.OUT, value=1)
    try:
        device.run(rate_hz)
    except KeyboardInterrupt:
        Pin(pin, Pin.OUT, value=0)


def main() -> None:
    weighing, timing = Scales(), Stopper()
    bare = heap()
    from splinemon.device import Device

    device = Device(standalone=True)
    at_boot = heap() - bare
    run(device, 2000, 18, weighing, time.ticks_ms)
    run(device, 1_000_000, 16, time.sleep_us, timing)
    run(device, 2000, 17, time.sleep_us, time.ticks_ms)
    in_service = heap() - bare
    start = time.ticks_us()
    gc.collect()
    collect_us = time.ticks_diff(time.ticks_us(), start)
    result = {
        "heap_at_boot": at_boot,
        "heap": in_service,
        "allocated": weighing.allocated,
        "collect_us": collect_us,
    }
    print(json.dumps(result))


main()
