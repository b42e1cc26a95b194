"""Time `splinelife replay` against pandas.read_csv plus NumPy, each as a whole process, on a long CSV.

    python tools/bench_replay.py [--rows 10000000] [--runs 5] [--folder DIR] [--no-scaling]

Needs Linux or macOS, pandas, and 3.5 GB of disk with the run at ten times the rows.
Exits with 1 if a target is missed.
"""

import argparse
import compileall
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

MODEL = "SLF25"
LEAST_SPEEDUP = 1.5
MAX_MEMORY_MB = 500
MAX_GROWTH = 11
MAX_MEMORY_GROWTH = 1.25
AXIS = f"""
spline.model = "{MODEL}"
factors.load = 1.5
mounting = {{ type = "overhung", span_mm = 200, overhang_mm = 100 }}
position = {{ driver = "external", mm_per_count = 0.001, stroke_mm = 300, deadband_counts = 2 }}
load = {{ driver = "external", n_per_count = 0.002 }}
torque = {{ driver = "external", nm_per_count = 0.00002 }}
"""


def write_log(path: str, rows: str) -> None:
    """A 300 mm stroke every two seconds, sampled at 1 kHz, with noisy load and torque."""
    import numpy as np
    import polars as pl

    random = np.random.default_rng(1)
    with open(path, "wb") as file:
        for start in range(0, int(rows), 1_000_000):
            time_s = np.arange(start, min(start + 1_000_000, int(rows))) / 1000
            phase = time_s * math.pi / 2
            columns = {
                "time_s": time_s,
                "position_mm": 150 - 150 * np.cos(phase),
                "load_n": 300 + 200 * np.sin(phase) + random.normal(0, 5, len(phase)),
                "torque_nm": 8 * np.cos(phase) + random.normal(0, 0.1, len(phase)),
            }
            pl.DataFrame(columns).write_csv(file, include_header=not start, float_precision=3)
        os.fsync(file.fileno())  # or the disk's catching up would be timed too


def baseline(path: str, n_per_nm: str) -> None:
    """The same sums as replay's: travel, three cubic means, the peaks and the spectrum."""
    sys.modules["pyarrow"] = None  # pandas would load it if it is installed, which only slows its start
    import numpy as np
    import pandas as pd

    log = pd.read_csv(path)
    step = np.abs(np.diff(log["position_mm"].to_numpy()))
    radial, torque = np.abs(log["load_n"].to_numpy()), np.abs(log["torque_nm"].to_numpy())
    equivalent = radial + float(n_per_nm) * torque
    distance = step.sum()
    result = {"distance_km": distance / 1e6, "peak_load_n": equivalent.max(), "peak_torque_nm": torque.max()}
    for key, values in (("mean_radial_n", radial), ("mean_torque_nm", torque)):
        result[key] = np.cbrt((values * values * values)[1:] @ step / distance)
    damage = (equivalent * equivalent * equivalent)[1:] * step
    band = (2 * np.log2(np.maximum(equivalent[1:], 1))).astype(np.intp)
    result["mean_load_n"] = np.cbrt(np.bincount(band, damage).sum() / np.bincount(band, step).sum())
    print(json.dumps(result))


@dataclass(frozen=True)
class Run:
    wall_s: float
    cpu_s: float
    memory_mb: float
    result: dict[str, float]


def measure(*arguments: object) -> Run:
    """Run Python with these arguments. This process stays small, since a child's peak counts its parent's."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    wall_s = time.perf_counter() - start
    if status:
        sys.exit(f"failed: {arguments}")
    memory_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Run(wall_s, usage.ru_utime + usage.ru_stime, memory_mb, json.loads(output or "{}"))


def race(commands: dict[str, list[object]], runs: int) -> tuple[list[Run], list[float]]:
    """The median run of each command, and for each round how many times as fast the second was as the first.

    They take turns, so that a busy moment hits them alike.
    """
    rounds = [[measure(*command) for command in commands.values()] for _ in range(runs)]
    medians = []
    for name, own in zip(commands, zip(*rounds, strict=True), strict=True):
        wall_s, cpu_s = (statistics.median(getattr(run, key) for run in own) for key in ("wall_s", "cpu_s"))
        medians.append(Run(wall_s, cpu_s, max(run.memory_mb for run in own), own[0].result))
        print(f"{name:<44}{wall_s:8.2f} s{cpu_s:8.2f} s{medians[-1].memory_mb:8.0f} MB", flush=True)
    return medians, [first.wall_s / second.wall_s for first, second, *_ in rounds]


def compare(folder: Path, rows: int, runs: int, scaling: bool) -> dict[str, bool]:
    import splinecore
    import splinelife
    from splinelife.catalog import find_part

    for package in (splinelife, splinecore):  # as pip does when it installs them, and has done for pandas
        compileall.compile_dir(package.__path__[0], quiet=1)
    log = folder / "log.csv"
    long_log = folder / "long.csv"
    axis = folder / "axis.toml"
    axis.write_text(AXIS)
    measure(__file__, "write_log", log, rows)
    print(f"{rows:,} rows, {log.stat().st_size / 1e6:,.0f} MB, {os.cpu_count()} cores, median of {runs}")
    print(f"{'':<44}{'wall':>10}{'CPU':>10}{'peak':>11}")
    replay: list[object] = ["-m", "splinelife", "replay", "--json"]
    by_model = [*replay, "--model", MODEL, "--fw", 1.5]
    commands: dict[str, list[object]] = {
        "pandas.read_csv and NumPy": [__file__, "baseline", log, find_part(MODEL).n_per_nm],
        "replay --model": [*by_model, log],
        "replay --axis (overhung, with deadband)": [*replay, "--axis", axis, log],
    }
    if scaling:
        measure(__file__, "write_log", long_log, 10 * rows)
        commands["replay --model, ten times the rows"] = [*by_model, long_log]
    for command in list(commands.values())[:2]:
        measure(*command)  # not timed: it brings the libraries into the disk's cache
    (pandas, ours, *_, long), speedups = race(commands, runs)
    speed = (
        f"{pandas.wall_s / ours.wall_s:.2f} times as fast as pandas, "
        f"and {min(speedups):.2f} to {max(speedups):.2f} times in single runs"
    )
    same = all(math.isclose(ours.result[key], value, rel_tol=1e-6) for key, value in pandas.result.items())
    checks = {
        "the results agree": same,
        speed: min(speedups) >= LEAST_SPEEDUP,
        f"under {MAX_MEMORY_MB} MB": ours.memory_mb < MAX_MEMORY_MB,
    }
    if scaling:
        growth, memory_growth = long.wall_s / ours.wall_s, long.memory_mb / ours.memory_mb
        checks[f"time grows {growth:.1f}-fold"] = growth <= MAX_GROWTH
        checks[f"memory grows {memory_growth:.2f}-fold"] = memory_growth <= MAX_MEMORY_GROWTH
    return checks


def main() -> int:
    for child in (write_log, baseline):
        if sys.argv[1:2] == [child.__name__]:
            child(*sys.argv[2:])
            return 0
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--folder", help="where to put the log while it is needed")
    parser.add_argument("--no-scaling", action="store_true", help="leave out the run at ten times the rows")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=args.folder) as folder:
        checks = compare(Path(folder), args.rows, args.runs, not args.no_scaling)
    for claim, met in checks.items():
        print(f"{'ok    ' if met else 'MISSED'} {claim}")
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
