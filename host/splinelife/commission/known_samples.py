"""A made-up axis and its samples for the self-test, with what they must add up to by the makers' formulas."""

from dataclasses import dataclass
from pathlib import Path

from splinecore.shapes import Settings
from splinelife.axis import read_axis
from splinelife.client.board import NO_READING
from splinelife.tomlfile import Table

_C_N, _CT_NM, _LOAD_FACTOR = 10_000, 200, 1.25
_SPAN_MM, _OVERHANG_MM = 400, 100
_FM_A_COUNT = 10**7  # so fine that the steps are long, and the kernel's sums carry from word to word
_MM_A_COUNT, _N_A_COUNT, _NM_A_COUNT = _FM_A_COUNT / 1e12, 0.0002, 0.00001

ROUNDS = 25
START = (0, 0, 0)
ROUND = (
    (30_000_000, 2_500_000, 1_000_000),
    (30_000_001, -8_388_607, -4_000_000),
    (80_000_000, 1_234_567, -7_654_321),
    (100_000_000, NO_READING, 0),  # within a stroke, so it is charged at the load before it
    (55_555_555, -6_000_000, 0),
    (90_000_000, 0, 8_388_607),
    (0, 4_000_000, 300_000),
)
"""Position, load and torque in counts. The round ends where it starts."""


@dataclass(frozen=True)
class Expected:
    distance_fm: int
    unmeasured_fm: int
    mean_load_n: float
    peak_load_n: float
    life_km: float


def settings() -> Settings:
    values = {
        "name": "self-test",
        "spline": {"c_n": _C_N, "c0_n": 2 * _C_N, "ct_nm": _CT_NM, "c0t_nm": 2 * _CT_NM},
        "factors": {"load": _LOAD_FACTOR},
        "mounting": {"type": "overhung", "span_mm": _SPAN_MM, "overhang_mm": _OVERHANG_MM},
        "position": {"driver": "external", "mm_per_count": _MM_A_COUNT, "stroke_mm": 1000},
        "load": {"driver": "external", "n_per_count": _N_A_COUNT},
        "torque": {"driver": "external", "nm_per_count": _NM_A_COUNT},
    }
    return read_axis(Table(values, "the self-test"), Path()).settings


def _equivalent_load_n(position: int, load: int, torque: int) -> float:
    """On the nearer of two nuts, which takes half of the torque."""
    lever = (_OVERHANG_MM + position * _MM_A_COUNT + _SPAN_MM) / _SPAN_MM
    return abs(load) * _N_A_COUNT * lever + _C_N / _CT_NM * abs(torque) * _NM_A_COUNT / 2


def expected() -> Expected:
    """In plain floats, with none of the kernel's or the mirror's code."""
    charged: list[tuple[int, float]] = []
    unmeasured = 0
    last = START[0]
    for position, load, torque in ROUND:
        step = abs(position - last)
        last = position
        if load == NO_READING:
            unmeasured += step
            charged.append((step, charged[-1][1]))
        else:
            charged.append((step, _equivalent_load_n(position, load, torque)))
    counts = sum(step for step, _ in charged)
    mean_n = (sum(step * load_n**3 for step, load_n in charged) / counts) ** (1 / 3)
    return Expected(
        distance_fm=counts * ROUNDS * _FM_A_COUNT,
        unmeasured_fm=unmeasured * ROUNDS * _FM_A_COUNT,
        mean_load_n=mean_n,
        peak_load_n=max(load_n for _, load_n in charged),
        life_km=(_C_N / _LOAD_FACTOR / mean_n) ** 3 * 50,
    )
