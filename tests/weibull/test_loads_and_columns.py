"""The test of the cube law, and the ways in which tables name and lay out their lives."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize
from scipy.stats import weibull_min

from splinelife.weibull.cube_law import check_cube_law
from splinelife.weibull.table import Specimen

LIVES = (90, 110, 100, 120, 80)
NOT_CUBIC = "life_km,load_n\n" + "".join(f"{100 * km},1000\n{km},2000\n" for km in LIVES)


@pytest.fixture
def fit(cli, tmp_path):
    def run(text, *options, command="weibull"):
        (tmp_path / "lives.csv").write_text(text, encoding="utf-8")
        return cli(command, tmp_path / "lives.csv", "--json", *options)

    return run


def specimens(lives, loads, failed):
    return [Specimen("", *row[:2], 1, row[2], None, None) for row in zip(lives, failed, loads, strict=True)]


def test_lives_that_contradict_the_cube_law_give_their_exponent(fit, tmp_path):
    """Twice the load gives a hundredth of the life."""
    result = fit(NOT_CUBIC, "--at-load", 1000).json
    assert result["cube_law"]["exponent"] == approx(math.log2(100), rel=1e-4)
    assert any("contradict the cube law" in text and "6.64" in text for text in result["warnings"])
    report = fit(NOT_CUBIC, "-o", tmp_path / "r.html", "--c", 100, command="report").json
    assert (report["level"], report["verdict"]) == ("warn", "The lives contradict the cube law")


def test_run_outs_alone_can_contradict_it(fit):
    rows = "".join(f"8000,S,1000\n{km},F,2000\n" for km in LIVES)
    law = fit("life_km,status,load_n\n" + rows).json["cube_law"]
    assert law["contradicted"] and law["exponent"] is law["exponent_upper"] is None
    assert law["exponent_lower"] > 6


@pytest.mark.parametrize("rows", ["5,F,1000\n9,F,1010\n7,F,990\n", "5,S,1000\n9,S,2000\n"])
def test_one_load_or_no_failure_gives_no_test(fit, rows):
    assert fit("life_km,status,load_n\n" + rows).json["cube_law"] is None


def test_the_exponent_is_that_of_a_direct_fit_with_scipy():
    loads = np.repeat([1.0, 1.5, 2.0], 6)
    lives = weibull_min.rvs(2, scale=loads**-4, random_state=1)
    failed = lives < 0.9
    lives = np.minimum(lives, 0.9)

    def cost(values):
        law = weibull_min(math.exp(values[0]), scale=math.exp(values[1]) * loads ** -values[2])
        return -np.where(failed, law.logpdf(lives), law.logsf(lives)).sum()

    direct = minimize(cost, [0.5, 0, 3]).x[2]
    assert check_cube_law(specimens(lives, loads, failed), None).exponent == approx(direct, rel=1e-3)


def test_lives_that_follow_the_law_are_seldom_doubted():
    random, loads = np.random.default_rng(1), np.repeat([1.0, 2.0], 3)
    campaigns = (specimens(random.weibull(1.5, 6) / loads**3, loads, [True] * 6) for _ in range(100))
    assert sum(check_cube_law(rows, None).contradicted for rows in campaigns) <= 10


@settings(max_examples=25)
@given(st.lists(st.tuples(st.floats(1e-9, 1e9), st.floats(1, 1e5), st.booleans()), min_size=2, max_size=5))
def test_the_law_is_contradicted_just_when_the_bounds_leave_out_three(rows):
    if law := check_cube_law(specimens(*zip(*rows, strict=True)), None):
        assert law.contradicted != ((law.exponent_lower or -99) <= 3 <= (law.exponent_upper or 99))


ONE_COLUMN = "life,status\n500,F\n900,F\n1200,F\n700,S\n1500,S\n1500,S\n1500,S\n"


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("failures,right_censored\n500,700\n900,1500\n1200,1500\n,1500\n", None),
        ("Suspension times (h);Failure times (h)\n700;500\n1500;900\n1500;1200\n1500\n", "h"),
        ("failed_km,suspended_km,count\n500,700,1\n900,,1\n1200,,1\n,1500,3\n", "km"),
        ("hours,failures,suspensions\n500,1,0\n700,0,1\n900,1,\n1200,1,0\n1500,0,3\n", "h"),
        ("time to failure,censored\n500,0\n900,0\n1200,0\n700,1\n1500,1\n1500,1\n1500,1\n", None),
    ],
)
def test_failures_and_suspensions_in_two_columns(fit, text, unit):
    result = fit(text).json
    assert (result["failures"], result["suspensions"], result["unit"]) == (3, 4, unit)
    assert result["b10"] == approx(fit(ONE_COLUMN).json["b10"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("failures,left_censored\n500,700\n900,800\n", "left-censored"),
        ("failures (h),suspensions (km)\n500,700\n900,800\n", "one unit"),
        ("failures,suspensions\n500,700\n900,800\n9oo,800\n600,900\n", "line 4"),
    ],
)
def test_two_columns_that_cannot_be_fitted(fit, text, message):
    outcome = fit(text)
    assert outcome.code == 2 and message in outcome.err


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("kilocycles", "kilocycles"),
        ("Kilometers", "km"),
        ("life span", None),
        ("life span in hours", "h"),
        ("Days to failure", "d"),
        ("Miles", "miles"),
        ("Betriebsstunden", "h"),
        ("Lastspiele", "cycles"),
        ("strokes", "strokes"),
        ("life_million_rev", "million rev"),
        ("life x 1000 km", "x 1000 km"),
    ],
)
def test_the_usual_names_of_a_life(fit, name, unit):
    result = fit(f"{name},event\n500,Failed\n900,Failed\n1200,Censored\n").json
    assert (result["failures"], result["suspensions"], result["unit"]) == (2, 1, unit)


def test_the_days_that_a_test_took_do_not_rival_its_life(fit):
    assert fit("days,life_km,status\n3,500,F\n4,900,F\n").json["columns"]["life"]["number"] == 2


def test_miles_give_a_rating(fit):
    miles, km = (fit(f"{name},status\n500,F\n900,F\n", "--at-load", 100).json for name in ("miles", "km"))
    assert miles["rating"]["c_n"] == approx(km["rating"]["c_n"] * 1.609344 ** (1 / 3))
