"""Runs on the board: the time of Device.sample and Device.poll in a motion loop, at rest and during a status."""

import gc
import json
import time
from array import array
from binascii import crc32

from splinemon import Monitor
from splinemon.device import Device

CYCLE_US = 1000
IDLE_CYCLES = 220


class Port:
    def __init__(self) -> None:
        self.request = b""
        self.at = 0
        self.answered = False

    def read(self) -> int:
        if self.at == len(self.request):
            return -1
        self.at += 1
        return self.request[self.at - 1]

    def write(self, data: bytes, start: int) -> int:
        self.answered = start + 32 >= len(data)
        return min(32, len(data) - start)


def cycles(device: Device, port: Port, most: int) -> list[float]:
    """The median, the mean and the longest poll, and the mean sample, in µs."""
    polls, sample_us, ticks_us = array("i", bytes(4 * most)), 0, time.ticks_us
    count = 0
    gc.collect()
    while count < most and not port.answered:
        start = ticks_us()
        device.sample(count * 20, 150_000, 40_000)
        between = ticks_us()
        device.poll()
        end = ticks_us()
        polls[count] = time.ticks_diff(end, between)
        sample_us += time.ticks_diff(between, start)
        count += 1
        time.sleep_us(max(0, CYCLE_US - time.ticks_diff(end, start)))
    times = sorted(polls[:count])
    return [times[count // 2], sum(times) / count, times[-1], sample_us / count]


def main() -> None:
    port = Port()
    with open("settings.json") as file:
        device = Device(Monitor(json.load(file)), port=port)
    idle = cycles(device, port, IDLE_CYCLES)
    body = b">0badcafe 0 status {}"
    port.request = body + (" *%08x\n" % crc32(body)).encode()
    print(json.dumps({"idle": idle, "status": cycles(device, port, 2000)}))


main()
