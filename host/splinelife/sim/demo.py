"""The main job from end to end: TBI's arm on a simulated controller, until the relubrication reminder."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from splinecore import life, model
from splinecore.shapes import Settings, Status
from splinelife.axis import read_axis
from splinelife.catalog.shortcuts import ramp_shortcut
from splinelife.client import Board, connect
from splinelife.errors import LinkError
from splinelife.sim.motion import ARM_FORCE_N, ARM_TORQUE_NM, cycle
from splinelife.sim.rig import Rig
from splinelife.sim.server import Server
from splinelife.tomlfile import Table

ARM = {
    "name": "arm",
    "spline": {"model": "SLF25"},
    "factors": {"load": 1.5},
    "mounting": {"type": "overhung", "span_mm": 200, "overhang_mm": 100},
    "position": {"driver": "external", "mm_per_count": 0.005, "stroke_mm": 300},
    "load": {"driver": "external", "n_per_count": 0.002, "zero_counts": 1200},
    "torque": {"driver": "external", "nm_per_count": 0.00002, "zero_counts": -300},
}
_SPEED = 1000
_RATE_HZ = 40
_RUN_KM = 0.25  # sampled before the skip, and again after it


@dataclass(frozen=True)
class Outcome:
    status: Status
    skipped_km: float
    catalog_load_n: float
    catalog_life_km: float


def _catalog_estimate(settings: Settings) -> tuple[float, float]:
    """The mean load and the life by the maker's method: the ramp shortcut on the loads assumed at design time."""
    near, far = model.force_ratios(settings)
    spline = settings["spline"]
    load_n = ramp_shortcut(ARM_FORCE_N * near, ARM_FORCE_N * far)
    load_n += (spline["n_per_nm"] or 0) * ARM_TORQUE_NM * model.torque_share(settings)
    life_km = life.life_km(spline["c_n"], load_n, life.rating_factor(**settings["factors"]))
    assert life_km is not None
    return load_n, life_km


def _run_until(board: Board, reached: Callable[[Status], object]) -> Status:
    give_up = time.monotonic() + 60
    while not reached(status := board.status()):
        if time.monotonic() > give_up:
            raise LinkError("the simulated axis is not moving. Please report this.")
        time.sleep(0.02)
    return status


def run_demo(say: Callable[[str], None]) -> Outcome:
    axis = read_axis(Table(ARM, "the demo"), Path())
    interval_km = axis.settings["lubrication"]["interval_km"]
    with tempfile.TemporaryDirectory() as state:
        rig = Rig(Path(state), cycle(_RATE_HZ))
        server = Server(rig, _SPEED)
        url = server.listen(("127.0.0.1", 0), rig.hardware.serial)
        with server.in_thread(), connect(url) as board:
            say(
                f"Started a simulated controller at {url}, with its clock at up to {_SPEED:,} times real time."
            )
            board.configure(axis)
            say("Configured it over the serial protocol: TBI's arm, 30 kg on an SLF25 with a 300 mm stroke.")
            run_km = _run_until(board, lambda status: status["distance_km"] >= _RUN_KM)["distance_km"]
            skipped_km = round(interval_km - run_km - _RUN_KM, 1)
            say(
                f"Measured {run_km:.2f} km. Skipping ahead {skipped_km:g} km at that mean load, and logging it."
            )
            board.correct(
                skipped_km, add=True, since_lube_km=run_km + skipped_km, note="the demo skips ahead"
            )
            status = _run_until(board, lambda status: status["lube_due"])
            say(f"Measured on until the {interval_km:g} km relubrication reminder fired.")
    return Outcome(status, skipped_km, *_catalog_estimate(axis.settings))
