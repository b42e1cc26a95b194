"""The bytes that ten seconds of ticks allocate, with every fitting, on an axis that dithers in a motion program."""

import gc
import json
import sys

from splinemon import Monitor
from splinemon.device import Device


class Board:
    """Its own clock, console and UART. Nothing speaks, and no switch is closed."""

    now_ms = 0

    def ticks_ms(self):
        return self.now_ms

    def ticks_us(self):
        return self.now_ms * 1000

    def free_heap(self):
        return 0

    def read(self):
        return -1

    def any(self):
        return 0

    def uart(self, section):
        return self

    def switch(self, pin, active_low):
        return lambda: int(active_low)


def dither(ticks):
    for tick in range(ticks):
        device.monitor.update(tick % 2 * 4, 1000, 0)
        board.now_ms += 100
        device.poll()


board = Board()
device = Device(Monitor(json.loads(sys.stdin.readline())), folder="data", port=board, hardware=board)
dither(600)
gc.collect()
gc.disable()
before = gc.mem_alloc()
dither(100)
allocated = gc.mem_alloc() - before
print(json.dumps([allocated, device.axis.may_write(), device.axis.problems()]))
