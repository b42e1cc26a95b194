"""The Modbus RTU server, with pymodbus as the client and as the reference for the CRC."""

import json
import math
import re
import struct
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.framer import FramerRTU
from pytest import approx

from splinecore import registers
from splinecore.status import ALARMS
from splinelife import connect
from splinelife.commission.several_axes import place_axes
from splinelife.wording.status import leading_forecast
from support import ROOT, axes, micropython
from support.bench import DAY_S, Bench, served
from support.plc import ask, frame, write_registers
from support.terminals import null_modem, program_on_port

MODBUS = {"address": 17, "pin_direction": 6, "lubrication_coil": True}
PAGE = (ROOT / "docs" / "modbus.md").read_text(encoding="utf-8")
FLOATS = {key: int(address) for address, key in re.findall(r"^\| (\d+) \| float \| `(\w+)`", PAGE, re.M)}
ALARM_BITS = {
    name: int(bit)
    for bit, name in re.findall(r"(\d+) `(\w+)`", PAGE.partition("Alarm bits:")[2].partition("\n\n")[0])
}


def lubrications(board):
    return sum(entry["event"] == "lubricated" for entry in board.history()["events"])


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path, axes.axis(modbus=MODBUS))
    bench.move(200_000, 148_350, 441_150)
    return bench


def test_pymodbus_reads_the_status_from_micropython_by_the_documented_map(tmp_path, firmware_path):
    overload = (0, 9_000_000, 0)
    (tmp_path / "samples.json").write_text(json.dumps([*axes.arm_samples(), overload]))
    script = Path(__file__).parent / "board" / "modbus_board.py"
    with (
        null_modem() as (theirs, ours),
        program_on_port(*micropython.command(script, tmp_path, theirs, path=firmware_path)) as console,
        connect(console) as board,
        ModbusSerialClient(ours, timeout=1, retries=2) as client,
    ):
        board.configure(
            axes.axis(modbus={"address": 17, "lubrication_coil": True}, lubrication={"interval_km": 0.001})
        )
        before = board.status()
        words = client.read_input_registers(0, count=42, device_id=17).registers
        after = board.status()
        assert len(FLOATS) == 26
        for key, address in list(FLOATS.items())[:18]:
            value = client.convert_from_registers(words[address : address + 2], client.DATATYPE.FLOAT32)
            known = (words[4] << 16 | words[5]) >> (address - 6) // 2 & 1
            assert known == (not math.isnan(value))
            if before[key] is not None:  # the hours move on between the looks
                low, high = sorted((before[key], after[key]))
                assert low - abs(low) * 1e-7 <= value <= high + abs(high) * 1e-7, key
        assert after["life_km"] == approx(17307, rel=1e-3)
        assert (words[0], words[1] & 1) == (1, 1)
        assert (
            [name for name, bit in ALARM_BITS.items() if words[3] >> bit & 1]
            == after["alarms"]
            == ["lube_due", "overload"]
        )
        assert client.read_input_registers(60, count=3, device_id=17).exception_code == 2
        assert client.read_holding_registers(0, device_id=17).exception_code == 1
        for bad in (frame(17, 4, 0, 0, 0, 1)[:-1] + b"\0", frame(18, 4, 0, 0, 0, 1), frame(0, 4, 0, 0, 0, 1)):
            client.socket.write(bad)
            client.socket.timeout = 0.1
            assert client.socket.read(1) == b""
        assert not client.write_coil(0, True, device_id=17).isError()
        assert (board.status()["lube_due"], lubrications(board)) == (False, 1)


def test_the_simulator_offers_it(tmp_path):
    with served(tmp_path, speed=20) as server, connect(server.url) as board:
        board.configure(axes.axis(modbus={}))
        with ModbusTcpClient(
            "127.0.0.1", port=int(server.modbus_url.rpartition(":")[2]), framer=FramerType.RTU
        ) as client:
            words = client.read_input_registers(FLOATS["lube_remaining_days"], count=2).registers
    assert client.convert_from_registers(words, client.DATATYPE.FLOAT32) == approx(180, abs=0.1)


@given(st.binary(max_size=40))
def test_the_crc(data):
    assert struct.pack("<H", registers.crc16(data)) == FramerRTU.compute_CRC(data).to_bytes(2, "big")


@pytest.mark.parametrize(
    ("request_bytes", "reply"),
    [
        ((17, 4, 0, 0, 0, 1), (17, 4, 2, 0, 1)),
        ((18, 4, 0, 0, 0, 1), None),  # another address
        ((0, 4, 0, 0, 0, 1), None),  # a broadcast
        ((0, 99), None),
        ((17, 3, 0, 0, 0, 1), (17, 0x83, 1)),
        ((17, 43, 14, 1, 0), (17, 0xAB, 1)),
        ((17, 4, 0, 62, 0, 1), (17, 0x84, 2)),
        ((17, 4, 0, 61, 0, 2), (17, 0x84, 2)),
        ((17, 4, 255, 255, 0, 2), (17, 0x84, 2)),
        ((17, 4, 0, 0, 0, 0), (17, 0x84, 3)),
        ((17, 4, 0, 0, 0, 126), (17, 0x84, 3)),
        ((17, 4, 0, 0), (17, 0x84, 3)),
        ((17, 1, 0, 0, 0, 1), (17, 1, 1, 0)),
        ((17, 1, 0, 0, 0, 2), (17, 0x81, 2)),
        ((17, 5, 0, 0, 0, 1), (17, 0x85, 3)),
        ((17, 5, 0, 1, 255, 0), (17, 0x85, 2)),
        ((17, 15, 0, 0, 0, 1, 2, 1, 0), (17, 0x8F, 3)),
    ],
)
def test_replies_follow_the_specification(bench, request_bytes, reply):
    assert ask(bench, frame(*request_bytes)) == (frame(*reply) if reply else b"")
    assert lubrications(bench.board) == 0


def test_a_bad_crc_gets_no_reply_and_noise_does_not_deafen(bench):
    good = frame(17, 4, 0, 0, 0, 1)
    assert ask(bench, good[:-1] + bytes([good[-1] ^ 1])) == ask(bench, b"\x11" * 3000) == b""
    assert ask(bench, frame(9, 3, 2, 7, 7) + good) == frame(17, 4, 2, 0, 1)


def test_unknown_has_its_code(tmp_path):
    bench = Bench(tmp_path, axes.axis(modbus=MODBUS))
    assert ask(bench, frame(17, 4, 0, FLOATS["life_km"], 0, 2)) == frame(17, 4, 4, 0x7F, 0xC0, 0, 0)


def test_a_value_is_not_torn_even_across_two_requests(bench):
    address = FLOATS["distance_km"]
    high = ask(bench, frame(17, 4, 0, address, 0, 1))[3:5]
    bench.move(1_234_567, 148_350)
    low = ask(bench, frame(17, 4, 0, address + 1, 0, 1))[3:5]
    assert high + low == struct.pack(">f", 0.001)
    assert ask(bench, frame(17, 4, 0, address, 0, 2))[3:7] == struct.pack(">f", 0.001 + 1_234_567 * 5e-9)


def test_the_coil_records_once_for_each_change_to_on(bench):
    on, off = frame(17, 5, 0, 0, 255, 0), frame(17, 5, 0, 0, 0, 0)
    for _ in range(30):
        assert ask(bench, on) == on
        bench.wait(1)
    assert (lubrications(bench.board), ask(bench, frame(17, 1, 0, 0, 0, 1))) == (1, frame(17, 1, 1, 1))
    assert ask(bench, off) == off
    assert ask(bench, frame(17, 15, 0, 0, 0, 1, 1, 1)) == frame(17, 15, 0, 0, 0, 1)
    bench.wait(11)
    assert ask(bench, frame(0, 5, 0, 0, 255, 0)) == b""
    assert lubrications(bench.board) == 3


def test_the_coil_is_off_unless_enabled(tmp_path):
    bench = Bench(tmp_path, axes.axis(modbus={"address": 17}))
    assert ask(bench, frame(17, 5, 0, 0, 255, 0)) == frame(17, 0x85, 2)
    assert lubrications(bench.board) == 0


def test_inside_a_motion_program_the_coil_is_busy_while_moving(tmp_path):
    bench = Bench(tmp_path, axes.axis(modbus=MODBUS), standalone=False)
    bench.move(50_000, seconds=0.1)
    assert ask(bench, frame(17, 5, 0, 0, 255, 0)) == frame(17, 0x85, 6)


def test_it_is_loaded_only_when_configured(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "splinemon.talking.modbus", raising=False)
    bench = Bench(tmp_path, axes.axis())
    assert "splinemon.talking.modbus" not in sys.modules
    bench.board.configure(axes.axis(modbus=MODBUS))
    assert "splinemon.talking.modbus" in sys.modules


def test_every_alarm_has_its_documented_bit():
    assert {name: bit for bit, name in enumerate(ALARMS)} == ALARM_BITS


def test_the_second_block_leads_with_the_shorter_forecast(bench):
    bench.move(10**7, 50_000, seconds=3 * DAY_S, stroke=60_000)
    bench.move(2 * 10**6, 500_000, seconds=2 * DAY_S, stroke=60_000)
    status = bench.device.status()
    assert status["recent_remaining_km"] < status["remaining_km"] / 2
    data = ask(bench, frame(17, 4, 0, 0, 0, 62))[3:-2]
    expected = status | {
        "leading_km": status["recent_remaining_km"],
        "leading_h": status["recent_remaining_h"],
    }
    recent, source, known = struct.unpack_from(">HHI", data, 2 * 42)
    assert (recent, source) == (1, 1)
    for bit, (key, address) in enumerate(list(FLOATS.items())[18:]):
        value = struct.unpack_from(">f", data, 2 * address)[0]
        assert bool(known >> bit & 1) == (expected[key] is not None), key
        assert value == approx(math.nan if expected[key] is None else expected[key], rel=1e-5, nan_ok=True)


FIGURES = st.none() | st.sampled_from([0.0, 100.0, 100.05, 100.2, 5000.0])


@given(FIGURES, FIGURES, FIGURES, FIGURES)
def test_a_plc_leads_with_the_forecast_that_the_pc_does(km, hours, recent_km, recent_hours):
    status = {
        "remaining_km": km,
        "remaining_h": hours,
        "recent_remaining_km": recent_km,
        "recent_remaining_h": recent_hours,
    }
    if km is not None and recent_km is None:
        status["recent_remaining_h"] = None
    leading = leading_forecast(status)
    assert registers.recent_leads(status) == bool(leading and leading.recent)


def test_the_clock_takes_only_a_whole_and_likely_time(tmp_path):
    bench = Bench(tmp_path, axes.axis(modbus=MODBUS, clock={"modbus": True}))
    bench.cut_power(10 * DAY_S)
    now_s = int(bench.pc_time_s())
    high, low = (
        frame(17, 6, 0, at, *word.to_bytes(2, "big")) for at, word in enumerate(divmod(now_s, 65536))
    )
    assert ask(bench, write_registers(17, 0, 0x386D, 0x4380)) == frame(17, 0x90, 3)  # the year 2000
    assert ask(bench, frame(17, 16, 0, 0, 0, 2, 4, 1, 2)) == frame(17, 0x90, 3)
    assert ask(bench, write_registers(17, 1, 5, 1)) == frame(17, 0x90, 2)
    assert ask(bench, low) == frame(17, 0x86, 3)
    assert ask(bench, frame(17, 3, 0, 0, 0, 2)) == frame(17, 3, 4, 0, 0, 0, 0)
    assert [ask(bench, high), ask(bench, low)] == [high, low]
    assert ask(bench, frame(17, 3, 0, 0, 0, 2)) == frame(17, 3, 4, *now_s.to_bytes(4, "big"))
    assert bench.device.status()["lube_age_days"] == approx(10, abs=0.001)


def test_each_axis_answers_at_its_own_address(tmp_path):
    bench = Bench(tmp_path)
    files = [
        axes.axis(name=name, modbus=MODBUS | {"address": address}) for name, address in (("x", 5), ("y", 6))
    ]
    for board, axis in zip(place_axes(bench.board, files, ""), files, strict=True):
        board.configure(axis)
    bench.move(200_000, 148_350)
    for address, km in ((5, 0.001), (6, 0)):
        reply = ask(bench, frame(address, 4, 0, FLOATS["distance_km"], 0, 2))
        assert reply == frame(address, 4, 4, *struct.pack(">f", km))
    ask(bench, frame(6, 5, 0, 0, 255, 0))
    assert [lubrications(board) for board in bench.board.each_axis()] == [0, 1]
    bench.wait(11)
    assert ask(bench, frame(0, 5, 0, 0, 255, 0)) == b""
    assert [lubrications(board) for board in bench.board.each_axis()] == [1, 2]


def test_a_plc_says_when_the_payload_is_on_board(tmp_path):
    axis = axes.axis(
        modbus=MODBUS,
        mounting={"type": "lever", "force": "axial"},
        load={"driver": "motion"},
        torque=None,
        mass=[{"name": "part", "mass_kg": 2, "arm_mm": 40, "carried": "payload"}],
        payload={"driver": "modbus"},
    )
    bench = Bench(tmp_path, axis)
    before = bench.flash()
    for value in (1, 0, 1):
        assert ask(bench, frame(17, 6, 0, 2, 0, value)) == frame(17, 6, 0, 2, 0, value)
        assert bench.device.monitor.payload() == bool(value)
    assert ask(bench, frame(17, 6, 0, 2, 0, 2)) == frame(17, 0x86, 3)
    assert ask(bench, frame(17, 3, 0, 2, 0, 1)) == frame(17, 3, 2, 0, 1)
    assert ask(bench, frame(17, 3, 0, 0, 0, 3)) == frame(17, 0x83, 2)  # the clock is not enabled
    assert bench.flash() == before
