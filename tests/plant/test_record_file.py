"""The record's file: thinning, several writers, a kill, and what a command does without it."""

import contextlib
import dataclasses
import pickle
import sqlite3
import subprocess
import sys

import pytest
from pytest import approx

from splinelife import connect
from splinelife.plant import database
from splinelife.plant.known import Sighting
from splinelife.plant.readings import mean_load_n
from splinelife.plant.record import Record

DAY_S = 86_400
WRITER = """
import dataclasses, itertools, pickle, sys
from splinelife.plant import database
from splinelife.plant.record import Record
database.LOCK_WAIT_S = 60
seen = pickle.load(open(sys.argv[1], "rb"))
for number in itertools.count():
    status = seen.status | {"name": f"{sys.argv[2]}-{number}"}
    Record().add(dataclasses.replace(seen, port=status["name"], status=status))
    print(status["name"], flush=True)
"""


def sighting(machine, read_s):
    return Sighting("COM1", read_s, machine.board.status(), machine.board.backup().content)


def test_readings_are_thinned_with_age(lift, tmp_path):
    record, seen = Record(tmp_path / "other.sqlite"), sighting(lift, 0)
    start_s = 20_000 * DAY_S
    first_day = [*range(0, 600, 60), *range(1200, DAY_S, 1800)]

    def count_after(*times_s):
        for time_s in times_s:
            number = record.add(dataclasses.replace(seen, read_s=start_s + time_s)).axis_id
        return sum(point.time_s < start_s + DAY_S for point in record.readings(number))

    assert count_after(*first_day) == 1 + 2 + 48  # the first, and the last of each five minutes
    assert count_after(2.5 * DAY_S, 4 * DAY_S) == 1 + 24
    assert count_after(40 * DAY_S) == 1 + 1


def test_a_wrong_clock_does_not_stop_the_readings(lift, tmp_path):
    record, seen = Record(tmp_path / "other.sqlite"), sighting(lift, 0)
    for day in (20_000, 20_001, 29_000, 20_002, 1, 20_003):
        number = record.add(dataclasses.replace(seen, read_s=day * DAY_S)).axis_id
    assert [point.time_s // DAY_S for point in record.readings(number)] == [20_000, 20_001, 20_002, 20_003]


def test_the_odometers_ignore_what_people_enter(cli, plant, lift):
    cli("correct", "--name", "lift", "--add-km", 3000, "--mean-load-n", 300)
    plant.run("COM1", 4)
    lift.board.replaced()
    plant.run("COM1", 2)
    plant.read("COM1")
    lift.work(5, load=1_000_000)
    plant.now_s += 10_000
    plant.read("COM1")
    first, *_, before, last = Record().readings(Record().axes()[0].id)
    assert (last.run_km - first.run_km, last.distance_km) == approx((10 + 4 + 2 + 5, 7))
    assert mean_load_n(before, last) == approx(2000, rel=1e-3)


def test_a_reading_that_was_overtaken_is_no_loss(cli, plant, lift):
    slow = sighting(lift, plant.now_s)
    cli("correct", "--name", "lift", "--add-km", 3000)
    assert not Record().add(slow).behind
    assert [axis.status["distance_km"] for axis in Record().axes()] == [approx(3040)]


def test_writers_that_are_killed_lose_nothing_that_they_committed(lift, tmp_path):
    (tmp_path / "seen").write_bytes(pickle.dumps(sighting(lift, 1e9)))
    with contextlib.ExitStack() as stack:
        writers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-c", WRITER, tmp_path / "seen", name], stdout=subprocess.PIPE, text=True
                )
            )
            for name in "abc"
        ]
        told = []
        for writer in writers:
            stack.callback(writer.kill)
        for writer in writers:
            told += [writer.stdout.readline().strip() for _ in range(5)]
            writer.kill()
            told += writer.stdout.read().split()
    known = Record().axes()
    assert set(told) <= {axis.name for axis in known}
    assert all(Record().readings(axis.id) and Record().services(axis.id) for axis in known)


def greased_with_one_warning(cli, text):
    outcome = cli("lubricated", "--port", "COM1", "--json")
    return outcome.json["lube_remaining_km"] == 100 and outcome.err.count(text) == 1


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"my notes" * 99,
        lambda data: data[:5000],
        lambda data: data.replace(b'"totals"', b'"totalz"'),
    ],
    ids=["overwritten", "cut short", "garbled"],
)
def test_a_damaged_record_is_kept(cli, lift, private_home, spoil):
    path = Record().path
    spoilt = spoil(path.read_bytes())
    path.write_bytes(spoilt)
    assert (cli("due").code, path.read_bytes()) == (5, spoilt)
    assert greased_with_one_warning(cli, "was damaged")
    (kept,) = private_home.glob("record-damaged-*.sqlite")
    assert (kept.read_bytes(), [axis.name for axis in Record().axes()]) == (spoilt, ["lift"])


def test_one_wrong_digit_is_noticed_and_costs_only_its_axis(cli, plant, lift):
    plant.plug("COM2", "press")
    plant.run("COM2", 7)
    plant.read("COM2")
    path = Record().path
    path.write_bytes(path.read_bytes().replace(b'"totals": {"distance": 4', b'"totals": {"distance": 9'))
    assert greased_with_one_warning(cli, "carried over: 1")
    (press,) = Record().axes("press")
    assert (press.status["distance_km"], len(Record().readings(press.id))) == (approx(7), 1)


def test_a_locked_record(cli, lift, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_S", 0.01)
    with contextlib.closing(sqlite3.connect(Record().path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert greased_with_one_warning(cli, "is locked")
        assert "Or give --port" in cli("status", "--name", "lift").err
        assert cli("restore", "--last", "--port", "COM1", "--yes").code == 5


def test_a_record_that_cannot_be_written(cli, lift, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SPLINELIFE_HOME", str(tmp_path / "file" / "home"))
    assert greased_with_one_warning(cli, "cannot use the record")


def test_a_newer_record_is_left_alone(cli, lift):
    path = Record().path
    with contextlib.closing(sqlite3.connect(path)) as other:
        other.execute(f"PRAGMA user_version = {database.VERSION + 1}")
    before = path.read_bytes()
    assert greased_with_one_warning(cli, "Upgrade splinelife")
    assert path.read_bytes() == before


def test_the_library_and_an_empty_due_make_no_record(cli, plant, private_home):
    plant.plug("COM1")
    with connect("COM1") as board:
        board.lubricated()
        board.status()
    assert cli("due", "--json").json == {"axes": []}
    assert list(private_home.iterdir()) == []
