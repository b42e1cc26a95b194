"""Which changes are news."""

from hypothesis import given
from hypothesis import strategies as st

from splinelife.serve.notify.changes import SILENT, Patience, Told, Watch


def news(stretches, step_s=10, silence_s=60):
    """For (seconds, alarms) in turn, the changes as (second, '+name' or '-name'). The settling time is 60 s."""
    watch, now_s, found = Watch(Told(), Patience(silence_s, 60)), 0, []
    for seconds, alarms in stretches:
        for _ in range(0, seconds, step_s):
            changes = watch.see(alarms, now_s, 1e9 + now_s)
            found += [(now_s, ("+" if each.began else "-") + each.name) for each in changes]
            now_s += step_s
    return found


def test_an_alarm_that_a_person_ends_is_told_at_once_both_ways():
    assert news([(20, []), (100, ["overload"]), (20, [])]) == [(20, "+overload"), (120, "-overload")]


def test_a_flapping_sensor_gives_one_beginning_and_one_end():
    flapping = [(10, ["sensor_fault"]), (40, [])] * 50
    assert news([*flapping, (100, [])]) == [(0, "+sensor_fault"), (49 * 50 + 10 + 60, "-sensor_fault")]


def test_a_fault_that_keeps_coming_back_must_stay_away_longer():
    every_ten_minutes = [(10, ["sensor_fault"]), (590, [])] * 100
    found = news([*every_ten_minutes, (2000, [])])
    assert [at_s for at_s, _ in found] == [0, 70, 600, 610 + 300, 1200, 99 * 600 + 10 + 1500]


def test_a_short_break_is_no_news_and_a_silence_ends_no_alarm():
    due = ["lube_due"]
    found = news([(10, due), (50, None), (40, due), (200, None), (100, due)])
    assert found == [(0, "+lube_due"), (160, f"+{SILENT}"), (360, f"-{SILENT}")]


def test_a_machine_that_is_switched_off_at_night():
    week = [(8 * 3600, []), (16 * 3600, None)] * 7 + [(8 * 3600, [])]
    assert [text for _, text in news(week, step_s=600)] == [f"+{SILENT}", f"-{SILENT}"] * 7
    assert news(week, step_s=600, silence_s=20 * 3600) == []


def test_a_warning_that_gives_way_to_its_alarm_is_no_good_news():
    assert news([(10, ["lube_soon"]), (10, ["lube_due"]), (10, [])]) == [
        (0, "+lube_soon"),
        (10, "+lube_due"),
        (20, "-lube_due"),
    ]


def test_a_spare_without_the_history_does_not_mend_a_worn_out_part():
    worn = ["life_exceeded"]
    assert news([(10, worn), (100, ["history_behind"]), (10, worn)]) == [
        (0, "+life_exceeded"),
        (10, "+history_behind"),
        (110, "-history_behind"),
    ]


_NAMES = ["overload", "sensor_fault", "no_travel", "history_lost", "from_the_future"]
_ALARMS = st.lists(st.sampled_from(_NAMES), unique=True)


@given(st.lists(st.tuples(st.integers(1, 200), st.none() | _ALARMS), max_size=12))
def test_every_alarm_is_told_and_beginnings_and_ends_take_turns(stretches):
    found = [
        text for _, text in news([*((100 * n, each) for n, each in stretches), (90_000, [])], step_s=1000)
    ]
    for name in [*_NAMES, SILENT]:
        signs = "".join(text[0] for text in found if text[1:] == name)
        assert signs == "+-" * (len(signs) // 2)
        if name != SILENT:
            assert bool(signs) == any(name in (alarms or []) for _, alarms in stretches)
