import sys
import threading

import pytest

from splinelife.errors import BoardError, InputError
from splinelife.serve import page
from splinelife.serve.fleet import Fleet
from support import axes


def test_a_reading_goes_stale_by_its_age_alone_while_the_board_hangs(plant, monkeypatch):
    station = plant.add("a", "arm")
    plant.poll()
    asked, release, read = threading.Event(), threading.Event(), station.board.read
    monkeypatch.setattr(station.board, "read", lambda: (asked.set(), release.wait(20), read())[-1])
    thread = threading.Thread(target=plant.poll)
    thread.start()
    asked.wait(20)
    plant.now_s = 4.9
    assert plant.metrics("a")["up"] == 1
    plant.now_s = 5.1
    assert plant.metrics("a")["up"] == 0
    assert "the board on a is not answering" in plant.get("/").text
    release.set()
    thread.join()
    assert plant.look("a").age_s == pytest.approx(3.1)  # counted from the question, not from the late answer


def test_a_board_comes_back_by_itself_and_its_restart_is_counted(plant):
    station = plant.add("a", "arm")
    plant.poll()
    station.plugged = False
    plant.poll()
    plant.poll()
    look = plant.look("a")
    assert (look.up, look.name, look.age_s, look.failures) == (False, "arm", 2, 2)
    station.cut_power()
    station.plugged = True
    plant.poll()
    plant.poll()
    look = plant.look("a")
    assert (look.up, look.age_s, look.restarts) == (True, 0, 1)


def test_a_reply_of_the_wrong_shape_does_not_end_the_polling(plant, monkeypatch):
    station = plant.add("a", "arm")
    with monkeypatch.context() as patch:
        patch.setattr(station.board, "_ask", lambda *args, **more: {})
        plant.poll()
    assert "cannot read the board on a" in plant.look("a").problem
    plant.poll()
    assert plant.look("a").up


def test_the_history_is_read_once_and_then_only_while_someone_looks(plant):
    station = plant.add("a", "arm").run_arm()
    for _ in range(100):
        station.wait(1, step_s=1)
        plant.poll()
    assert station.asked.count(b" book") == 1
    for _ in range(40):
        plant.fleet.pollers["a"].look(detail=True)
        plant.poll()
    assert station.asked.count(b" book") == 3
    plant.poll(after_s=100)
    assert station.asked.count(b" book") == 3


@pytest.mark.parametrize(
    ("event", "act"),
    [
        ("lubricated", lambda board: board.lubricated()),
        ("replaced", lambda board: board.replaced()),
        ("corrected", lambda board: board.correct(5, add=True)),
        ("configured", lambda board: board.configure(axes.axis(name="renamed"))),
    ],
)
def test_service_shows_in_the_history_at_the_next_reading(plant, event, act):
    station = plant.add("a", "arm").run_arm()
    plant.poll()
    act(station.board)
    plant.poll()
    assert [entry["event"] for entry in plant.look("a").detail.history["events"]] == ["configured", event]


def test_a_board_that_cannot_give_its_history_is_still_up(plant, monkeypatch):
    def refuse():
        raise BoardError("no memory")

    station = plant.add("a", "arm")
    with monkeypatch.context() as patch:
        patch.setattr(station.board, "backup", refuse)
        plant.poll()
    assert plant.look("a").up
    assert "Not read from the board yet" in plant.get("/board?port=a").text
    plant.poll(after_s=30)
    assert plant.look("a").detail is not None


def test_the_most_urgent_axis_is_first(plant):
    for port, km, since_lube_km in [
        ("new", 100, 1),
        ("half worn", 9000, 1),
        ("grease soon", 100, 95),
        ("silent", 100, 1),
        ("grease", 100, 150),
        ("silent and worn out", 18_000, 1),
        ("worn out", 19_000, 1),
    ]:
        station = plant.add(port, port).run_arm()
        station.board.correct(km, add=False, since_lube_km=since_lube_km)
        plant.poll()
        station.plugged = "silent" not in port
    plant.poll()
    assert [(row.title, row.state) for row in page.rows(plant.fleet.looks())] == [
        ("worn out", "alarm"),
        ("silent and worn out", "stale"),
        ("grease", "alarm"),
        ("silent", "stale"),
        ("grease soon", "warning"),
        ("half worn", "ok"),
        ("new", "ok"),
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="a COM port has no symbolic link")
def test_one_device_under_two_names_is_refused(tmp_path):
    (tmp_path / "by-id").symlink_to(tmp_path / "tty")
    with pytest.raises(InputError, match="are the same port"):
        Fleet([str(tmp_path / "tty"), str(tmp_path / "by-id")])
