import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from splinelife.weibull import analyse, read_lives
from splinelife.weibull.fit import Life, Sample, plotting_positions
from support import reference_case

KEYS = ("shape", "scale", "b10", "b10_lower", "b10_upper")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("lieblein_zelen_23", (2.10206, 81.878, 28.069, 16.29, 40.76)),
        ("shock_absorber_38", (3.16047, 27718.7, 13600, 9371, 17291)),
        ("nist_20", (1.72080, 606.53, 164.02, 59.85, 271.95)),
    ],
)
def test_published_data(name, expected, cli):
    result = cli("weibull", reference_case(f"life/{name}.csv"), "--json").json
    assert [result[key] for key in KEYS] == approx(expected, rel=5e-4)


@pytest.mark.parametrize("seed", range(4))
def test_fit_and_bounds_agree_with_scipy(seed):
    lives = np.random.default_rng(seed).weibull(0.7 + seed, 15) * 100
    failed, suspended = lives[lives < 110], np.full((lives >= 110).sum(), 110.0)
    sample = Sample([Life(life) for life in failed] + [Life(110, False, len(suspended))])
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(failed, right=suspended), floc=0)
    assert (sample.best_shape(), sample.scale(shape, len(failed))) == approx((shape, scale), rel=1e-3)

    def cost(shape, scale):
        curve = stats.weibull_min
        return -curve.logpdf(failed, shape, 0, scale).sum() - curve.logsf(suspended, shape, 0, scale).sum()

    for b10 in sample.bounds(sample.best_shape(), 0.1):
        least = optimize.minimize_scalar(
            lambda k, b10=b10: cost(k, b10 / (-math.log(0.9)) ** (1 / k)), bounds=(0.1, 20)
        )
        assert 2 * (least.fun - cost(shape, scale)) == approx(3.8415, abs=1e-3)


rows = st.lists(st.builds(Life, st.floats(1e-3, 1e9), st.booleans(), st.integers(1, 4)), max_size=8)


@given(rows, st.floats(1 + 1e-6, 1e6), st.sampled_from([1e-12, 1e12]))
def test_counts_and_units_do_not_change_the_fit(more, second, factor):
    lives = [Life(1), Life(second), *more]
    grouped = Sample(lives)
    single = Sample([Life(row.life * factor, row.failed) for row in lives for _ in range(row.count)])
    shape = grouped.best_shape()
    assert single.best_shape() == approx(shape, rel=1e-5)
    for ours, scaled in zip(grouped.bounds(shape, 0.1), single.bounds(shape, 0.1), strict=True):
        assert ours is scaled is None or scaled / factor == approx(ours, rel=1e-4)


def test_plotting_positions_allow_for_suspensions():
    # By hand, n = 5: ranks 1, 1 + 5/4 and 2.25 + 3.75/2.
    lives = [Life(5100), Life(9500, False), Life(15000), Life(22000, False), Life(40000)]
    lives, fractions = zip(*plotting_positions(lives[::-1]), strict=True)
    assert lives == (5100, 15000, 40000)
    assert fractions == approx([(rank - 0.3) / 5.4 for rank in (1, 2.25, 4.125)])


def test_a_count_plots_as_its_specimens():
    assert plotting_positions([Life(1, False), Life(2, True, 3)]) == approx(
        [approx(point) for point in plotting_positions([Life(1, False), Life(2), Life(2), Life(2)])]
    )


def test_the_band_passes_through_b10(tmp_path):
    (tmp_path / "a.csv").write_text("life_km\n10\n20\n35\n50\n")
    fit = analyse(read_lives(tmp_path / "a.csv"))
    band = {point.fraction: (point.lower, point.life, point.upper) for point in fit.band()}
    assert band[0.1] == (fit.b10_lower, fit.b10, fit.b10_upper)
    assert all(lower < life < upper for lower, life, upper in band.values())
    assert len(fit.points()) == 4
