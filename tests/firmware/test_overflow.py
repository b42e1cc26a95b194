"""No intermediate of the kernel leaves 32 bits: for any input, any settings, and any state that it can reach."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splinecore import model
from splinemon import Monitor
from splinemon.counting import kernel as k
from support import axes
from support.intervals import WORD, Analysis, Unproven

SOURCE = Path(k.__file__).read_text(encoding="utf-8")
LONGEST = model.longest_step_counts(int(model.MAX_STROKE_COUNTS * 1.001), 1_000_000)


def bounds(shift, deadband):
    """Each shift enters only its own product, so one case can take the same for all three."""
    flag, reading, gain = (0, 1), (1 << 29 - shift, (1 << 30 - shift) - 1), (0, 2**29 - 1)
    words = dict.fromkeys(range(k.UNMEASURED), WORD)
    words |= dict.fromkeys((k.FALLING, k.BLIND, k.REVERSED, k.CLIPPED), flag)
    for sensor in (k.LOAD, k.TORQUE):
        words |= {
            sensor: (0, 2 * k.ZERO_BIAS),
            sensor + 1: reading,
            sensor + 2: (shift, shift),
            sensor + 3: gain,
        }
    exponent = 0, k.EXPONENTS - 1
    for block in (k.NEW, k.OLD, k.FIRST):
        words |= {block: (0, 2**29 - 1), block + 1: exponent, block + 2: (0, 0xFFF)}
    return words | {
        k.MOMENT: (0, 0),
        k.TICK_MASK: (0, 2**21 - 1),
        k.TICK_BITS: (0, 21),
        k.PHASE: (0, 2**21 - 1),
        k.BLOCK: (0, 2048),
        k.BLOCK_AT: (0, 0xFFF),
        k.LATEST: (0, 2**16),
        k.LATEST + 1: exponent,
        k.HALF: (0, 1 << 29),
        k.LONGEST: (0, LONGEST),
        k.DEADBAND: (deadband, deadband),
        k.FRESH: (0, 2),
        k.BACK: (0, 2 * deadband),
        k.AHEAD: (0, deadband),
        k.RING_MASK: (0, 2**20 - 1),
        k.SLOPE: (0, 0x7FFF),
        k.NEAR: gain,
        k.STROKE: reading,
        k.STROKE_SHIFT: (shift, shift),
    }


CASES = [bounds(shift, deadband) for shift in range(30) for deadband in (0, 2, 1_000_000)]
# A load from motion comes in the kernel's own units, up to 2**28, and only then is there a MOMENT.
CASES.append(bounds(1, 2) | {k.LOAD + 1: (2**28, 2**28), k.MOMENT: (0, 2**27)})


def test_no_intermediate_overflows():
    shortest, longest = Analysis(SOURCE).prove(CASES)
    assert shortest >= 1
    assert longest < 1 << 2 * k.CUBE_STEP_BITS  # the kernel takes a step in two pieces


@pytest.mark.parametrize(
    ("sound", "unsound"),
    [
        ("step & 0x3FFF", "step & 0x7FFF"),
        ("cube = 0x10000", "cube = 0x20000"),
        ("(21 - exponent)", "(22 - exponent)"),
        ("if x > s[LOAD + 1]:", "if x > WORD:"),
        ("(s[ODOMETER] + step) & WORD", "s[ODOMETER] + step"),
        ("x &= s[MASK]", "x += 0"),
        ("s[at] = x & WORD", "s[at] = x"),
    ],
)
def test_the_proof_fails_for_an_unsound_kernel(sound, unsound):
    assert sound in SOURCE
    with pytest.raises(Unproven):
        Analysis(SOURCE.replace(sound, unsound)).prove(CASES[:2] + CASES[3:4])


def log_uniform(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@given(
    c0_n=log_uniform(1, 7),
    load_share=log_uniform(-10, -2),
    torque_share=log_uniform(-10, -2),
    stroke_counts=log_uniform(0.7, 8.3),
    growth=st.floats(0.001, 62),
    zero=st.integers(-model.MAX_ZERO_COUNTS, model.MAX_ZERO_COUNTS),
    bits=st.integers(28, 64),
)
def test_every_setting_lies_within_the_proof(
    c0_n, load_share, torque_share, stroke_counts, growth, zero, bits
):
    stroke_mm = stroke_counts * 1e-4
    settings = axes.settings(
        spline={"model": None, "c_n": c0_n / 2, "c0_n": c0_n, "ct_nm": c0_n / 100},
        mounting={"span_mm": min(1e5, stroke_mm / growth), "overhang_mm": 0},
        position={"mm_per_count": 1e-4, "stroke_mm": stroke_mm, "counter_bits": bits, "zero_counts": zero},
        load={"n_per_count": c0_n * load_share, "zero_counts": zero},
        torque={"nm_per_count": -c0_n * torque_share / 50, "zero_counts": -zero},
    )
    words = Monitor(settings).words
    for shift_at, indexes in (
        (k.LOAD + 2, range(k.TORQUE)),
        (k.TORQUE + 2, range(k.TORQUE, k.SLOPE)),
        (k.STROKE_SHIFT, range(k.SLOPE, k.UNMEASURED)),
    ):
        case = bounds(words[shift_at], 2)
        assert words[shift_at] < 30
        assert [index for index in indexes if not case[index][0] <= words[index] <= case[index][1]] == []
