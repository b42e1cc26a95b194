"""Each sensor fault gives the true wear or a named alarm, and leaves a trace in the service log."""

import json
import math

import pytest

from splinelife.errors import InputError
from support import axes
from support.machine import AXIS, GROUNDED, ZERO, Machine, cycle

MINUTE = 60
WORK = cycle()


@pytest.fixture
def machine(tmp_path):
    machine = Machine(tmp_path)
    machine.run(WORK, 3 * MINUTE, 0.25)
    return machine


def bypassed(code, seconds):
    return ZERO + code % 5 - 2


@pytest.mark.parametrize("encoder", [lambda counts: 0, lambda counts: counts // 7 % 2], ids=["dead", "no B"])
def test_a_failed_encoder_gives_no_travel_through_resets_until_it_is_mended(machine, encoder):
    machine.encoder = encoder
    machine.run(WORK, 8 * MINUTE, 0.25)
    machine.boot()
    machine.run(WORK, 6 * MINUTE, 0.25)
    assert machine.alarms() == []
    machine.run(WORK, 3 * MINUTE, 0.25)
    assert machine.alarms() == ["no_travel"]
    machine.run(lambda seconds: (0, 0), 30 * MINUTE, 10)
    machine.boot()
    assert machine.alarms() == ["no_travel"]
    assert machine.logged() == [("no_travel", "the load has worked for 15 min without travel")]
    machine.mend()
    machine.run(WORK, 4)
    assert machine.alarms() == []


def test_what_is_usual_is_remembered_so_a_small_swing_is_no_work(machine):
    """A swing of 125 N would count on an axis that had learnt nothing."""
    machine.boot()
    machine.run(lambda seconds: (0, 100 + 125 * (seconds % 2 < 1)), 20 * MINUTE, 0.25)
    assert machine.alarms() == []
    machine.board.replaced()
    machine.run(lambda seconds: (0, 100 + 125 * (seconds % 2 < 1)), 16 * MINUTE, 0.25)
    assert machine.alarms() == ["no_travel"]


def test_a_bypassed_cell_gives_no_load_and_repricing_brings_back_the_true_wear(tmp_path):
    machine, steady = Machine(tmp_path), cycle(back_n=500)
    machine.run(steady, 2 * MINUTE, 0.5)
    machine.amplifier = bypassed
    machine.run(steady, 14 * MINUTE, 0.5)
    assert machine.alarms() == []
    machine.run(steady, 16 * MINUTE, 0.5)
    assert machine.alarms() == ["no_load"] and machine.wear_ratio() < 0.07
    assert machine.logged() == [("no_load", "15 min of travel with only noise from: load")]
    machine.boot()
    machine.run(steady, 2 * MINUTE, 0.5)
    assert machine.alarms() == ["no_load"]
    machine.mend()
    machine.run(steady, 4, 0.5)
    assert machine.alarms() == []
    machine.device.axis.maintain("reprice", {"load": 500_000_000})
    assert machine.wear_ratio() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("zero", [0, 300, 900])
def test_the_wire_of_an_amplifier_that_rests_at_0_v_gives_no_load(tmp_path, zero):
    machine = Machine(tmp_path, load={"zero_counts": zero})
    machine.amplifier = lambda code, seconds: 240 if zero else GROUNDED
    machine.run(WORK, 16 * MINUTE, 0.5)
    assert machine.alarms() == ["no_load"]


def test_a_noisy_dead_cell_that_a_program_reads_gives_no_load(tmp_path):
    machine = Machine(
        tmp_path, noise_n=12, load={"driver": "external", "zero_counts": ZERO, "n_per_count": 0.6}
    )
    machine.run(cycle(out_n=0, back_n=0), 17 * MINUTE)
    assert machine.alarms() == ["no_load"]


def test_a_dead_cell_is_found_beside_a_live_torque_sensor_but_an_idle_one_is_left_alone(tmp_path):
    machine = Machine(tmp_path, torque={"driver": "external", "nm_per_count": 0.001})
    machine.run(WORK, 17 * MINUTE, 0.5, torque=0)
    assert machine.alarms() == []
    machine.amplifier = bypassed
    machine.run(WORK, 16 * MINUTE, 0.5, torque=5000)
    assert machine.alarms() == ["no_load"]


@pytest.mark.parametrize("code", [0, 240, GROUNDED])
def test_a_grounded_input_is_a_fault_and_its_travel_is_priced_truly(machine, code):
    machine.amplifier = lambda sound, seconds: code
    machine.run(WORK, MINUTE, 0.02)
    status = machine.device.status()
    assert status["alarms"] == ["sensor_fault"] and status["peak_load_n"] < 510
    assert machine.wear_ratio() == pytest.approx(1, abs=0.05)
    assert machine.logged() == [("sensor_fault", "load sensor: broken wire")]


@pytest.mark.parametrize(("load_n", "rail"), [(500, GROUNDED), (200, GROUNDED), (200, 65535)])
def test_a_flexing_wire_is_unmeasured_travel_and_one_entry(tmp_path, load_n, rail):
    machine, duty = Machine(tmp_path), cycle(out_n=load_n, back_n=load_n)
    machine.amplifier = lambda code, seconds: rail if 0.53 < seconds % 2 < 0.63 else code
    machine.run(duty, 20, 0.005)
    machine.mend()
    machine.run(duty, 12)
    status = machine.device.status()
    assert status["unmeasured_km"] * 1e6 == pytest.approx(10 * 0.1 * 300, rel=0.1)
    assert machine.wear_ratio() == pytest.approx(1, abs=0.01) and status["peak_load_n"] < load_n + 10
    assert status["alarms"] == [] and [alarm for alarm, _ in machine.logged()] == ["sensor_fault"]


@pytest.mark.parametrize("rise_s", [1e-6, 0.02, 0.3])
def test_an_amplifier_that_comes_up_late_leaves_no_peak(tmp_path, rise_s):
    machine = Machine(tmp_path)
    machine.amplifier = lambda code, seconds: round(
        code + (GROUNDED - code) * math.exp(min(0, (3 - seconds) / rise_s))
    )
    machine.run(lambda seconds: (0, 500), 7, 0.005)
    machine.mend()
    machine.run(lambda seconds: (0, 500), 15)
    assert machine.device.status()["peak_load_n"] < 510
    assert (machine.alarms(), machine.logged()) == ([], [])


def sinking(code, seconds):
    return round(GROUNDED + (code - GROUNDED) * math.exp(-seconds / 0.1))


def test_an_amplifier_that_is_switched_off_first_leaves_no_peak(tmp_path):
    machine = Machine(tmp_path, alarms={"overload_n": 3000})
    machine.run(WORK, 30)
    machine.run(lambda seconds: (0, 100), 6)
    machine.amplifier = sinking
    machine.run(lambda seconds: (0, 100), 5, 0.005)
    machine.boot()
    status = machine.device.status()
    assert 495 < status["peak_load_n"] < 510 and "overload" not in status["alarms"]


def test_a_crash_that_tears_the_cable_keeps_its_peak(machine):
    machine.amplifier = sinking
    machine.run(WORK, 4, 0.005)
    assert machine.alarms() == ["overload", "sensor_fault"]


@pytest.mark.parametrize("peak_n", [9000, 30_000, -30_000])
@pytest.mark.parametrize("lasting_s", [0.001, 0.02])
def test_a_real_shock_counts(tmp_path, peak_n, lasting_s):
    machine = Machine(tmp_path)

    def shock(seconds):
        phase = (seconds - 0.5) / lasting_s
        return 100 * seconds, peak_n * math.sin(math.pi * phase) if 0 < phase < 1 else 500

    machine.run(shock, 0.7, 0.0005)
    assert machine.device.status()["peak_load_n"] == pytest.approx(min(abs(peak_n), 19_660), rel=0.02)


def test_short_strokes_are_counted_through_a_reset_and_a_long_one_ends_the_alarm(machine):
    short = cycle(stroke_mm=10, period_s=0.4)
    machine.run(short, 3000 * 0.2, 0.2)
    machine.alarms()
    machine.device.save()
    machine.boot()
    machine.run(short, 1950 * 0.2, 0.2)
    assert machine.alarms() == []
    machine.run(short, 200 * 0.2, 0.2)
    assert machine.alarms() == ["short_stroke"]
    assert machine.logged() == [("short_stroke", "5000 short strokes without a long one")]
    machine.run(lambda seconds: (min(40 * seconds, 40), 500), 3)
    assert machine.alarms() == []


@pytest.mark.parametrize(
    ("stroke_mm", "back_n", "warned"), [(40, 100, True), (300, 100, False), (40, 500, False)]
)
def test_status_judges_the_rate_by_the_strokes_really_made(tmp_path, stroke_mm, back_n, warned):
    """80 readings a second at 0.4 m/s are 8 in 40 mm. That is enough for a steady load."""
    machine = Machine(tmp_path)
    machine.run(cycle(stroke_mm, back_n=back_n, period_s=stroke_mm / 200), 65, 1 / 80)
    warnings = machine.board.status()["warnings"]
    assert any("about 8 times in a stroke" in each for each in warnings) == warned == bool(warnings)


def test_each_rule_has_its_threshold_in_the_axis_file_and_can_be_turned_off(tmp_path):
    def alarms(**health):
        machine = Machine(tmp_path / str(len(health)) / str(health["short_strokes"]), health=health)
        machine.run(cycle(50, out_n=40, back_n=40), 3 * MINUTE, 0.5)
        found = machine.alarms()
        machine.run(lambda seconds: (0, WORK(seconds)[1]), 3 * MINUTE, 0.25)
        return found, machine.alarms()

    keen = {"no_load_n": 50, "short_stroke_mm": 60}
    assert alarms(**keen, no_load_minutes=2, short_strokes=100)[0] == ["no_load", "short_stroke"]
    assert alarms(**keen, no_load_minutes=0, short_strokes=0, no_travel_minutes=0) == ([], [])
    machine = Machine(tmp_path / "new", health={"no_travel_minutes": 2})
    machine.run(lambda seconds: (0, WORK(seconds)[1]), 3 * MINUTE, 0.25)
    assert machine.alarms() == ["no_travel"]


@pytest.mark.parametrize("health", [{"no_load_minutes": -1}, {"short_stroke_mm": 301}, {"no_travel": 5}])
def test_a_bad_threshold_is_named(health):
    with pytest.raises(InputError, match=next(iter(health))):
        axes.axis(AXIS, health=health)


@pytest.mark.parametrize("health", [None, "off", {"no_load_minutes": "soon", "short_stroke_mm": -1}])
def test_a_bad_threshold_that_no_pc_has_checked_does_not_stop_the_count(machine, health):
    text = json.dumps(machine.device.monitor.settings | {"health": health})
    machine.device.axis.maintain("configure", {"settings": text})
    machine.boot()
    machine.run(WORK, 10)
    assert machine.wear_ratio() == pytest.approx(1, abs=0.01)
