"""`splinelife log` against the simulator over TCP, and as a process that is killed or runs out of disk."""

import contextlib
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from pytest import approx

from splinelife.client import connect
from splinelife.lab.storage import claimed
from splinelife.sim.preset import preset
from support.axes import axis, write_axis
from support.bench import Bench, served, simulator

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
ARM_MEAN_N = 933.92


@pytest.fixture
def flash(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "flash").mkdir()
    Bench(tmp_path / "flash", axis())
    return tmp_path / "flash"


@pytest.fixture
def url(flash):
    with served(flash, speed=100) as server:
        yield server.url


@contextlib.contextmanager
def logging(url, *, most_bytes=None):
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({most_bytes},) * 2); " * bool(
        most_bytes
    )
    program = f"{limit}import sys; from splinelife.cli import main; sys.exit(main())"
    command = [sys.executable, "-B", "-c", program, "log", "s.csv", "--port", url, "--interval", "0.01"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(process, word, times=1):
    for line in process.stdout:
        times -= word in line
        if not times:
            return
    pytest.fail(f"the log ended before '{word}': {process.stderr.read()}")


def assert_resumes_to_the_boards_totals(cli, url):
    rows = len(pd.read_csv("s.csv"))
    with connect(url) as board:
        before = board.status()["distance_km"]
        result = cli("log", "s.csv", "--count", 1, "--json").json
        assert before <= result["distance_km"] <= board.status()["distance_km"]
    frame = pd.read_csv("s.csv")
    assert frame.row.tolist() == list(range(1, len(frame) + 1)) and len(frame) > rows
    assert frame.distance_km.is_monotonic_increasing and (frame.distance_km == frame.board_km).all()
    assert frame.mean_load_n.iloc[-1] == approx(ARM_MEAN_N, rel=0.02)


def test_a_killed_log_is_readable_and_resumes(cli, url):
    with logging(url) as process:
        read_until(process, " km", 9)
    assert_resumes_to_the_boards_totals(cli, url)


@posix
def test_a_full_disk_ends_the_log_with_whole_rows(cli, url):
    with logging(url, most_bytes=8000) as process:
        error = process.communicate(timeout=60)[1]
    assert process.returncode == 5 and "cannot write s.csv: " in error and "Traceback" not in error
    assert pd.read_csv("s.csv").format.eq(1).all()
    with logging(url, most_bytes=1000) as process:  # now not even the record fits
        assert "cannot write s.csv.json" in process.communicate(timeout=60)[1]
    assert_resumes_to_the_boards_totals(cli, url)


@posix
def test_the_log_outlasts_a_board_that_loses_power(flash):
    with simulator(flash, "--speed", 30) as first, logging(first.url) as process:
        read_until(process, " km", 10)
        first.kill()
        read_until(process, "link_lost")
        with served(flash, speed=30, port=int(first.url.rpartition(":")[2])):
            read_until(process, "reconnected rebooted")
            read_until(process, " km", 10)
            process.send_signal(signal.SIGTERM)
            process.communicate(timeout=30)
    frame = pd.read_csv("s.csv")
    lost, back = (
        frame[frame.event.str.contains(word, na=False)].iloc[0] for word in ("link_lost", "rebooted")
    )
    last = frame.iloc[-1]
    assert process.returncode == 0 and last.event == "stopped:interrupted"
    assert frame.distance_km.is_monotonic_increasing and last.board_km > back.board_km
    assert last.distance_km == approx(max(lost.distance_km, back.board_km) + last.board_km - back.board_km)


def test_a_capture_from_the_simulator_replays_to_the_boards_totals(cli, flash, tmp_path):
    with served(flash) as server:
        time.sleep(0.2)
        captured = cli("log", "raw.csv", "--port", server.url, "--raw", 1.2, "--json").json
    replayed = cli("replay", "raw.csv", "--axis", write_axis(tmp_path / "arm.toml"), "--json").json
    assert captured["gaps"] == 0 and captured["rows"] == replayed["rows"] > 200
    for key in ("distance_km", "mean_load_n", "life_km"):
        assert replayed[key] == approx(captured["board"][key], rel=1e-3)
    with_axis = cli("report", "raw.csv", "--axis", "arm.toml", "--json").json
    assert cli("report", "raw.csv", "-o", "own.html", "--json").json == with_axis | {"file": "own.html"}


def test_a_campaign_from_the_first_row_to_the_fit(cli, url, tmp_path):
    start = ("--port", url, "--interval", 0.02, "--json")
    first = cli("log", "a.csv", *start, "--specimen", "=1+1", "--stop-km", 0.005).json
    assert first["stopped"] == "distance" and set(pd.read_csv("a.csv").specimen) == {"'=1+1"}
    closed = cli("log", "a.csv", "--close", "failed", "--note", "@flaking", "--json").json
    assert closed["life_km"] >= first["distance_km"] >= 0.005

    for again in (("--close", "suspended"), ()):
        assert "was closed as failed" in cli("log", "a.csv", *again).err
    assert "never told that '=1+1' came out" in cli("log", "b.csv", *start).err

    assert cli("replaced", "--port", url, "--yes").code == 0
    cli("log", "b.csv", *start, "--count", 2, "--burst", 0.2)
    assert len(pd.read_csv(next((tmp_path / "b-raw").glob("*.csv")))) > 10
    assert "is past the" in cli("log", "b.csv", "--close", "suspended", "--offline", "--at-km", 99).err
    assert cli("log", "b.csv", "--close", "suspended", "--offline", "--at-km", 0.003).code == 0

    table = pd.read_csv("campaign.csv")
    assert ",".join(table).startswith("specimen,life_km,status,load_n,model,c_n,closed,note,format,")
    assert table.specimen.tolist() == ["'=1+1", "b"] and table.note[0] == "'@flaking"
    assert table.life_km.tolist() == approx([closed["life_km"], 0.003])
    assert table.load_n.tolist() == approx([ARM_MEAN_N] * 2, rel=0.03) and table.c_n[0] == approx(9836.07)
    fit = cli("weibull", "campaign.csv", "--json").json
    assert (fit["failures"], fit["suspensions"]) == (1, 1)

    table[:1].to_csv("campaign.csv", index=False)  # deleting its row opens a specimen again
    assert cli("log", "b.csv", "--close", "failed", "--json").json["status"] == "failed"


def test_closing_needs_the_board_or_a_word_that_it_is_gone(cli, flash):
    with served(flash, speed=100) as server:
        logged = cli(
            "log", "s.csv", "--port", server.url, "--interval", 0.02, "--stop-km", 0.001, "--json"
        ).json
    refused = cli("log", "s.csv", "--close", "failed")
    assert refused.code == 3 and "--offline" in refused.err
    assert (
        cli("log", "s.csv", "--close", "failed", "--offline", "--json").json["life_km"]
        == logged["distance_km"]
    )


def test_two_loggers_cannot_share_a_file(cli, tmp_path):
    with claimed(tmp_path / "s.csv"):
        outcome = cli("log", tmp_path / "s.csv", "--port", "loop://")
    assert outcome.code == 2 and "another 'splinelife log' is writing" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (("s.csv", "--raw", 1, "--stop-km", 1), 2, "--stop-km does not go with --raw"),
        (("s.csv", "--campaign", "t.csv"), 2, "--campaign needs --close"),
        (("s.csv", "--burst-every", 5), 2, "needs --burst"),
        (("s.csv", "--count", 0), 2, "--count"),
        (("s.csv", "--specimen", "a\nb"), 2, "one line"),
        (("s.csv", "--specimen", " "), 2, "--specimen"),
        (("s.csv", "--close", "failed"), 2, "there is no log"),
        (("nowhere/s.csv",), 5, "cannot write"),
        ((".",), 5, "not a regular file"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_no_file(cli, tmp_path, monkeypatch, arguments, code, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("log", *arguments, "--port", "loop://")
    assert outcome.code == code and message in outcome.err and not list(tmp_path.iterdir())


def test_a_log_remembers_which_axis_of_its_board_it_follows(cli, tmp_path):
    bench = Bench(tmp_path)
    preset(bench.rig, [axis(name="left"), axis(name="right", spline={"model": "SLF20"})])
    log = tmp_path / "s.csv"
    with served(tmp_path, speed=20) as server:
        cli("log", log, "--port", server.url, "--name", "right", "--interval", 0.02, "--stop-km", 0.0002)
        assert cli("log", log, "--count", 1, "--json").json["stopped"] == "count"
        assert cli("log", log, "--close", "suspended", "--json").json["model"] == "SLF20"
