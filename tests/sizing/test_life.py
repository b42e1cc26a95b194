"""The life command: loads, factors, reliability, ranges and warnings."""

import json
from shlex import split

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinelife.catalog import Factors, Part
from splinelife.sizing.life import needed_rating, part_life_km, reliability_factor


@pytest.fixture
def life(cli):
    return lambda options: cli("life", *options.split(), "--json").json


def test_load_torque_and_moment_add_up(life):
    result = life("--model SLF25 --load 735.8 --torque 4.4145 --fw 1.5")
    assert (result["mean_load_n"], result["life_km"]) == approx((990.2, 14518), rel=1e-3)
    result = life("--model SLF25 --load 735.8 --torque 4.4145 --moment 10 --fw 1.5")
    assert result["mean_load_n"] == approx(990.2 + 0.142 * 10000, abs=0.1)
    result = life("--model SLF25 --moment 122.732 --nuts 2 --fw 1.5")
    assert (result["mean_load_n"], result["factors"]["contact"]) == approx((2822.8, 0.81), abs=0.05)


def test_life_is_never_longer_than_the_torque_formula_gives(life):
    result = life("--model LT13 --load 1 --torque 1 --fw 1")
    assert result["equivalent_load_life_km"] > result["life_km"] == approx(5.88**3 * 50)


def test_all_four_factors(life):
    result = life("--c 1000 --load 100 --fw 2 --fc 0.8 --fh 0.5 --ft 0.9 --c0 2000")
    assert (result["life_km"], result["static_safety"]) == approx((1.8**3 * 50, 0.8 * 0.9 * 20))


def test_a_100_km_rating_lasts_100_km(life):
    result = life("--c 1000 --c0 4000 --basis-km 100 --load 1000 --fw 1 --target-km 12.5")
    assert (result["life_km"], result["needed_c_100km_n"]) == approx((100, 500))


@pytest.mark.parametrize(
    ("percent", "factor"), [(90, 1), (95, 0.62), (96, 0.53), (97, 0.44), (98, 0.33), (99, 0.21)]
)
def test_reliability_factors_are_as_printed(life, percent, factor):
    result = life(f"--c 1000 --load 100 --fw 1 --reliability {percent}")
    assert (result["life_km"], result["l10_km"]) == approx((factor * 50000, 50000))


@given(st.floats(90, 99), st.floats(90, 99))
def test_more_reliability_never_lengthens_life(a, b):
    assert reliability_factor(max(a, b)) <= reliability_factor(min(a, b))


@given(st.floats(1, 1e5), st.floats(1, 1e7), st.floats(1, 4), st.floats(90, 99))
def test_the_needed_rating_reaches_the_target(load_n, target_km, load_factor, percent):
    factors = Factors(load_factor, contact=0.81)
    part = Part("custom", "", "spline", needed_rating(load_n, target_km, factors.dynamic, percent), 1)
    assert part_life_km(part, factors, load_n, 0, percent) == approx(target_km)


def test_the_torque_rating_for_a_target(life):
    result = life("--torque 10 --fw 1.5 --target-km 400")
    assert (result["needed_ct_nm"], result["needed_c_n"]) == (approx(30), None)


def test_a_missed_target_exits_with_6(cli):
    outcome = cli(*split("life --c 1000 --load 100 --fw 1 --target-km 50001 --json"))
    assert (outcome.code, json.loads(outcome.out)["meets_target"]) == (6, False)


@pytest.mark.parametrize("load", ["--load 0", "--torque 0", "--moment 0", "--load 1e-320"])
def test_zero_load_has_no_fatigue_limit(cli, life, load):
    options = f"--model SLF25 {load} --fw 1 --speed-m-s 0.1 --target-hours 10"
    result = life(options)
    assert (result["life_km"], result["life_h"], result["no_fatigue_limit"]) == (None, None, True)
    assert "no fatigue limit" in cli("life", *options.split()).out


@pytest.mark.parametrize(
    ("quiet", "loud", "words"),
    [
        ("--load 4900", "--load 4950", "above C/2"),
        ("--load 1 --stroke-mm 142", "--load 1 --stroke-mm 141", "under two nut lengths"),
        ("--load 1 --temperature-c 80", "--load 1 --temperature-c 81", "above 80 °C"),
        ("--load 1 --speed-m-s 0.25", "--load 1 --speed-m-s 0.28", "below the maker's 1.2 to 1.5"),
        (
            "--load 1 --speed-m-s 0.28 --bands japanese",
            "--load 1 --speed-m-s 0.31 --bands japanese",
            "1.5 to 2",
        ),
    ],
)
def test_warnings_start_at_their_limits(cli, life, quiet, loud, words):
    assert life(f"--model SLF25 --fw 1 {quiet}")["warnings"] == []
    assert words in cli("life", "--model", "SLF25", "--fw", 1, *loud.split()).err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--model SLF25 --load 1", "give the load factor"),
        ("--model SLF25 --fw 1", "at least one of"),
        ("--load 1 --fw 1", "--model or --c"),
        ("--c 10 --load -1 --fw 1", "from 0 to"),
        ("--c 0 --load 1 --fw 1", "--c must be a number from"),
        ("--c 10 --load nan --fw 1", "must be a number"),
        ("--c 10 --load 1 --fw 0.9", "from 1 to 10"),
        ("--c 10 --load 1 --fw 1 --fc 1.1", "from 0.01 to 1"),
        ("--c 10 --load 1 --fw 1 --reliability 99.9", "from 90 to 99"),
        ("--c 10 --load 1 --fw 1 --nuts 6", "1, 2, 3, 4, 5"),
        ("--c 10 --load 1 --fw 1 --basis-km 75", "one of 50, 100"),
        ("--c 10 --load 1 --fw 1 --temperature-c 101", "only up to 100 °C"),
        ("--c 10 --load 1 --fw 1 --hardness-hrc 57", "only from 58 HRC"),
        ("--c 10 --load 1 --fw 1 --target-hours 5", "needs a pace"),
        ("--c 10 --load 1 --fw 1 --cycles-per-min 5", "needs --stroke-mm"),
        ("--c 10 --torque 1 --fw 1", "--ct"),
        ("--model TK25 --torque 1 --fw 1", "is a bush"),
        ("--model FBR20 --moment 1 --fw 1", "Give --k"),
        ("--model SLF25 --moment 102 --fw 1", "from 0 to 101.5 N·m"),
    ],
)
def test_refusals_name_the_range_or_the_remedy(cli, options, words):
    outcome = cli("life", *options.split(), "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err.replace("'", "")
