"""Stands in for `time`, on the model clock. The ticks wrap at 2**30, as on a board."""

import world


def ticks_us():
    world.spend(1)
    return world.now_us % world.WRAP


def ticks_ms():
    return world.now_us // 1000 % world.WRAP


def ticks_add(ticks, delta):
    return (ticks + delta) % world.WRAP


def ticks_diff(end, start):
    return (end - start + world.WRAP // 2) % world.WRAP - world.WRAP // 2


def sleep_us(us):
    world.slept_us += max(0, us)
    world.spend(max(0, us))
    if world.sleeping:
        world.sleeping()


def sleep_ms(ms):
    sleep_us(1000 * ms)
