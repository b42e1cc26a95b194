"""Which columns and units are taken, and when the user must say."""

import pytest
from pytest import approx

from splinelife.logs.units import FACTORS, identify


@pytest.mark.parametrize(
    ("spelling", "quantity", "factor"),
    [
        ("KN", "load", 1000),
        ("kgf", "load", 9.80665),
        ("lbs", "load", 4.448222),
        ("mN", "load", 0.001),
        ("μm", "position", 0.001),
        ("um", "position", 0.001),
        ("(in)", "position", 25.4),
        ("m", "position", 1000),
        ("N·mm", "torque", 0.001),
        ("N-m", "torque", 1),
        ("kgf.cm", "torque", 0.0980665),
        ("in-lb", "torque", 0.1129848),
        ("lbf ft", "torque", 1.355818),
        ("m/min", "speed", 16.66667),
        ("mm_s", "speed", 1),
        ("ms", "time", 0.001),
    ],
)
def test_unit(spelling, quantity, factor):
    found, unit = identify(spelling)
    assert (found, FACTORS[found][unit]) == (quantity, approx(factor, rel=1e-6))


def test_units_are_converted_and_reported(write, run):
    result = run(write("Time [min],Stroke [in],Force [kgf],Torque [N·mm]\n0,0,1,1\n3,2,10,500\n")).json
    assert result["distance_km"] == approx(50.8e-6)
    assert (result["mean_radial_n"], result["mean_torque_nm"]) == approx((98.0665, 0.5))
    assert result["powered_h"] == approx(0.05)
    assert result["columns"]["load"] == {"name": "Force [kgf]", "number": 3, "unit": "kgf"}
    assert result["columns"]["speed"] is None


@pytest.mark.parametrize(
    ("header", "message", "remedy"),
    [
        ("a,position_mm,load", "3 'load' has no unit", "--load-unit N"),
        ("a,position_mm,load (V)", "'V', which is not a known unit", "--load-unit N"),
        ("a,position_mm,LOAD (MN)", "'MN', which is not a known unit", "--load-unit N"),
        ("a,position_mm,Load x1000 (N)", "not a known unit", "--load-unit N"),
        ("Force (N),position_mm,Load (N)", "1 'Force (N)' or 3 'Load (N)'", "--load load"),
        ("Fx (N),position_mm,Load (N)", "1 'Fx (N)' or 3 'Load (N)'", "--load 3"),
        ("Travel (mm),Stroke (mm),load_n", "the position could be", "--position STROKE"),
        ("a,position_mm,Kraft Sollwert (N)", "is a set point, not a measurement", "--load 3"),
        ("a,PosCmd (mm),load_n", "is a set point, not a measurement", "--position 2"),
        ("a,Width (mm),load_n", "--speed-mm-s", "--position Width"),
        ("Moment (Nm),position_mm,load_n", "--torque none", "--torque none"),
        ("", "no header", "--position 2 --load 3 --position-unit mm --load-unit N"),
    ],
)
def test_doubt_stops_and_the_remedy_works(header, message, remedy, write, run):
    path = write(header + "\n9,0,5\n8,10,70\n")
    refusal = run(path)
    assert refusal.code == 2 and message in refusal.err
    result = run(path, *remedy.split()).json
    assert (result["distance_km"], result["mean_load_n"]) == approx((1e-5, 70))


def test_a_set_point_is_known_by_the_second_header_row(write, run):
    assert "is a set point" in run(write("Position,Force\nactual,command\nmm,N\n0,1\n1,1\n")).err


def test_a_load_is_not_dropped_in_silence_beside_a_torque(write, run):
    assert "'load_n' holds no numbers" in run(write("position_mm,torque_nm,load_n\n0,1,OVER\n1,1,OVER\n")).err
    assert "no load is read" in run(write("position_mm,torque_nm,Peak load (N)\n0,1,5\n1,1,5\n")).err


def test_two_units_for_one_column(write, run):
    assert "'kN or N'" in run(write("Position,Load (kN)\nmm,N\n0,1\n1,1\n")).err


def test_unknown_name_gets_a_suggestion(write, run):
    assert "Did you mean load_n?" in run(write("position_mm,load_n\n0,1\n"), "--load", "laod_n").err


def test_a_column_has_one_role(write, run):
    path = write("position_mm,load_n\n0,1\n")
    assert "cannot be both" in run(path, "--position", 1, "--load", 1, "--load-unit", "N").err


def test_time_without_a_unit_costs_only_the_hours(write, run):
    outcome = run(write("time,position_mm,load_n\n0,0,5\n1,10,70\n"))
    assert outcome.json["remaining_h"] is None and outcome.json["mean_load_n"] == approx(70)
    assert "--time-unit" in outcome.err


SIDE_BY_SIDE = (
    "A,,,B,,\nTime,Stroke,Force,Time,Stroke,Force\ns,mm,N,s,mm,kN\n0,0,1,0,0,1\n1,5,20,2,7,3\n2,6,20,,,\n"
)


@pytest.mark.parametrize(("choice", "mm", "n"), [("2", 6, 20), ("5", 7, 3000), ("B/Stroke", 7, 3000)])
def test_naming_one_column_picks_its_specimen(choice, mm, n, write, run):
    path = write(SIDE_BY_SIDE)
    assert "2 'A/Stroke' (mm) or 5 'B/Stroke' (mm)" in run(path).err
    result = run(path, "--position", choice).json
    assert (result["distance_km"] * 1e6, result["mean_load_n"], result["skipped_rows"]) == approx((mm, n, 0))


def test_a_name_that_comes_twice_is_still_a_choice(write, run):
    path = write("position_mm,load_n,load_n\n0,1,2\n1,1,2\n")
    assert "the load could be" in run(path, "--position", "position_mm").err
