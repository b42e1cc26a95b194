"""Duty files, the checks' verdicts, and selection."""

import json
import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinelife.catalog import Factors, all_parts, find_part
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import PlannedLoads
from splinelife.sizing.phases import Phase
from splinelife.sizing.profile import Profile
from support import ROOT

PHASE = "[[phase]]\ndistance_mm = 500\n"
OVERHUNG = '[mounting]\ntype = "overhung"\nspan_mm = 200\noverhang_mm = 100\n'


def means(result):
    return {life["method"]: life["mean_load_n"] for life in result["lives"]}


@pytest.mark.parametrize(
    ("load", "exact", "shortcut"),
    [
        ("-1000", 1000, 1000),
        ("[1000, 0]", 1000 / 4 ** (1 / 3), 2000 / 3),
        ("[-1000, 1000]", 1000 / 4 ** (1 / 3), 2000 / 3),
        ("{ sine = 1000 }", 1000 * (5 / 16) ** (1 / 3), 650),
        ("{ half_sine = 1000 }", 1000 * (4 / 3 / math.pi) ** (1 / 3), 750),
    ],
)
def test_each_shape_by_both_methods(size, duty, load, exact, shortcut):
    result = size(duty(f"{PHASE}load_n = {load}"))
    assert means(result) == approx({"exact": exact, "shortcut": shortcut})
    assert result["peak_load_n"] == approx(1000)


@given(
    st.lists(
        st.tuples(st.integers(1, 1000), st.integers(0, 5000), st.integers(0, 5000)), min_size=1, max_size=6
    )
)
def test_the_exact_mean_of_ramps_is_their_integral(ramps):
    phases = tuple(Phase(mm, None, Profile(a, b), Profile(), Profile()) for mm, a, b in ramps)
    (nut,) = PlannedLoads(Duty("", Factors(1), phases=phases)).at_nuts(find_part("SLF25"))
    cubes = sum(mm * (a + b) * (a * a + b * b) / 4 for mm, a, b in ramps) / sum(mm for mm, _, _ in ramps)
    assert nut.means["exact"].load_n == approx(cubes ** (1 / 3))
    assert nut.means["shortcut"].load_n >= nut.means["exact"].load_n - 1e-6


def test_a_load_at_standstill_counts_for_the_peak_alone(size, duty):
    result = size(duty(f"{PHASE}load_n = 100\n[[phase]]\ndistance_mm = 0\nload_n = 6000"))
    assert (result["mean_load_n"], result["peak_load_n"]) == approx((100, 6000))
    assert (result["verdict"], result["governing"], result["code"]) == ("fail", "static_load", 6)
    assert "above C/2" in result["warnings"][0]


def test_a_radial_lever_adds_the_force_to_its_moment(size, duty):
    result = size(duty(f'[mounting]\ntype = "lever"\nforce = "radial"\narm_mm = 50\n{PHASE}load_n = 100'))
    assert (result["mean_load_n"], result["shaft"]["bending_nm"]) == approx((0.142 * 50 * 100 + 100, 5))


def test_a_mass_on_a_horizontal_shaft(size, duty):
    mass = "[[mass]]\nmass_kg = 10\narm_mm = 100\noffset_mm = 20\nheight_mm = 50\n"
    result = size(duty(f"{mass}{PHASE}acceleration_m_s2 = -4"))
    assert result["mean_load_n"] == approx(
        98.1 + 0.142 * math.hypot(98.1 * 100 + 40 * 50, 40 * 20) + 57.6194 * 1.962
    )


def test_two_spaced_nuts_carry_a_moment_as_a_couple(size, duty):
    result = size(duty(f"{OVERHUNG}[[phase]]\nposition_mm = [0, 300]\nmoment_nm = 20"))
    assert [life["mean_load_n"] for life in result["lives"]] == approx([100] * 4)


def test_pure_torque_takes_the_torque_formula_and_twist_governs(size, duty):
    result = size(duty(f"{PHASE}torque_nm = 21.565"))
    assert result["life_km"] == approx(50000, rel=1e-4)
    assert result["checks"]["twist"]["value"] == approx(57.3 * 21565 * 1000 / (7.9e4 * 36932.6), rel=1e-4)
    assert result["checks"]["static_torque"]["value"] == approx(43.01 * 9.80665 / 21.565)
    assert (result["verdict"], result["governing"]) == ("fail", "twist")


def test_zero_load_has_no_fatigue_limit(size, cli, duty):
    result = size(duty(PHASE))
    assert (result["life_km"], result["no_fatigue_limit"], result["verdict"]) == (None, True, "pass")
    assert "no fatigue limit" in cli("size", duty(PHASE)).out


def test_the_hollow_shaft_is_weaker(size, lift):
    assert size(lift, "--hollow")["checks"]["bending"]["limit"] == approx(15981.25 / 12.5)


def test_targets_set_the_limits(size, arm, write):
    def statuses(lines):
        checks = size(write(arm.read_text().replace("life_km = 10000", lines)))["checks"]
        return [checks[name]["status"] for name in ("life", "static_load", "deflection", "slope")]

    assert (
        statuses("life_h = 24000\nstatic_safety = 13\ndeflection_mm = 2.5\nslope_rad = 0.009") == ["pass"] * 4
    )
    assert (
        statuses("life_h = 24100\nstatic_safety = 14\ndeflection_mm = 2.4\nslope_rad = 0.008") == ["fail"] * 4
    )
    assert size(arm, "--reliability", 99)["checks"]["life"]["margin"] == approx(0.21 * 1.7307, rel=1e-4)


def test_shaft_ends_cannot_hide_an_overhung_tip(size, arm, write):
    path = write(arm.read_text() + '[shaft]\nends = "fixed-fixed"\nspan_mm = 200')
    assert size(path)["shaft"]["deflection_mm"] == size(arm)["shaft"]["deflection_mm"]


@pytest.mark.parametrize(
    ("text", "model", "lacking"),
    [
        (f"{PHASE}load_n = 10", "SLF25", {"bending"}),
        (f"{PHASE}torque_nm = 1", "LT25", {"bending", "torsion", "twist"}),
        (f"{PHASE}moment_nm = 1", "FBR25", {"life", "static_load"}),
        (f"deflection_mm = 1\n[shaft]\nrpm = 100\n{PHASE}", "SLF25", {"deflection", "speed"}),
        (
            f"[shaft]\nhollow = true\n{PHASE}moment_nm = 1",
            "TK25",
            {"life", "static_load", "static_moment", "bending"},
        ),
    ],
)
def test_a_check_without_data_never_passes(size, duty, text, model, lacking):
    result = size(duty(text), "--model", model, "--strict")
    found = [check for check in result["checks"].values() if check["status"] == "no_data"]
    assert {check["name"] for check in found} == lacking
    assert all("give" in check["note"] and check["margin"] is None for check in found)
    assert (result["verdict"], result["code"]) == ("incomplete", 6)


def test_an_unknown_shaft_fails_where_a_round_bar_would(size, arm):
    torsion = size(arm, "--model", "LBS20")["checks"]["torsion"]
    assert (torsion["status"], torsion["limit"]) == ("fail", approx(math.pi * 20**3 / 16))


def test_a_root_diameter_supplies_the_section(size, arm, write):
    path = write(arm.read_text().replace("SLF25", "LT25") + "[shaft]\nroot_diameter_mm = 23.5")
    result = size(path)
    assert (result["verdict"], result["checks"]["torsion"]["limit"]) == (
        "pass",
        approx(math.pi * 23.5**3 / 16),
    )
    other = size(path, "--model", "LT30")
    assert other["verdict"] == "incomplete"
    assert "section values" in other["warnings"][0]


@pytest.mark.parametrize(
    ("text", "level", "grade"),
    [
        (f"{PHASE}torque_nm = 1", "none", "P0, clearance -3 to +2 µm"),
        (f"{PHASE}torque_nm = 1\n{PHASE}torque_nm = -1", "light", "P1, clearance -10 to -4 µm"),
        (f"[operation]\nprecise = true\n{PHASE}", "light", "P1, clearance -10 to -4 µm"),
        (f"{PHASE}moment_nm = 1", "medium", "P2, clearance -14 to -8 µm"),
        (f"[operation]\nrigid = true\n{PHASE}", "medium", "P2, clearance -14 to -8 µm"),
    ],
)
def test_preload(size, duty, text, level, grade):
    preload = size(duty(text))["preload"]
    assert (preload["level"], preload["grade"]) == (level, grade)


def test_shock_asks_for_more_safety_and_a_preload_that_small_sizes_lack(size, duty):
    result = size(duty(f"[operation]\nshock = true\n{PHASE}load_n = 10"), "--model", "SLF10")
    assert result["checks"]["static_load"]["limit"] == 5
    advice = result["preload"]
    assert (advice["wanted"], advice["level"], advice["grade"]) == (
        "medium",
        "light",
        "P1, clearance -6 to -2 µm",
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no [[phase]]"),
        ("[[phase]]\ndistance_mm = 0", "has no travel"),
        (f"{PHASE}laod_n = 1", "Did you mean load_n"),
        (f"{PHASE}load_n = [1, 2, 3]", "[from, to]"),
        (f"{PHASE}load_n = inf", "must be a number from"),
        (f"{PHASE}load_n = {{ sine = 1, half_sine = 1 }}", "one shape"),
        (f"{PHASE}acceleration_m_s2 = 1", "no mass"),
        (f'[[mass]]\nname = "tool"\nmass_kg = 1\n{PHASE}carry = ["tools"]', "Did you mean tool"),
        (f"{OVERHUNG}{PHASE}", "position_mm is missing"),
        (f'[mounting]\ntype = "lever"\nforce = "axial"\n{PHASE}load_n = 1', "Give mounting.arm_mm"),
        (f"[operation]\nstroke_mm = 500\ncycles_per_min = 1\n{PHASE}", "Add the way back"),
        (f"[operation]\ntemperature_c = 120\n{PHASE}", "only up to 100 °C"),
        (f"[shaft]\nhardness_hrc = 50\n{PHASE}", "only from 58 HRC"),
        (f"[shaft]\nspan_mm = 100\n{PHASE}", "shaft.ends is missing"),
        (f"[shaft]\nroot_diameter_mm = 10\nbore_mm = 10\n{PHASE}", "from 0 to 9.9"),
        (f"life_h = 5\n{PHASE}", "needs a pace"),
        (f"reliability_percent = 0.95\n{PHASE}", "from 90 to 99"),
        ("[position]", "is an axis file"),
        pytest.param(PHASE * 1001, "more than 1,000", id="too many phases"),
    ],
)
def test_a_bad_duty_is_refused(cli, duty, text, words):
    outcome = cli("size", duty(text), "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err


def test_a_bush_refuses_torque(cli, arm):
    assert "is a bush" in cli("size", arm, "--model", "TK50").err


def test_select_covers_every_series(cli, arm):
    found = cli("select", arm, "--json").json
    assert {name: {part["model"] for part in found[name]} for name in ("passed", "unproven", "rejected")} == {
        "passed": {"SLF25", "SLT25", "FBR25", "FBL25"},
        "unproven": {"LBS25", "LBF25", "LBST25", "LT25"},
        "rejected": {"TK50"},
    }
    assert "Not proven" in cli("select", arm).out


@pytest.mark.parametrize("target_km", [100, 30_000, 500_000])
def test_the_size_below_a_selected_one_fails(cli, size, arm, target_km):
    passed = cli("select", arm, "--target-km", target_km, "--json").json["passed"]
    assert passed
    for found in passed:
        series = [part.model for part in all_parts(series=[found["series"]])]
        smaller = series[series.index(found["model"]) - 1]
        assert found["life_km"] >= target_km
        assert size(arm, "--model", smaller, "--target-km", target_km)["verdict"] == "fail"


def test_select_exits_with_6_when_nothing_fits(cli, arm):
    outcome = cli("select", arm, "--maker", "TBI", "--target-km", 1e8, "--json")
    assert outcome.code == 6
    assert [part["reason"] for part in json.loads(outcome.out)["rejected"]] == ["fails life"] * 2
    assert [cli("select", arm, "--maker", "THK", *flag).code for flag in ([], ["--strict"])] == [0, 6]


def test_a_users_catalogue_takes_part(cli, size, write):
    acme = ROOT / "tests" / "catalog" / "fixtures" / "acme.toml"
    path = write(f'spline.model = "AS20"\nfactors.load = 1\nshaft.bending_nm = 0\n{PHASE}load_n = 800')
    assert size(path, "--catalog", acme)["life_km"] == approx(100_000)
    found = cli("select", path, "--catalog", acme, "--maker", "acme", "--target-km", 99_000, "--json").json
    assert found["passed"][0]["model"] == "AS20"
    assert "sets no target life" in cli("select", path, "--catalog", acme).err


def test_the_commands_load_no_heavy_library():
    modules = ", ".join(f"splinelife.cli.{name}" for name in ("catalog", "life", "size", "select", "rating"))
    code = f"import sys, {modules}; print({{'numpy', 'scipy', 'polars', 'rich'}} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60).stdout
        == "set()\n"
    )
