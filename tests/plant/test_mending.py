"""Changes show their effect first, and mistakes can be mended."""

import io
import json
import sys
from datetime import datetime

import pytest
from pytest import approx

from splinelife import Backup
from splinelife.client.board import NO_READING
from splinelife.client.link import Link

DAY_S = 86_400
LIFE_KM = (1003 * 9.80665 / 1500) ** 3 * 50  # an SLF25 at f_W 1.5 and 1,000 N


class Keyboard(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def worn(cli, lift):
    """The lift at 102 % of its life."""
    cli("correct", "--name", "lift", "--add-km", 1.02 * LIFE_KM - 40)
    return lift


def days_ago(plant, days):
    return datetime.fromtimestamp(plant.now_s - days * DAY_S).isoformat()


def test_an_earlier_greasing_takes_its_travel_from_the_record(cli, plant, lift):
    for km in (10, 30):
        plant.run("COM1", km, days=10)
        plant.read("COM1")
    after = cli("lubricated", "--name", "lift", "--date", days_ago(plant, 15), "--json").json
    assert (after["lube_remaining_km"], after["lube_age_days"]) == approx((100 - 30 - 5, 15), abs=0.01)
    assert "lubricated on " in cli("history", "--name", "lift").out
    outcome = cli(
        "lubricated", "--name", "lift", "--date", days_ago(plant, 16), "--since-lube-km", 7, "--json"
    )
    assert (outcome.json["lube_remaining_km"], "has a later relubrication" in outcome.err) == (93, True)


def test_before_the_first_reading_the_travel_goes_by_the_pace(cli, plant):
    plant.plug("COM1")
    plant.run("COM1", 40, days=20)
    after = cli("lubricated", "--port", "COM1", "--date", days_ago(plant, 3), "--json").json
    assert after["lube_remaining_km"] == approx(94, abs=0.01)


@pytest.mark.parametrize("text", ["1.3.2026", "2999-01-01", "0001-01-01", "1926-03-01", ""])
def test_a_bad_date_is_refused(cli, text):
    outcome = cli("lubricated", "--date", text)
    assert (outcome.code, "--date" in outcome.err) == (2, True)


@pytest.mark.parametrize("slip", ["lubricated", "replaced --yes", "correct --set-km 1 --yes", "configure"])
def test_undo_loses_no_travel(cli, plant, lift, axis_file, slip):
    file = [axis_file(factors={"load": 3})] if slip == "configure" else []
    assert cli(*slip.split(), *file, "--name", "lift").code == 0
    plant.run("COM1", 2)
    after = cli("undo", "--name", "lift", "--yes", "--json").json
    assert (after["distance_km"], after["lube_remaining_km"], after["alarms"]) == (approx(42), approx(88), [])
    assert after["life_used"] == approx(42 / LIFE_KM, rel=1e-3)
    assert "undid '" in cli("history", "--name", "lift").out
    assert "nothing to undo" in cli("undo", "--name", "lift", "--yes").err


@pytest.mark.parametrize(
    "command",
    [
        "undo --yes",
        "lubricated --since-lube-km 1",
        "correct --strike-peak",
        "correct --reprice --mean-load-n 9",
    ],
)
def test_an_old_board_is_not_sent_what_it_would_pass_over(cli, lift, monkeypatch, command):
    request = Link.request

    def as_first_release(self, verb, args):
        reply = request(self, verb, args)
        return {key: value for key, value in reply.items() if key not in ("speaks", "axes")}

    monkeypatch.setattr(Link, "request", as_first_release)
    before = lift.flash()
    outcome = cli(*command.split(), "--name", "lift")
    assert (outcome.code, "too old" in outcome.err, lift.flash()) == (4, True, before)


def test_another_model_is_shown_and_a_person_is_asked(cli, worn, axis_file, monkeypatch):
    command = ("configure", axis_file(spline={"model": "SLF40"}), "--name", "lift")
    monkeypatch.setattr(sys, "stdin", Keyboard("n\n"))
    outcome = cli(*command)
    assert (outcome.code, "[y/N]" in outcome.err, "goes from 102 % to 3.92" in outcome.out) == (2, True, True)
    assert worn.board.status()["model"] == "SLF25"
    monkeypatch.setattr(sys, "stdin", io.StringIO(""))
    outcome = cli(*command)
    assert (outcome.code, "[y/N]" in outcome.err, "as SLF40" in outcome.err) == (0, False, True)
    assert "102 % to 3.92" in cli("history", "--name", "lift").out


def test_who_is_not_asked(cli, worn, axis_file, monkeypatch):
    monkeypatch.setattr(sys, "stdin", Keyboard(""))
    assert cli("configure", axis_file(factors={"load": 1.51}), "--port", "COM1").code == 0
    assert cli("correct", "--add-km", 10, "--port", "COM1").code == 0
    assert cli("configure", axis_file("press"), "--port", "COM1").code == 2
    assert cli("configure", axis_file("press"), "--port", "COM1", "--yes").code == 0
    result = cli("configure", axis_file(factors={"load": 3}), "--port", "COM1", "--json").json
    assert result["life_used"] == approx(8 * result["life_used_before"])


def test_an_absurd_load_is_doubted(cli, lift, monkeypatch):
    command = ("correct", "--add-km", 500, "--mean-load-n", 80000, "--name", "lift")
    monkeypatch.setattr(sys, "stdin", Keyboard("\n"))
    assert (cli(*command).code, lift.board.status()["distance_km"]) == (2, approx(40))
    monkeypatch.setattr(sys, "stdin", io.StringIO(""))
    outcome = cli(*command)
    assert (outcome.code, "times the static rating" in outcome.err) == (0, True)


@pytest.fixture
def blind(plant, lift):
    """After its 40 km at 1,000 N: 10 km without a reading, and 20 km at 500 N."""
    lift.work(10, load=NO_READING)
    lift.work(20, load=250_000)
    return lift


def test_a_blind_stretch_can_be_repriced(cli, blind):
    result = cli("correct", "--name", "lift", "--reprice", "--mean-load-n", 2000, "--json").json
    assert result["life_used_before"] == approx((40 + 10 + 20 / 8) / LIFE_KM, rel=2e-3)
    assert result["life_used"] == approx((40 + 10 * 8 + 20 / 8) / LIFE_KM, rel=2e-3)
    assert (result["distance_km"], result["unmeasured_km"], result["alarms"]) == (approx(70), 0, [])
    assert "give a distance" in cli("correct", "--name", "lift", "--reprice", "--mean-load-n", 1).err
    assert "--mean-load-n" in cli("correct", "--name", "lift", "--reprice-km", 1).err


def test_a_false_peak_can_be_struck_out(cli, lift):
    lift.device.monitor.update(lift.position, 10_000_000, 0)
    lift.device.monitor.update(lift.position, 10_000_000, 0)
    lift.device.monitor.update(lift.position, 10_000_000, 0)
    lift.work(1)
    outcome = cli("correct", "--name", "lift", "--strike-peak", "--yes")
    assert "The peak load goes from 20,000 N to 1,000 N." in outcome.out
    assert "peak struck" in cli("history", "--name", "lift").out


def test_a_backup_keeps_the_later_sums_and_gives_the_first_release_the_same_life(cli, blind, tmp_path):
    backup, path = blind.board.backup(), tmp_path / "lift.json"
    backup.save(path)
    assert Backup.load(path).content == backup.content and backup.totals.priced
    totals = json.loads(path.read_text())["content"]["totals"]
    mean_cube = totals["equivalent"] / (
        totals["distance"] - totals["unmeasured"]
    )  # as the first release has it
    assert mean_cube * 70 == approx(1000**3 * (40 + 10 + 20 / 8), rel=2e-3)
