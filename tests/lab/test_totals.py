"""The specimen's totals through all that happens to a board. Expected values are worked by hand."""

import json
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from splinelife.axis import settings_text
from splinelife.errors import InputError
from splinelife.lab.recorder import lasting_name
from support.axes import DIRECT, axis
from support.bench import Bench

C_N = 9836.07


def cubic_mean(*stretches):
    return (sum(m * n**3 for m, n in stretches) / sum(m for m, _ in stretches)) ** (1 / 3)


def holds(row, *stretches):
    """Whether a row shows these stretches of (metres, newtons)."""
    expected = sum(m for m, _ in stretches) / 1000, cubic_mean(*stretches)
    return (row["distance_km"], row["mean_load_n"]) == approx(expected, rel=3e-4)


def test_the_log_opens_in_pandas_with_the_settings_beside_it(lab):
    lab.start()
    lab.run(10, 1000)
    lab.look()
    lab.run(5, 2000)
    lab.look()
    frame = lab.frame()
    mean_n = cubic_mean((10, 1000), (5, 2000))
    assert frame.distance_km.tolist() == [0, 0.01, 0.015]
    assert frame.mean_load_n.isna()[0] and frame.mean_load_n[2] == approx(mean_n, rel=3e-4)
    assert frame.interval_load_n[2] == approx(2000, rel=3e-4)
    assert frame.life_used[2] == approx(0.015 / ((C_N / 1.5 / mean_n) ** 3 * 50), rel=1e-3)
    assert frame.time_utc[0] == "2027-01-15T08:00:01Z" and set(frame.format) == {1}
    record = json.loads((lab.folder / "s1.csv.json").read_text())
    assert (record["format"], record["specimen"]) == (1, "s1")
    assert record["settings_history"][0]["settings"]["load"]["n_per_count"] == 0.002


@pytest.mark.parametrize(("earlier", "counted"), [(None, [(7, 3000)]), ("ignore", [])])
def test_totals_from_before_the_start(lab, earlier, counted):
    lab.run(7, 3000)
    lab.start(earlier=earlier)
    lab.run(4)
    row = lab.look()
    assert holds(row, *counted, (4, 1000)) and row["board_km"] == 0.011
    assert lab.warned("0.007 km already") == (earlier is None)


def test_a_power_cut_takes_nothing_that_the_log_has_seen(lab):
    lab.start()
    lab.run(10)
    lab.board.save()
    lab.run(3, 2000)
    assert lab.look(due=False) is None
    lab.bench.cut_power()
    assert lab.look(due=False)["event"] == "rebooted"
    lab.run(2)
    row = lab.look()
    assert holds(row, (12, 1000), (3, 2000)) and row["board_km"] == 0.012
    assert lab.warned("0.003 km behind")


def test_resuming_adds_the_travel_in_between(lab):
    lab.start()
    lab.run(2)
    lab.look()
    lab.run(6, 1500)
    lab.board.lubricated()
    lab.bench.cut_power()
    row = lab.resume()
    assert holds(row, (2, 1000), (6, 1500)) and row["event"] == "rebooted lubricated"
    assert lab.frame().row.tolist() == [1, 2, 3]


def test_a_new_part_ends_the_log_with_the_old_parts_last_totals(lab):
    lab.start()
    lab.run(5)
    before = lab.board.backup()
    lab.board.replaced()
    lab.run(9, 3000)
    row = lab.look(due=False)
    assert holds(row, (5, 1000)) and row["event"] == "replaced stopped:replaced"
    assert holds(lab.resume(), (5, 1000)) and lab.recorder.stopped == "replaced"
    lab.board.restore(before)  # it was a slip
    lab.resume()
    lab.run(1)
    assert holds(lab.look(), (6, 1000)) and lab.recorder.stopped is None


def test_a_correction_is_followed_if_the_log_counts_the_boards_totals(lab):
    lab.start()
    lab.run(5)
    lab.look()
    lab.board.correct(0.002, add=False, mean_load_n=800)
    row = lab.look(due=False)
    assert holds(row, (2, 800)) and row["event"] == "corrected" and row["interval_load_n"] is None


def test_a_correction_is_left_out_if_the_log_began_at_its_own_zero(lab):
    lab.run(7)
    lab.start(earlier="ignore")
    lab.run(5)
    lab.look()
    lab.run(1)
    lab.board.correct(100, add=True, mean_load_n=3000)
    lab.run(2)
    row = lab.look()
    assert holds(row, (8, 1000)) and row["unmeasured_km"] == 0.003 and lab.warned("keeps its own")


@pytest.mark.parametrize("add", [False, True])
def test_lost_totals_and_an_old_backup_do_not_set_the_log_back(lab, add):
    lab.start()
    lab.run(5)
    backup = lab.board.backup()
    lab.run(5)
    lab.look()
    for file in (lab.folder / "flash" / "splinelife-data").iterdir():
        file.write_bytes(b"")
    lab.bench.cut_power()
    assert "history_lost" in lab.look()["alarms"]
    lab.board.configure(axis(DIRECT))
    lab.run(2, 2000)
    lab.look()
    lab.board.restore(backup, add=add)
    lab.look()
    lab.run(1)
    assert holds(lab.look(), (11, 1000), (2, 2000))


def test_a_backup_of_the_part_before_is_not_taken_for_the_specimen(lab):
    lab.run(50)
    backup = lab.board.backup()
    lab.board.replaced()
    lab.start()
    lab.run(2)
    lab.look()
    lab.board.restore(backup)
    assert holds(lab.look(), (2, 1000))


def test_a_spare_board_with_a_newer_backup_goes_on(lab):
    lab.start()
    lab.run(8)
    backup = lab.board.backup()
    lab.bench = lab.new_bench("spare")
    lab.board.restore(backup)
    lab.run(1)
    assert holds(lab.resume(), (9, 1000))


def test_another_board_of_the_same_name_is_refused_unless_adopted(lab):
    lab.start()
    lab.run(3)
    lab.look()
    lab.bench = lab.new_bench("other")
    lab.run(40, 2000)
    with pytest.raises(InputError, match="is not the one.*--new-board"):
        lab.resume()
    assert len(lab.frame()) == 2
    lab.resume(new_board=True)
    lab.run(1)
    assert holds(lab.look(), (4, 1000))


@pytest.mark.parametrize("name", ["direct", "other"])
def test_boards_that_were_set_up_without_a_clock_are_told_apart_by_name(lab, name):
    def set_up(flash, name):
        (lab.folder / flash).mkdir()
        lab.bench = Bench(lab.folder / flash)
        lab.bench.device.axis.maintain(
            "configure", {"settings": settings_text(axis(DIRECT, name=name).settings)}
        )

    set_up("first", "direct")
    lab.start()
    set_up("second", name)
    if name == "direct":
        lab.resume()
        assert lab.warned("by its name alone")
    else:
        with pytest.raises(InputError, match="is not the one"):
            lab.resume()


def test_swapped_cables_put_no_foreign_travel_in_a_running_log(lab):
    lab.start()
    lab.run(3)
    lab.look()
    own, other = lab.bench.rig, lab.new_bench("other")
    other.move(4_000_000, 1_000_000)
    lab.bench.rig = other.rig
    assert lab.look()["event"] == "link_lost"
    assert lab.look() is None
    lab.bench.rig = own
    row = lab.look()
    assert holds(row, (3, 1000)) and row["event"] == "reconnected"


def test_another_specimen_cannot_resume_the_log(lab):
    lab.start()
    with pytest.raises(InputError, match="the log of 's1', not of 's2'"):
        lab.resume(name="s2")


def test_new_settings_are_recorded_and_re_rate_the_test(lab):
    lab.start()
    lab.run(5)
    before = lab.look()
    lab.board.configure(axis(DIRECT, factors={"load": 3.0}))
    row = lab.look(due=False)
    assert row["life_used"] == approx(8 * before["life_used"]) and row["event"] == "configured"
    assert [each["distance_km"] for each in lab.specimen.settings_history] == [0, 0.005]
    assert lab.warned("factors.load")


@pytest.mark.parametrize(
    ("plan", "load_n", "reason"),
    [
        ({"stop_km": 0.005}, 1000, "distance"),
        ({"stop_life": 0.004 / 14098}, 1000, "life"),
        ({"stop_alarms": ("any",)}, 20_000, "alarm"),
        ({"stop_alarms": ("overload",)}, 20_000, "alarm"),
        ({"stop_alarms": ("sensor_fault",), "stop_km": 1, "stop_life": 1}, 20_000, None),
    ],
)
def test_limits_stop_the_log_between_two_rows(lab, plan, load_n, reason):
    lab.start(**plan)
    lab.run(3)
    assert lab.look(due=False) is None
    lab.run(2, load_n)
    lab.look(due=False)
    assert lab.recorder.stopped == reason and lab.frame().distance_km.iloc[-1] == 0.005


@settings(max_examples=12)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["cut", "resume", "restore", "grease"]), st.integers(1, 4), st.integers(100, 4000)
        ),
        min_size=1,
        max_size=5,
    )
)
def test_no_order_of_mishaps_loses_or_doubles_travel(new_lab, steps):
    lab = new_lab()
    lab.start()
    backup = lab.board.backup()
    for mishap, metres, load_n in steps:
        lab.run(metres, load_n)
        lab.look()
        if mishap == "cut":
            lab.bench.cut_power()
        elif mishap == "restore":
            lab.board.restore(backup)
        elif mishap == "grease":
            lab.board.lubricated()
        row = lab.resume() if mishap == "resume" else lab.look()
    assert holds(row, *(step[1:] for step in steps))


@pytest.mark.skipif(sys.platform == "win32", reason="/dev/serial/by-id is Linux's")
def test_a_port_is_followed_by_its_lasting_name(tmp_path):
    (device := tmp_path.resolve() / "ttyACM0").touch()
    (by_id := tmp_path / "by-id").mkdir()
    try:
        (by_id / "usb-pico").symlink_to(device)
    except OSError:
        pytest.skip("needs symbolic links")
    assert lasting_name(str(device), by_id) == str(by_id / "usb-pico")
    assert lasting_name("COM3", by_id) == "COM3"
