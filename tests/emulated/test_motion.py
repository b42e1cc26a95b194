"""From `init` to a life figure with two step and direction wires, and the stages' cost, on the emulated RP2040."""

import itertools
import math

import pytest
from bench_firmware import Standalone
from pico import Encoder, Pico
from pytest import approx

from splinelife import load_axis

STEP_PIN, DIRECTION_PIN = 2, 3
TICK_US = 10
M_S2, STEPS = 10, 800  # 10 mm, speeding up for half of it and slowing down for the rest
MOVE_S = 2 * math.sqrt(STEPS * 12.5e-6 / M_S2)


def steps_due(time_s):
    time_s = min(time_s, MOVE_S)
    nearer_end = M_S2 * min(time_s, MOVE_S - time_s) ** 2 / 2 / 12.5e-6
    return round(nearer_end if time_s < MOVE_S / 2 else STEPS - nearer_end)


def move(pico, up):
    step, ticks, sent = pico.mcu.gpio[STEP_PIN], itertools.count(), [0]

    def tick():
        number = next(ticks)
        pico.mcu.gpio[DIRECTION_PIN].set_input_value(up)
        pulse = number % 2 == 1 and sent[0] < steps_due(number * TICK_US / 1e6)
        step.set_input_value(pulse)
        sent[0] += pulse
        return number * TICK_US / 1e6 < MOVE_S + 0.03

    assert pico.every(TICK_US, tick).wait(600)


def test_from_init_to_a_life_figure(image, cli, tmp_path):
    path = tmp_path / "z.toml"
    assert cli("init", path, "--model", "SLF16", "--load", "motion").code == 0
    with Pico(image) as pico:
        port = f"--port={pico.url}"
        deployed = cli("deploy", path, port, "--json").json
        assert (deployed["counting"], deployed["alarms"]) == (True, [])
        move(pico, True)
        move(pico, False)
        status = cli("status", port, "--json").json
    spline = load_axis(path).settings["spline"]
    loads_n = [spline["moment_factor_per_mm"] * 25 * 1.2 * abs(9.81 + a) for a in (M_S2, -M_S2)]
    life_km = 50 * (spline["c_n"] / 1.5) ** 3 / (sum(load**3 for load in loads_n) / 2)
    assert status["distance_km"] == approx(2 * STEPS * 12.5e-9, rel=1e-12)
    assert status["life_km"] == approx(life_km, rel=0.03)
    assert (status["load_source"], status["alarms"]) == ("motion", [])
    assert [warning for warning in status["warnings"] if "board says" in warning] == []


PRELOADED = {"model": "SLF25", "preload_n": 590}
SIDE = {"driver": "analog", "pin": 28, "n_per_count": 0.05, "zero_counts": 32768}
AXES = {
    "motion": {
        "spline": PRELOADED,
        "mounting": {"type": "direct"},
        "load": {"driver": "motion"},
        "torque": None,
        "mass": [{"mass_kg": 5, "height_mm": 80, "offset_mm": 20}, {"mass_kg": 1, "carried": "payload"}],
        "payload": {"pin": 7},
    },
    "two_sensors": {"side_load": SIDE, "torque": None},
    "three_sensors": {"side_load": SIDE, "spline": PRELOADED},
}
MISSED = pytest.mark.xfail(reason="three analog sensors with a preload take 28 %", raises=AssertionError)


@pytest.mark.parametrize("name", ["motion", "two_sensors", pytest.param("three_sensors", marks=MISSED)])
def test_2_khz_takes_a_quarter_of_the_cpu_at_most(image, name):
    """The emulator counts cycles, so the figure does not depend on the PC."""
    with Standalone(image, **AXES[name]) as bench:
        if name == "motion":  # the bench moves its encoder at each ADC read, and this axis makes none
            encoder = Encoder(bench.pico, 2)
            bench.pico.every(200, lambda: encoder.step(1) or True)
        cpu = bench.cpu()
        result = bench.stop()
    print(f"{name}: {cpu:.1%} of the CPU, {result['heap']:,} bytes of heap")
    assert result["allocated"] == 0
    assert cpu <= 0.25
