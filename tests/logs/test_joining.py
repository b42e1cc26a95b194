"""Channels with their own times."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from pytest import approx

from splinelife.logs import open_log


def samples(log):
    chunks = list(log)
    names = ("time_s", "position_mm", "load_n")
    return np.array([np.concatenate([getattr(chunk, name) for chunk in chunks]) for name in names])


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    steps_ms=st.tuples(st.integers(1, 9), st.integers(1, 9)).filter(lambda steps: steps[0] != steps[1]),
    late_ms=st.integers(0, 2),
    side_by_side=st.booleans(),
    block_bytes=st.integers(40, 2000),
)
def test_each_channel_is_interpolated_at_every_time(steps_ms, late_ms, side_by_side, block_bytes, write):
    random = np.random.default_rng(block_bytes)
    position, load = (
        {ms: int(random.integers(0, 99)) for ms in range(start, 150, step)}
        for start, step in zip((0, late_ms), steps_ms, strict=True)
    )
    times = sorted({*position, *load})
    if side_by_side:
        pairs = [[f"{ms},{value}" for ms, value in each.items()] + [","] * 150 for each in (position, load)]
        rows = ["Time (ms),Position (mm),Time (ms),Load (N)", *map(",".join, zip(*pairs, strict=False))]
    else:
        rows = [
            "time_ms,position_mm,load_n",
            *(f"{t},{position.get(t, '')},{load.get(t, '')}" for t in times),
        ]
    log = open_log(write("\n".join(rows)))
    log.block_bytes = block_bytes
    expected = [
        np.array(times) / 1000,
        *(np.interp(times, list(c), list(c.values())) for c in (position, load)),
    ]
    assert samples(log) == approx(np.array(expected))
    assert log.warnings() == []


def test_a_slow_load_that_stops_is_not_bridged(write, run):
    rows = "".join(f"{n},{n},{'' if n % 2 or 40 < n < 70 else 100}\n" for n in range(101))
    outcome = run(write("time_s,position_mm,load_n\n" + rows))
    assert outcome.json["unmeasured_km"] == approx(29e-6) and "29 rows without a valid load" in outcome.err


@pytest.mark.parametrize("way", [[], ["--firmware"]], ids=["mirror", "firmware"])
@pytest.mark.parametrize("row", [0, 3, 8])
def test_a_load_with_no_position_counts_for_the_peak_alone(row, way, write, run):
    rows = [f"{n},,900\n" if n == row else f"{n},{n},100\n" for n in range(9)]
    result = run(write("time_s,position_mm,load_n\n" + "".join(rows)), *way).json
    assert (result["peak_load_n"], result["mean_load_n"]) == approx((900, 100), rel=1e-4)
    assert (result["rows"], result["skipped_rows"], result["top_speed_m_s"]) == (8, 1, 0.001)


def test_times_named_after_their_channels(write, run):
    path = write("Position (mm),Force (N),Position time (s),Force time (s)\n0,100,0,0\n10,100,2,1\n,200,,2\n")
    assert run(path).json["mean_load_n"] == approx(4.5e6 ** (1 / 3))


@pytest.mark.parametrize(("separator", "mark"), [",.", ";,"])
def test_a_row_for_each_sample_of_each_channel(separator, mark, write, run):
    rows = ["Time (s)|Channel|Value|Unit"]
    for n in range(4):
        rows += [f"{n}.0|Position|{10 * n}.5|mm", f"{n}.2|Oil|40.5|°C", f"{n}.5|Force|0.5|kN"]
    result = run(write("\n".join(rows).replace(".", mark).replace("|", separator))).json
    assert (result["distance_km"], result["mean_load_n"], result["powered_h"]) == approx(
        (3e-5, 500, 3.5 / 3600)
    )
    assert result["warnings"] == []


def test_a_sample_without_its_own_time_is_counted(write, run):
    path = write("Time (s),Position (mm),Time (s),Load (N)\n0,0,0,1\n1,5,,7\n2,9,2,1\n")
    assert "1 row without a valid time, at line 3" in run(path).err


def test_an_own_time_that_runs_backwards_is_refused(write, run):
    path = write("Time (s),Position (mm),Time (s),Load (N)\n0,0,0,1\n1,5,2,1\n2,9,1,1\n")
    assert "runs backwards or leaps at line 4" in run(path).err


STEP_N = np.array([100.0] * 5 + [2000.0] * 4)  # every 0.25 s; the second half of the travel is at 2,000 N
POSITION_MM = np.array([0.0, 10, 20, 30, 40])  # every 0.5 s
MEAN_N = ((100**3 + 2000**3) / 2) ** (1 / 3)


def waveform(name, values, unit, step_s, late_ms=0):
    start = np.datetime64("2024-03-01T08:00:00") + np.timedelta64(late_ms, "ms")
    return ChannelObject(
        "Run", name, values, {"unit_string": unit, "wf_increment": step_s, "wf_start_time": start}
    )


@pytest.mark.parametrize(
    "channels",
    [
        [waveform("Position", POSITION_MM, "mm", 0.5), waveform("Force", STEP_N, "N", 0.25)],
        [waveform("Position", POSITION_MM, "mm", 0.5), waveform("Force", STEP_N[2:], "N", 0.25, 500)],
        [
            ChannelObject("Drive", "Time (s)", np.arange(5) * 0.5),
            ChannelObject("Drive", "Position (mm)", POSITION_MM),
            ChannelObject("Cell", "Force (N)", STEP_N),
            ChannelObject("Cell", "Time (ms)", np.arange(9) * 250.0),
        ],
    ],
    ids=["two rates", "a later start", "a time in each group"],
)
def test_tdms(channels, tmp_path, run):
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        writer.write_segment(channels)
    result = run(tmp_path / "a.tdms").json
    assert (result["distance_km"], result["mean_load_n"], result["powered_h"]) == approx(
        (4e-5, MEAN_N, 2 / 3600)
    )
    assert result["warnings"] == []


def test_mdf(tmp_path):
    asammdf = pytest.importorskip("asammdf")
    counts = asammdf.Signal(
        (STEP_N / 4).astype(np.int16), np.arange(9) * 0.25, "N", "Force", {"a": 4, "b": 0}
    )
    with asammdf.MDF(version="4.10") as file:
        file.append([asammdf.Signal(POSITION_MM / 1000, np.arange(5) * 0.5, "m", "Position")])
        file.append([counts])
        file.save(tmp_path / "a.mf4")
    log = open_log(tmp_path / "a.mf4")
    log.block_bytes = 64
    assert samples(log) == approx(np.array([np.arange(9) * 0.25, np.arange(9) * 5, STEP_N]))
