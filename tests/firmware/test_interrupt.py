"""Sampling from a hard interrupt, whatever the foreground is in the midst of."""

import itertools
import random
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinecore.totals import MICRO
from splinemon import NO_READING, Monitor
from splinemon.sensing.burst import Burst
from support import axes
from support.interrupts import InterruptedBoard

QUADRATURE = {"driver": "quadrature", "pin_a": 2, "pin_b": 3, "mm_per_count": 0.005, "stroke_mm": 1000}
ANALOG = {"driver": "analog", "pin": 26, "n_per_count": 0.05}
FM_A_COUNT = 5 * 10**9


def axis(**changes):
    return axes.axis(axes.values(axes.DIRECT, position=QUADRATURE, load=ANALOG), **changes)


@pytest.fixture
def rig(tmp_path, monkeypatch):
    rig = InterruptedBoard(tmp_path, axis(), monkeypatch)
    rig.interrupt(10)
    return rig


@pytest.mark.parametrize("lines", [2, 7])
def test_a_snapshot_holds_exactly_the_samples_before_its_number(rig, lines):
    with rig.interrupting(lines):
        reading = rig.board.read()
    assert rig.samples > reading.sample + 100 > 200
    assert reading.totals.distance == (reading.sample - 1) * rig.step * FM_A_COUNT
    assert reading.status["mean_load_n"] == approx(500, rel=1e-4)


@pytest.mark.parametrize("lines", [3, 11])
def test_commands_lose_no_sample(rig, lines):
    with rig.interrupting(lines):
        rig.board.lubricated()
        rig.board.configure(axis(spline={"model": "SLF50"}))  # other gains, and another range
        rig.board.save()
    totals = rig.board.read().totals
    assert totals.distance == (rig.samples - 1) * rig.step * FM_A_COUNT
    assert totals.equivalent == approx(500**3 * totals.distance, rel=3e-4)
    assert totals.peak_load == approx(500 * MICRO, rel=1e-4)


def test_a_new_sensor_is_never_read_at_the_old_ones_scale(rig):
    with rig.interrupting(5):
        rig.board.configure(axis(load={"zero_counts": 1_000_000}))
    rig.interrupt(10)
    status = rig.board.status()
    assert (status["peak_load_n"], status["alarms"]) == (approx(500, rel=1e-4), [])
    assert status["distance_km"] == approx((rig.samples - 1) * rig.step * 5e-9)


def test_the_axis_file_sets_the_rate(rig):
    assert rig.period_us == 500
    rig.board.configure(axis(sampling={"rate_hz": 10_000}))
    assert (rig.period_us, rig.handler is not None) == (100, True)


def test_a_counter_that_raises_is_an_alarm_and_the_interrupt_goes_on(rig):
    rig.board.status()
    rig.counts["position"] = OSError()
    rig.interrupt(5)
    assert "the position driver cannot be read." in rig.board.status()["warnings"]
    rig.counts["position"] = None
    rig.interrupt(300)
    assert rig.board.status()["alarms"] == []


def test_ctrl_c_that_lands_in_the_interrupt_still_ends_the_run_and_saves(rig, tmp_path, monkeypatch):
    def sleep_us(us):
        assert rig.now_us < 1e6, "Ctrl-C was lost"
        rig.counts["load"] = KeyboardInterrupt() if rig.samples == 50 else 10_000
        rig.interrupt()

    rig.sleep_us = sleep_us
    with pytest.raises(KeyboardInterrupt):
        rig.device.run()
    assert rig.handler is None
    after_reset = InterruptedBoard(tmp_path, axis(), monkeypatch)
    assert after_reset.board.read().totals.distance == (rig.samples - 1) * rig.step * FM_A_COUNT


def test_drivers_too_slow_for_the_rate_leave_the_foreground_time(rig):
    rig.read_us, rig.period_us = 400, 10  # an overdue timer fires again at once
    before, start_us = rig.samples, rig.now_us
    rig.interrupt(1000)
    assert (rig.samples - before) * 800 / (rig.now_us - start_us) == approx(0.8, abs=0.02)


def fetch_run(board, first):
    rows = []
    while (page := board.samples(first + len(rows), hold=True)).first == first + len(rows):
        rows += page.rows
    return rows, page.first


def test_a_burst_is_over_4096_samples_in_a_row_on_a_pico_s_heap_however_late_it_is_fetched(rig):
    rig.device.axis.wiring.burst._free_heap = lambda: 64_000
    first = rig.board.samples(rig.board.samples().first, hold=True).first
    rig.interrupt(6000)
    rows, next_run = fetch_run(rig.board, first)
    assert 4096 <= len(rows) < 6000
    assert {(b[0] - a[0], b[1] - a[1]) for a, b in itertools.pairwise(rows)} == {(500, rig.step)}
    assert next_run > first + 5800  # from what the ring still holds
    rig.now_us += 31_000_000
    rig.board.status()
    assert rig.device.axis.wiring.burst._pages == []


@given(st.integers(0, 2**32), st.integers(1, 40))
def test_a_burst_gives_back_any_words_while_its_pages_are_used_again(seed, rhythm):
    chance, monitor = random.Random(seed), Monitor(axis().settings)
    burst, sent, got = Burst(monitor, lambda: 36_000), [], []
    burst.fetch_with_sides(0)
    load = 0
    for number in range(1000):
        load = chance.choice((load // 2 + 32767, load // 2 - 32768, NO_READING, -(2**31), 2**31 - 1, load, 0))
        sent.append((0, chance.getrandbits(chance.randint(1, 30)), load, chance.randint(-33000, 33000)))
        monitor.update(*sent[-1][1:])
        burst.follow(2)
        while number % rhythm == 0 and len(got) < len(sent):
            first, data, _ = burst.fetch_with_sides(len(got))
            assert first == len(got)
            got += struct.iter_unpack("<4i", data)
    assert got == sent[: len(got)] and len(got) > 950
