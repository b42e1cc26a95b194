"""The life model, in the kernel and in the mirror, against printed values and a plain calculation."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinecore.totals import band_floor_n
from splinelife.catalog import all_parts
from splinelife.errors import InputError
from splinelife.mirror import Mirror
from splinelife.sim.feed import FirmwareFeed
from splinemon import NO_READING, Monitor
from support import axes
from support.axes import DIRECT

C_N, C0_N, CT_NM, C0T_NM = (value * 9.80665 for value in (1003, 1593, 21.99, 43.01))  # SLF25
K_T = 4000 / (4 * 27 * math.cos(math.radians(50)))
TORQUE = {"driver": "external", "nm_per_count": 0.00002}
both = pytest.mark.parametrize("counter", [Mirror, FirmwareFeed])


def count(counter, settings, position_mm, load_n=None, torque_nm=None):
    subject = counter(settings)
    position_mm = np.array(position_mm, float)
    subject.add(
        position_mm, *(v if v is None else v * np.ones(len(position_mm)) for v in (load_n, torque_nm))
    )
    return subject.status()


def fed(settings, samples):
    monitor = Monitor(settings)
    for sample in samples:
        monitor.update(*sample)
    return monitor


def counts(monitor, step_fm=5 * 10**9):
    whole, rest = divmod(monitor.totals().distance, step_fm)
    assert rest == 0
    return whole


def test_tbi_arm():
    status = fed(axes.settings(), axes.arm_samples()).status()
    expected = {"distance_km": 0.0012, "mean_load_n": 933.92, "life_km": 17307, "peak_load_n": 1137.3}
    assert {key: status[key] for key in expected} == approx(expected, rel=2e-4)
    assert status["static_safety"] == approx(13.74, rel=1e-3)
    assert status["alarms"] == []


def test_tbi_lift():
    status = fed(axes.settings(DIRECT), axes.lift_samples()).status()
    assert (status["distance_km"], status["mean_load_n"], status["life_km"]) == approx(
        (0.002, 2481.6, 922), rel=1e-3
    )


def test_nothing_is_known_before_any_travel():
    status = Monitor(axes.settings()).status()
    unknown = (
        "mean_load_n mean_radial_n mean_torque_nm life_km remaining_km remaining_h peak_load_n static_safety"
    )
    assert [status[key] for key in unknown.split()] == [None] * 8
    assert (status["distance_km"], status["life_used"], status["lube_remaining_km"]) == (0, 0, 100)


@both
def test_zero_load_has_no_fatigue_limit(counter):
    status = count(counter, axes.settings(DIRECT), [0, 100], 0)
    assert (status["mean_load_n"], status["life_km"], status["life_used"], status["remaining_km"]) == (
        0,
        None,
        0,
        None,
    )


@both
@pytest.mark.parametrize(
    ("changes", "radial_n", "torque_nm"),
    [
        ({}, 100, 2),
        ({"mounting": {"type": "lever", "arm_mm": 50, "force": "axial"}}, 0.142 * 50 * 100, 2),
        ({"mounting": {"type": "lever", "arm_mm": 50, "force": "radial"}}, 0.142 * 50 * 100 + 100, 2),
        (
            {"mounting": {"type": "lever", "arm_mm": 50, "force": "axial"}, "spline": {"nuts": 2}},
            0.023 * 50 * 100,
            2,
        ),
        (
            {"mounting": {"type": "overhung", "span_mm": 200, "overhang_mm": 100}},
            100 * (100 + 250 + 200) / 200,
            1,
        ),
    ],
)
def test_mountings(counter, changes, radial_n, torque_nm):
    status = count(counter, axes.settings(DIRECT, torque=TORQUE, **changes), [0, 250], -100, -2)
    equivalent = radial_n + K_T * torque_nm
    contact = 0.81 if "spline" in changes else 1
    assert status["mean_radial_n"] == approx(radial_n, rel=2e-4)
    assert status["mean_torque_nm"] == approx(torque_nm, rel=2e-4)
    assert status["life_km"] == approx((contact / 1.5 * C_N / equivalent) ** 3 * 50, rel=1e-3)
    assert status["static_safety"] == approx(contact * C0_N / equivalent, rel=1e-3)


@both
def test_torque_alone_follows_the_torque_formula(counter):
    status = count(counter, axes.settings(DIRECT, load=None, torque=TORQUE), [0, 100], None, 20)
    assert status["life_km"] == approx((CT_NM / 1.5 / 20) ** 3 * 50, rel=1e-3)
    assert status["mean_load_n"] == approx(C_N / CT_NM * 20, rel=1e-3)


@both
def test_life_is_never_longer_than_torque_alone_gives(counter):
    settings = axes.settings(DIRECT, spline={"ct_nm": 50, "c0t_nm": 60}, torque=TORQUE)
    status = count(counter, settings, [0, 100], 10, 20)
    assert status["life_km"] == approx((50 / 1.5 / 20) ** 3 * 50, rel=1e-3)
    assert status["static_safety"] == approx(3, rel=1e-3)


@both
def test_a_fixed_load_needs_no_reading(counter):
    status = count(counter, axes.settings(DIRECT, load={"driver": "fixed", "force_n": 668}), [0, 100])
    assert status["mean_load_n"] == approx(668, rel=1e-4)


def plain_steps(positions, deadband, longest):
    """The travel rule, written out as it is worded."""
    steps, anchor, direction = [0], positions[0], 0
    for before, position in zip(positions, positions[1:], strict=False):
        move = position - anchor
        if abs(position - before) > longest:
            move, anchor, direction = 0, position, 0
        elif move * direction > 0 or abs(move) > deadband:
            anchor, direction = position, math.copysign(1, move)
        else:
            move = 0
        steps.append(abs(move))
    return np.array(steps)


@given(
    moves=st.lists(st.integers(-6, 6) | st.integers(-130, 130), min_size=1, max_size=150),
    deadband=st.integers(0, 5),
    seed=st.integers(0, 99),
    split=st.integers(0, 150),
)
def test_kernel_and_mirror_follow_the_rule_wherever_the_stream_splits(moves, deadband, seed, split):
    settings = axes.settings(
        DIRECT, position={"mm_per_count": 1, "stroke_mm": 100, "deadband_counts": deadband}
    )
    positions = np.cumsum([0, *moves])
    loads = np.random.default_rng(seed).integers(200, 9000, len(positions)) * 1.0
    steps = plain_steps(positions, deadband, 110 + deadband)
    for counter in (Mirror(settings), FirmwareFeed(settings)):
        for part in (slice(split), slice(split, None)):
            counter.add(positions[part] * 1.0, loads[part], None)
        totals = counter.totals()
        assert totals.distance == steps.sum() * 10**12
        assert totals.equivalent / 1e12 == approx((loads**3 * steps).sum(), rel=5e-4)
        assert totals.jumps == sum(abs(move) > 110 + deadband for move in moves)
        for band, (distance, _) in totals.spectrum.items():
            inside = (band_floor_n(band) <= loads) & (loads < band_floor_n(band + 1))
            on_edge = np.isin(loads, [band_floor_n(band), band_floor_n(band + 1)])
            assert abs(distance / 1e12 - steps[inside].sum()) <= steps[on_edge].sum()


def test_real_strokes_lose_nothing_to_the_deadband():
    stroke = list(range(1001))
    monitor = fed(axes.settings(DIRECT), [(position, 500, 0) for position in (stroke + stroke[::-1]) * 5])
    assert counts(monitor) == 10_000


@pytest.mark.parametrize("bits", [8, 16, 24, 32, 64])
@pytest.mark.parametrize("signed", [False, True])
def test_a_counter_may_wrap(bits, signed):
    period = 1 << min(bits, 32)
    start = (period // 2 if signed else period) - 150
    path = [start + step for step in [*range(0, 400, 50), *range(400, -1, -50)]]
    raw = [(p + period // 2) % period - period // 2 if signed else p % period for p in path]
    monitor = fed(axes.settings(DIRECT, position={"counter_bits": bits}), [(p, 500, 0) for p in raw])
    assert (counts(monitor), monitor.status()["alarms"]) == (800, [])


def test_an_impossible_step_is_a_fault_and_rehoming_is_not():
    monitor = fed(axes.settings(DIRECT), [(0, 500, 0), (1000, 500, 0), (900_000, 500, 0), (901_000, 500, 0)])
    assert (counts(monitor), monitor.status()["alarms"]) == (2000, ["position_fault"])
    monitor = fed(axes.settings(DIRECT), [(50_000, 500, 0), (51_000, 500, 0)])
    monitor.rehome()
    monitor.update(0, 500, 0)
    monitor.update(1000, 500, 0)
    assert (counts(monitor), monitor.status()["alarms"]) == (2000, [])


@pytest.mark.parametrize("reverse", [False, True])
def test_an_overhung_load_is_charged_at_full_extension_until_homed(reverse):
    sign = -1 if reverse else 1
    monitor = Monitor(axes.settings(position={"absolute": False, "reversed": reverse}, torque=None))
    for position in (7000, 7000 + sign * 2000):
        monitor.update(position, 1200 + 50_000, 0)
    status = monitor.status()
    assert (status["mean_load_n"], status["full_extension_assumed"]) == (approx(300, rel=2e-4), True)
    monitor.rehome(position_mm=0)
    for position in (0, sign * 2000):
        monitor.update(position, 1200 + 50_000, 0)
    status = monitor.status()
    assert status["mean_load_n"] == approx(((300**3 + 155**3) / 2) ** (1 / 3), rel=2e-4)
    assert not status["full_extension_assumed"]


@both
def test_a_position_far_off_the_stroke_is_charged_at_full_extension(counter):
    status = count(counter, axes.settings(torque=None), [-100, -200], 100)
    assert (status["mean_load_n"], status["full_extension_assumed"]) == (approx(300, rel=2e-4), True)


@both
def test_unmeasured_travel_is_charged_at_the_mean(counter):
    status = count(counter, axes.settings(DIRECT), [0, 100, 400], np.array([1000, 1000, np.nan]))
    assert (status["distance_km"], status["unmeasured_km"]) == approx((400e-6, 300e-6))
    assert status["life_used"] == approx(400e-6 / ((C_N / 1.5 / 1000) ** 3 * 50), rel=1e-3)
    assert status["alarms"] == ["sensor_fault"]


def test_an_uncalibrated_channel_gives_no_life_figure():
    monitor = fed(axes.settings(), axes.arm_samples())
    monitor.configure(axes.settings(torque={"nm_per_count": None}))
    monitor.update(1000, 5000, 5000)
    status = monitor.status()
    assert (status["life_km"], status["life_used"], status["remaining_km"]) == (None, None, None)
    assert (status["alarms"], status["unmeasured_km"]) == (["uncalibrated"], approx(5e-6))


@both
def test_peaks_count_at_standstill(counter):
    status = count(counter, axes.settings(DIRECT), [5, 5, 5], np.array([0, 1.01 * C0_N, 0]))
    assert (status["distance_km"], status["alarms"]) == (0, ["overload"])
    assert status["peak_load_n"] == approx(1.01 * C0_N, rel=1e-4)


@pytest.mark.parametrize("reading", [2**28, -(2**28), 2**29, 2**31 - 1, -(2**31), NO_READING - 1])
def test_a_load_past_the_range_is_charged_at_the_limit(reading):
    status = fed(axes.settings(DIRECT), [(0, 0, 0), (1000, reading, 0)]).status()
    assert status["mean_load_n"] == approx(2**18, rel=1e-3)  # the power of two above 16·C0
    assert status["alarms"] == ["overload"]
    assert count(Mirror, axes.settings(DIRECT), [0, 5], reading * 0.002)["mean_load_n"] == approx(2**18)


def test_bad_settings_change_nothing():
    monitor = fed(axes.settings(), axes.arm_samples())
    before = monitor.status()
    for bad in ({}, [], axes.settings() | {"factors": {"load": math.nan}}, axes.settings() | {"format": 3}):
        with pytest.raises(ValueError, match="settings"):
            monitor.configure(bad)
    assert monitor.status() == before


def test_an_edit_to_the_settings_outweighs_the_shipped_scales():
    settings = axes.settings(DIRECT)
    settings["load"]["n_per_count"] = 0.004
    assert fed(settings, [(0, 0, 0), (10, 50_000, 0)]).status()["mean_load_n"] == approx(200, rel=2e-4)


@pytest.mark.parametrize("part", all_parts(), ids=lambda part: part.model)
def test_any_part_can_be_monitored(part):
    load = {"driver": "external", "n_per_count": part.c_n / 1e6}
    monitor = fed(
        axes.settings(DIRECT, spline={"model": part.model}, load=load), [(0, 0, 0), (100, 200_000, 0)]
    )
    assert monitor.status()["life_km"] == approx((5 / 1.5) ** 3 * 50, rel=1e-3)


def test_a_bush_refuses_a_torque_channel():
    with pytest.raises(InputError, match="bush, which carries no torque"):
        axes.axis(spline={"model": "TK25"})
