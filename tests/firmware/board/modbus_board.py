"""The firmware on its real console, with a terminal device for a UART. It has run the samples that it is given."""

import json
import select
import sys
import time

from splinemon.device import Device


class Uart:
    def __init__(self, number, baud, parity, stop, timeout):
        assert (number, baud, parity, stop, timeout) == (1, 19200, 0, 1, 0)
        path = sys.argv[2]
        self.file, self.poll, self.heard = open(path, "r+b"), select.poll(), b""  # noqa: SIM115
        self.poll.register(self.file, select.POLLIN)
        self.write = self.file.write

    def any(self):
        while self.poll.poll(0):
            self.heard += self.file.read(1)
        return len(self.heard)

    def read(self, count):
        data, self.heard = self.heard[:count], self.heard[count:]
        return data

    def txdone(self):
        return True


class Machine:
    UART, Pin = Uart, None


sys.modules["machine"] = Machine
device = Device(standalone=True, folder=sys.argv[1] + "/data")
with open(sys.argv[1] + "/samples.json") as file:
    samples = json.load(file)
while True:
    device.poll()
    if samples and device.status()["lube_due"] is not None:  # it has its settings now
        for sample in samples:
            device.monitor.update(*sample)
        samples = None
    time.sleep_ms(1)
