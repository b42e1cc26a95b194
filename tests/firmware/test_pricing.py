"""Travel without a reading is priced when it happens, and the book's ways to correct a history."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from splinecore import book
from splinecore.status import status_of
from splinecore.totals import LATER, MICRO, read_totals
from splinecore.upkeep import Upkeep
from splinelife.mirror import Mirror
from splinelife.sim.feed import FirmwareFeed
from splinemon import NO_READING, Monitor
from splinemon.counting import kernel as k
from support import axes

SETTINGS = axes.settings(axes.DIRECT)
STROKE = 200_000  # counts in its 1 m
METRE = 10**15
C_N = SETTINGS["spline"]["c_n"]


def used(*stretches):
    """Miner's sum over (metres, newtons)."""
    return sum(metres / 1000 / ((C_N / 1.5 / load_n) ** 3 * 50) for metres, load_n in stretches)


def run(monitor, cycles, out_n, back_n="the same", steps=10):
    """Whole strokes out and back. A load of None is no reading."""
    monitor.update(0, NO_READING, 0)
    for _ in range(cycles):
        for load_n, way in ((out_n, 1), (out_n if back_n == "the same" else back_n, -1)):
            for step in range(1, steps + 1):
                position = (way * step * STROKE // steps) + (STROKE if way < 0 else 0)
                monitor.update(position, NO_READING if load_n is None else round(load_n * 500), 0)
    return monitor


def restarted(totals, settings=SETTINGS):
    monitor = Monitor(None)
    monitor.adopt(read_totals(totals.to_dict()), Upkeep())
    monitor.configure(settings)
    return monitor


def test_blind_travel_keeps_the_price_of_its_time_though_nobody_polls():
    """A thousandth of: 300 km at 2,000 N, 1,200 km blind, 600 km at 500 N."""
    monitor = Monitor(SETTINGS)
    for cycles, load_n in ((150, 2000), (600, None), (300, 500)):
        run(monitor, cycles, load_n, steps=2)
    status = monitor.status()
    assert status["unmeasured_km"] == approx(1.2)
    assert status["life_used"] * 1000 == approx(0.856, abs=5e-4)


def test_a_long_blind_stretch_costs_the_mean_of_the_latest_cycles():
    monitor = run(run(Monitor(SETTINGS), 50, 3000), 20, 1000, 100)
    before = monitor.status()["life_used"]
    after = run(monitor, 100, None).status()["life_used"]
    assert after - before == approx(used((100, 1000), (100, 100)), rel=0.03)


def test_a_wire_that_opens_at_the_same_point_of_each_cycle_costs_the_load_there():
    monitor = Monitor(SETTINGS)
    for position in np.tile(np.r_[0:100, 100:0:-1], 20) * 2000:
        outward = position > monitor.last_position()
        load = NO_READING if outward and 100_000 < position <= 160_000 else 500 * (2000 if outward else 100)
        monitor.update(int(position), load, 0)
    assert monitor.status()["life_used"] == approx(used((20, 2000), (20, 100)), rel=1e-3)


def test_blind_from_the_boot_on_costs_the_load_before_the_power_cut():
    totals = run(run(Monitor(SETTINGS), 100, 200), 20, 1500).totals()
    monitor = run(restarted(totals), 50, None)
    assert monitor.status()["life_used"] == approx(used((200, 200), (140, 1500)), rel=1e-3)


def test_blind_before_any_reading_costs_the_first_strokes_that_are_measured():
    monitor = run(Monitor(SETTINGS), 100, None)
    assert monitor.status()["life_used"] is None
    run(run(monitor, 10, 1000), 100, 100)
    assert monitor.status()["life_used"] == approx(used((220, 1000), (200, 100)), rel=1e-3)


def test_a_released_record_keeps_its_life_used_and_it_does_not_fall_afterwards():
    stored = run(Monitor(SETTINGS), 10, 2000).totals().to_dict()
    stored = {key: value for key, value in stored.items() if key not in LATER}
    released = read_totals(stored | {"distance": 100 * METRE, "unmeasured": 80 * METRE})
    assert status_of(released, SETTINGS)["life_used"] == approx(used((100, 2000)), rel=1e-3)
    monitor = restarted(released)
    assert monitor.status()["life_used"] == approx(status_of(released, SETTINGS)["life_used"], rel=1e-12)
    assert run(monitor, 50, 500).status()["life_used"] == approx(used((100, 2000), (100, 500)), rel=1e-3)


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.floats(0.02, 0.9), st.sampled_from([None, 590]), st.integers(17, 400))
def test_life_used_never_falls_and_the_mirror_agrees(seed, blind_share, preload_n, chunk):
    random = np.random.default_rng(seed)
    axis = axes.settings(axes.DIRECT, spline={"preload_n": preload_n})
    turns = np.interp(np.arange(600), np.arange(0, 601, 4), random.uniform(0, 1000, 151))
    position = np.rint(turns / 0.005) * 0.005
    load = np.repeat(10 ** random.uniform(2, 3.6, 60), 10) * random.uniform(0.5, 1, 600)
    load[2:][np.repeat(random.random(200) < blind_share, 3)[2:]] = np.nan
    mirror, feed, seen = Mirror(axis), FirmwareFeed(axis), []
    for start in range(0, 600, chunk):
        mirror.add(position[start : start + chunk], load[start : start + chunk], None)
    for start in range(0, 600, 40):
        feed.add(position[start : start + 40], load[start : start + 40], None)
        seen.append(feed.status()["life_used"])
    assert all(later >= earlier * (1 - 1e-12) for earlier, later in zip(seen, seen[1:], strict=False))
    for key in ("life_used", "unmeasured_km", "mean_load_n"):
        assert mirror.status()[key] == approx(feed.status()[key], rel=3e-3)
    assert mirror.totals().last_load == approx(feed.totals().last_load, rel=3e-3)


@pytest.mark.parametrize("preload_n", [None, 590])
@pytest.mark.parametrize("measured", [0, 20])
def test_the_totals_for_a_released_pc_give_it_the_same_life(preload_n, measured):
    axis = axes.settings(axes.DIRECT, spline={"preload_n": preload_n})
    fresh = book.Totals()
    fresh.last_load = 1200 * MICRO
    monitor = run(run(restarted(fresh, axis), 30, None), measured, 300)
    stored = book.as_released(monitor.totals()).to_dict()
    assert not set(stored) & set(LATER)
    mean_cube = stored["equivalent"] / (stored["distance"] - stored["unmeasured"])
    assert used((stored["distance"] / METRE, mean_cube ** (1 / 3))) == approx(monitor.status()["life_used"])


def test_repricing_charges_the_dead_cells_stretch_and_the_blind_travel():
    monitor = run(run(run(Monitor(SETTINGS), 20, 800), 5, None), 30, 1)
    monitor.mark_unloaded(60 * STROKE)
    totals = monitor.totals()
    whole = book.repriced(totals, 600 * MICRO)
    assert (whole.distance, whole.unmeasured, whole.unloaded) == (totals.distance, 0, 0)
    assert sum(distance for distance, _ in whole.spectrum.values()) == totals.distance
    assert status_of(whole, SETTINGS)["life_used"] == approx(used((40, 800), (70, 600)), rel=1e-3)
    part = book.repriced(totals, 600 * MICRO, 65 * METRE)
    assert status_of(part, SETTINGS)["life_used"] == approx(used((45, 800), (65, 600)), rel=1e-3)
    for distance in (None, 111 * METRE):
        with pytest.raises(ValueError, match="distance"):
            book.repriced(whole, 600 * MICRO, distance)


def test_travel_entered_at_the_mean_includes_the_priced_travel():
    totals = run(run(run(Monitor(SETTINGS), 10, 2000), 20, None), 30, 500).totals()
    before = status_of(totals, SETTINGS)["life_used"]
    for distance, add in ((120, True), (240, False)):
        doubled = book.corrected(totals, distance * METRE, None, add)
        assert status_of(doubled, SETTINGS)["life_used"] == approx(2 * before)


def test_a_struck_peak_falls_back_to_the_working_load():
    monitor = run(Monitor(SETTINGS), 5, 700, 200)
    monitor.update(10, 500 * 20_000, 0)
    struck = book.without_peak(monitor.totals())
    assert status_of(struck, SETTINGS)["peak_load_n"] == approx(700, rel=1e-3)
    assert struck.equivalent == monitor.totals().equivalent


def test_strokes_are_counted_by_length_and_dither_is_none():
    monitor = Monitor(SETTINGS)
    monitor.count_strokes(100, 6000)
    for position in (0, 2000, 0, 2000, 1990, 2000, 0, 50_000, 0, 10):
        monitor.update(position, 0, 0)
    assert (monitor.words[k.SHORT_STROKES], monitor.words[k.LONG_STROKES]) == (4, 2)
