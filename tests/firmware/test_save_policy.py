"""When a save is looked for, and when the flash may be written."""

import pytest
from pytest import approx

from splinemon.keeping.policy import SavePolicy


def reviews_at_ms(policy, duration_ms, moved=True, overloaded=False):
    times = []
    for ms in range(100, duration_ms + 1, 100):
        policy.tick(100, moved, overloaded)
        if policy.start_review():
            times.append(ms)
    return times


@pytest.mark.parametrize("standalone", [True, False])
def test_the_totals_are_looked_over_every_55_seconds(standalone):
    policy = SavePolicy(standalone, 500)
    assert reviews_at_ms(policy, 440_000, moved=False) == list(range(55_000, 440_001, 55_000))
    assert reviews_at_ms(policy, 120_000) == [55_000, 110_000]
    policy.tick(70_001, False, False)
    assert (policy.start_review(), policy.start_review()) == (True, False)


def test_after_a_boot_travel_waits_for_3_s_or_an_eighth_of_the_time_since():
    times = reviews_at_ms(SavePolicy(True, 500), 440_000)
    for last, this in zip([0, *times], times, strict=False):
        assert this - last == approx(max(3000, this / 8), abs=100)


def test_an_overload_is_looked_at_at_once_and_only_once():
    policy = SavePolicy(True, 500)
    assert reviews_at_ms(policy, 1000, overloaded=True) == [100]
    reviews_at_ms(policy, 1000)
    assert reviews_at_ms(policy, 1000, overloaded=True) == [100]


def test_only_a_standalone_board_writes_without_a_full_standstill():
    assert SavePolicy(True, 500).may_write(True)
    policy = SavePolicy(False, 500)
    for _ in range(2):
        policy.tick(499, False, False)
        assert not policy.may_write(False)
        policy.tick(1, False, False)
        assert (policy.may_write(False), policy.may_write(True)) == (True, False)
        policy.tick(1000, True, False)
