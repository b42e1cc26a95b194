"""Taking back the last command, with the travel since then kept."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinecore import book
from splinecore.totals import Totals
from splinelife.commission.requests import ask
from splinelife.errors import BoardError
from splinemon.axis import undo
from support import axes
from support.bench import DAY_S, Bench

METRE = 200_000
COUNTS_A_NEWTON = 500


def take_back(bench):
    ask(bench.board, "undo", now=int(bench.pc_time_s()), note="my mistake")


def used(tmp_path):
    """3 m at 1,000 N, greased ten days ago after the first."""
    bench = Bench(tmp_path, axes.axis(axes.DIRECT))
    bench.move(METRE, 1000 * COUNTS_A_NEWTON)
    bench.board.lubricated()
    bench.move(2 * METRE, 1000 * COUNTS_A_NEWTON)
    bench.board.save()
    bench.cut_power(10 * DAY_S)
    return bench


@pytest.mark.parametrize(
    "mistake",
    [
        lambda board: board.lubricated(),
        lambda board: board.replaced(),
        lambda board: board.correct(500, add=True, mean_load_n=8000, since_lube_km=40),
        lambda board: board.correct(0.001, add=False, mean_load_n=20),
        lambda board: board.configure(axes.axis(axes.DIRECT, spline={"model": "SLF50"})),
    ],
    ids=["lubricated", "replaced", "add", "set", "configure"],
)
def test_the_axis_is_as_if_the_command_had_never_been(tmp_path, mistake):
    bench = used(tmp_path)
    mistake(bench.board)
    bench.move(METRE, 2000 * COUNTS_A_NEWTON)
    bench.board.save()
    bench.cut_power(2 * DAY_S)
    take_back(bench)
    bench.cut_power()
    status, history = bench.board.status(), bench.board.history()
    mean_n = ((3 * 1000**3 + 2000**3) / 4) ** (1 / 3)
    assert (status["model"], status["distance_km"], status["alarms"]) == ("SLF25", approx(0.004), [])
    assert (status["mean_load_n"], status["peak_load_n"]) == approx((mean_n, 2000), rel=1e-4)
    assert status["life_used"] == approx(0.004 / (50 * (9836.07 / 1.5 / mean_n) ** 3), rel=1e-3)
    assert (status["lube_remaining_km"], status["lube_age_days"]) == approx((100 - 0.003, 12), abs=1e-3)
    assert (history["events"][-1]["event"], history["parts"]) == ("undone", [])


def test_only_the_last_command_can_be_taken_back_and_only_once(tmp_path):
    bench = Bench(tmp_path, axes.axis(axes.DIRECT))
    with pytest.raises(BoardError, match="nothing to undo"):  # the first settings
        take_back(bench)
    bench.board.replaced()
    bench.board.lubricated()
    take_back(bench)
    assert len(bench.board.history()["parts"]) == 1
    with pytest.raises(BoardError, match="nothing to undo"):
        take_back(bench)


def test_a_restore_leaves_nothing_to_undo(tmp_path):
    bench = used(tmp_path)
    backup = bench.board.backup()
    bench.board.replaced()
    bench.board.restore(backup)
    with pytest.raises(BoardError, match="nothing to undo"):
        take_back(bench)


def test_a_relubrication_can_be_dated_earlier(tmp_path):
    bench = used(tmp_path)
    now = int(bench.pc_time_s())
    ask(bench.board, "lubricated", now=now, at=now - 3 * DAY_S, since_lube=10**15)
    status = bench.board.status()
    assert (status["lube_age_days"], status["lube_remaining_km"]) == approx((3, 99.999), abs=1e-4)


stretches = st.lists(
    st.tuples(st.integers(0, 30), st.integers(1, 10**18), st.integers(0, 10**28)), max_size=4
)


def totals_of(stretch):
    totals = Totals()
    for band, distance, cubes in stretch:
        totals.charge(band, distance, cubes)
    return totals


@given(stretches, stretches, stretches)
def test_any_change_of_the_sums_is_taken_back_exactly(before, after, since):
    change = undo.change_between(totals_of(before), totals_of(after))
    result = undo.totals_without(change, book.merged(totals_of(after), totals_of(since)))
    assert result.to_dict() == totals_of(before + since).to_dict()


def test_a_correction_under_a_preload_is_taken_back_exactly(tmp_path):
    bench = Bench(tmp_path, axes.axis(axes.DIRECT, spline={"preload_n": 590}))
    bench.move(METRE, 300 * COUNTS_A_NEWTON)
    bench.board.correct(900, add=False, mean_load_n=100)
    take_back(bench)
    status = bench.board.status()
    assert (status["distance_km"], status["mean_load_n"]) == approx((0.001, 756.0), rel=1e-3)
    assert not status["preload_estimated_km"]
