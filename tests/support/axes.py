"""Axis files for tests, and TBI's two examples as logs made from their printed inputs."""

import copy
from pathlib import Path

import numpy as np
import tomlkit

from splinelife.axis import read_axis
from splinelife.sim.demo import ARM
from splinelife.tomlfile import Table

DIRECT = {
    "name": "direct",
    "spline": {"model": "SLF25"},
    "factors": {"load": 1.5},
    "position": {"driver": "external", "mm_per_count": 0.005, "stroke_mm": 1000},
    "load": {"driver": "external", "n_per_count": 0.002},
}


def values(base=ARM, **changes):
    """An axis file's content. A dict is merged into its table, unless it names a driver or a type; None removes."""
    result = copy.deepcopy(base)
    for key, change in changes.items():
        if isinstance(change, dict) and not {"driver", "type"} & set(change):
            change = {
                name: value for name, value in (result.get(key, {}) | change).items() if value is not None
            }
        result[key] = change
    return {key: value for key, value in result.items() if value is not None}


def axis(base=ARM, **changes):
    return read_axis(Table(values(base, **changes), "test"), Path())


def settings(base=ARM, **changes):
    return axis(base, **changes).settings


def write_axis(path, base=ARM, **changes):
    path.write_text(tomlkit.dumps(values(base, **changes)), encoding="utf-8")
    return path


def arm_samples():
    """Out and back twice in counts, with 294.3 N and 8.829 N·m: 1.2 m, 933.92 N, 17,307 km."""
    stroke = np.arange(0, 60001, 120)
    positions = np.concatenate([stroke, stroke[-2::-1], stroke[1:], stroke[-2::-1]])
    return [(int(position), 1200 + 147_150, -300 + 441_450) for position in positions]


def lift_samples():
    """Down and up 1 m in counts, at the six printed loads: 2 m, 2,481.6 N, 922 km."""
    loads = (2078, 2132.2, 2186.5, 2822.8, 2752.7, 2682.5)
    ends_mm = (875, 125, 0, 125, 875, 1000)
    return [(200_000, 0, 0)] + [
        (mm * 200, round(load * 500), 0) for mm, load in zip(ends_mm, loads, strict=True)
    ]
