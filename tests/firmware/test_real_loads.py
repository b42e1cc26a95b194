"""Loads from motion, from two sensors and with a preload: in the kernel and the mirror, against closed formulas."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from splinecore.status import status_of
from splinelife.errors import InputError
from splinelife.mirror import Mirror
from splinelife.sim.feed import FirmwareFeed
from splinemon import Monitor
from support import axes

CASES = Path(__file__).parent / "fixtures" / "motion"
PICK, LIFT = (tomllib.loads((CASES / f"{name}.toml").read_text("utf-8")) for name in ("pick", "lift"))
BOTH = pytest.mark.parametrize("counter", [Mirror, FirmwareFeed])
G = 9.81


def fed(counter, settings, position_mm, load_n=None, chunk=10**9, **inputs):
    result = counter(settings)
    for start in range(0, len(position_mm), chunk):
        part = slice(start, start + chunk)
        given = {name: values[part] for name, values in inputs.items()}
        result.add(position_mm[part], None if load_n is None else load_n[part], None, **given)
        if chunk < len(position_mm):
            result.totals()
    return result


def cycles(time_s, m_s2, top_m_s, length_m=0.08, smooth=False):
    """Up and down with rests: the position in mm, the acceleration, whether it is on the way up, and the period."""
    top_m_s = min(top_m_s, (length_m * m_s2) ** 0.5)
    ramp_s = top_m_s / m_s2
    move_s = (2 * np.pi * length_m / m_s2) ** 0.5 if smooth else length_m / top_m_s + ramp_s
    move, t = np.divmod(time_s, move_s + 0.0403)
    t = np.maximum(t - 0.0403, 0)
    if smooth:
        angle = 2 * np.pi * t / move_s
        x, a = length_m * (angle - np.sin(angle)) / (2 * np.pi), m_s2 * np.sin(angle)
    else:
        phases = [t < ramp_s, t > move_s - ramp_s]
        ends = [m_s2 * t**2 / 2, length_m - m_s2 * (move_s - t) ** 2 / 2]
        x, a = np.select(phases, ends, top_m_s * (t - ramp_s / 2)), np.select(phases, [m_s2, -m_s2], 0)
    up = move % 2 == 0
    return 1000 * np.where(up, x, length_m - x), np.where(up, a, -a), up, 2 * (move_s + 0.0403)


def true_mean_n(load_of, *move, **shape):
    period_s = cycles(np.zeros(1), *move, **shape)[3]
    x, a, up, _ = cycles(np.arange(0, period_s, 2e-5), *move, **shape)
    step = np.abs(np.diff(x))
    return np.cbrt((load_of(x, a, up)[1:] ** 3 * step).sum() / step.sum())


def pick_load(x, a, up):
    moment_factor = axes.settings(PICK)["spline"]["moment_factor_per_mm"]
    return moment_factor * np.abs(G + a) * (1.2 * 25 + up * 0.8 * 40)


def sampled(counter, settings, time_s, *move, **shape):
    x, _, up, _ = cycles(time_s, *move, **shape)
    count_mm = settings["position"]["mm_per_count"]
    return fed(counter, settings, np.rint(x / count_mm) * count_mm, time_s=time_s, payload=up * 1.0)


@BOTH
@pytest.mark.parametrize(
    ("axis", "expected", "allowed"),
    [(LIFT, (0.002, 2481.6, 922, 2822.8), 0.01), (PICK, (0.00032, 241.38, 160_813, 455), 0.03)],
    ids=["lift", "pick"],
)
def test_the_worked_cases(counter, axis, expected, allowed):
    log = np.loadtxt(CASES / f"{axis['name']}.csv", delimiter=",", skiprows=1)
    inputs = {"time_s": log[:, 0], "payload": log[:, -1]}
    whole = fed(counter, axes.settings(axis), log[:, 1], **inputs)
    status = whole.status()
    assert [status[key] for key in ("distance_km", "mean_load_n", "life_km", "peak_load_n")] == approx(
        expected, rel=allowed
    )
    assert (status["load_source"], status["computed_km"]) == ("motion", approx(expected[0]))
    assert [warning for warning in whole.warnings() if "sampled" in warning] == []
    pieces = fed(counter, axes.settings(axis), log[:, 1], chunk=137, **inputs)
    assert pieces.status()["life_km"] == approx(status["life_km"], rel=1e-9)


@pytest.mark.parametrize("count_um", [1, 5, 12.5])
@pytest.mark.parametrize("rate_hz", [1000, 2500, 10_000])
def test_the_life_is_within_3_percent(count_um, rate_hz):
    settings = axes.settings(PICK, position={"mm_per_count": count_um / 1000})
    moves = [(1, 0.2, False), (10, 0.5, False), (25, 1, False), (30, 9, False), (30, 9, True)]
    for m_s2, top_m_s, smooth in moves:
        true_n = true_mean_n(pick_load, m_s2, top_m_s, smooth=smooth)
        period_s = cycles(np.zeros(1), m_s2, top_m_s, smooth=smooth)[3]
        time_s = np.arange(0, (3 if m_s2 > 10 else 1) * period_s + 0.03, 1 / rate_hz)
        for counter in (Mirror, FirmwareFeed):
            result = sampled(counter, settings, time_s, m_s2, top_m_s, smooth=smooth)
            assert (true_n / result.status()["mean_load_n"]) ** 3 == approx(1, abs=0.03), (m_s2, smooth)
            assert result.warnings() == []


@BOTH
def test_uneven_samples_across_the_clocks_wrap(counter):
    period_s = cycles(np.zeros(1), 25, 1)[3]
    time_s = np.cumsum(np.random.default_rng(1).integers(100, 1500, 2000)) / 1e6
    time_s = time_s[time_s < 4 * period_s + 0.03] + 2**30 / 1e6 // period_s * period_s
    status = sampled(counter, axes.settings(PICK), time_s, 25, 1).status()
    assert (true_mean_n(pick_load, 25, 1) / status["mean_load_n"]) ** 3 == approx(1, abs=0.03)


@BOTH
@pytest.mark.parametrize("kind", ["overhung", "direct", "downward", "reversed"])
def test_other_mountings(counter, kind):
    mass = {"mass_kg": 4, "offset_mm": 20, "height_mm": 60}
    changes = {
        "overhung": {"mounting": {"type": kind, "span_mm": 100, "overhang_mm": 50}, "mass": [mass]},
        "direct": {"mounting": {"type": kind}, "mass": [mass | {"arm_mm": 30, "carried": "retracting"}]},
        "downward": {"mounting": {"upward": False}},
        "reversed": {"position": {"reversed": True, "zero_counts": 7000, "counter_bits": 16}},
    }
    settings = axes.settings(PICK, **changes[kind])
    k_t, moment_factor = settings["spline"]["n_per_nm"], settings["spline"]["moment_factor_per_mm"]
    loads = {
        "overhung": lambda x, a, up: (
            4 * (G * (150 + x) / 100 + np.hypot(60 * a, 20 * a) / 100 + k_t * G * 0.01)
        ),
        "direct": lambda x, a, up: (
            ~up * 4 * (G + moment_factor * np.hypot(30 * G - 60 * a, 20 * a) + k_t * G * 0.02)
        ),
        "downward": lambda x, a, up: pick_load(x, -a, up),
        "reversed": pick_load,
    }
    time_s = np.arange(0, cycles(np.zeros(1), 15, 0.6)[3] + 0.03, 0.0005)
    status = sampled(counter, settings, time_s, 15, 0.6).status()
    assert (true_mean_n(loads[kind], 15, 0.6) / status["mean_load_n"]) ** 3 == approx(1, abs=0.03)


@BOTH
def test_a_jump_of_the_counter_is_no_acceleration(counter):
    time_s = np.arange(200) / 1000
    status = fed(
        counter, axes.settings(PICK), 30.0 * (time_s > 0.1), time_s=time_s, payload=0 * time_s
    ).status()
    assert (status["peak_load_n"], status["alarms"]) == (approx(pick_load(0, 0, 0), rel=1e-3), [])


@BOTH
def test_a_log_that_cannot_give_the_load_says_why(counter):
    settings, time_s = axes.settings(PICK), np.arange(0, 2, 0.02)
    with pytest.raises(InputError, match="no time"):
        fed(counter, settings, time_s, payload=time_s)
    with pytest.raises(InputError, match="--payload"):
        fed(counter, settings, time_s, time_s=time_s)
    for times in (time_s, time_s * 10):
        assert "sampled too slowly" in sampled(counter, settings, times, 25, 1).warnings()[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mounting": None}, "mounting.type is missing, and a mass needs it"),
        ({"mass": None}, "mass is missing"),
        ({"mass": [{"mass_kg": 1, "arm_mm": 0}]}, "puts no load on the nut"),
        ({"mass": [{"mass_kg": 1, "arm_mm": 5, "height_mm": 5}]}, "on a vertical shaft"),
        ({"mass": [{"mass_kg": 1200, "arm_mm": 25}]}, "beyond its static rating"),
        ({"load": {"driver": "external"}, "mounting": {"arm_mm": 5}}, 'only with driver = "motion"'),
        (
            {
                "position": {
                    "driver": "step_dir",
                    "pin_step": 2,
                    "pin_dir": 3,
                    "mm_per_count": 0.01,
                    "stroke_mm": 80,
                }
            },
            "when 'part' is on board",
        ),
        ({"payload": {"driver": "modbus"}}, r"no \[modbus\] table"),
        ({"payload": {"driver": "pin", "pin": 5}, "alarms": {"pin": 5}}, "payload.pin uses too"),
        ({"side_load": {"driver": "external"}}, "needs a load sensor"),
    ],
)
def test_an_axis_file_that_cannot_give_the_load_says_why(changes, cause):
    with pytest.raises(InputError, match=cause):
        axes.axis(PICK, **changes)


def test_only_what_the_first_firmware_would_miscount_has_format_2():
    assert axes.settings(axes.DIRECT)["format"] == 1
    later = {"spline": {"preload_n": 5}}, {"load": {"offset_n": 5}}, {"side_load": {"driver": "external"}}
    assert [axes.settings(axes.DIRECT, **change)["format"] for change in later] == [2, 2, 2]
    assert axes.settings(PICK)["format"] == 2


def test_a_sample_that_goes_round_the_stage_is_unmeasured():
    monitor = Monitor(None)
    stale = monitor.update
    monitor.configure(axes.settings(PICK))
    for position in (0, 1000):
        stale(position, 0, 0)
    assert monitor.status()["unmeasured_km"] == approx(5e-6)


@BOTH
def test_two_sensors_add_as_a_vector_with_their_offsets(counter):
    side = {"driver": "external", "n_per_count": -0.05, "zero_counts": 32768, "offset_n": -40}
    settings = axes.settings(axes.DIRECT, load={"offset_n": 100}, side_load=side)
    angle, position = np.linspace(0, 7, 101), np.linspace(0, 1000, 101)
    side_n = 500 * np.sin(angle) + 40
    side_n[50] = np.nan
    status = fed(counter, settings, position, 500 * np.cos(angle) - 100, side_load_n=side_n).status()
    assert (status["mean_load_n"], status["peak_load_n"]) == approx((500, 500), rel=3e-4)
    assert status["unmeasured_km"] == approx(1e-5)


@BOTH
def test_an_offset_counts_with_its_sign(counter):
    settings = axes.settings(axes.DIRECT, load={"offset_n": 100})
    for carried_n, out_n in ((200, 300), (-300, 200)):
        status = fed(counter, settings, np.array([0.0, 100, 0]), np.array([0.0, carried_n, 0])).status()
        assert status["mean_load_n"] == approx(((out_n**3 + 100**3) / 2) ** (1 / 3), rel=3e-4)


@BOTH
@pytest.mark.parametrize(("load_n", "counted_n"), [(0, 590), (300, 756.0), (1000, 1193.2), (2000, 2000)])
def test_the_preload_counts_in_the_mean_and_not_in_the_peak(counter, load_n, counted_n):
    settings = axes.settings(axes.DIRECT, spline={"preload_n": 590})
    status = fed(counter, settings, np.array([0.0, 900]), np.full(2, float(load_n))).status()
    assert (status["mean_load_n"], status["peak_load_n"]) == approx((counted_n, load_n), rel=1e-3)


def test_the_arm_with_a_preload_from_the_start_or_added_later_or_taken_away():
    plain, preloaded = axes.settings(), axes.settings(spline={"preload_n": 590})
    first, later = Monitor(preloaded), Monitor(plain)
    for sample in axes.arm_samples():
        first.update(*sample)
        later.update(*sample)
    keys = "mean_load_n", "life_km", "life_without_preload_km", "preload_estimated_km"
    assert [first.status()[key] for key in keys] == approx([1144.9, 9394, 17307, 0], rel=1e-3)
    later.configure(preloaded)
    assert [later.status()[key] for key in keys[1:]] == approx([9371, 17307, 0.0012], rel=1e-3)
    assert status_of(later.totals(), preloaded)["life_km"] == later.status()["life_km"]
    first.configure(plain)
    assert [first.status()[key] for key in keys[1:]] == [approx(17307, rel=1e-3), None, None]
