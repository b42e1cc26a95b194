"""No intermediate of a stage leaves 32 bits, and every setting gives words within the bounds of the proof."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from splinelife.errors import InputError
from splinemon import Monitor
from splinemon.counting import kernel as k
from splinemon.counting import monitor, preload, side_load, stage
from splinemon.counting import motion as m
from splinemon.sensing import delay
from support import axes
from support.intervals import INT32, WORD, Analysis, Unproven

FLAG, LOAD, LEVEL = (0, 1), (0, 2**28), (0, 2 * m._LEVEL - 1)
KNOTS = {
    range(m._KNOTS, m._KNOT_FLAGS): WORD,
    range(m._KNOT_FLAGS, m._KNOT_A): (0, 51),
    range(m._KNOT_A, m._WORDS): LEVEL,
}


def analysis(module, function, tracked=0, tables=None, flaw=("", "")):
    source = Path(module.__file__).read_text(encoding="utf-8")
    assert flaw[0] in source
    return Analysis(source.replace(*flaw), function, module, tracked, tables or {})


def motion_words(up, down):
    words = dict.fromkeys(range(m._KNOTS), WORD)
    words |= dict.fromkeys((m._REVERSED, m._COMPUTES_TORQUE, m._WAITING, m._EXTENDING), FLAG)
    static, slope = (m._BIAS - 2**25, m._BIAS + 2**25), (m._BIAS - 0xE000, m._BIAS + 0xE000)
    terms = {m._FORCES: (0, 2**25), m._MOMENTS: static, m._SLOPES: slope, m._SIDES: slope, m._TORQUES: static}
    words |= {at + case: bounds for at, bounds in terms.items() for case in range(4)}
    longest = min((1 << 23 << down >> up) - 1, m._BIAS - 1)
    return words | {
        m._REACH: (3, 12),
        m._LONGEST: (longest, longest),
        m._UP: (up, up),
        m._DOWN: (down, down),
        m._MOST: (0, 13_500),
        m._SLOPE_SHIFT: (0, 29),
        m._FLAGS: (0, 3),
        m._PHASE: (0, 999),
        m._NEWEST: (0, 63),
        m._BEFORE: (1, 2 * m._LEVEL - 2),
        m._OUT_MOMENT: (0, 2**27),
        m._OUT_SIDE: (0, 2**27),
    }


def test_motion():
    words = motion_words(0, 0)
    analysis(m, "_note", m._KNOTS, KNOTS).prove_call(words, now=WORD, x=WORD, torque=WORD, payload=INT32)
    analysis(m, "_settle", m._KNOTS, KNOTS).prove_call(words)
    analysis(m, "_accelerate", m._KNOTS, KNOTS).prove_call(words)
    for up, down in [(up, 0) for up in range(1, 13)] + [(0, down) for down in range(1, 15)]:
        shifted = motion_words(up, down) | {m._REACH: (1, 1)}  # the reach only picks knots
        analysis(m, "_accelerate", m._KNOTS, KNOTS).prove_call(shifted)


@pytest.mark.parametrize("flaw", [("whole > 0x7FFF", "whole > 0x7FFFF"), ("a > s[_MOST]", "a > _WORD")])
def test_the_proof_fails_for_an_unsound_stage(flaw):
    with pytest.raises(Unproven):
        analysis(m, "_accelerate", m._KNOTS, KNOTS, flaw).prove_call(motion_words(5, 0))


def test_vector_sum():
    assert analysis(stage, "hypot").prove_call({}, a=LOAD, b=LOAD)[1] <= k.WORD
    loop = analysis(side_load, "while at <= _SIDE", 9)
    for shift in range(30):
        sensor = (
            (0, 2 * k.ZERO_BIAS),
            (1 << 29 - shift, (1 << 30 - shift) - 1),
            (shift, shift),
            (0, 2**29 - 1),
        )
        reading, words = (-(2**29), 2**29 - 1), dict(enumerate([FLAG, *sensor, *sensor]))
        loop.prove_call(words, at=(1, 1), x=reading, side=reading, along=(0, 0), across=(0, 0))
        assert max(end[name][1] for end in loop.finished for name in ("along", "across")) <= LOAD[1]


def test_preload():
    table = {range(preload._TABLE, preload._TABLE + 129): (0, 2**15)}
    adding = analysis(preload, "if equivalent < s[_LIMIT]", preload._TABLE, table)
    for bits in range(22):
        words = {0: FLAG, preload._LIMIT: (0, 128 << bits), preload._SHIFT: (21 - bits,) * 2}
        adding.prove_call(words, equivalent=WORD, step=(0, 2**28 - 1))


@pytest.mark.parametrize("module", [m, preload, side_load, delay])
def test_a_stage_has_the_kernels_layout(module):
    copies = {name[3:]: value for name, value in vars(module).items() if name.startswith("_K_")}
    assert copies and copies == {name: getattr(k, name) for name in copies}
    assert (m._PAYLOAD, side_load._SIDE_LOAD) == (monitor.PAYLOAD, monitor.SIDE_LOAD)


def log_uniform(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@settings(max_examples=40)
@given(log_uniform(-6, 0), log_uniform(-3, 3), log_uniform(0, 3), log_uniform(-2, 3.69), st.booleans())
def test_every_setting_lies_within_the_proofs(mm_per_count, mass_kg, length_mm, preload_n, backward):
    try:
        built = Monitor(
            axes.settings(
                axes.DIRECT,
                spline={"preload_n": preload_n},
                mounting={"type": "direct"},
                position={"mm_per_count": mm_per_count, "stroke_mm": 100, "reversed": backward},
                load={"driver": "motion"},
                mass=[{"mass_kg": mass_kg, "height_mm": length_mm, "offset_mm": 5, "arm_mm": -3}],
            )
        )
    except InputError as error:
        assert "static rating" in str(error)
        return
    words, table = built.stage.words, built.stage._inner.words
    assert words[m._UP] < 13 and words[m._DOWN] < 15
    bounds = motion_words(words[m._UP], words[m._DOWN])
    assert [at for at, (low, high) in bounds.items() if not low <= words[at] <= high] == []
    assert (built.words[k.LOAD + 1], built.words[k.LOAD + 2]) == (2**28, 1)
    last = (table[preload._LIMIT] - 1 << table[preload._SHIFT]) >> 21
    assert last < 128 and preload._TABLE + last + 1 < len(table) and max(table[preload._TABLE :]) <= 2**15
