"""Storage on real littlefs under MicroPython, with a Pico's geometry. The scripts in board/ do the checking."""

from pathlib import Path

import pytest
from pytest import approx

from splinelife.axis import settings_text
from support import axes, micropython
from support.bench import Bench

BOARD = Path(__file__).parent / "board"
SETTINGS = [settings_text(axes.settings(factors={"load": factor})) for factor in (1.5, 2)]


@pytest.fixture
def task(tmp_path):
    bench = Bench(tmp_path, axes.axis(name="the backup"))
    bench.move(600_000, 99_000, 12_000)
    bench.board.lubricated("in the backup")
    return {"seed": 0, "settings": SETTINGS, "backup": bench.board.backup().content}


def test_a_cut_at_every_block_operation_leaves_the_state_before_or_after(task, compiled):
    actions = ["configure", "save", "save", "configure", "restore", "lubricated", "replaced"] + ["save"] * 2
    actions += ["log"] + ["wait"] * 12
    results = micropython.run(BOARD / "power_cuts.py", task | {"every": actions}, path=compiled, timeout=280)
    assert len(results) == len(actions)
    assert all(before > 0 and after > 0 for before, after in results)


@pytest.mark.parametrize("seed", range(1, 5))
def test_random_cuts(task, compiled, seed):
    """10,000 in all. Each run goes on from flash that earlier cuts have torn."""
    results = micropython.run(
        BOARD / "power_cuts.py", task | {"seed": seed, "random": 2500}, path=compiled, timeout=280
    )
    before, after = map(sum, zip(*results, strict=True))
    assert before + after >= 2500
    assert min(before, after) > 100


@pytest.mark.parametrize("fault", ["full", "failing"])
def test_a_bad_flash_is_an_alarm_and_counting_goes_on(fault, firmware_path):
    sound, bad, command, backed_up, later, mended, rebooted = micropython.run(
        BOARD / "flash_faults.py", {"fault": fault, "settings": SETTINGS[0]}, path=firmware_path
    )
    assert [sound, bad, later, mended] == [
        [approx(0.0006), []],
        [approx(0.0012), ["storage_fault"]],
        [approx(0.0018), ["storage_fault"]],
        [approx(0.0024), []],
    ]
    assert command[0] == "error" and "cannot write to flash" in command[1]["error"]
    assert backed_up == 1200 * 10**12
    assert (rebooted[0], rebooted[2], rebooted[4]) == (2400 * 10**12, 0, [["configured", ""]])


@pytest.mark.parametrize(("on_s", "boots", "days"), [(7200, 1, 1 / 12), (432, 4, 4 / 200)])
def test_the_flash_lasts_20_years_round_the_clock_and_at_200_power_ups_a_day(compiled, on_s, boots, days):
    """The worst block needs a longer run than a test can take: tools/bench_wear.py measures that."""
    task = {"settings": SETTINGS[0], "bands": 20, "axes": 1, "repeats": 6, "spaced": True}
    result = micropython.run(BOARD / "wear.py", task | {"on_s": on_s, "boots": boots}, path=compiled)
    mean = result["erases"] / result["free_blocks"]
    assert mean / (6 * days) * 20 * 365.25 < 100_000 * 2 / 3
    assert result["worst"] <= 110 + 2 * mean  # littlefs moves a folder's block after 100 erases
