"""A motion program for MicroPython that uses every name in the released docs/embedding.md, and prints what it saw."""

import asyncio
import json

from splinemon import NO_READING, Monitor
from splinemon.device import Device

with open("settings.json") as file:
    SETTINGS = json.load(file)


class Port:
    """Brings the example request of docs/protocol.md, and takes the reply three bytes at a time."""

    def __init__(self):
        self.incoming = []
        self.sent = b""

    def ask(self):
        self.incoming = list(b'>0badcafe 0 lubricated {"now":1800000000,"note":"Monday"} *5c334711\n')
        self.sent = b""

    def read(self):
        return self.incoming.pop(0) if self.incoming else -1

    def write(self, data, start):
        piece = bytes(data[start : start + 3])
        self.sent += piece
        return len(piece)


def stroke(take):
    for position in list(range(0, 60_001, 500)) + list(range(60_000, -1, -500)):
        take(position, 100_000 + position, 400_000 - 3 * position)


def counted(status):
    keys = "distance_km unmeasured_km mean_load_n life_km peak_load_n static_safety lube_remaining_km alarms"
    return {key: status[key] for key in keys.split()}


def monitor_alone():
    monitor = Monitor(SETTINGS, buffer_samples=16)
    stroke(monitor.update)
    monitor.update(400, NO_READING, 0)
    monitor.rehome(position_mm=10)
    stroke(monitor.update)
    monitor.configure(SETTINGS)
    monitor.rehome()
    stroke(monitor.update)
    monitor.add_time(7_200_000)
    try:
        monitor.configure({})
    except ValueError:
        return monitor.status()


async def serve_until_answered(device, port):
    task = asyncio.create_task(device.serve(period_ms=1))
    for _ in range(200):  # the reply is "wait" until the axis has stood still
        port.ask()
        for _ in range(100):
            device.sample(position=0, load=100_000, torque=400_000)
            await asyncio.sleep_ms(1)
        if b" ok " in port.sent and port.sent.endswith(b"\n"):
            break
    task.cancel()
    await asyncio.sleep_ms(1)


def main():
    seen = {"monitor": monitor_alone()}
    own_settings = dict(SETTINGS, modbus=None)
    port = Port()
    with Device(
        Monitor(own_settings), standalone=False, standstill_ms=20, folder="data", port=port
    ) as device:
        device.contact(1_800_000_000)
        stroke(device.sample)
        device.sample(0, 9_000_000, 0)
        device.sample(0, 100_000, 400_000)
        seen["overloaded"] = counted(device.status())
        device.acknowledge(note="crash")
        device.lubricated(note="by hand")
        stroke(device.sample)
        seen["saved"] = device.save()
        seen["greased"] = counted(device.monitor.status())
        asyncio.run(serve_until_answered(device, port))
        seen["reply"] = port.sent.decode().strip()
        stroke(device.sample)
        device.poll()
    seen["after a restart"] = counted(Device(Monitor(own_settings), folder="data", port=Port()).status())
    print(json.dumps(seen))


main()
