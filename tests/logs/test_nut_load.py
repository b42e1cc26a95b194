"""The load at the nut, which the Mirror counts and the report plots along the stroke."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinelife.axis import read_axis
from splinelife.logs import Chunk
from splinelife.mirror import Mirror
from splinelife.report.profile import Profile
from splinelife.tomlfile import parse_toml
from support import ROOT

AXIS = """
spline = { c_n = 5000, c0_n = 9000, ct_nm = 100 }
factors.load = 1
mounting = { type = "overhung", span_mm = 200, overhang_mm = 100 }
position = { driver = "external", mm_per_count = 0.001, stroke_mm = 300, deadband_counts = 0 }
load = { driver = "external", n_per_count = 0.01 }
torque = { driver = "external", nm_per_count = 0.001 }
"""
SETTINGS = read_axis(parse_toml(AXIS, "axis.toml"), ROOT / "axis.toml").settings


def plotted(position_mm, load_n, torque_nm):
    profile = Profile(SETTINGS)
    profile.add(Chunk(None, position_mm, load_n, torque_nm, False, 1))
    return profile.points()


def test_the_plot_follows_the_lever_rule():
    """100 N · (x + 300 mm) / 200 mm, plus half of 4 N·m at C / C_T = 50 N per N·m."""
    points = plotted(np.array([0.0, 100, 300]), np.full(3, -100.0), np.full(3, 4.0))
    assert [most for _, _, most, _ in points] == approx([250, 300, 400])


def test_a_sensor_that_the_log_lacks_is_not_plotted_as_no_load():
    assert plotted(np.array([0.0, 100, 300]), None, np.full(3, 4.0)) == []


@given(st.floats(-200, 500), st.floats(-1e6, 1e6), st.floats(-1e4, 1e4))
def test_the_plot_shows_the_load_that_is_charged(position_mm, load_n, torque_nm):
    """Also off the stroke and past the range limit."""
    samples = [np.array([value]) for value in (position_mm, load_n, torque_nm)]
    mirror = Mirror(SETTINGS)
    mirror.add(*samples)
    [(_, _, most, _)] = plotted(*samples)
    assert most == approx(mirror.totals().peak_load / 1e6, abs=1e-6)
