"""Is the travel real? Each fault gets its warning, and a clean log gets none."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from splinelife.logs.gaps import Gaps
from splinelife.logs.reversals import Reversals, close_cycles

STROKE = 50 - 50 * np.cos(np.linspace(0, 2 * np.pi, 200, endpoint=False))


def travel(position_mm):
    return np.abs(np.diff(position_mm)).sum()


def doubts(position_mm, pieces=1):
    reversals = Reversals(0)
    for part in np.array_split(position_mm, pieces):
        reversals.add(part)
    return " ".join(reversals.warnings(travel(position_mm)))


def gap_doubts(time_s, pieces=1):
    gaps = Gaps()
    for part in np.array_split(np.asarray(time_s, float), pieces):
        gaps.add(part)
    return " ".join(gaps.warnings())


def noise(rows, sigma_mm, seed=1):
    return np.random.default_rng(seed).normal(0, sigma_mm, rows)


CLEAN = {
    "strokes": np.tile(STROKE, 20),
    "six rows a stroke": 50 * np.sin(np.arange(600) * np.pi / 6.1),
    "short strokes beside a long one": np.concatenate([3 * STROKE, np.tile(STROKE[::4] / 50, 400)]),
    "a fatigue test of 0.1 mm": np.tile(STROKE[::5] / 1000, 200),
    "a little dither at rest": np.concatenate([STROKE, np.tile([0, 0.005], 500), STROKE]),
    "a duty written by hand": np.array([0.0, 100, 0, 100, 0]),
    "no motion": np.zeros(9),
}


@pytest.mark.parametrize("name", CLEAN)
def test_clean_travel_gets_no_warning(name):
    assert doubts(CLEAN[name]) == ""


@pytest.mark.parametrize(
    ("position_mm", "words"),
    [
        (50 * np.sin(np.arange(200) * np.pi / 2.3), "too far apart"),
        (noise(500, 0.01), "If the axis stood still, this is noise"),
        (np.arange(5000.0) % 655, "the position jumps"),
        (np.where(np.arange(2000) % 333 == 99, 0, 100 + np.tile(STROKE, 10)), "the position jumps"),
        (np.concatenate([STROKE, 0.03 * np.sin(np.arange(40_000) * np.pi / 10)]), "noise is being counted"),
    ],
    ids=["coarse", "at rest", "wrapping", "dropouts", "mains hum"],
)
def test_doubtful_travel(position_mm, words):
    assert words in doubts(position_mm)


@pytest.mark.parametrize(
    ("sigma_mm", "true"), [(0.001, np.linspace(0, 3, 8000)), (0.05, np.repeat(STROKE, 40))]
)
def test_the_share_is_right_and_the_suggested_deadband_mends_it(sigma_mm, true, write, run):
    noisy = true + noise(len(true), sigma_mm)
    share, deadband = re.search(r"about (\d+) %.*--deadband-mm ([\d.]*\d)", doubts(noisy)).groups()
    assert int(share) == approx(100 * (1 - travel(true) / travel(noisy)), abs=1)
    log = write("position_mm,load_n\n" + "".join(f"{mm:.5f},100\n" for mm in noisy))
    result = run(log, "--deadband-mm", deadband).json
    assert (result["distance_km"] * 1e6, result["warnings"]) == (approx(travel(true), rel=0.01), [])


@settings(max_examples=25)
@given(st.integers(0, 1000), st.integers(2, 40))
def test_cuts_change_no_warning(seed, pieces):
    position_mm = np.round(np.repeat(STROKE[::10], 30) / 9 + noise(600, 0.05, seed), 1)
    time_s = np.cumsum(np.random.default_rng(seed).choice([0, 0.01, 5], 600, p=[0.2, 0.78, 0.02]))
    assert doubts(position_mm, pieces) == doubts(position_mm) != ""
    assert gap_doubts(time_s, pieces) == gap_doubts(time_s) != ""


@given(st.lists(st.integers(1, 6), min_size=1, max_size=30))
def test_rainflow_agrees_with_the_four_point_rule(legs):
    points = np.cumsum([0, *(leg * (-1) ** n for n, leg in enumerate(legs))]).astype(float)
    stack, closed = [], []
    for point in points:
        stack.append(point)
        while len(stack) > 3 and abs(stack[-2] - stack[-3]) <= min(np.abs(np.diff(stack[-4:]))[::2]):
            closed.append(abs(stack[-2] - stack[-3]))
            del stack[-3:-1]
    assert sorted(close_cycles(points)[0]) == sorted(closed)


STEADY = {
    "slow": np.arange(50) * 60.0,
    "a clock that shows whole seconds": np.arange(900) // 100,
    "a change of rate": np.cumsum([0.001] * 3000 + [1] * 20 + [0.001] * 3000),
    "stamped in bursts": np.cumsum(([1e-5] * 15 + [0.016]) * 50),
    "at random": np.cumsum(np.random.default_rng(1).exponential(1, 2000)),
}


@pytest.mark.parametrize("name", STEADY)
def test_uneven_time_is_no_gap(name):
    assert gap_doubts(STEADY[name]) == ""


def test_gaps_in_a_row_and_at_the_ends():
    assert "4 gaps in time: 40 s of its 50 s (80 %)" in gap_doubts(
        np.cumsum([0, 10, *[0.01] * 500, 10, 10, *[0.01] * 500, 10])
    )


def test_a_controllers_count_of_scans_is_no_count_of_cycles(write, run):
    rows = "".join(f"{10 * n},{mm:.3f},100\n" for n, mm in enumerate(STROKE))
    assert run(write("CycleCount,position_mm,load_n\n" + rows)).json["warnings"] == []
