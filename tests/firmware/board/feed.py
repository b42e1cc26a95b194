"""Feeds samples to a Monitor with the heap locked. Also runs on the emulated RP2040, with `jobs` already set."""

import json
import sys

import micropython

from splinemon import Monitor


def feed(update, samples, repeat):
    micropython.heap_lock()
    for _ in range(repeat):
        for i in range(0, len(samples), 3):
            update(samples[i], samples[i + 1], samples[i + 2])
    micropython.heap_unlock()


def run(job):
    monitor = Monitor(job["settings"])
    for samples, repeat in job["runs"]:
        feed(monitor.update, samples, repeat)
    totals = monitor.totals()
    fields = "distance unmeasured radial torque torque_load equivalent peak_load peak_torque jumps"
    return {"status": monitor.status(), "totals": {key: getattr(totals, key) for key in fields.split()}}


jobs = globals().get("jobs") or json.loads(sys.stdin.readline())
print(json.dumps([run(job) for job in jobs]))
