"""What an axis takes from a log beside load and torque: motion, a payload and a side load."""

import pytest
from pytest import approx

from splinelife.axis import load_axis
from splinelife.lab.capture import KIND
from splinelife.lab.storage import write_record
from support import ROOT

MOTION = ROOT / "tests" / "firmware" / "fixtures" / "motion"
PICK = (MOTION / "pick.csv").read_text(encoding="utf-8").splitlines(keepends=True)
BOTH = pytest.mark.parametrize("way", [[], ["--firmware"]], ids=["mirror", "firmware"])
AXIS = """
spline.model = "SLF25"
factors.load = 1
position = { driver = "external", mm_per_count = 0.005, stroke_mm = 300 }
load = { driver = "external", n_per_count = 0.002, offset_n = 100 }
"""
SIDE = 'side_load = { driver = "external", n_per_count = 0.002 }\n'
CAPTURE = "sample,time_s,position_mm,load_n,side_load_n,gap\n0,0,0,200,400,0\n1,1,50,200,-400,0\n"


@pytest.fixture
def pick(cli):
    return lambda log, *more: cli("replay", log, "--axis", MOTION / "pick.toml", "--json", *more)


@BOTH
def test_tbis_lift_from_its_motion_alone(way, cli):
    result = cli("replay", MOTION / "lift.csv", "--axis", MOTION / "lift.toml", "--json", *way).json
    expected = {"distance_km": 0.002, "mean_load_n": 2481.6, "life_km": 922}
    assert {key: result[key] for key in expected} == approx(expected, rel=0.01)


@BOTH
def test_pick_and_place_with_a_payload(way, pick):
    result = pick(MOTION / "pick.csv", "--payload", "payload", *way).json
    expected = {"distance_km": 320e-6, "mean_load_n": 241.38, "life_km": 160_813, "peak_load_n": 455}
    assert {key: result[key] for key in expected} == approx(expected, rel=0.03)
    assert (result["load_source"], result["warnings"]) == ("motion", [])


def test_a_payload_in_words_or_only_where_it_is_sampled(write, pick):
    words = "".join(row.replace(",0\n", ",False\n").replace(",1\n", ",True\n") for row in PICK)
    slow = PICK[0] + "".join(row if n % 3 == 0 else row[:-2] + "\n" for n, row in enumerate(PICK[1:]))
    for text in (words, slow):
        result = pick(write(text)).json
        assert (result["mean_load_n"], result["warnings"]) == (approx(241.38, rel=0.01), [])


def test_motion_needs_time_and_a_stated_rate_will_do(write, pick):
    log = write("".join(row.partition(",")[2] for row in PICK))
    assert "Loads from motion need one: name it with --time, or state --rate-hz" in pick(log).err
    assert pick(log, "--rate-hz", 2000).json["mean_load_n"] == approx(241.38, rel=0.01)


@BOTH
def test_a_log_too_slow_for_its_accelerations(way, write, pick):
    assert "too slow" in pick(write(PICK[0] + "".join(PICK[1::100])), *way).err


def test_motion_without_its_payload_or_its_position(write, pick):
    assert "name its column with --payload" in pick(MOTION / "lift.csv").err
    assert "need a position column" in pick(MOTION / "pick.csv", "--speed-mm-s", 5).err


def test_a_report_on_a_motion_axis_plots_its_load(cli, tmp_path):
    page = tmp_path / "report.html"
    assert cli("report", MOTION / "pick.csv", "--axis", MOTION / "pick.toml", "-o", page).code == 0
    assert "Load against position" in page.read_text(encoding="utf-8")


@BOTH
def test_the_offset_is_added_before_the_side_load(way, write, cli):
    command = ["replay", write(CAPTURE), "--json", *way, "--axis"]
    assert cli(*command, write(AXIS + SIDE, "a.toml")).json["mean_load_n"] == approx(500, rel=1e-3)
    assert "needs a [side_load] table" in cli(*command, write(AXIS, "b.toml"), "--side-load", 5).err


def test_a_raw_capture_brings_its_own_axis(write, cli):
    log = write(CAPTURE)
    assert "unless the log is a raw capture" in cli("replay", log).err
    first, last = (
        load_axis(write(text + SIDE, "a.toml")).settings for text in (AXIS.replace("25", "16"), AXIS)
    )
    write_record(log, KIND, {"settings_history": [{"from_sample": 0, "settings": last}]})
    result = cli("replay", log, "--json").json
    assert (result["mean_load_n"], result["warnings"]) == (approx(500), [])
    assert result["life_km"] == approx((1003 * 9.80665 / 500) ** 3 * 50, rel=1e-3)  # TBI: C is 1,003 kgf
    history = [{"from_sample": 0, "settings": first}, {"from_sample": 1, "settings": last}]
    write_record(log, KIND, {"settings_history": history})
    assert "settings changed at sample 1" in cli("replay", log).err
