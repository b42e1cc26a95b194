"""The stages under real MicroPython, and with the Sampler: a converter's delay, the payload's pin, raw samples."""

import struct
import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from splinelife.sim.hardware import SimulatedHardware
from splinemon import NO_READING, Monitor
from splinemon.sensing.burst import Burst, latest_with_sides
from splinemon.sensing.channel import NOT_READY
from splinemon.sensing.sensors import Sensors
from support import axes, micropython

HERE = Path(__file__).parent
PICK = tomllib.loads((HERE / "fixtures" / "motion" / "pick.toml").read_text("utf-8"))
SIDE = {"driver": "external", "n_per_count": -0.004, "zero_counts": 300}
STEPS = {"driver": "step_dir", "pin_step": 2, "pin_dir": 3, "mm_per_count": 0.005, "stroke_mm": 80}


def rough_samples(extras):
    random = np.random.default_rng(3)
    us = np.cumsum(random.integers(200, 1500, 1000))
    loads = random.choice(
        [NO_READING, 2**31 - 1, -(2**31), *random.integers(-400_000, 400_000, 60)], (2, 1000)
    )
    columns = (us - 300_000) % 2**30, 7000 * np.sin(us / 30_000), *loads, random.choice(extras, 1000)
    return np.column_stack(columns).astype(np.int64).tolist()


def test_micropython_gives_cpythons_totals_and_allocates_nothing(firmware_path):
    overhung = {"type": "overhung", "span_mm": 100, "overhang_mm": 50}
    masses = [{"mass_kg": 4, "offset_mm": 20, "height_mm": -60, "carried": "payload"}]
    torque = {"driver": "external", "nm_per_count": 1e-5}
    work = [
        (axes.settings(PICK, spline={"preload_n": 100}, torque=torque), [0, 1]),
        (axes.settings(PICK, mounting=overhung, mass=masses, position={"reversed": True}), [0, 1]),
        (
            axes.settings(side_load=SIDE, spline={"preload_n": 590}),
            [NO_READING, -(2**31), *range(-90_000, 90_000, 999)],
        ),
    ]
    jobs = [{"settings": settings, "samples": rough_samples(extras)} for settings, extras in work]
    results = micropython.run(HERE / "board" / "feed_stages.py", jobs, path=firmware_path)
    for job, result in zip(jobs, results, strict=True):
        hardware = SimulatedHardware()
        monitor = Monitor(job["settings"], clock=hardware.ticks_us)
        for hardware.now_us, position, load, torque, extra in job["samples"]:
            (monitor.set_side_load if monitor.has_side_load() else monitor.set_payload)(extra)
            monitor.update(position, load, torque)
        assert result["equivalent"] and result == monitor.totals().to_dict()


def wired(settings, **drivers):
    hardware, monitor = SimulatedHardware(), Monitor(settings)
    sensors = Sensors(monitor, hardware, lambda section, *_: drivers.get(section["driver"]))
    sensors.wire(settings)
    return hardware, monitor, sensors


@pytest.mark.parametrize("rate_hz", [1000, 10_000])
def test_a_late_reading_meets_the_travel_at_which_it_was_taken(rate_hz):
    """A press at the end of each quick stroke, which a reading 30 ms late would put into the return stroke."""
    time_s = np.arange(0, 1, 1 / rate_hz)
    position_mm = 20 - 20 * np.cos(2 * np.pi * np.minimum(time_s, 0.9) / 0.3)
    load_n = np.where(position_mm > 38, 3000, 200)
    late = iter((np.interp(time_s - 0.03, time_s, load_n) * 500).astype(int).tolist())
    chip = SimpleNamespace(broken=-(2**23), low=-(2**23), high=2**23, delay_us=30_000)
    chip.read = lambda: next(late, NOT_READY)
    load = {"driver": "hx711", "pin_data": 4, "pin_clock": 5, "n_per_count": 0.002}
    hardware, monitor, sensors = wired(axes.settings(axes.DIRECT, load=load), hx711=chip)
    for hardware.now_us, counts in (
        np.rint(np.column_stack([time_s * 1e6, position_mm * 200])).astype(int).tolist()
    ):
        sensors.sample(counts)
    status = monitor.status()
    assert status["distance_km"] == approx(240e-6, rel=1e-4)
    assert status["mean_load_n"] ** 3 == approx(0.05 * 3000**3 + 0.95 * 200**3, rel=0.05)


@pytest.mark.parametrize(("active_low", "moment_kg_mm"), [(False, 1.2 * 25 + 0.8 * 40), (True, 1.2 * 25)])
def test_the_payloads_pin(active_low, moment_kg_mm):
    settings = axes.settings(PICK, position=STEPS, payload={"pin": 7, "active_low": active_low})
    counter = SimpleNamespace(read=lambda: hardware.now_us // 100)
    hardware, monitor, sensors = wired(settings, step_dir=counter, pin=lambda: 1)
    assert sensors.complete
    for hardware.now_us in range(0, 50_000, 500):
        sensors.sample()
    expected_n = settings["spline"]["moment_factor_per_mm"] * 9.81 * moment_kg_mm
    assert monitor.status()["mean_load_n"] == approx(expected_n, rel=1e-3)


def test_a_home_switch_places_an_axis_whose_counting_lags():
    mounting = {"type": "overhung", "span_mm": 100, "overhang_mm": 0}
    settings = axes.settings(
        PICK, position=STEPS | {"pin_home": 6}, mounting=mounting, mass=[{"mass_kg": 10}]
    )
    hardware, monitor = SimulatedHardware(), Monitor(settings)
    hardware.switch = lambda *_: lambda: hardware.now_us != 20_000
    counter = SimpleNamespace(read=lambda: min(hardware.now_us, 70_000) // 5)  # 1 m/s: 50 mm past the switch
    sensors = Sensors(monitor, hardware, lambda *_: counter)
    sensors.wire(settings)
    for hardware.now_us in range(0, 100_000, 500):
        sensors.sample()
        if hardware.now_us == 30_000:
            monitor.fold()
            monitor.base.peak_load = 0
    assert monitor.status()["peak_load_n"] == approx(98.1 * 1.5, rel=1e-3)


def test_raw_samples_keep_four_words_with_the_side_load_beside_them():
    monitor = Monitor(axes.settings(axes.DIRECT, side_load=SIDE), 16)
    burst = Burst(monitor, lambda: 100_000)
    burst.fetch_with_sides(0)
    for number in range(40):
        monitor.set_side_load(-number)
        monitor.update(number, 1000 + number, 0)
        burst.follow(2)
    for (first, data, sides), start in ((burst.fetch_with_sides(3), 3), (latest_with_sides(monitor, 3), 24)):
        assert first == start
        assert [row[1:3] for row in struct.iter_unpack("4i", data)] == [
            (n, 1000 + n) for n in range(start, 40)
        ]
        assert [side for (side,) in struct.iter_unpack("i", sides)] == [-n for n in range(start, 40)]
