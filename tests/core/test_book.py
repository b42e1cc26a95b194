"""Correcting, merging and reading back totals, and the limits of the service book."""

import pytest

from splinecore import book
from splinecore.totals import Totals, read_totals
from splinecore.upkeep import Upkeep
from support.round_numbers import KM, travel

SUMS = "distance", "unmeasured", "entered", "radial", "torque", "torque_load", "equivalent", "time_ms"


def sums(totals):
    return {key: getattr(totals, key) for key in SUMS}


def served():
    """10 km measured, of which 3 km were entered, and 2 km without a reading."""
    return travel(10, 200, 4, distance=12 * KM, unmeasured=2 * KM, entered=3 * KM, time_ms=77, peak_load=9)


def test_travel_added_at_the_mean_load_stretches_every_sum():
    totals = served()
    result = book.corrected(totals, 5 * KM, None, add=True)
    expected = travel(15, 200, 4, distance=17 * KM, unmeasured=2 * KM, entered=8 * KM, time_ms=77)
    assert (sums(result), result.spectrum) == (sums(expected), expected.spectrum)
    assert totals.to_dict() == served().to_dict()


@pytest.mark.parametrize(("km", "entered_km"), [(25, 16), (4, 0)])
def test_a_distance_set_at_the_mean_load_is_all_measured(km, entered_km):
    result = book.corrected(served(), km * KM, None, add=False)
    assert sums(result) == sums(travel(km, 200, 4, entered=entered_km * KM, time_ms=77))


def test_stretching_loses_no_distance_to_rounding():
    totals = Totals()
    for band in (3, 4, 5):
        totals.charge(band, 1, 9)
    result = book.corrected(totals, 7, None, add=True)
    assert (result.distance, result.equivalent) == (10, 90)
    assert sum(distance for distance, _ in result.spectrum.values()) == 10


@pytest.mark.parametrize(("load_n", "band"), [(0, 0), (1, 1), (191, 15), (192, 16), (256, 17)])
def test_a_distance_set_at_a_load_replaces_all_but_the_time(load_n, band):
    result = book.corrected(served(), 20 * KM, load_n * 10**6, add=False)
    assert sums(result) == sums(travel(20, load_n, entered=11 * KM, time_ms=77))
    assert (result.spectrum, result.peak_load) == ({band: (20 * KM, load_n**3 * 20 * KM)}, load_n * 10**6)


def test_travel_added_at_a_load_keeps_what_was_there():
    result = book.corrected(travel(10, 200, peak_load=10**9), 5 * KM, 100 * 10**6, add=True)
    assert (result.distance, result.entered, result.peak_load) == (15 * KM, 5 * KM, 10**9)
    assert result.radial == result.equivalent == 85_000_000 * KM


def test_a_distance_of_zero_needs_no_load():
    assert sums(book.corrected(travel(0, time_ms=77), 0, None, add=False)) == sums(travel(0, time_ms=77))


@pytest.mark.parametrize(
    ("distance", "load_un", "cause"),
    [
        (KM, None, "no mean load"),
        (2**100, 1, "range"),
        (1, 2**50, "range"),
        (-1, 1, "range"),
        (1.0, 1, "whole"),
    ],
)
def test_an_impossible_correction_is_refused(distance, load_un, cause):
    with pytest.raises(ValueError, match=cause):
        book.corrected(travel(0, distance=KM, unmeasured=KM), distance, load_un, add=True)


def test_merging_adds_sums_and_keeps_the_higher_of_each_peak():
    first = travel(3, 200, 4, time_ms=5, jumps=3, peak_load=7, peak_torque=2, top_speed=6)
    second = travel(5, 200, 4, time_ms=6, jumps=1, peak_load=3, peak_torque=9, top_speed=4)
    both = travel(8, 200, 4, time_ms=11, jumps=4, peak_load=7, peak_torque=9, top_speed=6)
    assert book.merged(first, second).to_dict() == both.to_dict()


@pytest.mark.parametrize(
    "damage",
    [
        {"radial": -1},
        {"radial": 1.0},
        {"radial": 2**200},
        {"unmeasured": KM + 1},
        {"entered": KM + 1},
        {"spectrum": [[72, 1, 1]]},
        {"spectrum": [[99, 1, 1]]},
        {"spectrum": [[1, -1, 1]]},
    ],
)
def test_impossible_totals_are_refused(damage):
    sound = travel(1, unmeasured=KM, radial=2**200 - 1, spectrum={71: (1, 1)}).to_dict()
    assert read_totals(sound).to_dict() == sound
    with pytest.raises(ValueError):
        read_totals(sound | damage)


EVENT = {
    "event": "replaced",
    "note": "ü" * 60,
    "distance": 1,
    "powered_ms": 1,
    "time_s": None,
    "used_ppb": None,
}
PART = EVENT | {"model": "R1", "totals": Totals().to_dict()}


@pytest.mark.parametrize(
    "damage",
    [
        {"settings": "x" * 4001},
        {"settings": {}},
        {"log": [EVENT] * 33},
        {"parts": [PART] * 9},
        {"requests": ["0badcafe"] * 5},
        {"requests": "0bad"},
        {"log": [EVENT | {"note": "ü" * 60 + "x"}]},
        {"log": [EVENT | {"note": "two\nlines"}]},
        {"log": [EVENT | {"note": 5}]},
        {"log": [EVENT | {"time_s": -1}]},
        {"log": [EVENT | {"used_ppb": 0.5}]},
        {"parts": [PART | {"distance": -1}]},
        {"parts": [PART | {"model": None}]},
    ],
)
def test_a_full_book_is_accepted_and_one_past_a_limit_is_not(damage):
    full = book.state_of(Totals(), Upkeep())
    full |= {"settings": "x" * 4000, "log": [EVENT] * 32, "parts": [PART] * 8, "requests": ["0badcafe"] * 4}
    book.check(full)
    with pytest.raises(ValueError):
        book.check(full | damage)


def test_stretching_keeps_each_bands_share_and_whole_numbers():
    totals = travel(2, 200, 4)
    totals.charge(9, 6 * KM, 40)
    result = read_totals(book.corrected(totals, 4 * KM, None, add=True).to_dict())
    assert result.spectrum == {7: (3 * KM, 300**3 * 3 * KM), 9: (9 * KM, 60)}
