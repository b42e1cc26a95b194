"""The monitor as one task among others: here, a lamp that asks for grease and a button that confirms it.

It runs on the settings that "splinelife configure" stored, with drivers for the position and the load.
"""

import asyncio

from machine import Pin

from splinemon.device import Device


async def panel(device: Device, lamp: Pin, button: Pin) -> None:
    while True:
        due = device.status()["lube_due"]  # takes milliseconds, so not in a fast loop
        lamp(bool(due))
        if due and not button():
            device.lubricated("panel button")
        await asyncio.sleep(0.5)


async def main(device: Device) -> None:
    await asyncio.gather(device.serve(), panel(device, Pin(14, Pin.OUT), Pin(13, Pin.IN, Pin.PULL_UP)))


with Device() as device:  # outside asyncio.run, which does not unwind its tasks on Ctrl-C
    asyncio.run(main(device))
