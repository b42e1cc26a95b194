"""What the release stored opens whole today, with the figures that the release gave for it."""

import csv
import json
from pathlib import Path

import pytest

from released.pinned import departures, reported
from released.programs import user
from splinelife import Backup, load_axis
from support import micropython
from support.bench import Bench, served


def rows(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_comparison_allows_an_added_key_and_nothing_else():
    then = {"life": 1.5, "log": [{"fm": 10**30}], "warnings": ["old words"]}
    assert departures(then, then | {"added": 1, "warnings": []}) == []
    for change in (
        {"life": 1.50001},
        {"life": None},
        {"log": []},
        {"log": [{}]},
        {"log": [{"fm": 10**30 + 1}]},
    ):
        assert len(departures(then, then | change)) == 1


def test_the_flash_gives_the_same_status_history_totals_and_modbus_registers(stored):
    assert departures(reported("flash"), user.flash_figures(stored / "flash")) == []


def test_the_flash_is_written_on_without_a_loss(stored):
    before = reported("flash")["backup"]["content"]
    bench = Bench(stored / "flash")
    bench.move(200_000, 150_000, 0)
    bench.board.lubricated("today")
    bench.cut_power()
    after = bench.board.backup().content
    assert after["totals"]["distance"] == before["totals"]["distance"] + 10**15
    assert departures([before["log"], before["parts"]], [after["log"][:-1], after["parts"]]) == []


def test_the_backup_opens():
    assert departures(reported("backup"), user.backup_figures(Backup.load("backup.json"))) == []


def test_the_backup_goes_onto_a_new_board(tmp_path):
    board = Bench(tmp_path).board
    board.restore(Backup.load("backup.json"))
    before, after = reported("backup")["content"], board.backup().content
    assert after["log"].pop()["event"] == "restored"
    for key in ("settings", "totals", "log", "parts"):
        assert departures(before[key], after[key]) == []


@pytest.mark.parametrize("line", user.FILE_COMMANDS)
def test_a_command_gives_the_same_figures(line):
    assert departures(reported("files")[line], user.file_figures(line)) == []


@pytest.mark.parametrize("source", user.REPORTED_FILES)
def test_a_report_gives_the_same_figures(source):
    assert departures(reported("reports")[source], user.report_figures(source)) == []


def test_axis_files_give_the_same_settings():
    assert departures(json.loads(Path("settings.json").read_text()), load_axis("axis.toml").settings) == []
    assert departures(reported("init-settings"), user.command("check init-axis.toml")) == []


def test_an_open_totals_log_knows_its_board_and_goes_on(stored):
    before = rows("running.csv")
    with served(stored / "lab-flash") as server:
        user.command("log running.csv --count 1 --port", server.url)
    after = rows("running.csv")
    assert departures(before, after[: len(before)]) == []
    resumed = after[len(before)]
    assert "resumed" in resumed["event"] and "new_board" not in resumed["event"]
    assert int(resumed["row"]) == len(before) + 1
    assert 0 <= float(resumed["distance_km"]) - float(before[-1]["distance_km"]) < 0.02


def test_a_life_table_takes_another_specimen_and_a_closed_one_stays_closed(cli):
    before = rows("campaign.csv")
    user.command("log running.csv --close failed --offline")
    assert cli("log", "S-1.csv", "--close", "failed", "--offline").code == 2
    *kept, added = rows("campaign.csv")
    assert departures(before, kept) == [] and added["specimen"] == "running"


def test_an_embedding_program_runs_on_its_stored_settings():
    seen = micropython.run(Path(user.__file__).with_name("embedding.py"))
    released = reported("embedding")
    # The Monitor's one blind step is now priced at the load before it, and no longer at the mean.
    assert departures(released.pop("monitor"), seen.pop("monitor"), rel=1e-4) == []
    assert departures(released, seen) == []
