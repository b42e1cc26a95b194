"""The makers' worked examples, through the command line. TBI rounds C down by 0.01 %, hence the 0.1 %."""

import doctest
import importlib
import pkgutil
from shlex import split

import numpy as np
import pytest
from pytest import approx

import splinelife.catalog
import splinelife.sizing
from support import reference_case

SENSOR = 'driver = "external"\n{}_per_count = 0.001\n'
AXIS = (
    '[spline]\nmodel = "SLF25"\n{}\n[position]\ndriver = "external"\nmm_per_count = 0.005\nstroke_mm = {}\n'
)
OVERHUNG = '[factors]\nload = 1.5\n[mounting]\ntype = "overhung"\nspan_mm = 200\noverhang_mm = 100'
LEVER = (
    'nuts = 2\n[factors]\nload = 1.5\ncontact = 1\n[mounting]\ntype = "lever"\nforce = "axial"\narm_mm = 350'
)


@pytest.fixture
def arm_log(write):
    """The horizontal example as a log of two cycles in 8 s, and its axis."""
    position = np.abs(np.arange(-12000, 12001) % 12000 - 6000) / 20
    rows = "".join(f"{n / 3000:.5f},{x},294.3,8.829\n" for n, x in enumerate(position))
    axis = AXIS.format(OVERHUNG, 300) + f"[load]\n{SENSOR.format('n')}[torque]\n{SENSOR.format('nm')}"
    return (
        "--log",
        write("time_s,position_mm,load_n,torque_nm\n" + rows, "arm.csv"),
        "--axis",
        write(axis, "arm.toml"),
    )


def test_horizontal_strength(size, arm):
    result = size(arm)
    moments = [
        result["shaft"][f"{key}_nm"]
        for key in ("bending", "torque", "equivalent_bending", "equivalent_torque")
    ]
    assert moments == approx([117.720, 8.829, 117.885, 118.051], abs=5e-4)
    assert result["checks"]["torsion"]["value"] == approx(2409.2, abs=0.05)
    assert (result["verdict"], result["governing"], result["code"]) == ("pass", "torsion", 0)


def test_horizontal_life_by_the_shortcut(size, arm):
    result = size(arm, "--method", "shortcut")
    lives = {life["nut"]: life for life in result["lives"] if life["method"] == "shortcut"}
    assert [life["mean_load_n"] for life in lives.values()] == approx([990.2, 695.9], abs=0.1)
    assert (lives["nut A"]["life_km"], lives["nut B"]["life_km"]) == approx((14518, 41829), rel=1e-3)
    assert result["checks"]["life"]["value"] == lives["nut A"]["life_km"]


def assert_exact_arm(result):
    assert (result["mean_load_n"], result["peak_load_n"]) == approx((933.92, 1137.3), abs=0.05)
    assert result["life_km"] == approx(17307, rel=1e-4)
    assert result["checks"]["static_load"]["value"] == approx(13.74, abs=0.005)
    assert result["checks"]["torsion"]["value"] == approx(2409.2, abs=0.05)


def test_horizontal_life_exactly(size, arm):
    assert_exact_arm(size(arm))


def test_horizontal_measured(size, arm, arm_log):
    result = size(arm, *arm_log)
    assert_exact_arm(result)
    assert (result["method"], result["verdict"]) == ("measured", "pass")
    assert result["life_h"] == approx(17307 / (0.15 * 3.6), rel=1e-3)
    assert result["shaft"] == approx(size(arm)["shaft"])


def test_a_log_can_be_tried_on_another_part(size, arm, arm_log):
    measured, planned = (
        size(*arm_log, "--model", "SLF20", "--fw", 2),
        size(arm, "--model", "SLF20", "--fw", 2),
    )
    assert measured["life_km"] == approx(planned["life_km"], rel=1e-5)
    assert (measured["checks"]["torsion"]["status"], measured["code"]) == ("fail", 6)


def test_a_log_without_positions_is_taken_at_full_extension(size, arm_log):
    result = size(*arm_log, "--position", "none", "--speed-mm-s", 150)
    assert (result["mean_load_n"], result["shaft"]["bending_nm"]) == approx((1137.3, 117.72), abs=0.05)


def test_a_measured_lever_bends_the_shaft(size, write):
    axis = write(AXIS.format(LEVER, 1000) + f"[load]\n{SENSOR.format('n')}", "axis.toml")
    log = write("position_mm,load_n\n0,0\n60,-100\n0,300\n", "log.csv")
    result = size(write("[target]\nlife_km = 100"), "--log", log, "--axis", axis)
    assert result["mean_load_n"] == approx(0.023 * 350 * ((100**3 + 300**3) / 2) ** (1 / 3))
    assert result["checks"]["bending"]["value"] == approx(300 * 350 / 98)
    assert result["checks"]["static_moment"]["value"] == approx(68.59 * 9.80665 / 105)
    assert any("60 mm stroke is under two nut lengths" in warning for warning in result["warnings"])


def test_a_log_of_loads_at_the_nut_leaves_bending_open(size, cli, write):
    options = "--model", "SLF25", "--fw", 1.5, "--target-km", 100
    result = size("--log", write("position_mm,load_n\n0,2481.6\n1000,2481.6\n", "log.csv"), *options)
    assert result["life_km"] == approx(922, rel=1e-3)
    assert (result["checks"]["bending"]["status"], result["verdict"]) == ("no_data", "incomplete")
    still = cli("size", "--log", write("position_mm,load_n\n5,100\n5,100\n", "log.csv"), *options)
    assert still.code == 2
    assert "no travel" in still.err


def test_the_reference_logs(size):
    def measured(name):
        return size("--log", reference_case(f"{name}.csv"), "--axis", reference_case(f"{name}.toml"))

    assert_exact_arm(measured("arm"))
    lift = measured("lift")
    assert (lift["mean_load_n"], lift["life_km"]) == approx((2481.6, 922), rel=1e-3)


def test_vertical(size, lift):
    result = size(lift)
    assert result["shaft"]["bending_nm"] == approx(122.732, abs=5e-4)
    assert result["checks"]["bending"]["value"] == approx(1252.4, abs=0.05)
    assert (result["mean_load_n"], result["peak_load_n"]) == approx((2481.6, 2822.8), abs=0.05)
    assert result["life_km"] == approx(922, rel=1e-3)
    assert result["life_h"] == approx(922e3 / (2 * 1 * 2 * 60), rel=1e-3)
    assert result["verdict"] == "pass"


@pytest.mark.parametrize("method", ["exact", "shortcut"])
def test_both_select_slf25(cli, arm, lift, method):
    for path in (arm, lift):
        found = cli("select", path, "--series", "SLF", "--method", method, "--json").json
        assert [part["model"] for part in found["passed"]] == ["SLF25"]


def test_nb_life(cli):
    for part in (("--model", "TK25"), ("--c", 3780)):
        result = cli(
            "life", *part, *split("--load 668 --fw 1 --stroke-mm 200 --cycles-per-min 35 --json")
        ).json
        assert (result["life_km"], result["life_h"]) == approx((9060, 10786), rel=1e-4)


def test_nb_selection(cli, write):
    result = cli(*split("life --load 167 --fw 1.5 --target-hours 15000 --speed-m-s 0.5 --json")).json
    assert (result["target_km"], result["needed_c_n"]) == approx((27000, 2040), abs=0.5)
    assert result["life_km"] is None
    assert not result["no_fatigue_limit"]
    path = write(
        "factors.load = 1.5\ntarget.life_h = 15000\noperation.mean_speed_m_s = 0.5\nshaft.bending_nm = 0\n"
        "[[phase]]\ndistance_mm = 900\nload_n = 167"
    )
    assert [part["model"] for part in cli("select", path, "--maker", "NB", "--json").json["passed"]] == [
        "TK20"
    ]


@pytest.mark.parametrize(
    ("ends", "rpm"),
    [("fixed-free", 806), ("supported-supported", 2263), ("fixed-supported", 3535), ("fixed-fixed", 5129)],
)
def test_allowable_speed(size, duty, ends, rpm):
    result = size(duty(f'[shaft]\nends = "{ends}"\nspan_mm = 1000\nrpm = 3000\n[[phase]]\ndistance_mm = 500'))
    speed = result["checks"]["speed"]
    assert speed["limit"] == result["shaft"]["allowable_rpm"][ends] == approx(rpm, abs=0.5)
    assert speed["status"] == ("pass" if rpm > 3000 else "fail")


def test_the_examples_in_docstrings():
    modules = [
        importlib.import_module(module.name)
        for package in (splinelife.catalog, splinelife.sizing)
        for module in pkgutil.iter_modules(package.__path__, package.__name__ + ".")
    ]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.attempted for result in results) > 10
    assert not sum(result.failed for result in results)
