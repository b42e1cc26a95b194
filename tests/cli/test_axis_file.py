import math
import re

import pytest
from pytest import approx

from splinelife import load_axis
from support import ROOT, axes

HX711 = {"driver": "hx711", "pin_data": 4, "pin_clock": 5}
ADS1220 = {"driver": "ads1220", "pin_sck": 18, "pin_mosi": 19, "pin_miso": 16, "pin_cs": 17, "pin_ready": 20}


def test_init_writes_a_file_that_check_accepts_and_never_overwrites(cli, tmp_path):
    path = tmp_path / "press.toml"
    assert cli("init", path, "--model", "slt 16", "--fw", 2).code == 0
    settings = cli("check", path, "--json").json
    assert (settings["name"], settings["spline"]["c_n"], settings["factors"]["load"]) == (
        "press",
        approx(545 * 9.80665),
        2,
    )
    assert "not calibrated" in cli("check", path).out
    path.write_text("mine")
    assert (cli("init", path).code, path.read_text()) == (2, "mine")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"position": {"strok_mm": 1}}, r"position.strok_mm is an unknown key.* Did you mean stroke_mm\?"),
        ({"lubrikation": {}}, r"Did you mean lubrication\?"),
        ({"spline": {"model": "SLF26"}}, "SLF26.*Did you mean"),
        ({"spline": {"c_n": 0}}, "spline.c_n must be"),
        ({"spline": {"c0_n": -5}}, "spline.c0_n must be"),
        ({"spline": {"c_n": math.nan}}, "spline.c_n must be.*nan"),
        ({"load": {"n_per_count": math.inf}}, "n_per_count must be.*inf"),
        ({"load": {"n_per_count": 0}}, "cannot be 0"),
        ({"load": {"n_per_count": 90_000}}, "out of all proportion"),
        ({"load": {"zero_counts": 1.5}}, "whole number"),
        ({"factors": {"load": None}}, "factors.load is missing.*f_W"),
        ({"factors": {"load": "1,5"}}, "must be a number"),
        ({"factors": {"load": True}}, "must be a number"),
        ({"load": None, "torque": None}, "neither"),
        ({"mounting": {"type": "direct", "span_mm": 5}}, 'unknown key for type = "direct"'),
        ({"mounting": {"type": "lever", "arm_mm": 5}}, 'force is missing. Give one of "radial", "axial"'),
        ({"mounting": {"span_mm": 1, "overhang_mm": 0}}, "at most 64-fold"),
        ({"position": {"mm_per_count": 1e-7}}, "1 to 200000000 counts"),
        ({"position": {"deadband_counts": 60_000}}, "no travel would count"),
        ({"position": {"counter_bits": 12, "absolute": True}}, "wraps within the stroke"),
        ({"load": HX711, "alarms": {"pin": 5}}, "alarms.pin is pin 5, which load.pin_clock uses too"),
        ({"load": ADS1220, "torque": ADS1220}, "overlaps load.input"),
        (
            {"load": {"driver": "analog", "pin": 26, "signal": "4-20mA", "shunt_ohm": 250}},
            "more than reference_v",
        ),
        ({"name": "a\x1b[2Jb"}, "one line"),
        ({"format": 2}, "Upgrade splinelife"),
        ({"spline": 5}, "must be a table"),
        ({"sampling": {"rate_hz": 99}}, "sampling.rate_hz must be a whole number from 100 to 10000"),
        ({"sampling": {"rate_hz": 10_001}}, "sampling.rate_hz must be a whole number from 100 to 10000"),
    ],
)
def test_a_bad_axis_file_gets_one_clear_message(cli, tmp_path, changes, message):
    outcome = cli("check", axes.write_axis(tmp_path / "a.toml", **changes), "--json")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert re.search(message, outcome.err)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot read"),
        (b"name = 'x", "not valid TOML"),
        (b"PK\3\4\0\0" * 99 + b"\x81", "not a text file|not valid TOML"),
        (b"#" * 2**21, "larger than"),
    ],
    ids=["missing", "broken", "binary", "huge"],
)
def test_a_file_that_is_no_axis_file(cli, tmp_path, content, message):
    if content:
        (tmp_path / "a.toml").write_bytes(content)
    outcome = cli("check", tmp_path / "a.toml")
    assert outcome.code == 2
    assert re.search(message, outcome.err)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_from_notepad_is_an_ordinary_file(tmp_path, encoding):
    path = axes.write_axis(tmp_path / "a.toml", name="Hubtür")
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", " # µm\r\n").encode(encoding))
    assert load_axis(path).settings == axes.settings(name="Hubtür")


def test_own_ratings_on_a_100_km_basis():
    spline = axes.settings(
        spline={"model": None, "c_n": 1000, "c0_n": 3000, "ct_nm": 10, "rating_basis_km": 100}
    )["spline"]
    assert (spline["c_n"], spline["c0_n"], spline["n_per_nm"]) == approx((1259.92, 3000, 100), rel=1e-5)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "docs" / "examples").glob("*-axis.toml")), ids=lambda path: path.name
)
def test_the_example_files_are_valid(path):
    assert load_axis(path).part.model == "SLF25"


def test_the_sample_rate_reaches_the_settings_only_when_it_is_given():
    assert "sampling" not in axes.settings()
    assert axes.settings(sampling={"rate_hz": 10_000})["sampling"] == {"rate_hz": 10_000}
