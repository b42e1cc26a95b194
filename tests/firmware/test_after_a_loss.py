"""Backups and a board that has lost its totals: no metre is dropped, and none counts twice."""

import shutil

import pytest
from pytest import approx

from splinelife import InputError
from support import axes
from support.bench import Bench

LOAD, TORQUE = 148_350, 441_150
METRE = 200_000


def lose_totals(bench):
    for path in (bench.state / "splinelife-data").glob("totals.?"):
        path.unlink()
    bench.cut_power()


def wipe(bench):
    shutil.rmtree(bench.state / "splinelife-data")
    bench.cut_power()
    bench.board.configure(axes.axis())


def serviced(state):
    """A board that was greased after 3 m and backed up after 5 m, and that backup."""
    bench = Bench(state, axes.axis())
    bench.move(3 * METRE, LOAD, TORQUE)
    bench.board.lubricated()
    bench.move(2 * METRE, 2 * LOAD, TORQUE)
    return bench, bench.board.backup()


def test_the_totals_that_a_board_fell_back_on_count_once(tmp_path):
    (tmp_path / "sound").mkdir()
    sound, _ = serviced(tmp_path / "sound")
    bench, backup = serviced(tmp_path)
    lose_totals(bench)
    assert bench.board.status()["distance_km"] == approx(0.003)
    for each in (bench, sound):
        each.move(METRE, 3 * LOAD, TORQUE)
    bench.board.restore(backup, add=True)
    status, expected = bench.board.status(), sound.board.status()
    assert (status["distance_km"], status["lube_remaining_km"]) == approx((0.006, 99.997), rel=1e-12)
    assert (status["life_used"], status["alarms"]) == (approx(expected["life_used"], rel=1e-9), [])
    totals = bench.board.backup().totals
    assert sum(distance for distance, _ in totals.spectrum.values()) == totals.distance


def nothing_was_lost(bench, backup):
    bench.move(METRE, LOAD, TORQUE)


def serviced_since(bench, backup):
    bench.board.lubricated()
    lose_totals(bench)


def added_already(bench, backup):
    lose_totals(bench)
    bench.board.restore(backup, add=True)


def the_log_has_moved_on(bench, backup):
    for _ in range(32):
        bench.board.lubricated()


@pytest.mark.parametrize("since", [nothing_was_lost, serviced_since, added_already, the_log_has_moved_on])
def test_an_unknown_overlap_is_refused(tmp_path, since):
    bench, backup = serviced(tmp_path)
    since(bench, backup)
    before = bench.board.status()["distance_km"]
    with pytest.raises(InputError, match="count twice"):
        bench.board.restore(backup, add=True)
    assert bench.board.status()["distance_km"] == before


def test_a_spare_board_keeps_its_own_calibration(tmp_path):
    (tmp_path / "spare").mkdir()
    _, backup = serviced(tmp_path)
    spare = Bench(tmp_path / "spare", axes.axis(load={"n_per_count": 0.003}))
    spare.board.restore(backup, add=True)
    assert spare.board.settings()["load"]["n_per_count"] == 0.003
    assert spare.board.status()["distance_km"] == approx(0.005)


def test_a_backup_from_after_the_loss_is_refused(tmp_path):
    bench, _ = serviced(tmp_path)
    lose_totals(bench)
    bench.move(METRE, LOAD, TORQUE)
    with pytest.raises(InputError, match="count twice"):
        bench.board.restore(bench.board.backup(), add=True)


def test_a_wiped_board_keeps_its_travel_and_its_overload_and_gets_a_true_pace(tmp_path):
    bench, backup = serviced(tmp_path)
    wipe(bench)
    bench.move(METRE, 100 * LOAD, TORQUE)
    bench.board.correct(1, add=True, mean_load_n=500)
    bench.board.restore(backup, add=True)
    bench.move(METRE, LOAD, TORQUE, seconds=3600)
    status = bench.board.status()
    assert (status["distance_km"], status["alarms"]) == (approx(1.007), ["overload"])
    assert status["recent_remaining_km"] / status["recent_remaining_h"] == approx(0.001, rel=0.01)


@pytest.mark.parametrize(
    ("event", "goes_on"),
    [
        (Bench.cut_power, True),
        (lambda bench: bench.board.lubricated(), True),
        (lose_totals, False),
        (wipe, False),
        (lambda bench: bench.board.replaced(), False),
        (lambda bench: bench.board.correct(0, add=False), False),
    ],
)
def test_a_longer_distance_alone_does_not_outdate_a_backup(tmp_path, event, goes_on):
    bench, backup = serviced(tmp_path)
    event(bench)
    bench.move(10 * METRE, LOAD, TORQUE)
    assert bench.board.backup().goes_on_from(backup) == goes_on
