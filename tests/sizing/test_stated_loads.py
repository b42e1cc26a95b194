"""Every load that a duty states counts in every check that it affects."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support import ROOT

FIXTURES = Path(__file__).parent / "fixtures"
ARM = (FIXTURES / "arm_own_weight.toml").read_text()
UNIFORM = "uniform_n_per_mm = 0.0539"
PHASE = "[[phase]]\ndistance_mm = 500\n"
HELD = '[shaft]\nends = "supported-supported"\nspan_mm = 600\n'
OVERHUNG = '[mounting]\ntype = "overhung"\nspan_mm = 200\noverhang_mm = 100\n'
STROKE = "[[phase]]\nposition_mm = [0, 300]\n"


def warns(result, words):
    return any(words in warning for warning in result["warnings"])


def test_the_spread_load_bends_an_overhung_shaft(size, write):
    result = size(write(ARM), "--model", "SLF30")
    deflection = result["checks"]["deflection"]
    assert (deflection["status"], deflection["value"]) == ("fail", approx(0.4215, rel=2e-4))
    assert result["shaft"]["bending_nm"] == approx(49.05 * 0.48 + 0.0539 * 480**2 / 2000)
    assert not warns(result, "own weight")


def test_the_spread_load_counts_at_both_nuts(size, duty):
    """By moments about the other nut, with 0.1 N/mm over 300 to 600 mm of shaft."""
    result = size(duty(f"{OVERHUNG}[shaft]\nuniform_n_per_mm = 0.1\n{STROKE}load_n = 50"))
    length = np.linspace(300, 600, 100_001)
    near = (50 * length + 0.1 * length**2 / 2) / 200
    for life, load in zip(result["lives"][::2], (near, near - 50 - 0.1 * length), strict=True):
        assert life["mean_load_n"] == approx(np.cbrt(np.mean(load**3)), rel=1e-4)
        assert life["peak_load_n"] == approx(load[-1])
    assert result["lives"][1]["mean_load_n"] == approx((near[0] + 2 * near[-1]) / 3)


def test_a_log_gets_the_loads_that_its_sensor_cannot_see(size, write):
    rows = "".join(f"{mm},50,0\n" for mm in range(301))
    log = write(f"position_mm,load_n,torque_nm\n{rows}", "log.csv")
    args = "--log", log, "--axis", ROOT / "docs" / "examples" / "arm-axis.toml"
    result = size(write(f"{OVERHUNG}[shaft]\nuniform_n_per_mm = 0.1\npoint_n = 80"), *args)
    length = np.linspace(300, 600, 301)
    mean_n = np.cbrt(np.mean(((50 * length + 0.1 * length**2 / 2) / 200) ** 3))
    assert mean_n <= result["mean_load_n"] <= 1.01 * mean_n
    assert result["peak_load_n"] == approx(80 * 3 + 90)


def test_the_own_weight_is_warned_of_or_counted(size, write):
    without = size(write(ARM.replace(UNIFORM, "")), "--model", "SLF30")
    assert without["checks"]["deflection"]["value"] == approx(0.3478, rel=1e-3)
    assert warns(without, "own weight is left out") and warns(without, "deflection 0.4215 mm, which fails")
    assert warns(size(write(ARM), "--model", "SLF40"), "own weight is more than shaft.uniform_n_per_mm")
    counted = size(write(ARM.replace(UNIFORM, "own_weight = true")), "--model", "SLF30")
    assert counted["shaft"]["uniform_n_per_mm"] == approx(5.49 * 9.81 / 1000)
    assert (counted["verdict"], warns(counted, "own weight")) == ("fail", False)


def test_no_warning_where_the_own_weight_hardly_matters(size, arm, lift):
    assert size(arm)["warnings"] == size(lift)["warnings"] == []


def test_masses_lower_the_allowable_speed(size):
    result = size(FIXTURES / "z_theta.toml", "--model", "SLF16")
    speed = result["checks"]["speed"]
    assert (speed["status"], speed["limit"]) == ("fail", approx(912, rel=1e-3))
    assert result["shaft"]["allowable_rpm"]["fixed-free"] == speed["limit"]
    assert warns(result, f"pull sideways with {0.062 * (50 * math.pi) ** 2:,.0f} N")


def test_a_spread_load_beyond_the_own_weight_is_mass(size, duty):
    def allowable(n_per_mm):
        text = f"{HELD}root_diameter_mm = 20\nrpm = 1\nuniform_n_per_mm = {n_per_mm}\n{PHASE}"
        return size(duty(text))["checks"]["speed"]["limit"]

    own = 7.85e-6 * math.pi * 100 * 9.81
    assert [allowable(own), allowable(4 * own)] == approx([allowable(0), allowable(0) / 2])


def test_a_point_load_at_the_tip_is_a_peak_for_nut_and_shaft(size, duty):
    stated = size(duty(f"{OVERHUNG}[shaft]\npoint_n = 400\n{STROKE}load_n = 50"))
    as_phase = size(duty(f"{OVERHUNG}{STROKE}load_n = 50\n[[phase]]\nposition_mm = [300, 300]\nload_n = 400"))
    assert stated["peak_load_n"] == approx(1200)
    assert stated["checks"] == as_phase["checks"]
    assert warns(stated, "at standstill")


def test_the_shaft_carries_the_torque_of_every_nut(size, write):
    text = f'spline = {{ model = "SLF25", nuts = 2 }}\nfactors.load = 1\n{PHASE}torque_nm = 10'
    result = size(write(text))
    assert result["shaft"]["torque_nm"] == 20
    assert result["checks"]["static_torque"]["value"] == approx(0.81 * 43.01 * 9.80665 / 10)


def test_a_mass_to_the_side_yaws_the_nut_as_it_accelerates(size, duty):
    result = size(duty(f"[[mass]]\nmass_kg = 3\noffset_mm = 30\n{PHASE}acceleration_m_s2 = 20"))
    assert result["mean_load_n"] == approx(29.43 + 0.142 * 3 * 20 * 30 + 57.6194 * 29.43 * 0.03)


def test_a_lever_without_an_arm_leaves_the_bending_open(size, duty):
    result = size(duty(f'[mounting]\ntype = "lever"\nforce = "radial"\narm_mm = 0\n{PHASE}load_n = 100'))
    assert result["checks"]["bending"]["status"] == "no_data"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HELD}point_n = 50\n{PHASE}load_n = 900", "stands in for the larger peak force of 900 N"),
        (f"{HELD}bending_nm = 99\n{PHASE}load_n = 400", "well above the 60 N·m"),
        (f"{OVERHUNG}{HELD}point_n = 50\n{STROKE}", "not in the nut loads"),
        (
            f'[shaft]\nends = "fixed-free"\nspan_mm = 600\nown_weight = true\n{PHASE}',
            "If the nut is that end",
        ),
    ],
)
def test_a_load_that_cannot_be_placed_is_named(size, duty, text, words):
    assert warns(size(duty(text)), words)


def test_the_duty_sets_the_twist_limit(size, duty):
    twist = size(duty(f"twist_deg_m = 0.5\n{PHASE}torque_nm = 21.565"))["checks"]["twist"]
    assert (twist["status"], twist["limit"]) == ("pass", 0.5)


def test_a_mass_that_is_carried_one_way(size, cli, duty):
    mass = '[[mass]]\nmass_kg = 10\ncarried = "extending"\n'
    result = size(duty(f"{mass}{STROKE}[[phase]]\nposition_mm = [300, 0]"))
    assert result["mean_load_n"] == approx(98.1 / 2 ** (1 / 3))
    assert "a distance has no direction" in cli("size", duty(mass + PHASE)).err
