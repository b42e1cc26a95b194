"""What settings mean, and which are refused."""

import pytest
from pytest import approx

from splinecore import life, model
from support.round_numbers import settings

OVERHUNG = {"type": "overhung", "overhang_mm": 400.0, "span_mm": 200.0}


@pytest.mark.parametrize(
    ("mounting", "ratios", "torque_share"),
    [
        ({"type": "direct"}, (1, 1), 1),
        ({"type": "lever", "arm_mm": 40.0, "force": "axial"}, (5, 5), 1),
        ({"type": "lever", "arm_mm": 40.0, "force": "radial"}, (6, 6), 1),
        (OVERHUNG, (3, 4.5), 0.5),
    ],
)
def test_the_mounting_scales_each_sensor(mounting, ratios, torque_share):
    axis = settings(mounting=mounting, load={"n_per_count": -0.25})
    model.check(axis)
    scales = model.scales(axis)
    assert (scales["near"] / 2**46, scales["far"] / 2**46) == ratios
    assert (scales["torque"] / 2**45, scales["n_per_nm"] / 2**48) == (25 * torque_share, 25)
    assert (scales["step_fm"], scales["stroke"]) == (10**10, 30_000)


def test_a_missing_or_uncalibrated_sensor_has_no_gain():
    scales = model.scales(settings(load={"n_per_count": None}, torque=None, spline={"n_per_nm": None}))
    assert [scales[key] for key in ("near", "far", "torque", "n_per_nm")] == [0, 0, 0, 0]
    assert model.scales(settings(load=None))["near"] == 0


@pytest.mark.parametrize(("error", "used"), [(90_000, True), (-90_000, True), (110_000, False), (0.5, False)])
def test_the_pcs_scale_is_used_only_within_ten_parts_in_a_million(error, used):
    step_fm = model.scales(settings(scales={"step_fm": 10**10 + error}))["step_fm"]
    assert step_fm == (10**10 + error if used else 10**10)


@pytest.mark.parametrize(
    ("changes", "bits"),
    [
        ({}, 16),  # 16 · C0 = 48,000 N
        ({"mounting": OVERHUNG | {"overhang_mm": 10.0, "span_mm": 2.0}}, 18),  # 2 · C0 · 26 = 156,000 N
        ({"spline": {"c0t_nm": 6000.0}}, 19),  # 2 · C0T · k_T = 300,000 N
    ],
)
def test_the_range_reaches_past_the_static_ratings(changes, bits):
    assert model.range_bits(settings(**changes)) == bits


def test_overload_starts_at_the_derated_static_ratings_or_the_users_limit():
    factors = {"temperature": 0.9, "contact": 0.6, "hardness": 0.8, "load": 2.0}
    assert model.overload_limits(settings(factors=factors)) == approx((1620, 21.6))
    assert model.overload_limits(settings(alarms={"overload_n": 700.0}, spline={"c0t_nm": None})) == (
        700,
        None,
    )


def test_a_step_may_pass_the_stroke_by_a_tenth_and_the_deadband():
    assert model.longest_step_counts(1005, 7) == 1112


def test_the_contact_factors_are_those_of_tbis_table():
    assert [life.contact_factor(nuts) for nuts in range(1, 6)] == [1, 0.81, 0.72, 0.66, 0.61]
    for nuts in (0, 6):
        with pytest.raises(ValueError, match="1 to 5 nuts"):
            life.contact_factor(nuts)


@pytest.mark.parametrize(
    ("section", "key", "accepted", "refused"),
    [
        ("spline", "c_n", [1, 1e8], [0.5, 1.1e8, None, "1000", True, float("nan")]),
        ("spline", "c0_n", [100.0], [0, None]),
        ("spline", "ct_nm", [None, 1e-4, 1e7], [0, 1.1e7]),
        ("spline", "c0t_nm", [None], [0]),
        ("spline", "n_per_nm", [1.0], [None, 0]),
        ("factors", "load", [0.001, 100], [0, 100.5]),
        ("factors", "temperature", [0.5], [0]),
        ("factors", "contact", [0.5], [0]),
        ("factors", "hardness", [0.5], [0]),
        ("position", "mm_per_count", [300.0], [0, -0.01]),
        ("position", "stroke_mm", [0.01, 2e6], [0.005, 2.1e6]),
        ("position", "counter_bits", [8, 64], [7, 65, 32.0]),
        ("position", "deadband_counts", [0, 10**6], [-1, 10**6 + 1]),
        ("position", "zero_counts", [1 - 2**28, 2**28 - 1], [-(2**28), 2**28]),
        ("load", "zero_counts", [1 - 2**28, 2**28 - 1], [-(2**28), 2**28]),
        ("load", "n_per_count", [None, 3000.0, 4e-8], [0.0, 3001.0, 2e-8]),
        ("torque", "nm_per_count", [None, 120.0], [0.0, 121.0]),
        ("lubrication", "interval_km", [0.001, 1e9], [0, 1.1e9]),
        ("lubrication", "interval_days", [0.001, 1e6], [0, 1.1e6]),
        ("lubrication", "warning", [0, 1], [-0.1, 1.1]),
        ("alarms", "life_warning", [0, 1], [-0.1, 1.1]),
        ("alarms", "overload_n", [None, 0.001], [0, 1.1e9]),
    ],
)
def test_a_value_out_of_range_is_refused_by_name(section, key, accepted, refused):
    for value in accepted:
        model.check(settings(**{section: {key: value}}))
    for value in refused:
        with pytest.raises(ValueError, match=key):
            model.check(settings(**{section: {key: value}}))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": 99}, "other firmware"),
        ({"format": 0}, "other firmware"),
        ({"name": 5}, "check --json"),
        ({"factors": None}, "check --json"),
        ({"torque": {"driver": None}}, "check --json"),
        ({"position": {"absolute": 1}}, "check --json"),
        ({"position": {"reversed": "no"}}, "check --json"),
        ({"mounting": {"type": "glued"}}, "type is unknown"),
        ({"mounting": {"type": "overhung"}}, "overhang_mm.* is missing"),
        ({"mounting": OVERHUNG | {"span_mm": 0}}, "check --json"),
        ({"mounting": OVERHUNG | {"overhang_mm": 0, "span_mm": 4.7}}, "64-fold"),
        ({"mounting": {"type": "lever", "arm_mm": 0, "force": "axial"}}, "load at the nut"),
        ({"mounting": {"type": "lever"}, "spline": {"moment_factor_per_mm": None}}, "a lever needs"),
    ],
)
def test_settings_of_the_wrong_shape_are_refused_with_the_cause(changes, cause):
    with pytest.raises(ValueError, match=cause):
        model.check(settings(**changes))
