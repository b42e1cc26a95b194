"""ISO 23848-2."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinelife.axis import load_axis
from splinelife.sizing.iso import Groove, radial_ratings

BALLS = "--ball-mm 3.175 --length-mm 30 --balls 9"
ANGULAR = (
    f"--type AI {BALLS} --groove-ratio 0.53 --grooves 2 --alpha-deg 45 --beta-deg 45 --ball-circle-mm 27"
)
RADIAL = f"--type R {BALLS} --groove-ratio 0.53 --grooves 6"
TABLE_2 = zip(
    (105.8, 90.3, 80.8, 74.3, 69.5, 65.7, 62.7, 60.1, 58.0),
    (94.6, 76.3, 66.1, 59.5, 54.9, 51.5, 49.0, 47.1, 45.6),
    strict=True,
)


@pytest.fixture
def rating(cli):
    return lambda options: cli("rating", *options.split(), "--json").json


@pytest.mark.parametrize("kind", ["AI", "aii"])
def test_angular_type(rating, kind):
    result = rating(f"{ANGULAR} --type {kind}")
    assert (result["c_n"], result["c0_n"]) == approx((7392, 9790), abs=0.5)
    assert (result["ct_nm"], result["c0t_nm"]) == approx((99.79, 132.16), abs=0.005)


def test_alpha_sets_the_loads_and_beta_the_torques(rating):
    result = rating(f"{ANGULAR} --alpha-deg 60 --beta-deg 90")
    assert (result["c_n"], result["ct_nm"]) == approx((7392 / 2**0.5, 99.79 * 2**0.5), rel=1e-4)


def test_radial_type(rating):
    result = rating(RADIAL)
    assert (result["c_n"], result["c0_n"]) == approx((8552, 9373), abs=0.5)
    assert result["ct_nm"] is result["c0t_nm"] is None


@pytest.mark.parametrize(("column", "factors"), list(enumerate(TABLE_2)))
def test_tables_1_and_2(rating, column, factors):
    result = rating(f"--type R {BALLS} --grooves 4 --groove-radius-mm {3.175 * (52 + column) / 100:.6f}")
    assert (result["fc"], result["f0"]) == approx(factors, abs=0.06)
    assert result["contact_stress_mpa"] == approx(4200 + 50 * column)


@pytest.mark.parametrize("grooves", range(3, 11))
def test_table_3_follows_the_load_on_each_row(grooves):
    """With the load over one row, Hertzian rows at angle φ carry cos^1.5 φ of its share."""
    cosines = [max(0, math.cos(2 * math.pi * row / grooves)) for row in range(grooves)]
    static = sum(c**2.5 for c in cosines)
    dynamic = static / sum(c**5 for c in cosines) ** 0.3
    groove = Groove(3, 0.55, 30, 9)
    ratings, single = radial_ratings(groove, grooves), radial_ratings(groove, 3)
    assert (ratings.c_n / single.c_n, ratings.c0_n / single.c0_n) == approx((dynamic, static), rel=1e-3)


@given(st.floats(0.52, 0.6), st.floats(0.52, 0.6))
def test_a_closer_groove_carries_more(a, b):
    close, wide = (Groove(3, ratio, 30, 9) for ratio in sorted((a, b)))
    assert close.f0 >= wide.f0 - 1e-9
    assert 45.59 < wide.f0 < 94.61


@pytest.mark.parametrize(("options", "c_n", "torque"), [(ANGULAR, 7392, True), (RADIAL, 8552, False)])
def test_the_output_pastes_into_an_axis_file(cli, write, options, c_n, torque):
    rest = (
        '[factors]\nload = 1.5\n[position]\ndriver = "external"\nmm_per_count = 0.005\nstroke_mm = 300\n'
        '[load]\ndriver = "external"\nn_per_count = 0.01\n'
    ) + '[torque]\ndriver = "external"\nnm_per_count = 0.001\n' * torque
    spline = load_axis(write(cli("rating", *options.split()).out + rest)).settings["spline"]
    assert spline["c_n"] == approx(c_n, abs=0.5)
    assert spline["n_per_nm"] == (approx(2000 / 27, rel=1e-4) if torque else None)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (f"{RADIAL} --groove-ratio 0.51", "from 0.52 to 0.6"),
        (f"{RADIAL} --groove-ratio 0.61", "from 0.52 to 0.6"),
        (f"{RADIAL} --grooves 11", "from 3 to 10"),
        (f"{RADIAL} --balls 11", "from 1 to 10 in 30 mm"),
        (f"{RADIAL} --ball-mm 0", "from 0.5 to 30 mm"),
        (f"{RADIAL} --beta-deg 45", "Leave out --beta-deg"),
        (f"{RADIAL} --type AII", "needs --alpha-deg, --beta-deg, --ball-circle-mm"),
        (f"{ANGULAR} --alpha-deg 90", "from 0 to 80°"),
    ],
)
def test_values_outside_the_standard_are_refused(cli, options, words):
    outcome = cli("rating", *options.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err
