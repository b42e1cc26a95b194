"""How a simulated axis moves and is loaded: a built-in cycle, or a recorded log over and over."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from splinecore import model
from splinecore.shapes import Settings
from splinelife.errors import InputError
from splinelife.mirror import Floats

if TYPE_CHECKING:
    from splinelife.logs import Log

# TBI's horizontal example: 30 kg, 30 mm off the axis of an SLF25. Other parts get the same share of their rating.
ARM_FORCE_N, ARM_TORQUE_NM = 294.3, 8.829
_SLF25_C_N, _SLF25_CT_NM, _ARM_LEVER = 9836.07, 215.648, 3
_MEAN_SPEED_MM_S = 300
_DWELL_S = 0.1
_NOISE = 0.003
_LOG_STEP_S = 0.01  # for a log without time


@dataclass(frozen=True)
class Stretch:
    """Samples in a row, each `step_s` after the one before. `gap`: the way to the first is no travel."""

    step_s: Floats
    position_mm: Floats
    load_n: Floats | None
    torque_nm: Floats | None
    gap: bool = False
    side_load_n: Floats | None = None
    payload: Floats | None = None


Motion = Callable[[Settings], Iterator[Stretch]]
"""Given the settings, stretches without end."""


def cycle(rate_hz: float, seed: int = 0) -> Motion:
    """Out and back along the whole stroke, with a dwell at each end, sensor noise and ±1 count of dither.

    A payload is carried on the way out. With a side load sensor, the force stands at an angle to both sensors.
    """

    def stretches(settings: Settings) -> Iterator[Stretch]:
        random = np.random.default_rng(seed)
        position, spline = settings["position"], settings["spline"]
        force_n = (
            ARM_FORCE_N * spline["c_n"] / _SLF25_C_N * min(1, _ARM_LEVER / model.force_ratios(settings)[1])
        )
        torque_nm = (
            ARM_TORQUE_NM * (spline["ct_nm"] or spline["c_n"] / (spline["n_per_nm"] or 1)) / _SLF25_CT_NM
        )
        count = max(8, round(position["stroke_mm"] / _MEAN_SPEED_MM_S * rate_hz))
        out = position["stroke_mm"] * (1 - np.cos(np.pi * np.arange(1, count + 1) / count)) / 2
        dwell = np.ones(max(2, round(_DWELL_S * rate_hz)))
        path = np.concatenate([0 * dwell, out, out[-1] * dwell, out[-1] - out])
        resting = np.concatenate([dwell, 0 * out, dwell, 0 * out])
        payload = np.concatenate([dwell, np.ones(count), 0 * dwell, 0 * out])
        along, across = (0.8, 0.6) if "side_load" in settings else (1.0, 0.0)
        while True:
            dither_mm = random.integers(-1, 2, len(path)) * position["mm_per_count"] * resting
            load, torque = random.normal(1, _NOISE, (2, len(path)))
            yield Stretch(
                np.full(len(path), 1 / rate_hz),
                path + dither_mm,
                force_n * load * along,
                torque_nm * torque,
                side_load_n=force_n * load * across,
                payload=payload,
            )

    return stretches


def playback(log: "Log") -> Motion:
    """The log's rows as samples, at the log's own times. The way from its end back to its start is no travel."""

    def one_pass() -> Iterator[Stretch]:
        last_s = None
        for number, chunk in enumerate(log):
            step_s = np.full(len(chunk.position_mm), _LOG_STEP_S)
            if chunk.time_s is not None:
                step_s = np.diff(chunk.time_s, prepend=chunk.time_s[0] if last_s is None else last_s)
                last_s = chunk.time_s[-1]
            gap = chunk.gap or not number
            yield Stretch(
                step_s,
                chunk.position_mm,
                chunk.load_n,
                chunk.torque_nm,
                gap,
                chunk.side_load_n,
                chunk.payload,
            )

    kept: list[Stretch] = []
    rows = duration_s = 0.0
    for stretch in one_pass():  # a bad row is better met now than an hour into the run
        rows += len(stretch.step_s)
        duration_s += stretch.step_s.sum()
        kept = [*kept, stretch] if rows <= 200_000 else []
    if not duration_s > 0:
        raise InputError(f"no time passes in {log.source}, so it cannot be played. Use '--time none'.")

    def stretches(settings: Settings) -> Iterator[Stretch]:
        while True:
            yield from kept or one_pass()

    return stretches
