"""Whole programs on the model board, until a Ctrl-C: the examples and the standalone loop."""

import asyncio
import json
import os
import sys
import time

import boards
import utime
import vfs
import world
from chips import HX711
from rig import Silent, near, same, settings

from splinemon import Monitor
from splinemon.device import Device


class Flash:
    """Littlefs in RAM. Notes the time of each write."""

    def __init__(self):
        self.data, self.written_us = bytearray(4096 * 32), []

    def readblocks(self, block, buffer, at):
        buffer[:] = self.data[block * 4096 + at : block * 4096 + at + len(buffer)]

    def writeblocks(self, block, buffer, at):
        self.data[block * 4096 + at : block * 4096 + at + len(buffer)] = buffer
        self.written_us.append(world.now_us)

    def ioctl(self, operation, block):
        return {4: 32, 5: 4096}.get(operation, 0)


def mount_flash():
    """The root becomes the board's flash. The PC's folders with the modules stay in view."""
    flash = Flash()
    tops = {"/" + path.split("/")[1] for path in sys.path if path.startswith("/")}
    kept = [(vfs.VfsPosix(top), top) for top in tops]
    vfs.VfsLfs2.mkfs(flash)
    vfs.umount("/")
    for filesystem, top in [(vfs.VfsLfs2(flash), "/")] + kept:
        vfs.mount(filesystem, top)
    os.chdir("/")
    return flash


def until_ctrl_c(program, seconds, meanwhile=lambda seconds: None):
    start_us = world.now_us

    def sleeping():
        meanwhile((world.now_us - start_us) / 1e6)
        if world.now_us - start_us > seconds * 1e6:
            world.sleeping = None
            raise KeyboardInterrupt

    world.sleeping = sleeping
    try:
        program()
    except KeyboardInterrupt:
        return
    raise AssertionError("the program ended by itself")


def asyncio_on_the_model_clock():
    """Its queue, in C, stamps a task that is ready with the real clock. So the model's is set ahead of that."""
    core, ahead_ms = asyncio.core, utime.ticks_ms() + 600_000 - world.now_us // 1000
    core.ticks = lambda: ahead_ms + world.now_us // 1000
    core.ticks_add, core.ticks_diff = utime.ticks_add, utime.ticks_diff
    core._io_queue.wait_io_event = time.sleep_ms


def after_a_reset(name):
    return Device(Monitor(settings(name, position={"driver": "external"})), port=Silent()).status()


def check_the_motion_loop_example_counts_every_step_and_writes_only_at_rest():
    flash = mount_flash()
    with open("axis.json", "w") as file:
        json.dump(settings("analog"), file)
    flash.written_us.clear()
    world.volts[26] = lambda: 2_475_000
    steps_us = []
    world.watchers[2] = lambda level: level and steps_us.append(world.now_us)
    until_ctrl_c(lambda: __import__("motion_loop"), 57.0)
    assert 40_000 < len(steps_us) < 42_000  # the Ctrl-C came in the middle of a stroke
    ends_us = steps_us[1999::2000]
    assert flash.written_us[0] < world.now_us - 100_000, "no save before the last"
    for start_us, end_us in zip(steps_us[::2000], ends_us):
        near(end_us - start_us, 1_999_000)
        assert not [at for at in flash.written_us if start_us <= at <= end_us + 500_000]
    status = after_a_reset("analog")
    near(status["distance_km"], len(steps_us) * 0.005e-6, 1e-9)
    near(status["mean_load_n"], 1638.4, 2e-3)


def asyncio_example(stored):
    """`stored` is the files of a configured board. The grease is due after 4 mm."""
    mount_flash()
    os.mkdir("/splinelife-data")
    for name, content in stored.items():
        with open("/splinelife-data/" + name, "wb") as file:
            file.write(bytes.fromhex(content))
    boards.become("esp32")
    axis, lamp = boards.Quadrature(), []
    asyncio_on_the_model_clock()
    world.watchers[14] = lamp.append

    def meanwhile(seconds):
        axis.move((1200 if seconds > 3.8 else min(1000, int(seconds * 1000))) - axis.position)
        world.levels[13] = int(not 2 < seconds < 2.6)

    until_ctrl_c(lambda: __import__("asyncio_task"), 4, meanwhile)
    return lamp, after_a_reset("quadrature")


def check_the_standalone_loop_notices_faults_and_outlives_a_driver_that_raises():
    mount_flash()
    boards.become("esp32")
    axis, alarm, counter = boards.Quadrature(), [], settings("quadrature")["position"]
    HX711(code=-300_000)
    torque = dict(settings("hx711")["load"], nm_per_count=1e-5)
    both = dict(settings("loop", position=counter), torque=torque)
    world.volts[26] = lambda: 1_800_000
    device = Device(Monitor(both), standalone=True, port=Silent())

    def meanwhile(seconds):
        axis.move(max(0, min(4000, int((seconds - 0.5) * 1000))) - axis.position)
        world.volts[26] = lambda: 0 if 1 < seconds < 1.5 else 1 // 0 if 2 < seconds < 2.1 else 1_800_000
        if seconds > 0.5 and alarm[-1:] != [world.levels[15]]:
            alarm.append(world.levels[15])

    until_ctrl_c(device.run, 12, meanwhile)
    same(alarm, [0, 1, 0])
    status = device.status()
    near(status["distance_km"], 20e-6, 1e-9)
    assert 2.5e-6 <= status["unmeasured_km"] <= 4e-6  # the break, and up to 0.3 s for the loop to settle
    near(status["mean_radial_n"], 500)
    near(status["mean_torque_nm"], 3)
