"""Feeds samples with a time and a fourth input to a Monitor, with the heap locked."""

import json
import sys

import micropython

from splinemon import Monitor

now_us = [0]


def feed(update, set_extra, samples):
    micropython.heap_lock()
    for now_us[0], position, load, torque, extra in samples:
        set_extra(extra)
        update(position, load, torque)
    micropython.heap_unlock()


def run(job):
    monitor = Monitor(job["settings"], clock=lambda: now_us[0])
    feed(
        monitor.update,
        monitor.set_side_load if monitor.has_side_load() else monitor.set_payload,
        job["samples"],
    )
    return monitor.totals().to_dict()


print(json.dumps([run(job) for job in json.loads(sys.stdin.readline())]))
