"""Modbus on each family's UART, at 19,200 baud: 572 µs a byte."""

import boards
import machine
import world
from rig import Rig, same

from splinecore.registers import crc16

DIRECTION_PIN = 10
BYTE_US = 572


def framed(*body):
    crc = crc16(bytes(body), 0xFFFF)
    return bytes(body + (crc & 0xFF, crc >> 8))


READ_ALL = framed(17, 4, 0, 0, 0, 42)
REPLY_BYTES = 89


def started(port, period_us):
    boards.become(port)
    rig = Rig("modbus", period_us=period_us)
    edges_us = []
    world.watchers[DIRECTION_PIN] = lambda level: edges_us.append(world.now_us)
    return rig, machine.UART.opened, edges_us


def until_the_reply_starts(rig, uart):
    uart.heard += READ_ALL
    sent = len(uart.sent)
    for _ in range(1000):
        rig.device.poll()
        if len(uart.sent) > sent:
            return
        world.spend(rig.period_us)
    raise AssertionError("no reply")


def be_busy_for_100_ms():
    while boards.threads.started:
        boards.threads.started.pop()()
    machine.Timer.run(100)


def assert_one_sound_reply(uart):
    reply = bytes(byte for byte, _, _ in uart.sent)
    same((len(reply), crc16(reply, 0xFFFF)), (REPLY_BYTES, 0))
    for before, after in zip(uart.sent, uart.sent[1:]):
        assert after[1] - before[2] <= 1.5 * BYTE_US, "a pause within the frame"


def check_a_port_with_pins_in_the_settings_answers(port):
    rig, uart, edges_us = started(port, 500)
    same(uart.pins, {"tx": 8, "rx": 9} if port in ("rp2", "esp32") else {})
    uart.heard = READ_ALL
    rig.run(0.2)
    assert_one_sound_reply(uart)
    assert len(edges_us) == 2 and edges_us[0] <= uart.sent[0][1] and edges_us[1] >= uart.sent[-1][2]


def check_a_slow_program_frees_the_bus_in_time_and_hears_the_next_request(port):
    for echoes in (False, True):
        rig, uart, edges_us = started(port, 20_000)
        uart.echoes = echoes
        until_the_reply_starts(rig, uart)
        be_busy_for_100_ms()
        assert_one_sound_reply(uart)
        assert len(edges_us) == 2 and 0 <= edges_us[1] - uart.sent[-1][2] < 1100, edges_us
        same(machine.Timer.running, [])
        uart.sent.clear()
        until_the_reply_starts(rig, uart)
        be_busy_for_100_ms()
        rig.run(1)
        assert_one_sound_reply(uart)


def check_a_long_reply_holds_no_poll_for_more_than_a_byte(port):
    rig, uart, _ = started(port, 500)
    uart.heard = READ_ALL
    rig.run(0.2)
    assert_one_sound_reply(uart)
    assert rig.longest_us < BYTE_US + 300, rig.longest_us
