"""A released PC with today's board, and today's PC with a released board, see what the released pair saw."""

import contextlib
import json
import subprocess
import sys

import pytest
from pin_release import ROOT, Product

from released.pinned import departures, reported
from released.programs import user
from splinemon import NO_READING
from support import axes
from support.bench import Bench

FLOAT32 = 1e-6  # the precision of a Modbus register


@contextlib.contextmanager
def board_of(product, state="new"):
    """Yields the URLs of a simulator's console and of its Modbus port."""
    line = [sys.executable, "-m", "splinelife", "simulate", f"--state={state}", "--listen=127.0.0.1:0"]
    with subprocess.Popen(
        [*line, *user.SIMULATE_AT_REST], env=product.environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            printed = ""
            for text in process.stdout:
                printed += text
                if text.rstrip().endswith("}"):
                    break
            urls = json.loads(printed)
            yield urls["port"], urls["modbus"]
        finally:
            process.kill()


def test_the_released_pc_works_with_todays_board(release):
    with board_of(Product(ROOT)) as urls:
        seen = json.loads(release.python(user.__file__, *urls))
    assert departures(reported("session"), seen, FLOAT32) == []


@pytest.mark.parametrize(("preload_n", "light_n"), [(None, 300), (590, 756.0)])
def test_the_released_pc_gets_the_true_life_of_priced_travel_and_a_preload(
    release, tmp_path, preload_n, light_n
):
    (tmp_path / "worn").mkdir()
    bench = Bench(tmp_path / "worn", axes.axis(axes.DIRECT, spline={"preload_n": preload_n}))
    for metres, counts in ((3, 2000 * 500), (12, NO_READING), (6, 300 * 500)):
        bench.move(metres * 200_000, counts)
    bench.device.monitor.upkeep.latch("counting_stopped")
    bench.board.save()
    with board_of(Product(ROOT), tmp_path / "worn") as (port, _):
        status = json.loads(release.python("-m", "splinelife", "status", "--json", "--port", port))
    wear = (15 * 2000**3 + 6 * light_n**3) / 1000 / (50 * (9836.07 / 1.5) ** 3)
    assert (status["life_used"], status["alarms"]) == (pytest.approx(wear, rel=2e-3), [])
    assert not [text for text in status["warnings"] if "board says" in text]
    assert [text for text in status["warnings"] if "counting_stopped" in text]


def test_todays_pc_works_with_the_released_board(release):
    with board_of(release) as urls:
        seen = user.session(*urls)
    assert departures(reported("session"), seen, FLOAT32) == []


def test_the_released_board_is_told_to_have_no_self_test(release, cli):
    with board_of(release) as (port, _):
        outcome = cli("diagnose", "--self-test", "--port", port)
    assert outcome.code == 4 and "too old to have a self-test. Run 'splinelife deploy'" in outcome.err
