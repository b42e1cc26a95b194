"""Polls on the real console, and reports on standard error."""

import sys

from splinemon.device import Device

device = Device(folder=sys.argv[1] + "/data")
for polls in range(1, 100_001):
    device.monitor.update(polls, 0, 0)
    device.poll()
sys.stderr.write("%d polls\n" % polls)
