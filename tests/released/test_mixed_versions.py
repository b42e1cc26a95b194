"""A released PC with today's board, and today's PC with a released board, see what the released pair saw."""

import contextlib
import json
import subprocess
import sys

from pin_release import ROOT, Product

from released.pinned import departures, reported
from released.programs import user

FLOAT32 = 1e-6  # the precision of a Modbus register


@contextlib.contextmanager
def board_of(product):
    """Yields the URLs of a simulator's console and of its Modbus port."""
    line = [sys.executable, "-m", "splinelife", "simulate", "--state=new", "--listen=127.0.0.1:0"]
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


def test_todays_pc_works_with_the_released_board(release):
    with board_of(release) as urls:
        seen = user.session(*urls)
    assert departures(reported("session"), seen, FLOAT32) == []


def test_the_released_board_is_told_to_have_no_self_test(release, cli):
    with board_of(release) as (port, _):
        outcome = cli("diagnose", "--self-test", "--port", port)
    assert outcome.code == 4 and "too old to have a self-test. Run 'splinelife deploy'" in outcome.err
