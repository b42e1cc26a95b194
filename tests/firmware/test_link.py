"""The serial service against bad lines, a bad line of transmission, and a PC that goes away."""

import json
import random
import re
import subprocess
import zlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinecore import protocol
from splinelife import LinkError
from splinelife.axis import settings_text
from support import axes, micropython
from support.bench import Bench


def line(word, text=b"", ident="0badcafe", offset=0):
    """A request, as docs/protocol.md gives it."""
    body = f">{ident} {offset} {word} ".encode() + text
    return body + f" *{zlib.crc32(body):08x}\n".encode()


def error_in(reply):
    _, _, word, text = protocol.decode(protocol.REPLY, reply.rstrip(b"\n"))
    assert word == "error"
    return json.loads(text)["error"]


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path, axes.axis())
    bench.move(200_000, 148_350)
    return bench


@pytest.mark.parametrize(
    ("sent", "message"),
    [
        (line("status").replace(b"tat", b"tot"), "garbled line"),
        (line("lubricated")[:-7] + b"\n", "partial line"),
        (line("lubricated", b'{"note":"%s"}' % (b"x" * 5000)), "oversized line: the limit is 240 bytes"),
        (b"help()\r\n", "not a splinelife line"),
        (b"\xff\xfe\x00\n", "not a splinelife line"),
        (line("reboot"), "no command 'reboot'"),
        (line("status", b"[1]"), "JSON object"),
        (line("status", b'{"now":-5}'), "whole number"),
        (line("configure", b'{"settings":"{}"}'), "format.* is missing"),
        (line("configure", b"{}"), "cannot carry out"),
        (line("restore", b'{"book":{"totals":7}}'), "cannot carry out"),
        (line("correct", b'{"distance":-1}'), "whole number"),
        (line("part", b"x", offset=40000), "oversized request"),
    ],
)
def test_a_bad_request_gets_a_clear_message_and_changes_nothing(bench, sent, message):
    before = bench.flash()
    assert re.search(message, error_in(bench.raw(sent)))
    bench.move(200_000, 148_350)
    assert (bench.board.status()["distance_km"], bench.board.settings()) == (approx(0.002), axes.settings())
    assert bench.flash() == before


def test_the_board_speaks_only_when_asked_and_ignores_its_own_echo(bench):
    reply = bench.raw(line("hello"))
    bench.wait(3600)
    assert bench.raw(reply + b"\r\n\n") == b""


def test_lines_are_short_and_free_of_control_bytes(bench):
    lines, write, receive = [], bench.write, bench._receive
    bench.write = lambda data: (lines.append(data[1:]), write(data))
    bench._receive = lambda data: (lines.append(data), receive(data))
    bench.board.restore(bench.board.backup(), note="Größe 😀")
    assert max(len(each) for each in lines if each[:1] == b">") <= 240
    assert max(map(len, lines)) <= 1024
    assert all(min(each[:-1]) >= 32 and each[-1:] == b"\n" for each in lines)
    assert bench.board.history()["events"][-1]["note"] == "Größe 😀"


class Lossy(Bench):
    """Drops, doubles or corrupts 5 % of the lines each way, and now and then reboots instead of replying."""

    chance = random.Random(0)
    reboots = 0

    def _spoil(self, data):
        luck = self.chance.random()
        if luck < 0.05:
            return b""
        if luck < 0.10:
            return data * 2
        at = self.chance.randrange(len(data))
        return (
            data[:at] + bytes([data[at] ^ 1 << self.chance.randrange(8)]) + data[at + 1 :]
            if luck < 0.15
            else data
        )

    def write(self, data):
        super().write(self._spoil(data))

    def read(self, timeout_s):
        self.rig.serve()
        if self.received and self.chance.random() < 0.02:
            self.received = b""
            self.reboots += 1
            self.cut_power()
        return super().read(timeout_s)

    def _receive(self, data):
        super()._receive(self._spoil(data))


@pytest.mark.parametrize("seed", range(3))
def test_every_command_takes_effect_exactly_once(tmp_path, seed):
    bench = Lossy(tmp_path)
    bench.chance = random.Random(seed)
    board = bench.board
    for turn in range(12):
        board.configure(axes.axis(name=f"turn {turn}"))
        board.correct(1, add=True, mean_load_n=900)
        board._ask("restore", book=board.backup().content, add=True)  # Board.restore refuses to double
        board.lubricated()
        assert board.status()["distance_km"] == 2
        board.replaced()
        events = [entry["event"] for entry in board.history()["events"]]
        assert (
            events == (["configured", "corrected", "restored", "lubricated", "replaced"] * (turn + 1))[-32:]
        )
    assert bench.reboots > 5


def test_a_reboot_between_request_and_reply(bench):
    request = line("correct", b'{"distance":1000000000000000000,"add":true}')
    bench.raw(request)
    bench.cut_power()
    assert b" ok " in bench.raw(request)
    assert bench.board.status()["distance_km"] == approx(1.001)


def test_a_dead_line_fails_clearly(bench):
    bench._receive = lambda data: None
    with pytest.raises(LinkError, match="may or may not have been done: see 'splinelife history'"):
        bench.board.lubricated()
    with pytest.raises(LinkError, match="no splinelife firmware answered"):
        bench.board.status()


def test_status_warns_if_the_board_and_its_totals_disagree(bench, monkeypatch):
    assert bench.board.status()["warnings"] == []
    bench.device.monitor.settings["spline"]["c_n"] *= 1.001
    status = bench.board.status()
    assert any("the board says life_km" in warning for warning in status["warnings"])


@given(
    ident=st.from_regex("[0-9a-f]{8}", fullmatch=True),
    offset=st.integers(0, 32768),
    text=st.binary(max_size=150),
)
def test_a_line_decodes_to_what_was_encoded(ident, offset, text):
    encoded = protocol.encode(protocol.REQUEST, ident, offset, "acknowledge", text)
    assert encoded == line("acknowledge", text, ident, offset)
    assert protocol.decode(protocol.REQUEST, encoded[:-1]) == (ident, offset, "acknowledge", text)
    assert len(encoded) <= len(text) + protocol.LINE_OVERHEAD


def test_fuzzed_lines_and_records_under_micropython(firmware_path):
    task = {"seed": 1, "lines": 1500, "records": 150, "settings": settings_text(axes.settings())}
    result = micropython.run(Path(__file__).parent / "board" / "fuzz.py", task, path=firmware_path)
    assert result["distance"] == (1500 + 1) * 100 * 10**12
    assert min(result["errors"], result["answers"], result["damaged"]) > 50


def test_a_pc_that_stops_reading_never_stalls_sampling(firmware_path, tmp_path):
    """The board's output is a pipe that nobody empties, which blocks a writer as unread USB output does."""
    command, env = micropython.command(
        Path(__file__).parent / "board" / "unread.py", tmp_path, path=firmware_path
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, env=env, **pipes) as process:
        try:
            process.stdin.write(b"".join(line("status", ident=f"{number:08}") for number in range(500)))
            process.stdin.flush()
            process.wait(60)
        finally:
            process.kill()
        written, polls = process.stdout.read(), process.stderr.read()
    assert 10 < written.count(b"\n") < 500
    assert polls == b"100000 polls\n"


def test_retries_that_queued_up_get_one_reply(bench):
    assert bench.raw((b"\n" + line("status")) * 5 + line("hello", ident="00000002")).count(b"\n") == 2
    assert bench.raw(line("hello", ident="00000002")).count(b"\n") == 1


def test_whole_pieces_never_overfill_a_picos_usb_buffer():
    results = micropython.run(Path(__file__).parent / "board" / "usb_buffer.py")
    assert {waiting for waiting, _ in results} == {256}
    lines = results[-1][1].split("\n")[:-1]
    assert [line.rstrip("\r") for line in lines] == ["x" * (20 + 11 * n) for n in range(len(lines))] != []


def test_a_slice_is_a_quarter_of_the_callers_cycle_even_after_a_long_one(bench):
    hardware, read = bench.hardware, bench.hardware.serial.read
    costs_us = iter([500_000])  # the first byte takes as long as a flash write

    def slow_read():
        hardware.now_us += next(costs_us, 50)
        return read()

    hardware.serial.read = slow_read
    bench.write(b"x" * 1500)
    slices_us = []
    for cycle_us in (20_000, 8000, 8000, 8000):
        hardware.now_us += cycle_us
        before = hardware.now_us
        bench.device.poll()
        slices_us.append(hardware.now_us - before)
    assert slices_us[0] > 500_000
    assert all(2000 <= each <= 2200 for each in slices_us[1:])
