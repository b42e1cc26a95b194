"""The Monitor under real MicroPython, compiled by viper, with the heap locked around every update()."""

import csv
import math
import random

import numpy as np
import pytest
from pytest import approx

from splinelife.axis import load_axis
from splinelife.catalog import all_parts
from support import axes, jobs, micropython, reference_case
from support.axes import DIRECT


def run(*work, **options):
    return micropython.run(jobs.FEED, work, **options)


def test_totals_equal_cpythons_bit_for_bit(firmware_path):
    work = jobs.rough_job(3000)
    (result,) = run(work, path=firmware_path)
    monitor = jobs.on_cpython(work)
    assert result["totals"] == {key: getattr(monitor.totals(), key) for key in result["totals"]}
    assert all(result["totals"].values())
    assert result["status"] == jobs.roughly(monitor.status(), 1e-9)


def test_tbi_examples(firmware_path):
    arm = jobs.job(axes.settings(), (axes.arm_samples(), 1))
    lift = jobs.job(axes.settings(DIRECT), (axes.lift_samples(), 1))
    assert [result["status"]["life_km"] for result in run(arm, lift, path=firmware_path)] == approx(
        [17307, 922], rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "expected"), [("arm", (0.0012, 933.92, 17307)), ("lift", (0.002, 2481.6, 922))]
)
def test_recorded_logs(name, expected):
    settings = load_axis(reference_case(f"{name}.toml")).settings
    with open(reference_case(f"{name}.csv")) as file:
        samples = [
            (
                round(float(row["position_mm"]) / 0.005),
                round(float(row["load_n"]) / 0.002) + settings["load"]["zero_counts"],
                round(float(row["torque_nm"]) / 0.00002) - 300 if "torque_nm" in row else 0,
            )
            for row in csv.DictReader(file)
        ]
    status = run(jobs.job(settings, (samples, 1)))[0]["status"]
    assert (status["distance_km"], status["mean_load_n"], status["life_km"]) == approx(expected, rel=1e-3)


def test_a_day_of_dither_adds_no_distance():
    chance = random.Random(2)
    dither = [(30_000 + chance.randint(-1, 1), 150_000, 400_000) for _ in range(1000)]
    result = run(jobs.job(axes.settings(), (dither, 4320)))[0]  # at 50 Hz
    assert result["totals"]["distance"] == 0
    assert result["status"]["peak_load_n"] > 0


PARTS = sorted(all_parts(), key=lambda part: part.c0_n)
SPLINES = [part for part in PARTS if part.kind == "spline"]


@pytest.mark.parametrize("bits", [12, 24])
@pytest.mark.parametrize("part", [PARTS[0], SPLINES[0], SPLINES[-1]], ids=lambda part: part.model)
def test_life_is_within_a_thousandth_at_any_load(part, bits):
    """Constant loads are the worst case, as no error averages out."""
    full, chance = 2 ** (bits - 1) - 1, random.Random(3)
    work, lives = [], []
    for load_n in np.geomspace(part.c_n / 50, 2 * part.c0_n, 80):
        share = chance.choice((0, chance.random())) if part.kind == "spline" else 0  # of P_E, from torque
        reach, mounting = 1, None
        if chance.random() < 0.5:
            reach, mounting = (5 + 400 + 20) / 20, {"type": "overhung", "span_mm": 20, "overhang_mm": 5}
        n_per_count, at_nut = 2 * part.c0_n / full / reach, 0.5 if mounting else 1
        nm_per_count = 2 * part.c0_n / full / (part.n_per_nm or 1) / at_nut
        load, torque = (math.ceil(x * load_n / (2 * part.c0_n) * full) for x in (1 - share, share))
        settings = axes.settings(
            DIRECT,
            spline={"model": part.model},
            mounting=mounting,
            load={"n_per_count": n_per_count},
            torque={"driver": "external", "nm_per_count": nm_per_count} if share else None,
        )
        work.append(jobs.job(settings, ([(0, 0, 0), (80_000, -load, torque)], 1)))
        torque_nm = torque * nm_per_count * at_nut
        life_km = (part.c_n / 1.5 / (load * n_per_count * reach + (part.n_per_nm or 0) * torque_nm)) ** 3 * 50
        lives.append(min(life_km, (part.ct_nm / 1.5 / torque_nm) ** 3 * 50) if share else life_km)
    assert [result["status"]["life_km"] for result in run(*work)] == approx(lives, rel=1e-3)


@pytest.mark.parametrize("bits", [12, 24])
@pytest.mark.parametrize("part", [PARTS[0], PARTS[-1]], ids=lambda part: part.model)
def test_still_exact_after_a_million_km(part, bits):
    full = 2 ** (bits - 1) - 1
    n_per_count = 2 * part.c0_n / full
    settings = axes.settings(
        DIRECT, spline={"model": part.model}, position={"stroke_mm": 1e6}, load={"n_per_count": n_per_count}
    )
    light = math.ceil(part.c_n / 50 / n_per_count)
    kilometres = [(200_000_000, full, 0), (0, light, 0)]
    creep = [(count, full, 0) for count in range(8)]
    result = run(jobs.job(settings, ([(0, 0, 0)], 1), (kilometres, 500_000), (creep, 1)))[0]
    assert result["totals"]["distance"] == (10**6 * 200_000_000 + 7) * 5 * 10**9
    mean_n = n_per_count * ((full**3 + light**3) / 2) ** (1 / 3)
    assert result["status"]["life_km"] == approx((part.c_n / 1.5 / mean_n) ** 3 * 50, rel=1e-3)
