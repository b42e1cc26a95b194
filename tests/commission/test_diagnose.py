"""`splinelife diagnose`, on a stand that takes 500 samples a second. A count is 0.005 mm, or 0.0025 N."""

import json
import math
import tomllib

import numpy as np
import pytest

from splinelife.axis.template import template
from splinelife.commission.diagnose import noise_wear
from support import axes
from support.bench import served
from support.stand import Stand

BASE = axes.values(tomllib.loads(template("arm", "SLF25", 1.5)), load={"n_per_count": 0.0025})


def to_and_fro(mm_s, reach_mm=100):
    return lambda seconds: abs((seconds * mm_s) % (2 * reach_mm) - reach_mm) / 0.005


@pytest.fixture
def set_up(tmp_path, monkeypatch):
    def make(position=None, embedded=False, changes=None):
        stand = Stand(tmp_path / "flash", axes.axis(BASE, **changes or {}), embedded=embedded, rate_hz=500)
        if position:
            stand.hardware.position = position
        return stand.plug_in(monkeypatch)

    return make


@pytest.fixture
def diagnose(cli):
    def run(*options):
        outcome = cli("diagnose", "--seconds", 2, "--json", *options)
        found = json.loads(outcome.out)
        assert (outcome.code, found["verdict"] == "problems") == (
            (6, True) if found["problems"] else (0, False)
        )
        return found

    return run


def test_rates_noise_and_the_distance_between_readings(set_up, diagnose):
    stand = set_up(to_and_fro(400), changes={"torque": {"driver": "analog", "pin": 26, "nm_per_count": 1e-4}})
    stand.load.counts, stand.load.noise = lambda seconds: 100_000 + 5000 * math.sin(3 * seconds), 200
    stand.torque.noise = 50
    found = diagnose()
    assert (found["verdict"], found["direction"]) == ("good", "both")
    assert [found[key] for key in ("sample_rate_hz", "top_speed_m_s", "range_mm")] == pytest.approx(
        [500, 0.4, 100], rel=0.01
    )
    assert found["sensors"]["load"] == {
        "driver": "hx711",
        "rate_hz": pytest.approx(80, rel=0.02),
        "mm_between_readings": pytest.approx(5, rel=0.02),
        "noise_counts": pytest.approx(200, rel=0.25),  # the load's own swing is 25 times that
        "noise_n": pytest.approx(0.5, rel=0.25),
        "readings": pytest.approx(165, abs=10),
        "dropped": 0,
        "saturated": 0,
        "fault": None,
    }
    torque = found["sensors"]["torque"]
    assert (torque["rate_hz"], torque["mm_between_readings"]) == pytest.approx((500, 0.8), rel=0.02)
    assert torque["noise_nm"] == pytest.approx(0.005, rel=0.15)


def test_the_table_and_the_verdict_in_words(set_up, cli):
    set_up(to_and_fro(1000)).load.rate_hz = 10
    outcome = cli("diagnose", "--seconds", 2)
    assert outcome.code == 6
    for words in (
        "500 a second",
        "at up to 1 m/s",
        "0 bad frames",
        "Verdict: not good",
        "short peaks are missed",
    ):
        assert words in outcome.out


def test_at_rest_dither_is_no_motion_and_the_earlier_top_speed_is_used(set_up, diagnose):
    stand = set_up(lambda seconds: round(seconds * 500) % 3)
    found = diagnose()
    assert (found["verdict"], found["direction"], found["top_speed_m_s"]) == ("good_at_rest", None, None)
    assert found["sensors"]["load"]["mm_between_readings"] is None
    start_s = stand.hardware.now_us / 1e6
    stand.hardware.position = lambda seconds: min(seconds - start_s, 0.5) * 80_000
    stand.wait(1)
    assert diagnose()["sensors"]["load"]["mm_between_readings"] == pytest.approx(5, rel=0.02)


@pytest.mark.parametrize(
    ("position", "reverse", "direction", "words"),
    [
        (lambda seconds: 4000 * seconds, False, "extending", None),
        (lambda seconds: 10_000 - 4000 * seconds, True, "extending", None),  # through the counter's wrap
        (lambda seconds: -4000 * seconds, False, "retracting", "reversed = true"),
        (lambda seconds: 4000 * seconds, True, "retracting", "reversed = false"),
        (lambda seconds: 0, False, None, "did not change"),
        (to_and_fro(100, 70), False, "both", "both ways"),
        (lambda seconds: 40_000 * seconds, False, "extending", "Check mm_per_count"),
    ],
)
def test_the_encoders_direction(set_up, diagnose, position, reverse, direction, words):
    set_up(position, changes={"position": {"reversed": reverse}})
    found = diagnose("--extend")
    assert found["direction"] == direction
    assert [words in problem for problem in found["problems"]] == ([True] if words else [])


@pytest.mark.parametrize(
    ("keys", "figures", "words"),
    [
        ({"rate_hz": 0}, {"fault": "absent", "rate_hz": 0, "noise_counts": None}, "at fault: absent"),
        ({"noise": 0}, {"fault": "stuck"}, "at fault: stuck"),
        ({"counts": 9e6}, {"fault": "saturated"}, "at fault: saturated"),
        ({"bad_every": 20}, {"fault": None, "dropped": pytest.approx(8, abs=1)}, "bad frames"),
        ({"noise": 80_000}, {"noise_n": pytest.approx(200, rel=0.25)}, "count as wear"),
    ],
)
def test_a_sensors_faults(set_up, diagnose, keys, figures, words):
    stand = set_up()
    vars(stand.load).update(keys)
    stand.wait(4 if keys == {"noise": 0} else 0)
    found = diagnose()
    assert {key: found["sensors"]["load"][key] for key in figures} == figures
    assert [words in problem for problem in found["problems"]] == [True]


def test_a_bypassed_cell_is_found_while_the_axis_works(set_up, diagnose):
    set_up(to_and_fro(100)).load.counts = 100
    assert ["no more load than noise" in problem for problem in diagnose()["problems"]] == [True]


@pytest.mark.parametrize(("load_n", "noise_n", "noisy"), [(100, 90, True), (100, 20, True), (500, 20, False)])
def test_noise_is_judged_against_the_mean_load(set_up, diagnose, load_n, noise_n, noisy):
    stand = set_up(to_and_fro(100))
    stand.load.counts, stand.load.noise = 400 * load_n, 400 * noise_n
    problems = diagnose()["problems"]
    assert ["noise" in problem and "wear" in problem for problem in problems] == ([True] if noisy else [])


@pytest.mark.parametrize("noise_n", [10, 50, 90])
def test_the_wear_that_noise_adds_agrees_with_a_sum(noise_n):
    mean_cube = np.mean(np.abs(np.random.default_rng(1).normal(100, noise_n, 400_000)) ** 3)
    assert noise_wear(noise_n, mean_cube ** (1 / 3)) == pytest.approx(mean_cube / 100**3, rel=0.05)


def test_the_rate_is_judged_by_the_strokes_really_made(set_up, diagnose):
    set_up(to_and_fro(400, 40))
    found = diagnose()
    assert found["mean_stroke_mm"] == pytest.approx(40, rel=0.03)
    assert ["in a stroke of 40 mm" in problem for problem in found["problems"]] == [True]


def test_a_side_load_has_figures_of_its_own(set_up, diagnose):
    stand = set_up(to_and_fro(100), changes={"side_load": {"driver": "analog", "pin": 26}})
    stand.side.noise = 100
    found = diagnose()
    assert found["sensors"]["side_load"]["noise_counts"] == pytest.approx(100, rel=0.2)
    assert found["problems"] == [
        "The side load sensor is not calibrated. Run 'splinelife calibrate --channel side_load'."
    ]


def test_a_load_from_motion_has_no_sensor(set_up, diagnose):
    motion = {"load": {"driver": "motion"}, "mass": [{"name": "tool", "mass_kg": 5}]}
    set_up(lambda seconds: 10_000 * (1 - math.cos(3 * seconds)), changes=motion)
    found = diagnose()
    assert (found["verdict"], found["sensors"]) == ("good", {})


def test_an_uncalibrated_sensor_has_noise_in_counts_alone(set_up, diagnose):
    set_up(changes={"load": {"n_per_count": None}})
    found = diagnose()
    assert found["sensors"]["load"]["noise_n"] is None and found["sensors"]["load"]["noise_counts"] > 10
    assert found["problems"] == ["The load sensor is not calibrated. Run 'splinelife calibrate'."]


def test_a_fixed_load_has_no_sensor(set_up, diagnose):
    set_up(to_and_fro(400), changes={"load": {"driver": "fixed", "force_n": 300}})
    found = diagnose()
    assert (found["verdict"], found["sensors"]) == ("good", {})


def test_a_sensor_driver_that_did_not_open_has_no_rate(set_up, diagnose):
    set_up(embedded=True, changes={"load": {"pin_data": 99}})
    found = diagnose()
    assert found["sensors"]["load"]["rate_hz"] == 0 and "invalid pin" in found["problems"][-1]


def test_a_board_without_samples_says_why(set_up, cli):
    set_up(embedded=True, changes={"position": {"pin_a": 99}})
    outcome = cli("diagnose")
    assert outcome.code == 4 and "takes no samples" in outcome.err and "invalid pin" in outcome.err


def test_a_restart_is_not_measured_across(set_up, cli, monkeypatch):
    stand = set_up()

    def wait(seconds):
        stand.wait(seconds)
        if 2 < stand.hardware.now_us / 1e6 <= 2 + seconds:
            stand.boot()

    monkeypatch.setattr("splinelife.commission.sampling.time.sleep", wait)
    outcome = cli("diagnose")
    assert outcome.code == 3 and "restarted" in outcome.err


def test_bursts_with_gaps_between_them_give_the_same_rates(set_up, diagnose, monkeypatch):
    stand = set_up(to_and_fro(100, 250))
    monkeypatch.setattr("splinelife.commission.sampling.time.sleep", lambda seconds: stand.wait(0.8))
    found = diagnose()
    rates = found["sample_rate_hz"], found["sensors"]["load"]["rate_hz"], found["top_speed_m_s"]
    assert rates == pytest.approx((500, 80, 0.1), rel=0.02)


def test_on_the_simulator_over_tcp(tmp_path, cli, diagnose):
    with served(tmp_path, speed=10) as server:
        outcome = cli("diagnose", "--port", server.url)
        assert outcome.code == 4 and "no settings" in outcome.err
        assert cli("configure", axes.write_axis(tmp_path / "arm.toml"), "--port", server.url).code == 0
        found = diagnose("--port", server.url)
    assert found["verdict"] == "good" and found["sample_rate_hz"] == pytest.approx(200, rel=0.01)
    assert found["top_speed_m_s"] == pytest.approx(0.3 * math.pi / 2, rel=0.02)
