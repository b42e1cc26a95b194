"""From a duty file to an axis file, and from that axis's trace back to the duty's figures."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support import ROOT

FIXTURES = Path(__file__).parent / "fixtures"
PHASE = "[[phase]]\ndistance_mm = 500\n"
LEVER = '[mounting]\ntype = "lever"\nforce = "axial"\narm_mm = 50\ndrive_arm_mm = 10\n'
TWO_MASSES = '[[mass]]\nname = "a"\nmass_kg = 1\n[[mass]]\nname = "b"\nmass_kg = 2\n'


@pytest.fixture
def made(cli, tmp_path):
    """The axis file that `init --duty` writes, read as plain TOML, with the command's warnings."""

    def run(duty, *args):
        outcome = cli("init", tmp_path / "axis.toml", "--duty", duty, *args)
        assert outcome.code == 0, outcome.err
        return tomllib.loads((tmp_path / "axis.toml").read_text(encoding="utf-8")) | {"warnings": outcome.err}

    return run


def trace(write, position_mm, step_s):
    rows = "".join(f"{n * step_s:.4f},{mm:.3f}\n" for n, mm in enumerate(position_mm))
    return write(f"time_s,position_mm\n{rows}", "trace.csv")


def test_tbis_lift_needs_no_sensor_and_lives_as_designed(made, size, cli, lift, write, tmp_path):
    axis = made(lift)
    assert axis["design"] == approx({"load_n": 2481.6, "life_km": 922}, rel=1e-3)
    assert [mass.get("carried") for mass in axis["mass"]] == [None, "extending"]
    speed = np.interp(np.arange(0, 10, 0.005), [0, 1, 4, 5, 6, 9, 10], [0, -250, -250, 0, 250, 250, 0])
    log = trace(write, 1000 + np.cumsum(speed) * 0.005, 0.005)
    replayed = cli("replay", log, "--axis", tmp_path / "axis.toml", "--json").json
    assert (replayed["life_km"], replayed["design_life_km"]) == approx((922, 922), rel=0.01)
    assert size("--log", log, "--axis", tmp_path / "axis.toml")["shaft"]["bending_nm"] == approx(
        122.732, rel=0.01
    )


def test_tbis_arm_with_a_preload(made, size, arm, write, tmp_path):
    axis = made(write(arm.read_text().replace("[factors]", "preload_n = 590\n[factors]")))
    assert axis["design"] == approx({"load_n": 1144.9, "life_km": 9394}, rel=2e-4)
    assert "FAILS life" in axis["warnings"] and "position.pin_home" in axis["warnings"]
    text = (tmp_path / "axis.toml").read_text()
    write(re.sub(r"pin_[ab] = \d+", "", text.replace('"quadrature"', '"external"')), "axis.toml")
    log = trace(write, 150 - 150 * np.cos(np.linspace(0, 2 * np.pi, 1001)), 0.003)
    result = size("--log", log, "--axis", tmp_path / "axis.toml")
    assert (result["life_km"], result["life_without_preload_km"]) == approx((9394, 17_307), rel=0.01)
    assert "computed from the masses and the motion, not measured" in result["warnings"][0]
    yaw_nm = 30 * 0.03 * 0.15 * (2 * np.pi / 3) ** 2  # m · offset · the acceleration at the far end
    assert result["shaft"]["bending_nm"] == approx(117.72 + yaw_nm, rel=1e-3)
    assert result["shaft"]["torque_nm"] == approx(8.829)


def test_the_shaft_gets_both_sensors_and_the_offset(size, write):
    axis = (ROOT / "docs" / "examples" / "arm-axis.toml").read_text().split("[torque]")[0]
    axis += 'offset_n = 100\n[side_load]\ndriver = "external"\nn_per_count = 0.002\n'
    log = write("position_mm,fx_n,fy_n\n0,200,400\n150,200,400\n300,200,400\n", "log.csv")
    columns = "--load", 2, "--side-load", 3, "--load-unit", "N"
    result = size("--log", log, "--axis", write(axis, "axis.toml"), *columns)
    assert (result["peak_load_n"], result["shaft"]["bending_nm"]) == approx((1500, 200))


def test_a_load_cell_on_a_lever_gives_the_duty_again(made, size, duty, write, tmp_path):
    axis = made(duty(f"{LEVER}{PHASE}load_n = 100"))
    log = write("position_mm,load_n\n0,100\n200,100\n", "log.csv")
    result = size("--log", log, "--axis", tmp_path / "axis.toml")
    assert [axis["design"]["load_n"], result["mean_load_n"]] == approx([0.142 * 6000] * 2)
    assert result["shaft"]["bending_nm"] == approx(6)


def test_the_design_life_is_l10_whatever_the_target(made, arm, write):
    axis = made(write(arm.read_text().replace("life_km", "reliability_percent = 99\nlife_km")), "--fw", 3)
    assert (axis["factors"], axis["design"]["life_km"]) == ({"load": 3}, approx(17_307 / 8, rel=1e-4))


def test_a_torque_at_standstill_needs_no_sensor(made):
    axis = made(FIXTURES / "z_theta.toml", "--model", "SLF20")
    assert (axis["spline"], axis["load"], axis["position"]["stroke_mm"]) == (
        {"model": "SLF20"},
        {"driver": "motion"},
        80,
    )
    assert axis["mass"][1]["carried"] == "extending"


def test_a_mass_that_comes_and_goes_is_a_payload(made, duty):
    axis = made(duty(f'{TWO_MASSES}{PHASE}{PHASE}carry = ["a"]'))
    assert (axis["mass"][1]["carried"], axis["payload"]["driver"]) == ("payload", "pin")


@pytest.mark.parametrize(
    ("text", "sensors"),
    [
        (f"{PHASE}load_n = 100", {"load"}),
        (f"{PHASE}torque_nm = 1", {"torque"}),
        (f"{TWO_MASSES}{PHASE}torque_nm = 1", {"load", "torque"}),
        (f'{TWO_MASSES}{PHASE}carry = ["b"]\n{PHASE}carry = ["a"]', {"load"}),
        (
            f"{LEVER}{PHASE}load_n = 1",
            {"load"},
        ),
    ],
)
def test_other_loads_need_a_sensor(made, duty, text, sensors):
    axis = made(duty(text))
    assert {name for name in ("load", "torque", "mass") if name in axis} == sensors
    assert axis["warnings"] == ""


def test_a_load_that_the_axis_cannot_see_is_named(made):
    assert "spread along the shaft" in made(FIXTURES / "arm_own_weight.toml", "--model", "SLF40")["warnings"]


def test_the_catalogue_is_found_from_the_new_folder(cli, write, tmp_path):
    write((ROOT / "tests" / "catalog" / "fixtures" / "acme.toml").read_text(), "acme.toml")
    duty = write(
        f'spline = {{ model = "AS20", catalog = "acme.toml" }}\nfactors.load = 1\n{PHASE}load_n = 800'
    )
    (tmp_path / "plant").mkdir()
    assert cli("init", tmp_path / "plant" / "axis.toml", "--duty", duty).code == 0
    assert cli("check", tmp_path / "plant" / "axis.toml", "--json").json["design"]["life_km"] == 100_000


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (("--duty", FIXTURES / "z_theta.toml"), "names no part"),
        (("--duty", FIXTURES / "z_theta.toml", "--model", "FBR20"), "no moment factor K"),
        (("--duty", ROOT / "docs" / "examples" / "arm-axis.toml"), "is an axis file, not a duty file"),
        (("--kind", "duty", "--fw", 0.5), "factors.load must be"),
    ],
)
def test_nothing_is_written_from_bad_input(cli, tmp_path, args, words):
    outcome = cli("init", tmp_path / "new.toml", *args)
    assert (outcome.code, (tmp_path / "new.toml").exists()) == (2, False)
    assert words in outcome.err


def test_a_duty_file_is_no_axis_file(cli, arm):
    assert "is a duty file, not an axis file" in cli("check", arm).err


def test_a_load_computed_from_a_trace_is_not_called_measured(cli, tmp_path):
    duty, axis, sheet = tmp_path / "duty.toml", tmp_path / "axis.toml", tmp_path / "sheet.html"
    cli("init", duty, "--kind", "duty")
    cli("init", axis, "--duty", duty, "--model", "SLF25")
    trace = ROOT / "docs" / "examples" / "stacker-trace.csv"
    outcome = cli("size", duty, "--log", trace, "--axis", axis, "--target-km", 100, "-o", sheet)
    assert "from the log (checked)" in outcome.out and "measured" not in outcome.out
    assert "is in static safety (moment), which governs" in outcome.out
    assert "computed from the masses" in outcome.err
    assert "computed from the masses" in sheet.read_text(encoding="utf-8")
