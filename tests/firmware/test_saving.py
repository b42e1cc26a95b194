"""Short power-ups, the power-fail input, idle time, dither, and saves that cannot be made."""

import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from splinecore.status import finish
from splinemon import Monitor
from splinemon.device import Device
from splinemon.keeping import increment, store
from support import axes, micropython
from support.bench import DAY_S, Bench

LOAD = 148_350
COUNT_FM = 5 * 10**9
BOOT_S = 1.5  # of a Pico, in which the axis travels uncounted
STROKE = 8000  # 40 mm, so that no health rule has anything to learn


def run(bench, seconds):
    """A stroke every 0.1 s."""
    bench.move(round(seconds * 10) * STROKE, LOAD, seconds=seconds, stroke=STROKE)


def seconds_kept(bench):
    """Of `run`, if the power went now."""
    copy = bench.state.with_name("copy")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(bench.state, copy)
    return Bench(copy).device.monitor.totals().distance / COUNT_FM / STROKE / 10


def alarms(bench):
    return bench.device.status()["alarms"]


def alarms_after_a_cut(bench):
    bench.cut_power()
    return alarms(bench)


@pytest.fixture
def state(tmp_path):
    (tmp_path / "flash").mkdir()
    return tmp_path / "flash"


@pytest.fixture
def writes(monkeypatch):
    """The names of the files that are written."""
    names, write = [], store._write
    monkeypatch.setattr(store, "_write", lambda path, data: (names.append(path[-7:]), write(path, data)))
    return names


@pytest.mark.parametrize("on_s", [30, 31, 50, 90])
def test_four_fifths_are_kept_of_short_power_ups(state, on_s):
    bench = Bench(state, axes.axis())
    for _ in range(2):
        bench.cut_power(60)
        run(bench, on_s - BOOT_S)
    assert seconds_kept(bench) >= 0.8 * 2 * on_s
    assert alarms_after_a_cut(bench) == []


@pytest.mark.parametrize("standalone", [True, False])
@pytest.mark.parametrize("coasting_s", [0.2, 3.4])
def test_a_power_fail_input_keeps_all_but_a_second(state, standalone, coasting_s):
    bench = Bench(state, axes.axis(power_fail={"pin": 14}), standalone=standalone)
    bench.wait(600)
    run(bench, 30)
    assert seconds_kept(bench) < 1
    bench.hardware.pins[14] = 0
    run(bench, coasting_s)
    assert seconds_kept(bench) > 30 + coasting_s - 1


def test_a_stuck_power_fail_input_is_told_and_spares_the_flash(state, writes):
    bench = Bench(state, axes.axis(power_fail={"pin": 14, "active_low": False}))
    bench.wait(600)
    bench.hardware.pins[14] = 1
    run(bench, 20)
    writes.clear()
    run(bench, 55)
    assert len(writes) == 1
    assert "power-fail input is stuck" in bench.board.status()["warnings"][0]
    bench.board.configure(axes.axis(power_fail={"pin": 14, "active_low": False}, name="renamed"))


@pytest.mark.parametrize("standalone", [True, False])
def test_170_idle_days_survive_a_blip(state, standalone):
    bench = Bench(state, axes.axis(), standalone=standalone)
    bench.wait(170 * DAY_S, DAY_S)
    bench.wait(3599, 61)
    bench.cut_power()
    assert bench.device.status()["lube_age_days"] == approx(170 + 1 / 24, abs=6 / 60 / 24)


def follow(bench, positions, step_s=0.05):
    for position in positions:
        bench.device.monitor.update(position, LOAD, 0)
        bench.wait(step_s)


def test_dither_is_rest(state):
    bench = Bench(state, axes.axis(), standalone=False)
    run(bench, 10)
    follow(bench, [bench.position + dither for dither in (2, -2, 1, -2) * 10])
    assert bench.device.monitor.totals().distance > 100 * STROKE * COUNT_FM  # the dither passes the deadband
    assert bench.device.axis.may_write()
    assert seconds_kept(bench) == approx(10, abs=0.01)


@pytest.mark.parametrize(
    ("positions", "step_s"),
    [(range(100), 0.2), ([0, 40] * 50, 0.05), ([0, 6000, 12_000, 6000] * 25, 0.025)],
    ids=["a creep", "short strokes", "strokes in step with the ticks"],
)
def test_motion_is_no_dither(state, positions, step_s):
    bench = Bench(state, axes.axis(), standalone=False)
    follow(bench, [0, 5000, 0])
    for position in positions:
        follow(bench, [position], step_s)
        assert position < 4 or not bench.device.axis.may_write()


@pytest.mark.parametrize(
    ("keeping", "minutes"), [(None, 10), ({"unsaved_min": 2}, 2), ({"unsaved_min": 0}, None)]
)
def test_an_axis_that_never_rests_gives_unsaved_until_it_does(state, keeping, minutes):
    bench = Bench(state, axes.axis(keeping=keeping), standalone=False)
    seen = []
    for _ in range(12):
        bench.move(12 * STROKE, LOAD, seconds=60, stroke=STROKE)
        seen.append(alarms(bench))
    quiet = 12 if minutes is None else minutes
    assert seen == [[]] * quiet + [["unsaved"]] * (12 - quiet)
    bench.wait(1)
    assert alarms(bench) == alarms_after_a_cut(bench) == []
    assert seconds_kept(bench) == approx(14.4)
    assert bench.board.history()["events"][-1].get("alarms") == (minutes and ["unsaved"])


@pytest.mark.parametrize(
    "place",
    [
        "splinemon.keeping.store._write",
        "splinemon.keeping.keeper.book.state_of",
        "splinemon.axis.saver.Saver._save_steps",
        "splinemon.counting.monitor.Monitor.snapshot_steps",
    ],
)
def test_a_memory_error_in_a_save_is_a_storage_fault_and_is_tried_again(state, monkeypatch, place):
    def exhausted(*args):
        raise MemoryError

    bench = Bench(state, axes.axis(alarms={"pin": 15}))
    with monkeypatch.context() as patch:
        patch.setattr(place, exhausted)
        run(bench, 4)
    assert (bench.hardware.pins[15], alarms(bench)) == (1, ["storage_fault"])
    assert "out of memory" in bench.device.axis.problems()[0]
    bench.wait(56)
    assert (alarms(bench), seconds_kept(bench)) == ([], approx(4))


@pytest.fixture
def saved_often(state):
    """Both copies have an increment: one from 12 s of travel, and the other from 15 s."""
    bench = Bench(state, axes.axis())
    run(bench, 15.5)
    assert all(bench.flash()[name] for name in ("added.a", "added.b"))
    return bench


def test_an_increment_gives_the_state_bit_for_bit(saved_often, writes):
    bench = saved_often
    bench.wait(3)
    before = bench.device.monitor.totals().to_dict()
    bench.cut_power()
    assert bench.device.monitor.totals().to_dict() | {"time_ms": 0} == before | {"time_ms": 0}
    assert [name[:5] for name in writes] == ["added"]


@pytest.mark.parametrize("name", ["added.a", "added.b", "totals.a", "totals.b", "book.a", "book.b"])
@pytest.mark.parametrize("data", [None, b"rot"])
def test_any_one_file_may_go_at_the_cost_of_one_save_and_with_an_alarm(saved_often, name, data):
    bench, path = saved_often, saved_often.state / "splinelife-data" / name
    path.write_bytes(data) if data else path.unlink()
    assert alarms_after_a_cut(bench) == ["record_damaged"]
    assert seconds_kept(bench) > 11.9
    bench.board.acknowledge()
    assert alarms_after_a_cut(bench) == []
    assert bench.flash().get(name + ".bad") == data


def test_the_loss_of_both_increments_is_a_lost_history(saved_often):
    for path in saved_often.state.glob("*/added.?"):
        path.unlink()
    assert alarms_after_a_cut(saved_often) == ["history_lost"]


def test_an_increment_is_never_added_to_another_record(saved_often):
    folder = saved_often.state / "splinelife-data"
    shutil.copy(folder / "added.a", folder / "added.b")
    assert alarms_after_a_cut(saved_often) == ["record_damaged"]


@pytest.mark.parametrize("own_settings", [False, True])
def test_the_loss_of_both_books_is_told(state, own_settings):
    def boot():
        monitor = Monitor(axes.settings() if own_settings else None)
        return Device(monitor, folder=str(state / "splinelife-data"), hardware=bench.hardware)

    bench = Bench(state, axes.axis())
    assert boot().status()["alarms"] == []
    for path in state.glob("*/book.?"):
        path.unlink()
    assert "record_damaged" in boot().status()["alarms"]


NUMBERS = st.integers(0, 2**200 - 1) | st.integers(0, 3)


@settings(max_examples=40)
@given(st.lists(st.tuples(NUMBERS, NUMBERS), max_size=8), st.integers(0, 300), NUMBERS, NUMBERS)
def test_an_increment_carries_any_numbers_under_any_keys(bands, same, old, new):
    def state(which, value):
        spectrum = [[band, pair[which], pair[1 - which]] for band, pair in enumerate(bands)]
        return {
            "totals": {"spectrum": spectrum, "later": value},
            "a": [7] * same,
            "b": [-value, None, True, "x"],
        }

    before, after = state(0, old), state(1, new)
    data = finish(increment.encode_steps(before, after))
    assert increment.applied(json.loads(json.dumps(before, sort_keys=True)), data) == after
    for other in (
        {"c": 1},
        {"a": [7] * (same + 1)},
        {"b": [-new, 0, True, "x"]},
        {"b": [-new, None, False, "x"]},
    ):
        assert finish(increment.encode_steps(before, after | other)) is None


def test_the_ticks_allocate_nothing(tmp_path):
    given = axes.settings(
        button={"pin": 13}, power_fail={"pin": 14}, clock={"powered_h_per_week": 40}, modbus={}
    )
    script = Path(__file__).parent / "board" / "quiet_ticks.py"
    assert micropython.run(script, given, cwd=tmp_path) == [0, True, []]
