import doctest
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinecore import book, life
from splinecore.totals import Totals, band_floor_n, ratio, read_totals


def test_the_examples_in_the_docstrings():
    results = doctest.testmod(life)
    assert (results.failed, results.attempted > 5) == (0, True)


@pytest.mark.parametrize(("load_n", "printed_km"), [(990.2, 14518), (695.9, 41829), (2481.6, 922)])
def test_tbis_printed_lives(load_n, printed_km):
    assert life.life_km(9835, load_n, life.rating_factor(1.5)) == approx(printed_km, rel=5e-4)


@given(st.integers(0, 2**81), st.integers(2**20, 2**110))
def test_ratio_keeps_its_precision_past_the_range_of_a_float(quotient, bottom):
    assert ratio(quotient * bottom, bottom) == approx(quotient, rel=1e-9)  # a load of 2**27 N, cubed
    assert ratio(12 * 10**14, 10**18) == 0.0012


def test_the_bands_are_half_octaves():
    assert [band_floor_n(band) for band in (0, 1, 2, 3, 4, 5, 21, 22)] == [0, 1, 1.5, 2, 3, 4, 1024, 1536]


STRETCHES = st.lists(st.tuples(st.integers(1, 10**24), st.integers(10**6, 10**11)), min_size=1, max_size=5)


def totals_of(stretches):
    totals = Totals()
    for distance, load_un in stretches:
        totals = book.corrected(totals, distance, load_un, add=True)
    return totals


@given(STRETCHES, STRETCHES)
def test_totals_add_up_and_survive_storage(first, second):
    merged = book.merged(totals_of(first), totals_of(second))
    assert read_totals(merged.to_dict()).to_dict() == totals_of(first + second).to_dict()
    assert merged.equivalent == approx(
        math.fsum(d * (load / 1e6) ** 3 for d, load in first + second), abs=10, rel=1e-12
    )


@pytest.mark.parametrize(
    ("top", "bottom", "quotient"),
    [(3 << 190, 2 << 130, 1.5 * 2**60), (3 << 100, 2 << 130, 1.5 / 2**30), (7, 1, 7)],
)
def test_ratio_scales_both_sides_alike(top, bottom, quotient):
    assert ratio(top, bottom) == quotient


def test_the_torque_factor_and_a_small_peak():
    assert life.torque_factor(4, 20, 60) == approx(100)
    assert life.static_safety(30, 0.5) == 60
