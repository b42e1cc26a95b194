"""From totals to status keys. C is 1,000 N, so 200 N gives 5³ · 50 = 6,250 km."""

import pytest
from pytest import approx

from splinecore import book
from splinecore.status import hours_for, mean_loads, status_of
from splinecore.totals import Totals
from splinecore.upkeep import Upkeep, forget_recent, lubricate
from support.round_numbers import HOUR_MS, KM, settings, travel


def pick(status, *keys):
    return tuple(status[key] for key in keys)


@pytest.mark.parametrize(
    ("factors", "share_of_life", "share_of_safety"),
    [
        ({}, 1, 1),
        ({"temperature": 0.9}, 0.729, 0.9),
        ({"hardness": 0.8}, 0.512, 1),
        ({"contact": 0.6}, 0.216, 0.6),
        ({"load": 2.0}, 0.125, 1),
        ({"temperature": 0.9, "hardness": 0.8, "contact": 0.6, "load": 2.0}, 0.010077696, 0.54),
    ],
)
def test_each_factor_has_its_effect_on_life_and_static_safety(factors, share_of_life, share_of_safety):
    axis = settings(factors=factors)
    by_load = status_of(travel(10, 200, peak_load=500_000_000), axis)
    assert pick(by_load, "life_km", "static_safety") == approx((6250 * share_of_life, 6 * share_of_safety))
    by_torque = status_of(travel(10, 0, 5, peak_load=250_000_000, peak_torque=10_000_000), axis)
    assert pick(by_torque, "life_km", "static_safety") == approx((3200 * share_of_life, 4 * share_of_safety))


def test_what_is_left_follows_from_the_life_and_the_pace():
    status = status_of(travel(1250, 200, time_ms=500 * HOUR_MS, top_speed=1500, jumps=3), settings())
    assert pick(status, "life_used", "remaining_km", "remaining_h") == approx((0.2, 5000, 2000))
    assert pick(status, "distance_km", "powered_h", "top_speed_m_s", "impossible_steps") == (
        1250,
        500,
        1.5,
        3,
    )


def test_unmeasured_travel_is_charged_at_the_mean_load():
    status = status_of(travel(500, 200, distance=1250 * KM, unmeasured=750 * KM), settings())
    assert pick(status, "mean_load_n", "unmeasured_km", "life_used") == approx((200, 750, 0.2))


def test_life_used_is_zero_when_new_or_unloaded_and_unknown_when_nothing_was_measured():
    keys = "life_used", "life_km", "remaining_km", "static_safety", "peak_load_n"
    assert pick(status_of(Totals(), settings()), *keys) == (0, None, None, None, None)
    assert pick(status_of(travel(5), settings()), *keys) == (0, None, None, None, 0)
    blind = travel(0, distance=5 * KM, unmeasured=5 * KM)
    assert pick(status_of(blind, settings()), *keys) == (None, None, None, None, None)


def test_entered_travel_does_not_speed_up_the_pace():
    assert hours_for(12, travel(100, time_ms=10 * HOUR_MS, entered=70 * KM)) == approx(4)
    assert hours_for(12, travel(100, time_ms=10 * HOUR_MS, entered=100 * KM)) is None
    assert hours_for(12, travel(100)) is None
    assert hours_for(1e31, travel(1, time_ms=HOUR_MS)) is None


def test_the_recent_duty_prices_only_what_is_left():
    before = travel(10_000, 100, time_ms=1000 * HOUR_MS)  # a fifth of 50,000 km
    upkeep = Upkeep()
    forget_recent(upkeep, before)
    totals = book.merged(before, travel(625, 200, time_ms=25 * HOUR_MS))  # a tenth of 6,250 km
    status = status_of(totals, settings(), upkeep)
    keys = "life_used", "recent_mean_load_n", "recent_remaining_km", "recent_remaining_h"
    assert pick(status, *keys) == approx((0.3, 200, 4375, 175))
    assert pick(status_of(before, settings(), upkeep), *keys) == approx((0.2, None, None, None))


@pytest.mark.parametrize(
    ("km", "alarms", "remaining_km"),
    [
        (37, [], 13),
        (38, ["life_warning"], 12),
        (49, ["life_warning"], 1),
        (51, ["life_warning", "life_exceeded"], 0),
        (500, ["life_warning", "life_exceeded"], 0),
    ],
)
def test_the_life_alarms_at_the_rated_load(km, alarms, remaining_km):
    status = status_of(travel(km, 1000), settings())
    assert pick(status, "alarms", "remaining_km") == (alarms, approx(remaining_km))


@pytest.mark.parametrize(
    ("km", "days", "alarms"),
    [
        (59, 149, []),
        (60, 0, ["lube_soon"]),
        (0, 150, ["lube_soon"]),
        (79, 199, ["lube_soon"]),
        (80, 0, ["lube_due"]),
        (0, 200, ["lube_due"]),
        (81, 0, ["lube_due"]),
        (0, 201, ["lube_due"]),
    ],
)
def test_grease_is_due_by_travel_or_by_age(km, days, alarms):
    upkeep = Upkeep()
    lubricate(upkeep, travel(7, time_ms=HOUR_MS))
    totals = travel(7 + km, time_ms=(1 + 24 * days) * HOUR_MS)
    status = status_of(totals, settings(lubrication={"interval_km": 80.0}), upkeep)
    assert pick(status, "lube_remaining_km", "lube_remaining_days") == approx((80 - km, 200 - days))
    assert pick(status, "alarms", "lube_due") == (alarms, alarms == ["lube_due"])


def test_an_axis_that_cannot_be_priced_says_why_and_keeps_its_distance():
    keys = "alarms", "life_used", "distance_km"
    assert pick(status_of(travel(5, 200), None), *keys) == (["not_configured"], None, 5)
    uncalibrated = settings(torque={"nm_per_count": None})
    assert pick(status_of(travel(5, 200), uncalibrated), *keys) == (["uncalibrated"], None, 5)


def test_a_peak_counts_without_travel_and_a_part_may_lack_a_torque_rating():
    totals = travel(0, peak_load=600_000_000, peak_torque=20_000_000)
    keys = "peak_load_n", "peak_torque_nm", "static_safety"
    assert pick(status_of(totals, settings()), *keys) == (600, 20, 2)
    assert pick(status_of(totals, settings(spline={"c0t_nm": None})), *keys) == (600, 20, 5)
    torque_alone = settings(load=None, spline={"n_per_nm": 100.0})
    assert pick(status_of(totals, torque_alone), *keys) == (2000, 20, 1.5)


@pytest.mark.parametrize("n_per_nm", [10.0, 25.0, 25.1, 40.0])
def test_a_corrected_torque_factor_gives_what_a_fresh_count_would(n_per_nm):
    from_torque = 4 * n_per_nm
    assert mean_loads(travel(3, 200, 4), n_per_nm) == approx((200 + from_torque, 200, 4))
    assert mean_loads(travel(3, 0, 4), n_per_nm)[0] == approx(from_torque)
    apart = book.merged(travel(3, 200), travel(3, 0, 4))
    assert mean_loads(apart, n_per_nm)[0] ** 3 == approx((200**3 + from_torque**3) / 2)


def test_a_corrected_torque_factor_is_close_for_loads_that_partly_coincide():
    mixed = book.merged(travel(1, 200, 4), book.merged(travel(1, 200), travel(1, 0, 4)))
    assert mean_loads(mixed, 30.0)[0] == approx(((320**3 + 200**3 + 120**3) / 3) ** (1 / 3), rel=0.005)


def test_peaks_and_hours_keep_their_fractions():
    status = status_of(travel(1, time_ms=HOUR_MS // 4, peak_load=1_500_000, peak_torque=250_000), settings())
    assert pick(status, "powered_h", "peak_load_n", "peak_torque_nm") == (0.25, 1.5, 0.25)
