"""A running log meets the board's own entries, and commands that are taken back or change the loads."""

import pytest
from pytest import approx

from splinelife.errors import InputError
from splinelife.lab import closing, jobs, recorder
from splinelife.lab.ledger import News
from support.bench import served


def ask(lab, verb, **args):
    lab.board._change(verb, note="", **args)


@pytest.fixture
def logged(lab):
    lab.start()
    lab.run(4)
    lab.look()
    return lab


def follows_the_board(lab):
    own, board = lab.specimen.ledger.totals, lab.board.backup().totals
    return (own.distance, own.equivalent, own.spectrum) == (board.distance, board.equivalent, board.spectrum)


@pytest.mark.parametrize("seen", [False, True], ids=["between two looks", "seen by the log"])
def test_a_correction_that_is_taken_back(logged, seen):
    logged.board.correct(900, add=True)
    if seen:
        assert logged.look()["entered_km"] == 900
    logged.run(1)
    ask(logged, "undo")
    row = logged.look()
    assert "undone:corrected" in row["event"] and row["interval_load_n"] is None
    assert (row["distance_km"], row["entered_km"]) == (approx(0.005), 0) and follows_the_board(logged)


@pytest.mark.parametrize("seen", [False, True], ids=["between two looks", "seen by the log"])
def test_a_replacement_that_is_taken_back(logged, seen):
    logged.board.replaced()
    logged.run(1)
    if seen:
        assert logged.look()["event"].endswith("stopped:replaced")
    ask(logged, "undo")
    row = logged.resume()
    assert (
        logged.recorder.stopped is None and row["distance_km"] == approx(0.005) and follows_the_board(logged)
    )


def test_closing_finds_that_a_replacement_was_taken_back(logged):
    logged.board.replaced()
    logged.look()
    ask(logged, "undo")
    logged.run(1)
    logged.board.lubricated()  # which saves
    with served(logged.bench.state, speed=1e-6) as server:
        target = jobs.Target(logged.path, server.url)
        closed = jobs.close_specimen(target, "failed", table=None, at_km=None, offline=False)
    assert closed.row["life_km"] == approx(0.005, rel=0.05) and not closed.retired


def test_a_new_part_that_never_was_is_the_specimen_before(logged):
    logged.board.replaced()
    logged.look()
    table = logged.folder / "t.csv"
    closing.close(logged.specimen, table, "suspended", "", None, News(), 0)
    logged.path = logged.folder / "s2.csv"
    logged.start("s2")
    ask(logged, "undo")
    assert logged.look()["distance_km"] == approx(0.004)
    with pytest.raises(InputError, match="One spline"):
        closing.close(logged.specimen, table, "failed", "", None, News(), 0)


def test_repricing_and_taking_it_back(logged):
    """4 m at 1,000 N, of which 2 m are charged at 2,000 N: the cubic mean is 1,651 N."""
    ask(logged, "reprice", load=2000 * 10**6, distance=2 * 10**15)
    row = logged.look()
    assert (row["event"], row["interval_load_n"]) == ("repriced", None)
    assert (row["distance_km"], row["mean_load_n"]) == approx((0.004, 1651), rel=1e-3)
    logged.run(1)
    ask(logged, "undo")
    row = logged.look()
    assert (row["distance_km"], row["mean_load_n"], row["unmeasured_km"]) == approx(
        (0.005, 1000, 0), rel=1e-3
    )
    assert follows_the_board(logged)


def test_a_peak_that_is_struck_out_leaves_the_log_too(logged):
    logged.bench.move(20, 3000 * 500)
    assert logged.look()["peak_load_n"] == approx(3000, rel=1e-3)
    ask(logged, "strikepeak")
    assert logged.look()["peak_load_n"] == approx(1000, rel=1e-3)


def test_a_preload_counts_in_every_column_and_is_no_estimate(lab):
    """On a preload of 590 N, 1,000 N count as (1000 / (2.83 · 590) + 1)^1.5 · 590 = 1,193 N."""
    lab.bench = lab.new_bench("preloaded", spline={"preload_n": 590})
    lab.start()
    lab.run(4)
    row = lab.look()
    assert (row["mean_load_n"], row["interval_load_n"]) == approx((1193, 1193), rel=2e-3)
    assert not lab.specimen.status()["preload_estimated_km"]


def test_the_boards_own_entry_gets_one_row_and_changes_no_total(logged):
    logged.bench.device.axes.all[0].log_alarm("no_load")
    logged.bench.wait(10)
    assert [logged.look()["event"] for _ in range(2)] == ["alarm:no_load", ""]
    assert follows_the_board(logged) and not logged.warnings


@pytest.mark.parametrize("name", ["no_travel", "no_load", "short_stroke", "unsaved", "counting_stopped"])
def test_an_early_warning_stops_a_log_only_when_it_is_named(name):
    status = {"alarms": [name]}
    assert recorder.Plan(stop_alarms=("any",)).reached(status) is None
    assert recorder.Plan(stop_alarms=("any", name)).reached(status) == "alarm"
