"""Small stand-ins for what drives, scopes, robots and rigs write. The figures are worked out by hand."""

import shlex
from pathlib import Path

import pytest
from pytest import approx

TRACES = Path(__file__).parent / "traces"
UNITS = "--position-unit mm --load-unit N"


@pytest.fixture
def replay(cli):
    def run(command):
        name, *options = shlex.split(command)
        return cli("replay", TRACES / name, "--model", "SLF25", "--fw", 1.2, "--json", *options)

    return run


@pytest.mark.parametrize(
    ("command", "travel_mm", "expected"),
    [
        ("noise_at_rest.csv --deadband-mm 0.2", 2.05, {"mean_load_n": 1984, "life_km": 3528}),
        ("noise_at_rest.csv --deadband-mm 0.2 --firmware", 2.05, {"mean_load_n": 1984}),
        ("twincat_two_rates.csv", 1000, {"mean_load_n": 1587, "peak_load_n": 2000, "powered_h": 10 / 3600}),
        (
            f"twincat_time_1.csv --position 2 --load 4 --time 1 --time-unit ms {UNITS}",
            22,
            {"mean_load_n": 500},
        ),
        (f"twincat_time_1.csv --position Pos --load Frc {UNITS}", 22, {"mean_load_n": 500}),
        ("interleaved.csv", 20, {"mean_load_n": 500, "unmeasured_km": 0}),
        ("motor_torque_beside_load.csv --torque none", 200, {"mean_load_n": 500, "life_km": 220_283}),
        ("position_des_beside_extensometer.csv --position 2", 200, {"mean_load_n": 500}),
        ("encoder_counts.csv --position-scale 0.005", 200, {"mean_load_n": 500}),
        ("grams.csv", 200, {"mean_load_n": 490.3, "powered_h": 2 / 3600}),
        ("unit_columns.csv", 9, {"mean_load_n": 2647, "powered_h": 2 / 3600}),
    ],
)
def test_read_with_no_warning(command, travel_mm, expected, replay):
    result = replay(command).json
    assert result["distance_km"] * 1e6 == approx(travel_mm)
    assert {key: result[key] for key in expected} == approx(expected, rel=5e-4)
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("command", "expected", "words"),
    [
        (
            "noise_at_rest.csv",
            {"distance_km": 3.95e-6},
            ["noise is being counted", "48 %", "--deadband-mm 0.2"],
        ),
        ("logged_cycles_only.csv", {"distance_km": 8e-4}, ["196 s of its 200 s (98 %)", "all 200 are 40 m"]),
        ("slow_position.csv", {"peak_load_n": 9000, "mean_load_n": 7862}, ["above C/2"]),
        ("motor_torque_beside_load.csv", {"life_km": 22_091}, ["motor's torque, which is rarely the nut's"]),
        ("axial_force.csv", {"mean_load_n": 3000}, ["axial force loads the nut only through a lever"]),
        (
            "six_axis.csv --load Fx --torque Mz",
            {"mean_radial_n": 300},
            ["left out: column 4 'Fy (N)', 5 'Fz (N)', 6 'Mx (Nm)', 7 'My (Nm)'."],
        ),
        ("six_axis.csv --load Fx --torque Mz --side-load Fy", {"mean_radial_n": 500}, ["left out: column 5"]),
        (
            "six_axis.csv --load Fx --torque Mz --side-load Fy --firmware",
            {"mean_radial_n": 500},
            ["column 5"],
        ),
        ("six_axis.csv --load Fz --torque none", {"mean_radial_n": 50}, ["may be an axial force"]),
        ("drive_current.csv --load-scale 150", {"mean_load_n": 300}, ["a drive's force, which is axial"]),
        (
            "drive_current.csv --load 3 --load-unit N",
            {"mean_load_n": 2},
            ["If 1 A is not 1 N, give --load-scale"],
        ),
        ("drive_current.csv --torque-scale 4", {"mean_torque_nm": 8}, ["motor's torque"]),
    ],
)
def test_read_with_a_warning(command, expected, words, replay):
    outcome = replay(command)
    assert {key: outcome.json[key] for key in expected} == approx(expected, rel=5e-4)
    assert [each for each in words if each not in outcome.err] == []


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("position_des_beside_extensometer.csv", "could be column 2 'Position des Schlittens (mm)' or 3"),
        ("drive_current.csv", "column 3 'Current [A]', needs --load-scale"),
        ("encoder_counts.csv", "or --position-scale"),
        ("encoder_counts.csv --position-scale 0", "must be from"),
        ("encoder_counts.csv --position-scale nan", "must be from"),
        ("encoder_counts.csv --position-scale 1 --position-unit mm", "not both"),
        ("grams.csv --torque-scale 2", "--torque-scale needs one"),
        ("grams.csv --deadband-mm -1", "from 0 to 10"),
        ("grams.csv --deadband-mm 1 --speed-mm-s 5", "needs a position column"),
        ("grams.csv --payload 3", "--payload needs --axis"),
    ],
)
def test_a_question_or_a_refusal(command, words, replay):
    outcome = replay(command)
    assert outcome.code == 2 and words in outcome.err


def test_the_whole_test_is_in_the_json(replay):
    result = replay("logged_cycles_only.csv").json
    expected = {"cycles": 200, "logged_cycles": 4, "distance_km": 0.04, "life_used": 0.04 / result["life_km"]}
    assert result["whole_test"] == approx(expected)


def test_an_axial_force_on_a_lever_is_no_doubt(cli, write):
    axis = """
    spline.model = "SLF25"
    factors.load = 1.2
    mounting = { type = "lever", force = "axial", arm_mm = 2 }
    position = { driver = "external", mm_per_count = 0.005, stroke_mm = 300 }
    load = { driver = "external", n_per_count = 0.002 }
    """
    assert "axial" not in cli("replay", TRACES / "axial_force.csv", "--axis", write(axis, "a.toml")).err


@pytest.mark.parametrize(
    "header",
    [
        "Total Time (s),Cycle Elapsed Time (s),Position (mm),Current load (N)",
        "t_ms,x_des_position (mm),Position_des_Schlittens (mm),Force feedback (N)",
        "time_s,encoder.velocity,encoder_mm,load_n",
    ],
)
def test_names_that_leave_no_doubt(header, write, run):
    result = run(write(header + "\n0,0,0,5\n900,1,10,5\n")).json
    assert [result["columns"][role]["number"] for role in ("time", "position", "load")] == [1, 3, 4]
    assert result["warnings"] == []


@pytest.mark.parametrize("name", ["Siła", "Nacisk głowicy"])
def test_a_polish_header_keeps_its_letters(name, write, run):
    path = write(f"Czas [s];Przemieszczenie [mm];{name} [N]\n0;0;5\n1;10;5\n", encoding="cp1250")
    assert run(path).json["columns"]["load"]["name"] == f"{name} [N]"


@pytest.mark.parametrize(("later_s", "travel_mm"), [(3, 40), (500, 30), (0, 30)])
def test_a_repeated_header_is_the_same_run_if_time_runs_on(later_s, travel_mm, write, run):
    header = "time_s,position_mm,load_n\n"
    outcome = run(write(f"{header}0,0,5\n1,10,5\n2,20,5\n{header}{later_s},30,5\n{later_s + 1},40,5\n"))
    assert outcome.json["distance_km"] * 1e6 == approx(travel_mm)
    assert ("new run" in outcome.err) == (travel_mm == 30)


def test_a_serial_monitor_with_its_own_stamps_and_a_line_for_each_value(write, run):
    lines = ["HX711 ready, gain: 128"]
    for n in range(4):
        lines += [f"12:00:0{n}.000 -> Position: {10 * n}.0 mm", f"12:00:0{n}.500 -> Weight: 2000 g"]
    result = run(write("\n".join(lines))).json
    assert (result["distance_km"], result["mean_load_n"]) == approx((30e-6, 2 * 9.80665))
    assert (result["powered_h"], result["warnings"]) == (approx(3.5 / 3600), [])


HALSCOPES = {
    "labelled": "Sampling period is 500000 nSec \n\n"
    + "".join(
        f"joint.2.pos-cmd +9.00000 enc.02.position {mm:+.5f} load-cell +300.00000 (null) +0.00000 (null) +0.00000 \n"
        for mm in (40, 41, 43, 46, 0)  # its last row is no sample
    ),
    "csv": "# Sampling period is 500000 ns\njoint.2.pos-cmd;enc.02.position;load-cell\n"
    + "".join(f"9.00000;{mm:.5f};300.00000\n" for mm in (40, 41, 43, 46)),
}


@pytest.mark.parametrize("kind", HALSCOPES)
def test_halscope(kind, write, run):
    log = write(HALSCOPES[kind].replace("500000", "500000000"))
    result = run(log, *UNITS.split()).json
    assert (result["distance_km"], result["mean_load_n"], result["powered_h"]) == approx(
        (6e-6, 300, 1.5 / 3600)
    )
    assert result["warnings"] == []


def test_halsampler_with_an_overrun(write, run):
    rows = [f"{n} {n * 0.25:f} 300.000000 1 \n" for n in (*range(5), *range(200, 205))]
    log = write("".join([*rows[:5], "overrun\n", *rows[5:]]))
    outcome = run(log, *f"--time 1 --time-unit ms --position 2 --load 3 {UNITS}".split())
    assert outcome.json["distance_km"] == approx(51e-6)
    assert (
        "'overrun', where the logger lost samples, at line 6" in outcome.err
        and "a gap in time" in outcome.err
    )


@pytest.mark.usefixtures("either_parser")
def test_twincat_with_shared_and_absolute_times(write, run):
    def stamp(ms):
        return 132959733843760000 + ms * 10_000

    rows = [f"{stamp(500 * n)}\t7\t{100 * n},5\t{stamp(250 * n)}\t{n}\n" for n in range(3)]
    rows += [f" \t \t \t{stamp(250 * n)}\t{n}\n" for n in (3, 4)]
    header = "Name\tRef\tActPos\tName\tForce\nScaleFactor\t2\t1\tScaleFactor\t10\n"
    outcome = run(write(header + "Unit\t(None)\tmm (Millimeter)\tUnit\tkN\n\n" + "".join(rows) + "EOF\n"))
    assert outcome.json["mean_load_n"] == approx(1000 * ((1 + 8 + 27 + 64) / 4) ** (1 / 3), rel=1e-4)
    assert outcome.json["powered_h"] == approx(1 / 3600)
    assert "'Force' (kN) has the ScaleFactor 10" in outcome.err and "Ref" not in outcome.err
