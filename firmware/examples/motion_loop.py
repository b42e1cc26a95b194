"""A stepper's own motion loop, which also counts its spline's life.

In the axis file, [position] has driver = "external", and a step is a count. [load] has any driver.
"""

import json
import time

from machine import Pin

from splinemon import Monitor
from splinemon.device import Device

STROKE_STEPS = 2000
STEP_US = 1000
DWELL_MS = 800  # longer than the Device's standstill_ms, so that the totals are saved here


def move(device: Device, step: Pin, direction: Pin, position: int, target: int) -> None:
    direction(target > position)
    due = time.ticks_us()
    while position != target:
        due = time.ticks_add(due, STEP_US)
        time.sleep_us(max(0, time.ticks_diff(due, time.ticks_us())))
        step(1)
        position += 1 if target > position else -1
        device.sample(position)  # reads the load, and counts
        step(0)
        device.poll()  # answers the PC a slice at a time, and writes no flash while the axis moves


def dwell(device: Device, position: int) -> None:
    for _ in range(DWELL_MS):
        device.sample(position)  # at rest too: peaks count, and calibrate needs the samples
        device.poll()
        time.sleep_ms(1)


def main() -> None:
    with open("axis.json") as file:  # splinelife check axis.toml --json > axis.json
        monitor = Monitor(json.load(file))
    step, direction = Pin(2, Pin.OUT, value=0), Pin(3, Pin.OUT, value=0)
    with Device(monitor) as device:  # loads the totals, and saves them on any way out
        while True:
            for start, end in ((0, STROKE_STEPS), (STROKE_STEPS, 0)):
                dwell(device, start)
                move(device, step, direction, start, end)


main()
