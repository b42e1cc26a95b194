"""`splinelife diagnose --self-test`. Each check is made to fail by a fault on the board's side."""

import gc
import json
import os
import types

import pytest

from splinelife.commission import known_samples, selftest
from splinemon.counting.monitor import Monitor
from splinemon.keeping import store
from splinemon.talking.commands import Commands
from support import axes
from support.bench import Bench, served
from support.stand import Stand

ENCODER = {"driver": "quadrature", "pin_a": 2, "pin_b": 3, "mm_per_count": 0.005, "stroke_mm": 300}
AXIS = {"position": ENCODER, "load": {"driver": "fixed", "force_n": 300}, "torque": None}


@pytest.fixture
def stand(tmp_path, monkeypatch):
    """A board on its own, with a polled loop that is set to the stand's 500 samples a second."""
    stand = Stand(tmp_path / "flash", axes.axis(**AXIS), rate_hz=500).plug_in(monkeypatch)
    stand.device.axis.wiring.start_sampling(500)
    return stand


@pytest.fixture
def failures(cli):
    def run():
        outcome = cli("diagnose", "--self-test", "--json")
        report = json.loads(outcome.out)
        failed = {
            name: check["text"] for name, check in report["checks"].items() if check["result"] == "fail"
        }
        assert (outcome.code, report["verdict"]) == ((6, "fail") if failed else (0, "pass"))
        return failed

    return run


def test_the_known_samples_by_hand():
    """Each step's length in mm, and P + 25·T at its end."""
    steps = [
        (300, 1000 + 250),
        (1e-5, 3355.44 + 1000),
        (500, 802.47 + 1913.58),
        (200, 802.47 + 1913.58),  # blind
        (444.444, 3166.67),
        (344.444, 2097.15),
    ]
    steps.append((900, 1000 + 75))
    mean_n = (sum(mm * load_n**3 for mm, load_n in steps) / sum(mm for mm, _ in steps)) ** (1 / 3)
    expected = known_samples.expected()
    assert (expected.mean_load_n, expected.peak_load_n) == pytest.approx((mean_n, 4355.44), rel=1e-5)
    assert expected.unmeasured_fm == 25 * 200 * 10**12


def test_a_sound_board_passes_and_counts_on_as_if_nothing_had_happened(stand, failures, tmp_path):
    stand.wait(0.1)
    start_us = stand.hardware.now_us
    stand.hardware.position = lambda seconds: (seconds * 1e6 - start_us) / 100
    history, files = stand.board.history(), sorted(tmp_path.rglob("*"))
    assert failures() == {}
    assert (stand.board.history(), sorted(tmp_path.rglob("*"))) == (history, files)
    counts = (stand.hardware.now_us - start_us) // 100
    assert counts > 1000 and stand.device.monitor.totals().distance == counts * 5 * 10**9


def test_the_simulator_with_and_without_settings(tmp_path, cli):
    with served(tmp_path, speed=10) as server:
        outcome = cli("diagnose", "--self-test", "--port", server.url)
        assert (outcome.code, list(tmp_path.iterdir())) == (0, [])
        for words in ("port simulator", "Kernel    pass", "Flash     pass", "Rate      not judged", "passed"):
            assert words in outcome.out
        cli("configure", axes.write_axis(tmp_path / "arm.toml"), "--port", server.url)
        rate = cli("diagnose", "--self-test", "--json", "--port", server.url).json["checks"]["rate"]
    assert rate["result"] == "pass"
    assert rate["figures"]["samples"] / rate["figures"]["took_us"] == pytest.approx(200e-6, rel=0.05)


@pytest.mark.parametrize(
    ("field", "change", "words"),
    [
        ("distance", lambda fm: fm + 1, "the distance is"),
        ("equivalent", lambda sum: sum * 101 // 100, "the life is"),
    ],
)
def test_a_kernel_that_sums_wrongly_fails(stand, failures, monkeypatch, field, change, words):
    snapshot_steps = Monitor.snapshot_steps

    def wrong(monitor):
        snapshot = yield from snapshot_steps(monitor)
        setattr(snapshot.totals, field, change(getattr(snapshot.totals, field)))
        return snapshot

    monkeypatch.setattr(Monitor, "snapshot_steps", wrong)
    failed = failures()
    assert list(failed) == ["kernel"] and words in failed["kernel"]


def test_a_flash_that_forgets_is_full_or_refuses_fails(stand, failures, monkeypatch, tmp_path):
    read = store.read
    with monkeypatch.context() as patch:
        patch.setattr(store, "read", lambda path: read(path)[:-3])
        assert "3 came back wrong" in failures()["flash"]
    with monkeypatch.context() as patch:
        patch.setattr(os, "statvfs", lambda path: (4096, 4096, 352, 2, 2), raising=False)
        assert "8 KB free" in failures()["flash"]
    stand.device.axis.keeper.folder = str(tmp_path / "gone" / "data")
    failed = failures()
    assert list(failed) == ["flash"] and "cannot write" in failed["flash"]


def test_a_loop_that_is_too_slow_fails(stand, failures):
    stand.device.axis.wiring.start_sampling(2000)
    assert list(failures()) == ["rate"]


@pytest.mark.parametrize(("sampling", "pause_us"), [("polled", 101_000), ("interrupt", 1500)])
def test_a_pause_in_the_samples_fails(stand, failures, monkeypatch, sampling, pause_us):
    def collect():
        stand.hardware.now_us += pause_us

    monkeypatch.setattr(stand.device.axis.wiring, "sampling", lambda: sampling)
    assert failures() == {}
    monkeypatch.setattr(stand.hardware, "free_heap", collect)
    assert f"{pause_us + 2000:,} µs" in failures()["gaps"]


def test_a_heap_that_is_nearly_full_fails(stand, failures, monkeypatch):
    heap = types.SimpleNamespace(collect=gc.collect, mem_alloc=lambda: 200_000, mem_free=lambda: 10_240)
    monkeypatch.setattr("splinemon.talking.selftest.gc", heap)
    assert failures() == {"heap": "195 KB held, 10 KB free; commands need 24 KB"}


def test_a_program_that_takes_no_samples_fails(tmp_path):
    assert selftest.self_test(Bench(tmp_path, axes.axis()).board)["checks"]["rate"]["result"] == "fail"


def test_diagnose_says_how_the_board_samples_unless_its_firmware_is_old(stand, cli, monkeypatch):
    assert "500 a second, from a polled loop" in cli("diagnose", "--seconds", 1).out
    monkeypatch.setattr(Commands, "_hello", lambda self, axis: {"protocol": 1, "firmware": "0.1.0"})
    found = cli("diagnose", "--seconds", 1, "--json").json
    assert (found["sampling"], found["set_rate_hz"]) == (None, None)
