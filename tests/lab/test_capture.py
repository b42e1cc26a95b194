"""Raw captures, against the totals of the board that they came from."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from splinelife.client.board import NO_READING, WRAP
from splinelife.errors import InputError
from splinelife.lab.capture import Capture
from splinelife.replaying import replay
from splinemon.counting import kernel
from support.axes import DIRECT, axis
from support.bench import Bench

POSITION = {"driver": "external", "mm_per_count": 0.005, "stroke_mm": 300}
AXES = {
    "overhung": {},
    "reversed": {"position": POSITION | {"reversed": True, "zero_counts": 20_000}},
    "absolute in 16 bits": {"position": POSITION | {"counter_bits": 16, "zero_counts": 50_000}},
    "counting in 12 bits": {"position": POSITION | {"counter_bits": 12}},
    "negative scale": {"load": {"n_per_count": -0.002}},
    "fixed load": {"load": {"driver": "fixed", "force_n": 250}},
    "torque alone": {"load": None, "mounting": None},
}


class Rig:
    def __init__(self, folder, chosen, now_us=0, standalone=True):
        self.bench = Bench(folder, chosen, now_us=now_us, standalone=standalone)
        self.settings = chosen.settings
        self.path = folder / "raw.csv"
        self.random = np.random.default_rng(1)
        self.positions_mm = []

    def capture(self):
        return Capture(self.bench.board, self.path, self.bench.pc_time_s)

    def take(self, count, blind=False):
        position, bench = self.settings["position"], self.bench
        for _ in range(count):
            counts = round(30_000 * (1 - np.cos(len(self.positions_mm) / 20)))
            self.positions_mm.append(counts * 0.005)
            raw = (-counts if position["reversed"] else counts) + position["zero_counts"]
            readings = [
                int(self.random.integers(-50_000, 400_000)) if sensor and sensor["driver"] != "fixed" else 0
                for sensor in (self.settings["load"], self.settings["torque"])
            ]
            bench.hardware.now_us += 2000
            bench.device.poll()
            bench.device.monitor.update(raw, readings[0], NO_READING if blind else readings[1])


@pytest.mark.parametrize("firmware", [False, True])
@pytest.mark.parametrize("name", AXES)
def test_a_capture_replays_to_the_boards_own_totals(tmp_path, name, firmware):
    chosen = axis(**AXES[name])
    rig = Rig(tmp_path, chosen)
    rig.take(30)
    before, capture = rig.bench.device.monitor.totals(), rig.capture()
    for turn in range(4):
        rig.take(100, blind=turn == 1)
        capture.fetch()
    capture.commit(final=True)
    after, replayed = rig.bench.device.monitor.totals(), replay(rig.path, chosen, firmware=firmware)
    for key in ("distance", "unmeasured", "radial", "torque", "equivalent"):
        expected = getattr(after, key) - getattr(before, key)
        assert getattr(replayed.totals, key) == approx(expected, rel=1e-9 if firmware else 2e-4), key
    result = capture.result()
    assert (result.rows, result.gaps) == (401, 0)
    # The board prices the blind turn by loads from before the capture too, which a replay cannot know.
    cubes = after.equivalent - before.equivalent + after.priced_cubes
    assert result.board["mean_load_n"] ** 3 == approx(cubes / (after.distance - before.distance), rel=1e-4)
    frame = pd.read_csv(rig.path)
    assert ("load_n" in frame) == (name != "torque alone") and frame.torque_nm.isna().sum() == 100
    if chosen.settings["position"]["absolute"]:
        assert frame.position_mm.tolist() == approx(rig.positions_mm[29:])


def test_samples_that_the_ring_dropped_are_a_gap_of_the_right_size(tmp_path):
    rig = Rig(tmp_path, axis(), standalone=False)  # such a board holds nothing for the PC
    rig.bench.hardware.now_us = WRAP - 500_000
    rig.bench.device.monitor.words[kernel.HEAD] = WRAP - 200  # both counters wrap in the capture
    rig.take(1)
    capture = rig.capture()
    for count in (100, 300, 50):
        rig.take(count)
        capture.fetch()
    capture.commit(final=True)
    frame = pd.read_csv(rig.path)
    assert list(frame) == ["sample", "time_s", "position_mm", "load_n", "torque_nm", "gap"]
    assert frame.gap[frame.gap > 0].to_dict() == {101: 44}
    assert frame["sample"].tolist() == [*range(101), *range(145, 451)]
    assert frame.time_s.tolist() == approx(frame["sample"] * 0.002, abs=0.02)
    seen_mm = np.abs(np.diff(rig.positions_mm[:101])).sum() + np.abs(np.diff(rig.positions_mm[145:])).sum()
    assert replay(rig.path, axis()).status["distance_km"] == approx(seen_mm / 1e6, rel=1e-4)


def test_a_link_slower_than_the_sampling_gives_long_runs(tmp_path):
    rig = Rig(tmp_path, axis(position=POSITION | {"zero_counts": 0}))
    rig.bench.device.monitor.words[kernel.HEAD] = WRAP - 6000
    rig.take(1)
    capture = rig.capture()
    for turn in range(90):
        rig.take(400)  # a reply brings 128
        capture.fetch()
        if turn % 10 == 0:
            capture.commit()
    capture.commit(final=True)
    frame = pd.read_csv(rig.path)
    runs = frame.groupby((frame.gap > 0).cumsum()).size().tolist()
    assert len(runs) >= 2 and min(runs) >= 4096
    assert frame.position_mm.tolist() == approx([rig.positions_mm[n] for n in frame["sample"]])


def test_the_backlog_is_fetched_at_the_end_up_to_the_boards_totals(tmp_path, monkeypatch):
    rig = Rig(tmp_path, axis())
    rig.take(1)
    board, read = rig.bench.board, rig.bench.board.read

    def slow_read():
        reading = read()
        rig.take(500)  # more than the ring keeps
        return reading

    monkeypatch.setattr(board, "read", slow_read)
    capture = rig.capture()
    rig.take(2500)
    capture.commit(final=True)
    result = capture.result()
    assert (result.rows, result.gaps) == (3001, 0)
    travel_km = np.abs(np.diff(rig.positions_mm[:3001])).sum() / 1e6
    assert replay(rig.path, axis()).status["distance_km"] == approx(travel_km, rel=1e-4)
    assert result.board["distance_km"] == approx(travel_km, rel=1e-4)


def test_new_settings_cost_only_the_samples_since_the_last_check(tmp_path):
    rig = Rig(tmp_path, axis(DIRECT))
    update = rig.bench.device.monitor.update

    def take(count):
        for _ in range(count):
            update(0, 1000, 0)
            rig.bench.wait(0.002)

    take(1)
    capture = rig.capture()
    take(1000)
    capture.commit()  # all 1,001 are still on the board
    take(50)
    rig.bench.board.configure(axis(DIRECT, load={"n_per_count": 0.004}))
    take(50)
    capture.commit()
    take(20)
    capture.commit(final=True)
    frame = pd.read_csv(rig.path)
    assert frame.load_n.tolist() == [2] * 1001 + [4] * 21
    assert frame.index[frame.gap > 0].tolist() == [1001]


@pytest.mark.parametrize("mishap", ["reboot", "calibration", "resume", "long outage"])
def test_a_break_is_marked_and_time_runs_on(tmp_path, mishap):
    rig = Rig(tmp_path, axis(DIRECT))
    rig.take(1)
    capture = rig.capture()
    rig.take(50)
    capture.commit(final=True)
    if mishap == "reboot":
        rig.bench.cut_power(off_s=2000)
    else:
        rig.bench.wait(2000)
    if mishap == "calibration":
        rig.bench.board.configure(axis(DIRECT, load={"n_per_count": 0.004}))
    rig.take(300 if mishap == "long outage" else 5)
    if mishap == "resume":
        capture = rig.capture()
    capture.fetch()
    capture.commit()
    rig.bench.device.monitor.update(0, 1000, 0)
    capture.commit(final=True)
    frame = pd.read_csv(rig.path)
    assert frame.index[frame.gap > 0].tolist() == [51]
    assert (frame["sample"].diff()[1:] == frame.gap[1:] + 1).all()
    assert frame.time_s[51] == approx(2000, abs=3)
    assert frame.load_n.iloc[-1] == (4 if mishap == "calibration" else 2)
    assert (capture.result().board is None) == (mishap in ("reboot", "calibration"))


def test_a_sensor_without_a_scale_leaves_its_cells_empty(tmp_path):
    rig = Rig(tmp_path, axis(torque={"driver": "external"}))
    capture = rig.capture()
    rig.take(5)
    capture.commit(final=True)
    frame = pd.read_csv(rig.path)
    assert len(frame) == 5 and frame.torque_nm.isna().all() and frame.load_n.notna().all()
    assert "not calibrated" in capture.result().warnings[0]


def test_another_file_is_not_written_to(tmp_path):
    rig = Rig(tmp_path, axis())
    rig.path.write_text("mine\n")
    with pytest.raises(InputError, match="not a raw capture"):
        rig.capture()
    assert rig.path.read_text() == "mine\n"


NEW_INPUTS = {
    "side_load_n": {"side_load": {"driver": "external", "n_per_count": 0.004, "offset_n": 30}},
    "payload": {
        "load": {"driver": "motion"},
        "torque": None,
        "mass": [{"mass_kg": 5, "height_mm": 90}, {"mass_kg": 9, "carried": "payload"}],
    },
}


@pytest.mark.parametrize("column", NEW_INPUTS)
def test_a_capture_carries_the_side_load_and_the_payload(tmp_path, column):
    chosen = axis(**NEW_INPUTS[column])
    rig = Rig(tmp_path, chosen)
    monitor, capture = rig.bench.device.monitor, rig.capture()
    counts = np.rint(5000 * (1 - np.cos(np.pi * np.clip(np.arange(-20, 220), 0, 200) / 100))).astype(int)
    for number, position in enumerate(counts.tolist()):
        rig.bench.hardware.now_us += 1000
        rig.bench.device.poll()
        monitor.set_side_load(300 * number)
        monitor.set_payload(number < 120)
        monitor.update(position, 90_000, 0)
        if number % 40 == 0:
            capture.fetch()
    capture.commit(final=True)
    rows = pd.read_csv(rig.path)
    assert rows[column].tolist() == approx(
        [int(n < 120) if column == "payload" else 1.2 * n for n in range(240)]
    )
    assert ("load_n" in rows) == (column != "payload")
    assert replay(rig.path, chosen).status["life_km"] == approx(monitor.status()["life_km"], rel=3e-3)
