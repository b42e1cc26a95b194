"""A board with less history than the record's is noticed, and nothing else is taken for one."""

import shutil

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from splinelife import Backup, BoardError, connect
from splinelife.plant.record import Record
from splinelife.plant.recording import RecordedBoard

# (C / (f_W · P))³ · 50 km, for an SLF25 with C = 1,003 kgf at f_W 1.5 and 1,000 N.
LIFE_KM = (1003 * 9.80665 / 1500) ** 3 * 50


def status(cli, port):
    return cli("status", "--port", port, "--json").json


def is_quiet(found):
    return "history_behind" not in found["alarms"] and not any("record" in text for text in found["warnings"])


def restore_last(cli, *options):
    return cli("restore", "--last", "--name", "lift", "--yes", "--json", *options).json


def test_a_spare_is_behind_until_the_history_is_put_back(cli, plant, lift):
    plant.plug("COM1")
    plant.run("COM1", 3)
    outcome = cli("status", "--name", "lift", "--exit-code")
    assert (outcome.code, "history_behind" in outcome.out, "restore --last" in outcome.err) == (
        11,
        True,
        True,
    )
    plant.run("COM1", 47)  # it overtakes the record's distance, and still lacks it
    assert "history_behind" in status(cli, "COM1")["alarms"]
    assert cli("due", "--json").json["axes"][0]["distance_km"] == approx(90)

    after = restore_last(cli)
    assert (after["distance_km"], after["life_used"]) == approx((90, 90 / LIFE_KM), rel=1e-3)
    assert after["lube_remaining_km"] == approx(40)
    assert is_quiet(after)
    assert restore_last(cli)["distance_km"] == approx(90)
    (axis,) = Record().axes()
    events = [service.entry["event"] for service in Record().services(axis.id)]
    assert events == ["configured", "lubricated", "configured", "restored"]
    assert Record().readings(axis.id)[-1].run_km == approx(10 + 47)  # the travel between its readings


def test_a_board_that_could_not_be_judged_is_not_joined_to_its_own_history(cli, lift, monkeypatch):
    def short_of_memory(board):
        raise BoardError("the board refused: memory allocation failed.")

    monkeypatch.setattr(RecordedBoard, "backup", short_of_memory)
    assert cli("status", "--name", "lift", "--exit-code").code == 0
    assert "did not give its service log" in cli("restore", "--last", "--name", "lift", "--yes").err


def test_a_greasing_on_the_spare_is_kept(cli, plant, lift):
    plant.plug("COM1")
    plant.run("COM1", 3)
    cli("lubricated", "--name", "lift")
    plant.run("COM1", 2, days=4)
    after = restore_last(cli)
    assert (after["distance_km"], after["lube_remaining_km"]) == approx((45, 98))
    assert after["lube_age_days"] == approx(4, abs=0.01)


def test_a_board_without_settings_gets_them_too(cli, plant, lift):
    plant.plug("COM1", None)
    assert "restore --last --name lift" in cli("status", "--port", "COM1").err
    assert "--name" in cli("restore", "--last", "--port", "COM1", "--yes").err
    assert cli("lubricated", "--name", "lift").code == 3
    after = restore_last(cli)
    assert (after["name"], after["distance_km"], is_quiet(after)) == ("lift", approx(40), True)


@pytest.mark.parametrize("last_is_blank", [False, True])
def test_the_travel_of_a_spare_that_died_too_is_kept(cli, plant, lift, last_is_blank):
    plant.plug("COM1")
    plant.run("COM1", 3)
    plant.read("COM1")
    plant.now_s += 600
    plant.plug("COM1", None if last_is_blank else "lift")
    if not last_is_blank:
        plant.run("COM1", 5)
    assert restore_last(cli)["distance_km"] == approx(43 if last_is_blank else 48)
    assert len(Record().axes()) == 1


@pytest.mark.parametrize("greased_unseen", [False, True])
def test_an_old_backup_on_a_spare_is_behind_and_counts_once(cli, plant, lift, tmp_path, greased_unseen):
    cli("backup", tmp_path / "old.json", "--name", "lift")
    plant.run("COM1", 20)
    plant.read("COM1")
    plant.plug("COM2", None)
    with connect("COM2") as board:
        board.restore(Backup.load(tmp_path / "old.json"))
        plant.run("COM2", 1)
        if greased_unseen:
            board.lubricated()
    plant.run("COM2", 4)
    del plant.ports["COM1"]
    assert "history_behind" in status(cli, "COM2")["alarms"]
    after = restore_last(cli)
    assert (after["distance_km"], after["mean_load_n"], is_quiet(after)) == (
        approx(65),
        approx(1000, rel=1e-4),
        True,
    )


def test_a_flash_that_went_back_in_time_is_behind(cli, plant, lift, tmp_path):
    lift.board.save()
    shutil.copytree(lift.state, tmp_path / "then")
    plant.run("COM1", 20)
    plant.read("COM1")
    shutil.rmtree(lift.state)
    shutil.copytree(tmp_path / "then", lift.state)
    lift.cut_power()
    assert "history_behind" in status(cli, "COM1")["alarms"]
    plant.run("COM1", 25)
    assert restore_last(cli)["distance_km"] == approx(85)


def test_a_board_that_lost_its_totals_gets_them_back_once(cli, plant, lift):
    for path in lift.state.rglob("*"):
        if path.is_file() and not path.name.startswith("book"):
            path.unlink()
    lift.cut_power()
    plant.run("COM1", 3)
    assert status(cli, "COM1")["alarms"] == ["history_lost", "history_behind"]
    after = restore_last(cli)
    assert (after["distance_km"], after["alarms"]) == (approx(43), [])


@pytest.mark.parametrize(
    ("remedy", "km"),
    [
        (("replaced", "--yes"), 0),
        (("correct", "--add-km", 38), 41),
        (("acknowledge", "--history-lost"), 3),
    ],
)
def test_other_remedies_end_the_alarm_and_keep_the_old_state(cli, plant, lift, private_home, remedy, km):
    plant.plug("COM1")
    plant.run("COM1", 3)
    after = cli(*remedy, "--name", "lift", "--json").json
    assert (after["distance_km"], is_quiet(after), is_quiet(status(cli, "COM1"))) == (approx(km), True, True)
    (kept,) = (private_home / "backups").glob("*superseded*")
    assert (Backup.load(kept).status()["distance_km"], len(Record().axes())) == (approx(40), 1)


def test_a_small_correction_is_no_remedy(cli, plant, lift):
    plant.plug("COM1")
    plant.run("COM1", 3)
    assert "history_behind" in cli("correct", "--add-km", 2, "--name", "lift", "--json").json["alarms"]
    assert restore_last(cli)["distance_km"] == approx(45)


def test_on_another_port_it_may_be_either(cli, plant, lift):
    plant.plug("COM2")
    plant.run("COM2", 3)
    outcome = cli("status", "--port", "COM2", "--exit-code")
    assert (outcome.code, "restore --last" in outcome.err, "--other-machine" in outcome.err) == (
        0,
        True,
        True,
    )
    assert "Choose one with --port" in cli("lubricated", "--name", "lift").err
    assert restore_last(cli, "--port", "COM2")["distance_km"] == approx(43)
    assert [axis.port for axis in Record().axes()] == ["COM2"]


def test_two_machines_with_one_name_that_one_script_set_up(cli, plant):
    plant.plug("COM1")
    plant.now_s -= 0.01  # the very same first entry
    plant.plug("COM2")
    for km_1, km_2 in ((5, 20), (30, 1), (1, 40)):
        plant.run("COM1", km_1)
        plant.run("COM2", km_2)
        found = [plant.read("COM1"), plant.read("COM2")]
        assert [each["alarms"] for each in found] == [[], []]
    assert all(map(is_quiet, found))
    assert sorted(axis.status["distance_km"] for axis in Record().axes()) == approx([36, 61])


def test_a_laptop_that_visits_two_machines_with_one_name(cli, plant):
    first = plant.plug("COM1")
    plant.now_s += 900
    second = plant.plug("COM1")
    for machine in (first, second) * 3:
        first.work(3, 86_400)
        second.work(1, 86_400)
        plant.now_s += 86_400
        plant.ports["COM1"] = machine
        assert plant.read("COM1")["alarms"] == []
    assert len(Record().axes()) == 2


def test_another_machine_can_be_declared(cli, plant, lift):
    plant.plug("COM1")
    assert is_quiet(cli("acknowledge", "--other-machine", "--port", "COM1", "--json").json)
    plant.ports["COM1"] = lift
    assert is_quiet(status(cli, "COM1"))
    assert len(Record().axes()) == 2


def test_the_wrong_file_and_its_undoing_leave_both_histories(cli, plant, lift, axis_file):
    plant.plug("COM2", "press")
    plant.run("COM2", 7)
    plant.read("COM2")
    assert cli("configure", axis_file("lift"), "--port", "COM2", "--json").json["alarms"] == []
    assert is_quiet(cli("undo", "--port", "COM2", "--yes", "--json").json)
    assert [(axis.name, axis.status["distance_km"]) for axis in Record().axes()] == [
        ("lift", approx(40)),
        ("press", approx(7)),
    ]


def test_taking_back_a_slip_with_its_backup_is_no_loss(cli, lift):
    slip = cli("correct", "--add-km", 5000, "--name", "lift", "--json").json
    assert is_quiet(cli("restore", slip["backup"], "--name", "lift", "--yes", "--json").json)


def test_a_log_that_has_rolled_over_is_no_loss_and_the_record_has_it_all(cli, plant, lift):
    for read in (False, True):
        for number in range(33):
            lift.wait(1)
            lift.board.lubricated(str(number))
            if read and number % 20 == 0:
                plant.read("COM1")
        assert is_quiet(plant.read("COM1"))
    del plant.ports["COM1"]
    assert len(cli("history", "--all", "--name", "lift", "--json").json["events"]) == 2 + 32 + 33


STEPS = ("work", "cut", "lubricated", "replaced", "add", "set", "undo", "move", "read", "read")


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(steps=st.lists(st.sampled_from(STEPS), min_size=4, max_size=12))
def test_no_ordinary_life_of_one_board_looks_like_a_swap(plant, steps):
    Record().path.unlink(missing_ok=True)
    plant.ports.clear()
    port = "COM1"
    machine = plant.plug(port)
    for step in ["work", "lubricated", "read", *steps, "read"]:
        plant.now_s += 5
        with connect(port) as board:
            if step == "work":
                plant.run(port, 2)
                machine.wait(120)
            elif step == "cut":
                machine.work(0.025)  # 50 s, which are read but not saved
                plant.read(port)
                machine.cut_power(60)
            elif step in ("lubricated", "replaced"):
                getattr(board, step)()
            elif step in ("add", "set"):
                board.correct(1 if step == "set" else 500, add=step == "add", mean_load_n=800)
            elif step == "undo" and board.undoable():
                board.undo()
            elif step == "move":
                port = "COM2" if port == "COM1" else "COM1"
                plant.ports = {port: machine}
            elif step == "read":
                assert is_quiet(plant.read(port))
    assert len(Record().axes()) == 1
