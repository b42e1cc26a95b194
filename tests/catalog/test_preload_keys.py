"""The preload in a [spline] table."""

from pathlib import Path

import pytest

from splinelife import InputError
from splinelife.catalog import read_spline
from splinelife.tomlfile import Table


def part(**keys):
    return read_spline(Table(keys, "axis.toml", "spline"), Path())[0]


@pytest.mark.parametrize(
    ("keys", "preload_n"),
    [
        ({"model": "SLF25"}, 0),
        ({"model": "SLF25", "preload_n": 590}, 590),
        ({"model": "SLF25", "preload": "P0"}, 0),
        ({"model": "LT25", "preload": "none"}, 0),
        ({"model": "FBR25", "c_n": 10_000, "preload": "light"}, 200),
        ({"model": "FBR25", "c_n": 10_000, "preload": "Medium"}, 700),
    ],
)
def test_a_force_or_the_top_of_a_grade(keys, preload_n):
    assert part(**keys).preload_n == preload_n


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"model": "SLF25", "preload": "P1"}, "TBI does not state the grade P1 as a share of C"),
        ({"model": "SLF10", "preload": "medium"}, 'not sold with .* its grades are "none", "light"'),
        ({"model": "LT25", "preload": "light"}, "no preload grades are known for LT25"),
        ({"model": "FBR25", "preload": "light", "preload_n": 5}, "Keep one of them"),
        ({"model": "SLF25", "preload_n": 5000}, "above C/2"),
        ({"model": "SLF25", "preload_n": -1}, "must be a number from 0"),
        ({"model": "SLF25", "preload": 590}, "preload_n"),
    ],
)
def test_a_preload_that_gives_no_force_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        part(**keys)
