"""Grease on time on a machine that is off at night, and the fitter's button."""

import pytest
from pytest import approx

from splinelife import InputError
from splinelife.sim.hardware import SimulatedHardware
from support import axes
from support.bench import DAY_S, HOUR_S, Bench
from support.plc import ask, write_registers


def shifts(bench, days, at_boot=lambda: None):
    """Eight hours a day, five days a week, with no PC. Returns the first day that ends with `lube_due`."""
    bench.wait(8 * HOUR_S, 8 * HOUR_S)
    for day in range(1, days + 1):
        if day % 7 < 5:
            bench.cut_power(16 * HOUR_S + (0 if day % 7 else 2 * DAY_S))
            at_boot()
            bench.wait(8 * HOUR_S, 4 * HOUR_S)
            if bench.device.status()["lube_due"]:
                return day
    return None


@pytest.fixture
def calendar(monkeypatch):
    """It has lost its time, and runs by `true_s`."""

    class Calendar:
        error_s = -(10**9)
        true_s = None

        def now_s(self):
            return int(self.true_s()) + self.error_s

        def set(self, now_s):
            self.error_s = now_s - int(self.true_s())

    calendar = Calendar()
    monkeypatch.setattr(SimulatedHardware, "calendar", lambda self: calendar)
    return calendar


def test_by_the_hours_of_a_week(tmp_path):
    bench = Bench(tmp_path, axes.axis(clock={"powered_h_per_week": 40}))
    assert shifts(bench, 200) == approx(180, abs=3)
    assert not bench.device.status()["lube_age_exact"]


def test_by_a_plcs_clock(tmp_path):
    bench = Bench(tmp_path, axes.axis(modbus={}, clock={"modbus": True}))

    def tell_the_time():
        ask(bench, write_registers(1, 0, *divmod(int(bench.pc_time_s()), 65536)))

    assert shifts(bench, 200, tell_the_time) == 182  # day 180 is a Saturday
    assert bench.device.status()["lube_age_exact"]


def test_by_the_boards_calendar_which_a_pc_has_set(tmp_path, calendar):
    bench = Bench(tmp_path)
    calendar.true_s = bench.pc_time_s
    bench.board.configure(axes.axis(clock={"calendar": True}))
    assert shifts(bench, 200) == 182


def test_a_calendar_that_has_lost_its_time_is_told_and_not_believed(tmp_path, calendar):
    bench = Bench(tmp_path)
    calendar.true_s = bench.pc_time_s
    bench.board.configure(axes.axis(clock={"calendar": True}))
    bench.wait(60)
    calendar.error_s = -(10**9)
    bench.cut_power(DAY_S)
    bench.wait(1)
    assert "calendar has lost the time" in bench.device.axis.problems()[0]
    assert bench.board.status()["lube_age_days"] == approx(1, abs=0.01)


def test_a_clock_replaces_the_guess(tmp_path):
    """The file says 20 hours where the machine works 40."""
    bench = Bench(tmp_path, axes.axis(clock={"powered_h_per_week": 20}))
    shifts(bench, 14)
    assert bench.device.status()["lube_age_days"] == approx(28 + 1 / 3, abs=0.01)
    assert bench.board.status()["lube_age_days"] == approx(14 + 1 / 3, abs=0.01)


def test_the_guess_stays_for_a_time_that_no_clock_can_tell(tmp_path):
    bench = Bench(tmp_path, axes.axis(clock={"powered_h_per_week": 40}))
    bench.cut_power()
    bench.device.lubricated()
    shifts(bench, 14)
    status = bench.board.status()
    assert (status["lube_age_days"], status["lube_age_exact"]) == (approx(14 + 1 / 3, abs=0.01), False)


def press(bench, seconds):
    bench.hardware.pins[13] = 0
    bench.wait(seconds, 0.1)
    bench.hardware.pins[13] = 1
    bench.wait(0.2)


def lubrications(bench):
    return [entry["note"] for entry in bench.board.history()["events"] if entry["event"] == "lubricated"]


def test_a_button_held_for_3_s_ends_the_reminder_once(tmp_path):
    bench = Bench(tmp_path, axes.axis(button={"pin": 13}, alarms={"pin": 15}))
    bench.wait(181 * DAY_S, DAY_S)
    for _ in range(3):
        press(bench, 2.7)
    assert bench.hardware.pins[15] == 1
    press(bench, 3)
    assert (bench.hardware.pins[15], lubrications(bench)) == (0, ["by the button"])
    press(bench, 10)
    assert len(lubrications(bench)) == 2


def test_a_jammed_button_records_nothing_and_is_told(tmp_path):
    bench = Bench(tmp_path, axes.axis(button={"pin": 13}))
    bench.cut_power()
    bench.hardware.pins[13] = 0
    bench.wait(70)
    assert lubrications(bench) == []
    assert "button is stuck" in bench.board.status()["warnings"][0]


def test_inside_a_motion_program_a_press_waits_for_a_standstill(tmp_path):
    bench = Bench(tmp_path, axes.axis(button={"pin": 13}), standalone=False)
    bench.move(2000, seconds=0.2, stroke=1000)
    before = bench.flash()
    bench.hardware.pins[13] = 0
    bench.move(40_000, seconds=4, stroke=1000)
    bench.hardware.pins[13] = 1
    assert bench.flash() == before
    bench.wait(1)
    assert lubrications(bench) == ["by the button"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"clock": {"powered_h_per_week": 169}}, "from 0.5 to 168"),
        ({"clock": {"modbus": True}}, r"needs a \[modbus\] table"),
        ({"button": {}}, "button.pin"),
        ({"button": {"pin": 3}, "power_fail": {"pin": 3}}, "button.pin uses too"),
        ({"watchdog": {"timeout_s": 9}}, "from 4 to 8"),
        ({"keeping": {"unsaved": 9}}, "unsaved"),
    ],
)
def test_bad_keys_are_refused_by_name(tables, message):
    with pytest.raises(InputError, match=message):
        axes.axis(**tables)
