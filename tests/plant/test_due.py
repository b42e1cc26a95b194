"""The due list, against dates worked out by hand."""

import csv
from datetime import date, datetime, timedelta

import pytest
from pytest import approx

from splinelife import Backup

DAY_S = 86_400
LIFE_KM = (1003 * 9.80665 / 1500) ** 3 * 50  # an SLF25 at f_W 1.5 and 1,000 N


@pytest.fixture(autouse=True)
def at_noon(plant):
    plant.now_s = datetime(2026, 3, 2, 12).timestamp()


def in_days(plant, days):
    return (date.fromtimestamp(plant.now_s) + timedelta(days=days)).isoformat()


def run_weeks(plant, port, weeks, km_a_day):
    """Five days a week, and switched off at weekends."""
    for _ in range(weeks):
        plant.run(port, 5 * km_a_day, days=5)
        plant.ports[port].board.save()
        plant.ports[port].cut_power()
        plant.now_s += 2 * DAY_S
        plant.read(port)


def test_dates_follow_the_calendar_pace_of_the_last_four_weeks(cli, plant):
    plant.plug("COM1")
    plant.read("COM1")
    run_weeks(plant, "COM1", 2, 0.2)
    run_weeks(plant, "COM1", 4, 2.8)  # 2 km a calendar day
    plant.now_s += 3 * DAY_S
    plant.ports.clear()
    (axis,) = cli("due", "--json").json["axes"]
    assert (axis["pace_km_per_day"], axis["reading_age_days"]) == approx((2, 3), rel=1e-3)
    assert axis["lube_date"] == axis["next_date"] == in_days(plant, (100 - 58) / 2 - 3)
    days = (date.fromisoformat(axis["replace_date"]) - date.fromtimestamp(plant.now_s)).days
    assert days == approx((LIFE_KM - 58) / 2 - 3, rel=2e-3)
    text = cli("due").out
    assert "in 18 days" in text and "3 days ago" in text


def test_a_first_reading_takes_its_pace_from_the_service_log(cli, plant):
    plant.plug("COM1")
    plant.run("COM1", 20, days=2)
    plant.now_s += 8 * DAY_S
    plant.read("COM1")
    (axis,) = cli("due", "--json").json["axes"]
    assert (axis["pace_from"], axis["lube_date"]) == ("service log", in_days(plant, 40))


def test_soonest_first_with_an_axis_at_rest_and_one_overdue(cli, plant):
    for port, name in (("COM1", "idle"), ("COM2", "busy")):
        plant.plug(port, name)
        plant.read(port)
    plant.ports["COM1"].wait(12 * DAY_S)
    plant.run("COM2", 120, days=12)
    cli("status", "--port", "COM1", "--port", "COM2")
    found = [(axis["name"], axis["lube_date"]) for axis in cli("due", "--json").json["axes"]]
    assert found == [("busy", in_days(plant, -2)), ("idle", in_days(plant, 168))]
    assert cli("due", "--json", "--name", "idle").json["axes"][0]["replace_date"] is None
    text = cli("due", "--within", 30).out
    assert ("OVERDUE" in text, "idle" in text) == (True, False)
    assert "Did you mean idle?" in cli("due", "--name", "idel").err


def test_the_files_keep_a_name_as_text(cli, plant, tmp_path):
    name = "=1+1;@ä,\\"
    plant.plug("COM1", name)
    plant.run("COM1", 20, days=10)
    plant.read("COM1")
    table, calendar = tmp_path / "due.csv", tmp_path / "due.ics"
    assert cli("due", "--csv", table, "--ics", calendar).code == 0
    with open(table, encoding="utf-8-sig", newline="") as file:
        first, second = csv.DictReader(file)
    assert (first["due_date"], first["axis"], first["job"]) == (
        in_days(plant, 40),
        "'=1+1;'@ä,\\",
        "lubricate",
    )
    assert (second["job"], float(second["remaining_km"])) == ("replace", approx(LIFE_KM - 20, rel=2e-3))

    def lines():
        return calendar.read_bytes().decode().replace("\r\n ", "").split("\r\n")

    before = lines()
    assert f"DTSTART;VALUE=DATE:{in_days(plant, 40).replace('-', '')}" in before
    assert "SUMMARY:Lubricate =1+1\\;@ä\\,\\\\" in before  # RFC 5545, 3.3.11
    cli("lubricated", "--port", "COM1")
    assert cli("due", "--csv", table, "--ics", calendar).code == 0
    uids = [sorted(line for line in each if line.startswith("UID")) for each in (before, lines())]
    assert uids[0] == uids[1] and len(set(uids[0])) == 2


def test_another_file_is_not_overwritten(cli, tmp_path):
    (tmp_path / "thesis").write_text("my thesis")
    assert (cli("due", "--csv", tmp_path / "thesis").code, (tmp_path / "thesis").read_text()) == (
        2,
        "my thesis",
    )
    assert cli("due", "--ics", tmp_path / "no" / "folder.ics").code == 5


def test_an_axis_that_is_forgotten_leaves_a_backup(cli, lift):
    kept = cli("forget", "--name", "lift", "--yes", "--json").json["backup"]
    assert (cli("due", "--json").json["axes"], Backup.load(kept).status()["distance_km"]) == ([], approx(40))
