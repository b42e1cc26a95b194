"""The commands that talk to a board, against the simulator on TCP."""

import io
import json
import os
import signal
import socket
import subprocess
import sys
import time

import pytest
from pytest import approx

from splinelife import Backup, LinkError, connect
from splinelife.cli import COMMANDS
from splinelife.client import hold
from support import axes, micropython
from support.bench import served, simulator
from support.terminals import program_on_port, terminal

STATUS_KEYS = {
    *(
        "distance_km",
        "unmeasured_km",
        "mean_load_n",
        "mean_radial_n",
        "mean_torque_nm",
        "life_km",
        "life_used",
    ),
    *(
        "remaining_km",
        "remaining_h",
        "peak_load_n",
        "static_safety",
        "lube_remaining_km",
        "lube_due",
        "alarms",
    ),
}


@pytest.fixture
def port(tmp_path):
    """The option for a simulator that has 1,000 km on it, and is moving."""
    with served(tmp_path) as server:
        with connect(server.url) as board:
            board.configure(axes.axis())
            board.correct(1000, add=True, mean_load_n=933.92)
            wait_for(board, 1000 + 1e-7)  # its cycle starts with a rest, which a quick test would fit into
        yield f"--port={server.url}"


def wait_for(board, distance_km):
    for _ in range(3000):
        if (status := board.status())["distance_km"] >= distance_km:
            return status
        time.sleep(0.02)
    pytest.fail("the simulated axis does not move")


def test_demo(cli, private_home):
    result = cli("demo", "--json").json
    assert list(private_home.iterdir()) == []
    assert set(result) >= STATUS_KEYS
    assert (result["life_km"], result["catalog_life_km"]) == approx((17307, 14518), rel=1e-3)
    assert (result["alarms"], result["lube_due"]) == (["lube_due"], True)
    assert result["life_used"] == approx(result["distance_km"] / 17307, rel=1e-3)
    assert 99 < result["skipped_km"] < 100 < result["distance_km"]


def test_demo_says_that_it_skips(cli):
    text = cli("demo").out
    assert "Skipping ahead" in text and "Catalogue estimate" in text and "lube_due" in text


def test_status_for_people_and_for_scripts(cli, port, tmp_path):
    assert set(cli("status", port, "--json").json) >= STATUS_KEYS
    outcome = cli("status", port, "--exit-code")
    assert (outcome.code, "5.778 %" in outcome.out, "arm (SLF25)" in outcome.out) == (0, True, True)
    cli("correct", port, "--add-km", 0, "--since-lube-km", 95)
    assert cli("status", port, "--exit-code").code == 10
    cli("correct", port, "--add-km", 0, "--since-lube-km", 112.5)
    outcome = cli("status", port, "--exit-code")
    assert (outcome.code, "overdue by 12.5 km" in outcome.out, cli("status", port).code) == (11, True, 0)
    assert cli("lubricated", port, "--json").json["alarms"] == []


def test_watch(cli, port):
    lines = cli("watch", port, "--json", "--count", 3, "--interval", 0.1).out.splitlines()
    distances = [json.loads(line)["distance_km"] for line in lines]
    assert len(distances) == 3 and distances == sorted(distances)
    assert cli("watch", port, "--count", 2, "--interval", 0.01).out.count("Life used") == 2


def test_a_bad_axis_file_leaves_the_board_as_it_was(cli, port, tmp_path):
    assert (
        cli("configure", axes.write_axis(tmp_path / "a.toml", name="new", factors={"load": 0}), port).code
        == 2
    )
    assert cli("status", port, "--json").json["name"] == "arm"
    outcome = cli(
        "configure", axes.write_axis(tmp_path / "a.toml", name="new", factors={"load": 3}), port, "--json"
    )
    assert outcome.json["life_used"] == approx(8 * 1000 / 17307, rel=1e-3)
    assert "were counted as 'arm'" in outcome.err


@pytest.mark.parametrize("command", [("replaced",), ("correct", "--set-km", 5), ("restore", "early.json")])
def test_what_lowers_totals_asks_first_and_saves_a_backup(cli, port, monkeypatch, tmp_path, command):
    monkeypatch.chdir(tmp_path)
    cli("backup", "early.json", port)
    cli("correct", port, "--add-km", 1000)
    for answer in ("", "n\n", "\n"):
        monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
        outcome = cli(*command, port)
        assert (outcome.code, "--yes" in outcome.err) == (2, True)
    assert cli("status", port, "--json").json["distance_km"] > 2000
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\n"))
    result = cli(*command, port, "--json", "--note", "[red]=1+1").json
    assert result["distance_km"] < 1001
    assert Backup.load(result["backup"]).status()["distance_km"] == approx(2000, abs=0.1)
    assert "[red]=1+1" in cli("history", port).out
    assert cli("restore", result["backup"], port, "--yes", "--json").json["distance_km"] == approx(
        2000, abs=0.1
    )


def test_restore_warns_of_other_settings_and_refuses_to_double(cli, port, tmp_path):
    path = tmp_path / "arm.json"
    cli("backup", path, port)
    assert "other settings" not in cli("restore", path, port, "--yes").err
    with connect(port.removeprefix("--port=")) as board:
        board.configure(axes.axis(load={"n_per_count": 0.003}))
    assert "other settings" in cli("restore", path, port, "--yes").err
    outcome = cli("restore", path, port, "--add")
    assert (outcome.code, "count twice" in outcome.err, "[y/N]" in outcome.err) == (2, True, False)


def test_replaced_keeps_the_old_part(cli, port):
    assert cli("replaced", port, "--yes", "--json").json["distance_km"] < 0.01
    (part,) = cli("history", port, "--json").json["parts"]
    assert (part["distance_km"], part["life_used"], part["mean_load_n"]) == approx(
        (1000, 1000 / 17307, 933.92), rel=1e-3
    )
    assert "933.9 N" in cli("history", port).out


def test_a_backup_never_destroys_a_better_one_or_another_file(cli, port, tmp_path, private_home):
    path = tmp_path / "arm.json"
    cli("backup", path, port, "--note", "before the move")
    assert Backup.load(path).note == "before the move"
    cli("replaced", port, "--yes")
    assert "is kept as" in cli("backup", path, port).err
    (kept,) = (private_home / "backups").glob("*overwritten*")
    assert Backup.load(kept).status()["distance_km"] >= 1000
    path.write_text("my thesis")
    assert (cli("backup", path, port).code, path.read_text()) == (2, "my thesis")
    assert cli("backup", tmp_path / "no" / "folder.json", port).code == 5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"distance": 1', '"distance": 2', "damaged or was edited"),
        ('"format": 1', '"format": 2', "newer"),
        ("]", "", "not a whole"),
    ],
)
def test_a_bad_backup_is_refused(cli, port, tmp_path, old, new, message):
    path = tmp_path / "arm.json"
    cli("backup", path, port)
    path.write_text(path.read_text().replace(old, new))
    outcome = cli("restore", path, port, "--yes")
    assert (outcome.code, message in outcome.err) == (2, True)


def test_a_wiped_board_is_told_of_its_backups(cli, port, tmp_path):
    cli("replaced", port, "--yes")
    (tmp_path / "wiped").mkdir()
    with served(tmp_path / "wiped") as server:
        assert (
            "'arm' has a history"
            in cli("configure", axes.write_axis(tmp_path / "a.toml"), "--port", server.url).err
        )


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_the_simulator_survives_kill_9_and_saves_on_ctrl_c(tmp_path, cli):
    options = ("--axis", axes.write_axis(tmp_path / "arm.toml"), "--speed", 300)
    with simulator(tmp_path / "state", *options) as process, connect(process.url) as board:
        assert "another simulator is using" in cli("simulate", "--state", tmp_path / "state").err
        board.lubricated("before the kill")
        board.configure(axes.axis(name="renamed"))
        seen_km = wait_for(board, 0.1)["distance_km"]
    with simulator(tmp_path / "state", *options[:2]) as process, connect(process.url) as board:
        status = board.status()
        assert status["distance_km"] > seen_km - 60 * 0.3e-3
        assert (status["name"], status["alarms"], status["life_km"]) == (
            "renamed",
            [],
            approx(17307, rel=5e-3),
        )
        assert board.history()["events"][1]["note"] == "before the kill"
        seen_km = wait_for(board, status["distance_km"] + 1e-4)["distance_km"]
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
    with served(tmp_path / "state") as server, connect(server.url) as board:
        assert board.status()["distance_km"] >= seen_km


def test_the_simulator_moves_as_a_log_does_over_and_over(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(
        "time_s,position_mm,load_n\n"
        + "".join(f"{n / 50},{n},{2000 if n > 50 else 1000}\n" for n in range(101))
    )
    axis = axes.write_axis(tmp_path / "a.toml", axes.DIRECT)
    with (
        simulator(tmp_path / "state", "--axis", axis, "--log", log, "--speed", 2000) as process,
        connect(process.url) as board,
    ):
        status = wait_for(board, 0.03)
    assert status["mean_load_n"] == approx(((1000**3 + 2000**3) / 2) ** (1 / 3), rel=2e-3)
    assert status["distance_km"] / status["powered_h"] == approx(50e-6 * 3600, rel=0.02)


def test_a_missing_port(cli):
    with socket.create_server(("127.0.0.1", 0)) as unused:
        url = f"socket://127.0.0.1:{unused.getsockname()[1]}"
    for port, message in (
        (url, "nothing listens"),
        ("/dev/no-such-port", "there is no port"),
        ("nonsense://x", "cannot open"),
    ):
        outcome = cli("status", "--port", port, "--json")
        assert (outcome.code, outcome.out, message in outcome.err) == (3, "", True)


@pytest.mark.parametrize(
    ("vendors", "message"),
    [
        ([], "no board is plugged in"),
        ([0x2E8A, 0x10C4], "several boards"),
        ([0x2E8A, 0x1234], "there is no port /dev/usb-0"),
    ],
)
def test_without_a_port_the_one_board_is_taken(cli, monkeypatch, vendors, message):
    from serial.tools import list_ports, list_ports_common

    ports = [list_ports_common.ListPortInfo(f"/dev/usb-{n}") for n in range(len(vendors))]
    for port, vendor in zip(ports, vendors, strict=True):
        port.vid = vendor
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    assert message in cli("status").err


def test_a_busy_port(cli):
    import serial

    with terminal() as (_, name), serial.Serial(name, exclusive=True):
        outcome = cli("status", "--port", name)
    assert (outcome.code, "is busy" in outcome.err) == (3, True)


def test_a_board_without_our_firmware():
    line, env = micropython.command("-i")
    with (
        program_on_port(line, env) as name,
        pytest.raises(LinkError, match="MicroPython's prompt.*splinelife deploy"),
    ):
        connect(name)
    with terminal() as (far, name), pytest.raises(LinkError, match="no splinelife firmware answered"):
        connect(name, timeout_s=0.2)
    with (
        program_on_port([sys.executable, "-uc", "while 1: input(); print('ok T:21.5')"], os.environ) as name,
        pytest.raises(LinkError, match="no valid splinelife reply, but .*T:21.5"),
    ):
        connect(name, timeout_s=2)


def test_a_held_board_comes_back_and_lets_other_commands_through(tmp_path, cli):
    with served(tmp_path) as server:
        board = hold(server.url)
        board.configure(axes.axis())
        assert cli("lubricated", "--port", server.url).code == 0
        axis = axes.write_axis(tmp_path / "a.toml")
        assert "is held by" in cli("deploy", axis, "--library-only", "--port", server.url).err
    with pytest.raises(LinkError):
        board.status()
    with served(tmp_path, port=int(server.url.rpartition(":")[2])), board:
        assert board.history()["events"][-1]["event"] == "lubricated"


def test_help_for_every_command_loads_no_heavy_library():
    names = [name for group in COMMANDS.values() for name in group]
    code = (
        "import contextlib, sys; from splinelife.cli import main\n"
        f"for name in {names}:\n"
        "    with contextlib.suppress(SystemExit): main([name, '--help'])\n"
        "print([m for m in ('numpy', 'scipy', 'polars', 'rich', 'serial', 'jinja2') if m in sys.modules])"
    )
    text = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert (text.count("usage: splinelife"), text.splitlines()[-1]) == (len(names), "[]")


def test_an_unknown_command_suggests_the_nearest(cli):
    outcome = cli("stauts")
    assert (outcome.code, "Did you mean status?" in outcome.err) == (2, True)
