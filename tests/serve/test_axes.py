"""Axes by name, several on one board, and what the record adds to the page."""

import pytest

from splinelife.client import connect
from splinelife.errors import InputError
from splinelife.plant.database import RecordError
from splinelife.plant.record import Record
from splinelife.serve.fleet import Fleet
from splinelife.serve.ports import ports_to_serve
from support import axes
from support.bench import served, simulator


def test_each_axis_of_a_board_has_its_row_page_metrics_and_record(recording_plant, tmp_path):
    plant = recording_plant
    files = [axes.write_axis(tmp_path / f"{name}.toml", name=name) for name in ("x", "z & y")]
    with (
        simulator(tmp_path / "sim", "--axis", files[0], "--axis", files[1]) as sim,
        connect(sim.url) as board,
    ):
        board.axis("z & y").correct(1000, add=True, mean_load_n=900, since_lube_km=150)
        plant.fleet.add(board)
        plant.poll()
    due = {
        (each.labels["axis"], each.labels["port"]): each.value
        for each in plant.samples()
        if each.labels.get("alarm") == "lube_due"
    }
    assert due == {("x", sim.url): 0, ("z & y", sim.url): 1}
    assert "&amp;axis=z+%26+y" in plant.get("/").text
    assert "<h1><bdi>x</bdi>" in plant.get(f"/board?port={sim.url}").text
    second = plant.get(f"/board?port={sim.url}&axis=z+%26+y").text
    assert "<h1><bdi>z &amp; y</bdi>" in second and "--name &#39;z &amp; y&#39;" in second
    assert plant.get(f"/board?port={sim.url}&axis=w").status == 404
    assert [axis.name for axis in Record().axes()] == ["x", "z & y"]


def test_a_name_finds_its_port_even_while_its_board_is_off(cli, tmp_path):
    with served(tmp_path) as sim:
        with connect(sim.url) as board:
            board.configure(axes.axis(name="arm"))
        assert cli("status", "--port", sim.url).code == 0
        assert ports_to_serve([], ["arm"], Record()) == [sim.url]
        refused = cli("serve", "--port", sim.url, "--name", "lift")
        assert refused.code == 2 and "has 'arm', not 'lift'" in refused.err
        with pytest.raises(InputError, match="has an axis 'lift'"):
            ports_to_serve([sim.url], ["arm", "lift"], Record())
    assert ports_to_serve([], ["arm"], Record()) == [sim.url]
    (look,) = Fleet([sim.url], record=Record()).looks()
    assert (look.name, look.last_name) == ("", "arm")


def test_another_axis_that_turns_up_is_stale_and_named(plant):
    plant.fleet = plant.web.fleet = Fleet([], names=["arm"], clock=lambda: plant.now_s)
    station = plant.add("a", "arm")
    plant.poll()
    station.board.configure(axes.axis(name="lift"))
    plant.poll()
    (look,) = plant.fleet.looks()
    assert not look.up and "has 'lift', not 'arm'" in look.problem
    assert "not &#39;arm&#39;" in plant.get("/board?port=a").text


def test_an_unusable_record_stops_no_page(recording_plant, private_home):
    station = recording_plant.add("a", "arm").run_arm()
    recording_plant.poll()
    Record().path.unlink()
    Record().path.mkdir()
    station.wait(100)
    recording_plant.poll()
    assert recording_plant.metrics("a")["up"] == 1
    assert "cannot use the record" in recording_plant.get("/board?port=a").text


def test_a_locked_record_costs_one_wait_for_all_boards(recording_plant, monkeypatch):
    for port in "abc":
        recording_plant.add(port, port)
    asked = []

    def locked(record, seen):
        asked.append(seen.name)
        raise RecordError("the record is locked.")

    monkeypatch.setattr(Record, "add", locked)
    recording_plant.poll()
    assert asked == ["a"] and all(look.up for look in recording_plant.fleet.looks())
