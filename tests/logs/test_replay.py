"""What replay makes of the samples."""

import subprocess
import sys

import pytest
from pytest import approx

from splinelife.axis import axis_for_model
from splinelife.replaying import replay
from support import reference_case

BOTH = pytest.mark.parametrize("way", [[], ["--firmware"]], ids=["mirror", "firmware"])
AXIS = """
spline.model = "SLF25"
factors.load = 1
mounting = { type = "overhung", span_mm = 200, overhang_mm = 100 }
position = { driver = "external", mm_per_count = 0.005, stroke_mm = 300 }
load = { driver = "external", n_per_count = 0.002 }
"""


@BOTH
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("arm", {"distance_km": 0.0012, "mean_load_n": 933.92, "life_km": 17307, "static_safety": 13.74}),
        ("lift", {"distance_km": 0.002, "mean_load_n": 2481.6, "life_km": 922}),
    ],
)
def test_tbi_examples(name, expected, way, cli):
    result = cli(
        "replay", reference_case(f"{name}.csv"), "--axis", reference_case(f"{name}.toml"), "--json", *way
    )
    assert {key: result.json[key] for key in expected} == approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "position", "load", "travel_mm", "mean_n"),
    [
        ("instron_bluehill2_cyclic.csv", "Extension", "Load", 60.01161, 26.8238),
        ("instron_universal.csv", "Displacement", "Force", 1.2075, 43.4878),
        ("mts_testsuite_german.csv", "Ch 1 Weg", "Ch 1 Kraft", 1.241893, 95224.3),
        ("zwick_french.TRA", "Traverse absolue", "Force standard", 0.643, 2037.34),
    ],
)
def test_instrument_files(name, position, load, travel_mm, mean_n, run):
    for options in (["--position", position], ["--position", position, "--load", load, "--firmware"]):
        result = run(reference_case(f"logs/{name}"), *options).json
        assert (result["distance_km"] * 1e6, result["mean_load_n"]) == approx((travel_mm, mean_n), rel=1e-3)
        assert result["skipped_rows"] == 0


@pytest.mark.parametrize(
    ("name", "seconds"),
    [("hx711_time_force.csv", 17.866 - 0.110), ("labview_decimal_comma.lvm", 9 * 3.90625e-5)],
)
def test_instrument_files_without_position(name, seconds, run):
    path = reference_case(f"logs/{name}")
    assert "no position column" in run(path).err and "--speed-mm-s" in run(path).err
    assert run(path, "--speed-mm-s", 10).json["distance_km"] == approx(seconds * 1e-5)


@BOTH
def test_raw_capture_with_a_gap_and_a_lost_reading(way, write, run):
    rows = "0,0,0,100,0\n1,1,10,100,0\n2,2,30,,0\n7,7,500,200,4\n8,8,490,200,0\n"
    result = run(write("sample,time_s,position_mm,load_n,gap\n" + rows), *way).json
    assert (result["distance_km"], result["unmeasured_km"]) == approx((40e-6, 20e-6))
    assert result["mean_load_n"] == approx(2.75e6 ** (1 / 3), rel=1e-4)  # the lost reading is priced at 100 N
    assert result["powered_h"] == approx(3 / 3600)
    assert result["top_speed_m_s"] == approx(0.02)


def test_a_gap_on_a_skipped_row_still_breaks_travel(write, run):
    path = write("sample,position_mm,load_n,gap\n0,0,1,0\n1,1,1,0\n5,,1,3\n6,90,1,0\n7,92,1,0\n")
    assert run(path).json["distance_km"] == approx(3e-6)


@pytest.mark.parametrize("joint", ["time_s,position_mm,load_n\n", "Specimen 2\n", "\nSpecimen 2\n", ""])
def test_the_step_between_joined_runs_is_not_travel(joint, write, run):
    outcome = run(write(f"time_s,position_mm,load_n\n0,0,5\n1,10,5\n{joint}0,200,5\n1,203,5\n"))
    assert (outcome.json["distance_km"], outcome.json["powered_h"]) == approx((13e-6, 2 / 3600))
    assert "new run" in outcome.err


@pytest.mark.usefixtures("either_parser")
def test_a_title_below_a_blank_row_breaks_travel(write, run):
    assert run(write("position_mm,load_n\n0,5\n10,5\n\nResults\n900,3\n")).json["distance_km"] == approx(1e-5)


def test_newest_first_keeps_its_travel(write, run):
    path = write("time_s,position_mm,load_n\n3,0,5\n2,10,5\n1,20,5\n0,30,5\n")
    assert run(path).json["distance_km"] == approx(30e-6)
    assert "time runs backwards" in run(path, "--speed-mm-s", 1).err


@BOTH
def test_speed_column(way, write, run):
    result = run(write("Time (s),Speed (m/min),Force (N)\n0,0,1\n2,6,100\n102,-6,200\n"), *way).json
    assert result["distance_km"] == approx((100 + 10_000) / 1e6)
    assert result["mean_load_n"] == approx(((100 * 100**3 + 10_000 * 200**3) / 10_100) ** (1 / 3), rel=1e-4)


@BOTH
def test_stated_speed_charges_an_overhung_load_at_full_extension(way, write, cli):
    log, axis = write("load_n\n100\n100\n100\n"), write(AXIS, "axis.toml")
    command = ["replay", log, "--axis", axis, "--speed-mm-s", 500, "--json", *way]
    assert "--rate-hz" in cli(*command).err
    result = cli(*command, "--rate-hz", 0.5).json
    assert (result["distance_km"], result["mean_load_n"]) == approx((0.002, 300), rel=1e-4)


def test_torque_alone(write, run):
    result = run(write("position_mm,torque_nm\n0,1\n10,-20\n")).json
    assert result["life_km"] == approx((21.99 * 9.80665 / 20) ** 3 * 50, rel=1e-3)  # TBI: C_T is 21.99 kgf·m


def test_the_axis_decides_which_columns_are_needed(write, cli):
    axis = write(AXIS, "axis.toml")
    assert "no load column" in cli("replay", write("position_mm,torque_nm\n0,1\n"), "--axis", axis).err
    outcome = cli("replay", write("position_mm,load_n,torque_nm\n0,1,1\n1,1,1\n"), "--axis", axis)
    assert outcome.code == 0 and "'torque_nm' is not read" in outcome.err
    assert "column 2 'load_n', in N" in outcome.out and "2 read, 0 skipped" in outcome.out


def test_a_fixed_load_needs_no_column(write, cli):
    axis = write(AXIS.replace('"external", n_per_count = 0.002', '"fixed", force_n = 100'), "axis.toml")
    result = cli("replay", write("position_mm\n0\n100,0\n"), "--axis", axis, "--json").json
    assert (result["distance_km"], result["mean_load_n"]) == approx((1e-4, 200), rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--axis --model is required"),
        ("--model SLF25", "--fw"),
        ("--axis a.toml --fw 1", "factors.load"),
        ("--model SLF25 --fw 1 --position 1 --speed-mm-s 3", "one source"),
        ("--model TK20 --fw 1", "--torque none"),
    ],
)
def test_bad_options(options, message, write, cli):
    outcome = cli("replay", write("position_mm,load_n,torque_nm\n0,1,1\n"), *options.split())
    assert outcome.code == 2 and message in outcome.err


def test_observer_sees_the_figures_grow(write):
    seen = []
    path = write("position_mm,load_n\n" + "".join(f"{mm},100\n" for mm in range(7)))
    axis = axis_for_model("SLF25", 1, load=True, torque=False)
    replay(path, axis, observe=lambda _, counter: seen.append(counter.status()["distance_km"]), chunk_rows=3)
    assert seen == approx([2e-6, 5e-6, 6e-6])


def test_a_long_file_shows_progress_on_a_terminal(write, cli, monkeypatch):
    path = write("position_mm,load_n\n" + "1.000,100.000\n2.000,100.000\n" * 40_000)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    outcome = cli("replay", path, "--model", "SLF25", "--fw", 1, "--json")
    assert "100%" in outcome.err and outcome.json["rows"] == 80_000


def test_help_loads_nothing_heavy():
    script = (
        "import sys, splinelife.cli.replay, splinelife.cli.weibull;"
        "print({'numpy', 'scipy', 'polars', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=60).strip() == "set()"
