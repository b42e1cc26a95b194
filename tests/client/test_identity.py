"""One rule says whose a service log is, for the lab's log and for `restore --add` alike."""

import pytest
from pytest import approx

from splinecore.book import MAX_EVENTS
from splinelife import InputError
from splinelife.axis import settings_text
from splinelife.client.identity import Identity, identify
from support import axes
from support.bench import Bench

METRE, LOAD, TORQUE = 200_000, 148_350, 441_150


def entry(time_s=None, powered_ms=0, distance=0):
    numbers = {"time_s": time_s, "powered_ms": powered_ms, "distance": distance}
    return {"event": "configured", "used_ppb": None, "note": "", **numbers}


BLANK, TYPED_IN = entry(), entry(distance=10**20)
DATED, TIMED = entry(time_s=1_800_000_000), entry(powered_ms=7351)
FULL = [entry(time_s=1_900_000_000 + n) for n in range(MAX_EVENTS)]


@pytest.mark.parametrize(
    ("known", "present", "expected"),
    [
        ([BLANK, DATED], [DATED, TIMED], Identity.SAME),
        ([TIMED], [TIMED], Identity.SAME),
        ([DATED], [DATED, *FULL[1:]], Identity.SAME),
        ([BLANK, DATED], [BLANK, TIMED], Identity.OTHER),
        ([DATED], [], Identity.OTHER),
        ([DATED], FULL[1:], Identity.OTHER),
        ([DATED], FULL, Identity.OUTRUN),
        ([], [DATED], Identity.UNMARKED),
        ([BLANK, TYPED_IN], [BLANK, TYPED_IN], Identity.UNMARKED),
    ],
)
def test_only_a_date_or_a_powered_time_marks_a_board(known, present, expected):
    assert identify(known, present) is expected


def set_up_without_a_clock(folder, after_s):
    """A board whose only entry has a powered time, but no date and no distance."""
    folder.mkdir()
    bench = Bench(folder)
    bench.wait(after_s)
    bench.device.axis.maintain("configure", {"settings": settings_text(axes.axis().settings)})
    bench.wait(after_s)
    bench.device.axis.maintain("lubricated", {})
    return bench


def test_a_board_that_fell_behind_its_own_backup_is_not_added_to_it(tmp_path):
    bench = set_up_without_a_clock(tmp_path / "own", 5)
    bench.move(3 * METRE, LOAD, TORQUE)
    bench.board.save()
    bench.move(METRE, LOAD, TORQUE)
    backup = bench.board.backup()
    bench.cut_power()
    assert bench.board.status()["distance_km"] == approx(0.003)
    with pytest.raises(InputError, match="count twice"):
        bench.board.restore(backup, add=True)


def test_a_spare_that_has_run_further_than_the_backup_is_added_to_it(tmp_path):
    first = set_up_without_a_clock(tmp_path / "first", 5)
    first.move(METRE, LOAD, TORQUE)
    spare = set_up_without_a_clock(tmp_path / "spare", 9)
    spare.move(2 * METRE, LOAD, TORQUE)
    spare.board.restore(first.board.backup(), add=True)
    assert spare.board.status()["distance_km"] == approx(0.003)


def test_travel_that_was_typed_in_on_both_boards_is_not_added(tmp_path):
    bench = Bench(tmp_path)
    bench.device.axis.maintain("configure", {"settings": settings_text(axes.axis().settings)})
    typed = {"distance": 10**18, "add": True, "load": 10**9, "since_lube": None}
    bench.device.axis.maintain("correct", typed)
    bench.move(METRE, LOAD, TORQUE)
    backup = bench.board.backup()
    assert identify(backup.content["log"], backup.content["log"]) is Identity.UNMARKED
    bench.cut_power()
    with pytest.raises(InputError, match="count twice"):
        bench.board.restore(backup, add=True)
