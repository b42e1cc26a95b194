"""Healthy machines stay quiet. A month is stepped coarsely, through the real Device."""

import math
import random
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.machine import Machine, cycle

MINUTE, HOUR, DAY = 60, 3600, 86_400


def parked(load_n, drift_n=0.0):
    """The servo hunts by two counts, and the zero follows the hall's temperature."""
    return lambda seconds: (
        0.01 * (-1) ** int(seconds / 7),
        load_n + drift_n * math.sin(2 * math.pi * seconds / DAY),
    )


def press(seconds):
    """Out unloaded, four loadings at a standstill, and back."""
    phase = seconds % 20
    place_mm = 100 * max(0, min(phase, 2, 20 - phase))
    return place_mm, 3000 if 2 < phase < 18 and phase % 4 >= 2 else 0


def mixed(seconds):
    """A long stroke after each 98 short ones."""
    step = round(seconds) % 100
    return (200 if step == 99 else 10) * (step % 2), 400


# Each day's duty, its length and its step in s. Those that could raise an alarm last longer than its rule takes.
DAYS = {
    "a press that loads at a standstill": [(press, 16 * MINUTE, 2)],
    "an unloaded return stroke": [(cycle(back_n=0, period_s=8), 17 * MINUTE, 4)],
    "a warm-up without load": [
        (cycle(out_n=0, back_n=0, period_s=8), 10 * MINUTE, 4),
        (cycle(period_s=8), 2 * MINUTE, 4),
    ],
    "short strokes among long ones": [(mixed, 5 * MINUTE, 1)],
}


def assert_quiet(machine):
    assert (machine.alarms(), machine.raised, machine.logged()) == ([], set(), [])


@pytest.mark.parametrize("work", DAYS)
def test_a_month_on_a_machine_that_is_switched_off_every_night(tmp_path, work):
    machine = Machine(tmp_path)
    for _ in range(30):
        for duty, seconds, step_s in DAYS[work]:
            machine.run(duty, seconds, step_s)
        machine.device.save()
        machine.hardware.now_us += 23 * HOUR * 10**6
        machine.boot()
    assert_quiet(machine)


def test_a_month_of_weekends_parked_under_load_with_drift_and_noise(tmp_path):
    machine = Machine(tmp_path, noise_n=10, position={"deadband_counts": 0})
    for _ in range(4):
        machine.run(cycle(), 2 * MINUTE, 0.5)
        machine.run(parked(500, drift_n=100), 30 * MINUTE, 10)
        machine.run(parked(500, drift_n=100), 7.5 * DAY, 3 * HOUR)
    assert_quiet(machine)


@pytest.mark.parametrize("hum_n", [0, 150])
def test_loud_noise_or_mains_hum_on_a_parked_axis_is_no_work(tmp_path, hum_n):
    machine = Machine(tmp_path, noise_n=1 if hum_n else 90, health={"no_travel_minutes": 2})
    step_s = 0.005 if hum_n else 0.05
    machine.run(
        lambda seconds: (0, 500 + hum_n * math.sin(100 * math.pi * seconds)), 125 if hum_n else 200, step_s
    )
    assert_quiet(machine)


def test_dither_makes_no_short_strokes_and_no_unloaded_travel(tmp_path):
    machine = Machine(tmp_path, position={"deadband_counts": 0})
    machine.run(lambda seconds: (0.01 * (-1) ** round(seconds * 4), 0), 25 * MINUTE, 0.25)
    assert_quiet(machine)


def test_a_program_that_polls_only_after_its_unloaded_return_is_healthy(tmp_path):
    """The ring then never shows a load, but the totals do."""
    machine = Machine(tmp_path, load={"driver": "external", "zero_counts": 0, "n_per_count": 1.0})
    for _ in range(20 * MINUTE // 20):
        machine.device.sample(60_000, 500)
        for position in range(60_000, -1, -750):
            machine.device.sample(position, 0)
        machine.hardware.now_us += 20 * 10**6
        machine.device.poll()
        machine.device.poll()
    assert_quiet(machine)


@settings(max_examples=8)
@given(st.integers(0, 10**9))
def test_random_healthy_duties(seed):
    """Work of any stroke, load and pace, with rests, loads at a standstill, idle runs and power cuts between."""
    dice = random.Random(seed)
    with tempfile.TemporaryDirectory() as folder:
        machine = Machine(Path(folder), noise_n=dice.uniform(0, 8))
        for _ in range(3):
            load_n = dice.choice((-1, 1)) * dice.uniform(60, 3000)
            period_s = dice.choice((8, 16, 40))
            work = cycle(dice.uniform(35, 300), load_n, load_n * dice.choice((0, 0.3, 1, -1)), period_s)
            machine.run(work, dice.randint(1, 20) * MINUTE, 4)
            pause = dice.choice(
                (
                    (
                        parked(dice.uniform(0, 3000), dice.uniform(0, 100)),
                        dice.randint(1, 48) * HOUR,
                        2 * HOUR,
                    ),
                    (lambda seconds, work=work: (0, work(seconds)[1]), dice.randint(1, 13) * MINUTE, 4),
                    (cycle(200, 0, 0, 8), dice.randint(1, 13) * MINUTE, 4),
                    (cycle(5, load_n, load_n, 8), dice.randint(1, 20) * MINUTE, 4),
                )
            )
            machine.run(*pause)
            if dice.random() < 0.5:
                machine.boot()
        assert_quiet(machine)
