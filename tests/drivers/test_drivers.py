"""Every driver under MicroPython, against the models in board/. Each `check_` function there is a test here."""

import ast
import functools
import itertools
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from support import ROOT, axes, micropython
from support.bench import Bench

BOARD = Path(__file__).parent / "board"
PATH = (BOARD, ROOT / "firmware" / "examples")
BASE = {
    "name": "bench",
    "spline": {"c_n": 10_000, "c0_n": 20_000, "ct_nm": 200, "c0t_nm": 400},
    "factors": {"load": 1.25},
    "position": {"driver": "external", "mm_per_count": 0.005, "stroke_mm": 300},
    "load": {"driver": "fixed", "force_n": 1000},
    "alarms": {"pin": 15},
}
QUADRATURE = BASE["position"] | {"driver": "quadrature", "pin_a": 2, "pin_b": 3}
ADS1220 = {"driver": "ads1220", "pin_sck": 18, "pin_mosi": 19, "pin_miso": 16, "pin_cs": 17, "pin_ready": 20}
LOOP = {"signal": "4-20mA", "shunt_ohm": 150, "zero_counts": 11_915, "n_per_count": 1000 / 47_662}
AXES = {
    "quadrature": {"position": QUADRATURE},
    "step_dir": {"position": BASE["position"] | {"driver": "step_dir", "pin_step": 2, "pin_dir": 7}},
    "homed": {
        "position": QUADRATURE | {"pin_home": 6, "home_mm": 2},
        "mounting": {"type": "overhung", "span_mm": 100, "overhang_mm": 100},
    },
    "analog": {"load": {"driver": "analog", "pin": 26, "zero_counts": 32_768, "n_per_count": 0.1}},
    "loop": {"load": {"driver": "analog", "pin": 26} | LOOP},
    "hx711": {"load": {"driver": "hx711", "pin_data": 4, "pin_clock": 5, "n_per_count": 0.001}},
    "modbus": {"modbus": {"address": 17, "pin_tx": 8, "pin_rx": 9, "pin_direction": 10}},
    "ads1220": {"load": ADS1220 | {"n_per_count": 0.001}},
    "ads1220_twice": {
        "load": ADS1220 | {"n_per_count": 0.001},
        "torque": ADS1220 | {"input": "AIN2-AIN3", "nm_per_count": 0.00001},
    },
}
COUNTERS = list(itertools.product(("quadrature", "step_dir"), ("rp2", "esp32", "mimxrt")))
# A check is run once for each set of values of the arguments that it names.
ARGUMENTS = {
    (): [()],
    ("name", "port"): COUNTERS,
    ("port",): [("rp2",), ("esp32",), ("mimxrt",), ("pyboard",)],
    ("gain",): [(128,), (64,), (32,)],
    ("name",): [("ads1220",), ("ads1220_twice",)],
}


@functools.cache
def settings():
    return {name: axes.settings(BASE, **changes) for name, changes in AXES.items()}


def on_board(module, name, *args, firmware=micropython.SOURCE_PATH):
    job = {"module": module, "name": name, "args": args, "axes": settings()}
    with tempfile.TemporaryDirectory() as flash:
        outcome = micropython.run(BOARD / "run.py", job, cwd=flash, path=(*PATH, *firmware))
    assert outcome["broken_rules"] == []
    return outcome["result"]


def checks():
    for path in sorted(BOARD.glob("*_checks.py")):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.FunctionDef) and node.name.startswith("check_"):
                for args in ARGUMENTS[tuple(each.arg for each in node.args.args)]:
                    words = (path.stem.removesuffix("_checks"), node.name.removeprefix("check_"), *args)
                    yield pytest.param(path.stem, node.name, args, id="-".join(map(str, words)))


@pytest.mark.parametrize(("module", "name", "args"), list(checks()))
def test_check(module, name, args, compiled):
    on_board(module, name, *args, firmware=compiled)


def test_the_asyncio_example_lights_its_lamp_takes_the_button_and_saves_on_ctrl_c(tmp_path):
    bench = Bench(tmp_path, axes.axis(BASE, position=QUADRATURE, lubrication={"interval_km": 4e-6}))
    stored = {name: content.hex() for name, content in bench.flash().items()}
    lamp, status = on_board("program_checks", "asyncio_example", stored)
    assert lamp == [0, 1, 0]
    assert status["distance_km"] == pytest.approx(6e-6)  # 5 mm before the button, and 1 mm after it
    assert status["lube_remaining_km"] == pytest.approx(100 - 1e-6, abs=1e-9)


few = hypothesis_settings(max_examples=5)
codes = st.integers(-(1 << 23), (1 << 23) - 1)


@few
@given(st.sampled_from(COUNTERS), st.lists(st.integers(-40, 40), min_size=20, max_size=60))
def test_a_counter_follows_any_moves(counter, moves):
    assert on_board("position_checks", "follow", *counter, moves) == list(itertools.accumulate(moves))


@few
@given(st.lists(st.integers(-480_000, 480_000), min_size=50, max_size=200), st.integers(-240, 240))
def test_an_esp32_keeps_its_count_through_any_stall(leaps, skew):
    """`skew` is the counts that pass between the readings of its two counters."""
    expected = [count % 2**30 for count in itertools.accumulate(leaps)]
    assert on_board("port_checks", "follow_leaps", leaps, skew) == expected


@few
@given(st.sampled_from((128, 64, 32)), st.lists(codes.map(lambda code: code & ~1), min_size=5, max_size=20))
def test_an_hx711_drops_no_code_for_its_size_that_comes_twice(gain, script):
    script = [code for code in script for _ in range(2)]
    assert on_board("hx711_checks", "convert", gain, script) == script


@few
@given(st.lists(codes, min_size=10, max_size=40))
def test_an_ads1220_gives_any_code(script):
    assert on_board("ads1220_checks", "convert", script) == script
