"""`splinelife calibrate`. Unless a test says otherwise, the cell reads 8000 empty and 400 counts more a newton."""

import io
import json
import math
import os
import select
import subprocess
import sys
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splinelife.axis import load_axis
from splinelife.axis.template import template
from splinelife.commission.calibrate import Level, fit_scale, parse_load, write_result
from splinelife.errors import BoardError, OutputError
from support import axes
from support.stand import Stand

G = 9.80665
TEMPLATE = template("arm", "SLF25", 1.5)
BASE = tomllib.loads(TEMPLATE)
ADS1220 = {"driver": "ads1220", "pin_sck": 18, "pin_mosi": 19, "pin_miso": 16, "pin_cs": 17, "pin_ready": 20}
ANALOG = {"driver": "analog", "pin": 26}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "arm.toml").write_text(TEMPLATE, encoding="utf-8")
    return tmp_path / "arm.toml"


@pytest.fixture
def set_up(path, tmp_path, monkeypatch):
    def make(embedded=False, **changes):
        if changes:
            axes.write_axis(path, BASE, **changes)
        return Stand(tmp_path / "flash", load_axis(path), embedded=embedded).plug_in(monkeypatch)

    return make


@pytest.fixture
def calibrate(cli, path, monkeypatch):
    """`steps` are the lines of input: each the counts that the converter has from then on, and the text."""

    def run(*options, converter=None, steps=()):
        waiting = list(steps)

        class Input(io.StringIO):
            def readline(self):
                if not waiting:
                    return ""
                converter.counts, text = waiting.pop(0)
                return text + "\n"

        monkeypatch.setattr(sys, "stdin", Input())
        return cli("calibrate", path, "--seconds", 1, *options)

    return run


def test_a_tare_and_a_known_load_in_two_runs_give_a_life_figure(set_up, calibrate, path):
    stand = set_up()
    tared = calibrate("--tare")
    assert "no scale yet" in tared.out
    start_s = stand.hardware.now_us / 1e6
    stand.hardware.position = lambda seconds: 1000 * (seconds - start_s)
    stand.wait(1)
    status = stand.board.status()
    assert status["distance_km"] > 0 and status["life_km"] is None and "uncalibrated" in status["alarms"]

    stand.load.counts = 8000 + 400 * 100 * G
    result = calibrate("--known", "100kg", "--json").json  # at once, while the converter is still starting
    assert result == {
        "channel": "load",
        "zero_counts": pytest.approx(8000, abs=8),
        "n_per_count": pytest.approx(1 / 400, rel=1e-4),
        "on_board": True,
    }
    assert stand.board.settings() == load_axis(path).settings
    assert stand.board.history()["events"][-1]["note"] == "calibrated load"
    stand.wait(1)
    assert stand.board.status()["life_km"] == pytest.approx((9836.07 / 1.5 / (100 * G)) ** 3 * 50, rel=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_several_loads_of_either_polarity(set_up, calibrate, sign):
    steps = [(8000 + sign * 400 * newtons, "") for newtons in (0, 500, 20 * G, -300)]
    known = ("--known", "0.5kN", "--known", "20 kg", "--known=-300N")
    outcome = calibrate("--tare", *known, "--json", converter=set_up().load, steps=steps)
    assert outcome.json["n_per_count"] == pytest.approx(sign / 400, rel=1e-4)
    assert "Put on 196.1 N" in outcome.err


def test_torque_from_a_mass_on_an_arm(set_up, calibrate, path):
    stand = set_up(torque=ANALOG)
    steps = [(30_000, ""), (30_000 + 5 * G * 0.2 * 2000, "")]
    options = ("--channel", "torque", "--tare", "--known", "5kg@200mm", "--json")
    result = calibrate(*options, converter=stand.torque, steps=steps).json
    assert result["nm_per_count"] == pytest.approx(1 / 2000, rel=1e-3)
    assert load_axis(path).settings["load"]["n_per_count"] is None


@pytest.mark.parametrize(
    ("load", "counts_at_2_mv_per_v"),
    [
        (BASE["load"], 2 / 3.90625 * 2**23),  # full scale is ±0.5 / 128 of the supply
        (BASE["load"] | {"gain": 64}, 2 / 7.8125 * 2**23),
        (ADS1220, 2 / 7.8125 * 2**23),  # and here ±1 / 128
    ],
)
def test_the_data_sheets_output(set_up, calibrate, load, counts_at_2_mv_per_v):
    set_up(load=load)
    result = calibrate("--tare", "--mv-per-v", 2, "--capacity", "500kg", "--json").json
    assert result["n_per_count"] == pytest.approx(500 * G / counts_at_2_mv_per_v, rel=1e-6)


def test_a_new_tare_keeps_the_scale_and_a_very_different_scale_is_remarked_on(set_up, calibrate):
    stand = set_up(load={"zero_counts": 0, "n_per_count": 0.0025})
    assert calibrate("--tare", "--json").json["n_per_count"] == 0.0025
    stand.load.counts = 8000 + 400 * 500
    assert calibrate("--known", "500N").err == ""
    assert "was 0.002" in calibrate("--known", "5000N").err


def working(stand, load_n, seconds=2):
    """Travel 100 mm at this load, then stand without one."""
    start_s = stand.hardware.now_us / 1e6 + 1
    stand.load.counts = 8000 + 400 * load_n
    stand.hardware.position = lambda now: 20_000 * max(0, min(1, (now - start_s) / seconds))
    stand.wait(seconds + 1.2)


CALIBRATED = {"zero_counts": 8000, "n_per_count": 0.0025}


def test_a_tare_while_the_axis_moves_is_refused(set_up, calibrate, path):
    stand = set_up(load=CALIBRATED)
    before = path.read_bytes(), stand.board.settings()
    stand.hardware.position = lambda seconds: 1000 * seconds
    outcome = calibrate("--tare")
    assert outcome.code == 2 and "moved by 5." in outcome.err
    assert (path.read_bytes(), stand.board.settings()) == before
    stand.hardware.position = lambda seconds: round(seconds * 200) % 5
    assert calibrate("--tare").code == 0


@pytest.mark.parametrize("drift_n", [49, -49, 2])
def test_a_new_tare_reports_the_drift_and_what_it_meant(set_up, calibrate, path, drift_n):
    stand = set_up(load=CALIBRATED)
    working(stand, 500 + drift_n)
    stand.load.counts = 8000 + 400 * drift_n
    stand.wait(0.1)
    result = calibrate("--tare", "--json").json
    assert result["drift"] == pytest.approx(drift_n, abs=0.1)
    assert result["wear_counted"][0] == pytest.approx(((500 + drift_n) / 500) ** 3, rel=1e-3)
    assert f"drifted by {drift_n:+}" in stand.board.history()["events"][-1]["note"]


def test_the_drift_in_words(set_up, calibrate):
    stand = set_up(load=CALIBRATED)
    working(stand, 549)
    stand.load.counts = 8000 + 400 * 49
    stand.wait(0.1)
    assert "drifted by +49 N. Lately the counted wear was 1.32 times the true" in calibrate("--tare").out
    assert "by under 5 %" in calibrate("--tare").out


@pytest.mark.parametrize(
    ("typed", "options", "taken"), [("n", (), False), ("y", (), True), ("n", ("--yes",), True)]
)
def test_a_scale_far_from_the_last_is_asked_about_on_a_terminal(
    set_up, cli, path, monkeypatch, typed, options, taken
):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    stand = set_up(load=CALIBRATED)
    working(stand, 500)
    monkeypatch.setattr(sys, "stdin", Terminal(typed + "\n"))
    outcome = cli("calibrate", path, "--seconds", 1, "--known", "6000N", *options)
    assert "12 times the last, so the same work now gives 1/1,728 of the life: 65.2" in outcome.out
    assert (outcome.code, "Use the new scale?" in outcome.err) == (0 if taken else 2, not options)
    assert stand.board.settings() == load_axis(path).settings
    assert stand.board.settings()["load"]["n_per_count"] == pytest.approx(0.03 if taken else 0.0025, rel=1e-3)


def test_a_side_load_is_calibrated_by_itself_and_its_offset_stays(set_up, calibrate, path):
    stand = set_up(load=CALIBRATED, side_load=ANALOG | {"offset_n": 30})
    steps = [(30_000, ""), (30_000 - 400 * 20, "")]
    outcome = calibrate(
        "--channel", "side_load", "--tare", "--known", "400N", converter=stand.side, steps=steps
    )
    assert "but the 30 N of offset_n" in outcome.err and "offset_n stays" in outcome.out
    side = stand.board.settings()["side_load"]
    assert (side["n_per_count"], side["offset_n"]) == (pytest.approx(-0.05, rel=1e-3), 30)
    stand.side.counts = 30_000 - 370 * 20
    working(stand, 300)
    assert stand.board.status()["mean_load_n"] == pytest.approx(500, rel=2e-3)


def test_a_load_from_motion_needs_no_calibration(calibrate, path):
    axes.write_axis(path, BASE, load={"driver": "motion"}, mass=[{"name": "tool", "mass_kg": 5}])
    outcome = calibrate("--tare")
    assert outcome.code == 2 and "nothing to calibrate" in outcome.err


def swinging(seconds):
    return 208_000 + 5000 * math.sin(3 * seconds)


@pytest.mark.parametrize(
    ("load", "counts", "words"),
    [
        (None, (8000, 9_000_000), "saturated"),
        (None, (8000, -9_000_000), "saturated"),
        (None, (8000, lambda seconds: 9e6 if seconds % 1 < 0.02 else 8e6), "saturated"),
        (None, (9_000_000, 8000), "saturated"),
        (ANALOG, (30_000, 70_000), "saturated"),
        (ANALOG, (30_000, -5000), "saturated"),
        ({"driver": "external"}, (8000, 9_000_000), "saturated"),
        (None, (8000, swinging), "unsteady"),
        (None, (swinging, 8000), "unsteady"),
        (None, (8000, 8000), "only"),
        (None, (8000, 9500), "only"),
        (ANALOG, (30_000, 30_500), "only"),
        (None, (8000, 208_000, 380_000), "one line"),
        (None, (8000, 208_000, -392_000), "one line"),
    ],
)
def test_a_bad_span_is_refused_and_changes_nothing(set_up, calibrate, path, load, counts, words):
    stand = set_up(load=load) if load else set_up()
    before = path.read_bytes(), stand.board.settings()
    known = ("--known", "500N", "--known", "1000N")[: 2 * len(counts) - 2]
    outcome = calibrate("--tare", *known, converter=stand.load, steps=[(each, "") for each in counts])
    assert outcome.code == 2 and words in outcome.err.splitlines()[-1]
    assert (path.read_bytes(), stand.board.settings()) == before


def test_an_unsteady_tare_is_judged_at_the_scale_that_stays(set_up, calibrate):
    stand = set_up(load={"zero_counts": 0, "n_per_count": 1.0})  # far too large, so the noise is 20 N
    stand.load.counts = lambda seconds: 8000 + 30 * seconds
    assert "unsteady" in calibrate("--tare").err
    steps = [(stand.load.counts, ""), (208_000, "")]
    assert calibrate("--tare", "--known", "500N", converter=stand.load, steps=steps).code == 0


def test_an_absent_sensor_is_named(set_up, calibrate):
    set_up().load.rate_hz = 0
    outcome = calibrate("--tare")
    assert outcome.code == 2 and "(absent)" in outcome.err


def test_an_amplifier_that_rests_at_0_v_is_calibrated_with_a_warning(set_up, calibrate):
    stand = set_up(load=ANALOG)
    stand.load.noise = 5
    outcome = calibrate("--tare", "--known", "500N", converter=stand.load, steps=[(40, ""), (20_040, "")])
    assert outcome.code == 0 and "rests at 0 V" in outcome.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--known 5kg", "no zero yet"),
        ("--tare --known 5", "with its unit"),
        ("--tare --known 1,5kg", "decimal point"),
        ("--tare --known 0N", "not be zero"),
        ("--tare --known 3Nm", "a force or a mass"),
        ("--tare --mv-per-v 2", "go together"),
        ("--tare --mv-per-v 0.002 --capacity 5kg", "Most cells"),
        ("--tare --mv-per-v 2 --capacity 5kg --known 5kg", "not allowed"),
        ("--tare --channel torque", "no torque sensor"),
        ("--tare --seconds 0.01", "from 1 to 600"),
        ("--tare --seconds 601", "from 1 to 600"),
        ("--tare --known 5kg", "input ended"),
        ("", "input ended"),
    ],
)
def test_bad_options(set_up, calibrate, path, options, words):
    set_up()
    outcome = calibrate(*options.split(), "--json")
    assert (outcome.code, outcome.out, path.read_text(encoding="utf-8")) == (2, "", TEMPLATE)
    assert words in outcome.err


@pytest.mark.parametrize("load", [ANALOG, ADS1220 | {"reference": "internal"}])
def test_mv_per_v_needs_a_ratiometric_converter(set_up, calibrate, load):
    set_up(load=load)
    assert "Use --known" in calibrate("--tare", "--mv-per-v", 2, "--capacity", "5kg").err


@pytest.mark.parametrize("change", [{"name": "lift"}, {"load": {"gain": 64}}, {"factors": {"load": 1.2}}])
def test_no_other_change_slips_onto_the_board(set_up, calibrate, path, change):
    set_up()
    axes.write_axis(path, BASE, **change)
    outcome = calibrate("--tare")
    assert outcome.code == 2 and f"differ in {next(iter(change))}." in outcome.err


def test_a_board_whose_program_gives_the_settings_is_measured_and_left_alone(set_up, calibrate, path):
    stand = set_up(embedded=True, load={"driver": "external"})
    outcome = calibrate("--json", converter=stand.load, steps=[(8000, ""), (208_000, "500N"), (8000, "")])
    assert outcome.json["on_board"] is False and "check --json" in outcome.err
    assert load_axis(path).settings["load"]["n_per_count"] == pytest.approx(0.0025, rel=1e-4)


def test_a_piped_dialogue_stops_at_a_refused_load(set_up, calibrate, path):
    outcome = calibrate(converter=set_up().load, steps=[(8000, ""), (208_000, "500"), (8000, "")])
    assert (outcome.code, path.read_text(encoding="utf-8")) == (2, TEMPLATE)


def test_the_result_is_not_lost_when_the_file_or_the_board_refuses_it(set_up, calibrate, path, monkeypatch):
    def refuse(error):
        def raising(*args):
            raise error

        return raising

    stand = set_up()
    stand.load.noise = 0
    with monkeypatch.context() as patch:
        patch.setattr("splinelife.commission.calibrate.write_text", refuse(OutputError("disk full.")))
        outcome = calibrate("--tare")
    assert outcome.code == 5 and "zero_counts = 8000" in outcome.err
    monkeypatch.setattr(type(stand.board), "configure", refuse(BoardError("flash full.")))
    outcome = calibrate("--tare")
    assert outcome.code == 4 and "'splinelife configure' sends it" in outcome.err
    assert load_axis(path).settings["load"]["zero_counts"] == 8000


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_the_file_keeps_its_comments_and_the_keys_go_above_the_next_table(path, ending):
    path.write_bytes(TEMPLATE.replace("\n", ending).encode())
    write_result(path, "load", 5, 0.25)
    expected = TEMPLATE.replace("pin_clock = 5\n", "pin_clock = 5\nzero_counts = 5\nn_per_count = 0.25\n")
    assert path.read_bytes() == expected.replace("\n", ending).encode()

    path.write_text(expected.replace("= 0.25", "= 0.25  # by hand"), encoding="utf-8")
    write_result(path, "load", 5, -2.5e-5)
    assert path.read_text(encoding="utf-8") == expected.replace("= 0.25", "= -2.5e-05  # by hand")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('load = {driver = "external"}  # kept\n', ""),
        ('load.driver = "analog"  # kept\nload.pin = 26\n', ""),
        ('load.driver = "external"  # kept\n', ""),
        ("", '[load]\n  driver = "external"  # kept'),
    ],
)
def test_every_spelling_of_the_table(path, before, after):
    path.write_text(before + TEMPLATE[: TEMPLATE.index("\n[load]")] + after, encoding="utf-8")
    write_result(path, "load", -7, 0.5)
    load = load_axis(path).settings["load"]
    assert (load["zero_counts"], load["n_per_count"]) == (-7, 0.5) and "# kept" in path.read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "channel", "value"),
    [
        ("49 N", "load", 49),
        ("500g", "load", 4.903325),
        ("10lbf", "load", 44.482216),
        ("3 N·m", "torque", 3),
        ("-3N.m", "torque", -3),
        ("250Nmm", "torque", 0.25),
        ("10N @ 0.5m", "torque", 5),
        ("1lb@12in", "torque", 1.3558179),
    ],
)
def test_units(text, channel, value):
    assert parse_load(text, channel) == pytest.approx(value)


@given(
    st.integers(-(10**6), 10**6),
    st.floats(200, 1e4) | st.floats(-1e4, -200),
    st.lists(st.floats(20, 500) | st.floats(-500, -20), min_size=1, max_size=5),
)
def test_a_straight_sensor_gives_its_own_scale(zero, per_newton, loads):
    points = [(load, Level(zero + per_newton * load, 10, 5, 0)) for load in loads]
    assert fit_scale(Level(zero, 10, 5, 0), points, "hx711") == pytest.approx(1 / per_newton)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_the_dialogue_on_a_terminal_lets_a_refused_load_be_tried_again(path, tmp_path):
    stand = Stand(tmp_path / "flash", load_axis(path))
    terminal, theirs = os.openpty()

    def answer(expected, counts, text):
        heard = ""
        while not heard.endswith(("Enter. ", "finish: ")):
            assert select.select([terminal], [], [], 60)[0], heard
            heard += os.read(terminal, 1).decode()
        assert expected in heard
        stand.load.counts = counts
        start_us = stand.hardware.now_us
        while stand.hardware.now_us < start_us + 50_000:  # the converter's next reading
            select.select([], [], [], 0.005)
        os.write(terminal, text.encode() + b"\n")

    with stand.served(speed=20) as url:
        command = [sys.executable, "-m", "splinelife", "calibrate", path, "--port", url, "--json"]
        with subprocess.Popen(command, stdin=theirs, stderr=theirs, stdout=subprocess.PIPE) as process:
            try:
                answer("Take all load off", 8000, "")
                answer("Put on a known load", 8000, "five")
                answer("'five' is not a force", 9_000_000, "3000kg")
                answer("saturated", 8000 + 400 * 50 * G, "50kg")
                answer("Put on a known load", 8000 + 400 * 100 * G, "10kg")
                answer("one line", 8000 + 400 * 100 * G, "100kg")
                answer("Put on a known load", 8000, "")
                result = json.loads(process.communicate(timeout=60)[0])
            finally:
                process.kill()
                os.close(terminal)
                os.close(theirs)
    assert result["n_per_count"] == pytest.approx(1 / 400, rel=1e-4)
    assert stand.board.settings() == load_axis(path).settings
