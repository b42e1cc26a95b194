"""--name finds the port, and keeps a command from the wrong machine."""

import io
import sys

import pytest

from splinelife import InputError, connect
from splinelife.commission.several_axes import place_axes
from splinelife.plant.record import Record
from support import axes


def events(machine):
    return [entry["event"] for entry in machine.board.history()["events"]]


@pytest.fixture
def press(plant, lift):
    machine = plant.plug("COM2", "press")
    plant.read("COM2")
    return machine


def test_swapped_cables(cli, plant, lift, press):
    plant.ports = {"COM1": press, "COM2": lift}
    outcome = cli("lubricated", "--name", "press", "--port", "COM2")
    assert (outcome.code, "has 'lift', not 'press'" in outcome.err) == (2, True)
    assert cli("lubricated", "--name", "press").code == 0
    assert (events(press), events(lift)) == (["configured", "lubricated"], ["configured", "lubricated"])
    assert Record().axes("press")[0].port == "COM1"


@pytest.mark.parametrize(
    "command",
    [
        "status",
        "watch",
        "history",
        "acknowledge",
        "replaced --yes",
        "undo --yes",
        "correct --add-km 1",
        "restore --last",
    ],
)
def test_every_command_refuses_another_axis(cli, lift, command):
    before = lift.flash()
    outcome = cli(*command.split(), "--name", "press", "--port", "COM1")
    assert (outcome.code, "'lift'" in outcome.err, lift.flash()) == (2, True, before)


def test_an_axis_that_is_unknown_or_gone(cli, plant, lift, press):
    assert "Did you mean lift?" in cli("status", "--name", "lfit").err
    plant.ports = {"COM1": press}
    outcome = cli("status", "--name", "lift")
    assert (outcome.code, "last seen on COM1, which now has 'press'" in outcome.err) == (3, True)
    assert "last seen on COM2, but there is no port" not in cli("status", "--name", "press").err


def test_a_backup_of_another_axis_is_refused_by_name(cli, lift, press, tmp_path):
    cli("backup", tmp_path / "lift.json", "--name", "lift")
    assert "not of 'press'" in cli("restore", tmp_path / "lift.json", "--name", "press", "--yes").err


def test_a_renamed_axis_keeps_its_record(cli, lift, axis_file, monkeypatch):
    (before,) = Record().axes()
    monkeypatch.setattr(sys, "stdin", io.StringIO(""))
    assert "is the file of 'hoist'" in cli("configure", axis_file("hoist"), "--name", "lift").err
    assert lift.board.axes() == ["lift"]
    cli("configure", axis_file("hoist"), "--name", "lift", "--yes")
    assert [(axis.id, axis.name) for axis in Record().axes()] == [(before.id, "hoist")]


def test_a_board_with_several_axes(cli, lift, tmp_path):
    place_axes(lift.board, [axes.axis(name="lift"), axes.axis(name="arm")], "")
    outcome = cli("status", "--port", "COM1", "--json")
    assert (outcome.json["name"], "also has 'arm'" in outcome.err) == ("lift", True)
    assert (
        cli("correct", "--name", "arm", "--add-km", 7, "--mean-load-n", 900, "--json").json["distance_km"]
        == 7
    )
    file = axes.write_axis(tmp_path / "arm.toml", factors={"load": 1.6})
    assert cli("configure", file, "--port", "COM1", "--json").json["distance_km"] == 7
    with connect("COM1", name="arm") as board:
        assert (board.axes(), board.status()["distance_km"]) == (["lift", "arm"], 7)
    with pytest.raises(InputError, match="'lift' and 'arm', not 'z'"):
        connect("COM1", name="z")
    assert [axis.name for axis in Record().axes()] == ["arm", "lift"]


def test_status_reads_every_port_and_the_worse_decides(cli, plant, lift, press):
    def code(*ports):
        return cli("status", *(f"--port={port}" for port in ports), "--exit-code").code

    assert code("COM1", "COM2") == 0
    plant.run("COM1", 85)
    assert (code("COM1", "COM2"), code("COM2", "COM1"), code("COM1", "COM9")) == (10, 10, 3)
    plant.run("COM1", 10)
    assert (code("COM1", "COM2"), code("COM9", "COM1")) == (11, 11)
    result = cli("status", "--port=COM1", "--port=COM2", "--json").json
    assert (result["name"], [board["name"] for board in result["boards"]]) == ("lift", ["lift", "press"])
    assert "boards" not in cli("status", "--port=COM1", "--json").json
    assert "COM1 is left out" in cli("history", "--port=COM1", "--port=COM2").err
