"""The closed forms against a finite-element beam, which shares no formula with them."""

from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx

from splinelife.sizing import beams, shaft, speed

E, N = 2.06e5, 24
HELD = {"fixed": (0, 1), "supported": (0,), "free": ()}


def assemble(element):
    matrix = np.zeros((2 * N + 2, 2 * N + 2))
    for first in range(0, 2 * N, 2):
        matrix[first : first + 4, first : first + 4] += element
    return matrix


def element(h, rows):
    """The unknowns are each node's deflection and slope."""
    return np.array(rows) * np.outer([1, h, 1, h], [1, h, 1, h])


def stiffness(h, i_mm4):
    return E * i_mm4 / h**3 * element(h, [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])


def held_by(ends):
    left, right = ends.split("-")
    return [*HELD[left], *(2 * N + unknown for unknown in HELD[right])]


def solve(length_mm, i_mm4, held, node, point=0.0, uniform=0.0, moment=0.0):
    """The largest deflection, the slope at `node`, the largest slope at a support and the largest moment."""
    h = length_mm / N
    spread = uniform * h * np.array([1 / 2, h / 12, 1 / 2, -h / 12])
    loads = np.zeros(2 * N + 2)
    for first in range(0, 2 * N, 2):
        loads[first : first + 4] += spread
    loads[2 * node : 2 * node + 2] += point, moment * 1000
    free = np.setdiff1d(np.arange(2 * N + 2), held)
    u = np.zeros(2 * N + 2)
    u[free] = np.linalg.solve(assemble(stiffness(h, i_mm4))[np.ix_(free, free)], loads[free])
    pieces = np.array([u[first : first + 4] for first in range(0, 2 * N, 2)])
    t = np.linspace(0, 1, 51)
    shapes = np.array(
        [1 - 3 * t**2 + 2 * t**3, h * t * (1 - t) ** 2, 3 * t**2 - 2 * t**3, h * t**2 * (t - 1)]
    )
    end_moments = (pieces @ stiffness(h, i_mm4) - spread)[:, 1::2]
    at_supports = max(abs(u[unknown + 1]) for unknown in held if unknown % 2 == 0)
    return np.abs(pieces @ shapes).max(), abs(u[2 * node + 1]), at_supports, np.abs(end_moments).max() / 1000


@pytest.mark.parametrize("ends", shaft.END_FACTORS)
@pytest.mark.parametrize(
    ("kind", "key", "load"),
    [("point", "point_n", 250), ("uniform", "uniform_n_per_mm", 0.7), ("moment", "moment_nm", 40)],
)
def test_every_case_through_a_duty_file(size, duty, ends, kind, key, load):
    held = f'[shaft]\nends = "{ends}"\nspan_mm = 640\n'
    phase = "[[phase]]\ndistance_mm = 500\n"
    line = f"{key} = {load}\n"
    found = size(duty(held + phase + line if kind == "moment" else held + line + phase))["shaft"]
    expected = solve(640, 18466.3, held_by(ends), N if ends == "fixed-free" else N // 2, **{kind: load})
    keys = ("deflection_mm", "load_slope_rad", "support_slope_rad", "bending_nm")
    # A moment that the duty gives counts in full for strength, as in TBI's vertical example.
    assert [found[key] for key in keys] == approx(
        [*expected[:3], load if kind == "moment" else expected[3]], rel=2e-5, abs=1e-11
    )
    assert beams.bend(ends, kind, load, 640, 18466.3).moment_nm == approx(expected[3])


@pytest.mark.parametrize(("force_n", "moment_nm"), [(294.3, 0), (0, 30), (100, 10)])
def test_the_overhung_shaft(force_n, moment_nm):
    expected = solve(600, 18466.3, [0, 2 * N // 3], N, point=force_n, moment=moment_nm)
    assert astuple(beams.overhang_bend(force_n, moment_nm, 400, 200, 18466.3)) == approx(expected)


def first_mode_rpm(held, bore_mm, node=0, mass_kg=0):
    """Of a shaft 800 mm long and 23 mm thick."""
    h, area_mm2, i_mm4 = 800 / N, np.pi * (23**2 - bore_mm**2) / 4, np.pi * (23**4 - bore_mm**4) / 64
    rows = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
    tonnes = assemble(7.85e-9 * area_mm2 * h / 420 * element(h, rows))
    tonnes[2 * node, 2 * node] += mass_kg / 1000
    free = np.ix_(*[np.setdiff1d(np.arange(2 * N + 2), held)] * 2)
    slowest = np.linalg.eigvals(np.linalg.solve(assemble(stiffness(h, i_mm4))[free], tonnes[free])).real.max()
    return 60 / (2 * np.pi) / slowest**0.5


@pytest.mark.parametrize("ends", shaft.END_FACTORS)
@pytest.mark.parametrize("bore_mm", [0, 15])
def test_critical_speed_is_the_first_mode(ends, bore_mm):
    found = shaft.critical_rpm(800 / shaft.END_FACTORS[ends], 23, bore_mm)
    assert found == approx(first_mode_rpm(held_by(ends), bore_mm), rel=3e-4)


@pytest.mark.parametrize("nodes_between_nuts", [4, 8, 12, 20])
def test_a_load_spread_over_an_overhung_shaft(nodes_between_nuts):
    span_mm = 600 * nodes_between_nuts / N
    expected = solve(600, 18466.3, [0, 2 * nodes_between_nuts], N, uniform=0.3)
    found = astuple(beams.overhang_spread_bend(0.3, 600 - span_mm, span_mm, 18466.3))
    assert found[1:3] == approx(expected[1:3])
    if span_mm <= 300:  # else the shaft sags most between the nuts
        assert found == approx(expected)


@pytest.mark.parametrize("ends", [*shaft.END_FACTORS, "overhung"])
@pytest.mark.parametrize("mass_kg", [0, 1, 30])
def test_the_speed_with_a_mass_is_just_under_the_first_mode(ends, mass_kg):
    rotor = speed.Rotor(23, 0, np.pi * 23**4 / 64, mass_kg, 0)
    if ends == "overhung":
        whirl, held = speed.overhung(rotor, 600, 200), [0, 2 * N // 4]
    else:
        whirl, held = speed.between_ends(rotor, ends, 800), held_by(ends)
    node = N if ends in ("fixed-free", "overhung") else N // 2
    assert 0.97 < whirl.critical_rpm / first_mode_rpm(held, 0, node, mass_kg) < 1.0003
