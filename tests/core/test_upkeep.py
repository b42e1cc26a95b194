"""The age of the grease across boots and wrong clocks, and the window of recent duty."""

import pytest

from splinecore import book
from splinecore.totals import Totals
from splinecore.upkeep import Upkeep, forget_recent, lubricate, read_upkeep
from support.round_numbers import HOUR_MS, KM, travel

GREASED_S = 1_800_000_000
NOW = travel(9, time_ms=300_000)  # 200 s of powered time after the greasing


def after_a_boot(greased_s=GREASED_S):
    upkeep = Upkeep()
    lubricate(upkeep, travel(4, time_ms=100_000), greased_s)
    return read_upkeep(upkeep.to_dict())


def age(upkeep):
    return upkeep.lube_age_s(NOW), upkeep.age_is_exact()


@pytest.mark.parametrize(
    ("told_s", "age_s", "exact"),
    [
        ([], 200, False),
        ([200], 200, True),
        ([50_000], 50_000, True),
        ([50_000, 50_000], 50_000, True),
        ([50_000, 90_000], 50_000, True),  # a later clock that runs ahead adds nothing
        ([90_000, 50_000], 50_000, False),  # a first clock that ran ahead is put right
        ([53_600, 50_000], 50_000, True),
        ([53_601, 50_000], 50_000, False),
        ([-3400], 200, True),  # an hour behind is still a sound clock
        ([-3401], 200, False),
        ([-3401, 50_000], 50_000, True),
    ],
)
def test_time_switched_off_is_learnt_from_the_first_sound_clock(told_s, age_s, exact):
    upkeep = after_a_boot()
    for seconds in told_s:
        upkeep.contact(GREASED_S + seconds, NOW.time_ms)
        upkeep = upkeep.copy()
    assert age(upkeep) == (age_s, exact)


def test_time_switched_off_adds_up_over_boots_until_the_next_greasing():
    upkeep = after_a_boot()
    for seconds in (5000, 12_000):
        upkeep.contact(GREASED_S + seconds, NOW.time_ms)
        assert age(upkeep) == (seconds, True)
        upkeep = read_upkeep(upkeep.to_dict())
    upkeep.contact(GREASED_S + 20_000, NOW.time_ms)
    lubricate(upkeep, NOW, GREASED_S + 20_000)
    assert age(upkeep) == (0, True)
    upkeep.contact(GREASED_S + 30_000, NOW.time_ms)
    assert age(upkeep) == (0, True)


def test_a_boot_before_any_clock_leaves_the_age_a_lower_bound():
    upkeep = after_a_boot(greased_s=None)
    upkeep.contact(GREASED_S, NOW.time_ms)
    assert age(upkeep) == (200, False)
    assert age(Upkeep()) == (300, True)


def test_the_date_is_known_only_after_a_contact():
    upkeep = after_a_boot()
    assert (upkeep.now_s(400_000), Upkeep().now_s(400_000)) == (None, None)
    upkeep.contact(GREASED_S + 5000, 300_000)
    assert upkeep.now_s(400_000) == GREASED_S + 5100


def test_recent_duty_is_the_last_one_to_two_days():
    totals, upkeep, seen_km = Totals(), Upkeep(), []
    for _ in range(7):
        totals = book.merged(totals, travel(1, 200, 4, time_ms=12 * HOUR_MS))
        upkeep.roll(totals)
        seen_km.append(upkeep.recent(totals).distance / KM)
    assert seen_km == [1, 2, 3, 2, 3, 2, 3]


def test_recent_duty_holds_each_sum_and_is_never_negative():
    before = travel(5, 300, 2, unmeasured=2 * KM, time_ms=70)
    added = travel(3, 200, 4, unmeasured=KM, time_ms=50, spectrum={})
    upkeep = Upkeep()
    forget_recent(upkeep, before)
    upkeep = read_upkeep(upkeep.to_dict())
    assert upkeep.recent(book.merged(before, added)).to_dict() == added.to_dict()
    assert upkeep.recent(Totals()).to_dict() == Totals().to_dict()


def test_an_alarm_is_latched_once_and_not_in_an_earlier_copy():
    upkeep = Upkeep()
    upkeep.latch("overload")
    earlier = upkeep.copy()
    for alarm in ("overload", "history_lost"):
        upkeep.latch(alarm)
    assert (earlier.latched, upkeep.latched) == (["overload"], ["overload", "history_lost"])


def test_negative_offsets_survive_storage():
    stored = Upkeep().to_dict() | {"lube_distance": -5, "clock_s": -7}
    assert read_upkeep(stored).to_dict() == stored


def test_both_days_of_recent_duty_survive_a_boot():
    upkeep = Upkeep()
    for day in (1, 2):
        upkeep.roll(travel(day, time_ms=day * 24 * HOUR_MS))
    upkeep = read_upkeep(upkeep.to_dict())
    later = travel(10, time_ms=72 * HOUR_MS)
    assert upkeep.recent(later).distance == 9 * KM
    upkeep.roll(later)
    assert upkeep.recent(later).distance == 8 * KM


def test_the_date_stays_right_after_years_of_powered_time():
    upkeep = Upkeep()
    lubricate(upkeep, travel(1, time_ms=10**11), GREASED_S)
    assert upkeep.now_s(2 * 10**11) == GREASED_S + 10**8
