"""A recorded log, turned into sensor counts and fed through the firmware's kernel."""

from collections.abc import Iterator

import numpy as np

from splinecore import model
from splinecore.shapes import SensorName, Settings, Status
from splinecore.totals import Totals
from splinelife.mirror import Floats, with_nominal_scales
from splinelife.sensors import measured
from splinelife.wording.advice import advice
from splinemon import NO_READING, Monitor

_WIDEST = 2**31 - 1


def _position_counts(settings: Settings, position_mm: Floats) -> list[int]:
    position = settings["position"]
    counts = np.rint(position_mm / position["mm_per_count"])
    counts = ((-counts if position["reversed"] else counts) + position["zero_counts"]) % 2**30
    result: list[int] = counts.astype(np.int64).tolist()
    return result


def _sensor_counts(settings: Settings, name: SensorName, values: Floats | None, count: int) -> list[int]:
    """What the sensor would read at these loads."""
    sensor = settings[name]
    if sensor is None or name not in measured(settings):
        return [0] * count
    if values is None:
        return [NO_READING] * count
    scale = sensor[model.SCALE_KEYS[name]]
    assert scale, "an uncalibrated sensor is given a nominal scale first"
    counts = np.clip(np.rint(values / scale) + sensor["zero_counts"], -_WIDEST, _WIDEST)
    result: list[int] = np.nan_to_num(counts, nan=NO_READING).astype(np.int64).tolist()
    return result


def raw_samples(
    settings: Settings, position_mm: Floats, load_n: Floats | None, torque_nm: Floats | None
) -> Iterator[tuple[int, int, int]]:
    """The arguments of `Monitor.update` for each row."""
    loads = _sensor_counts(settings, "load", load_n, len(position_mm))
    torques = _sensor_counts(settings, "torque", torque_nm, len(position_mm))
    return zip(_position_counts(settings, position_mm), loads, torques, strict=True)


class FirmwareFeed:
    """The same interface as Mirror."""

    def __init__(self, settings: Settings) -> None:
        self.settings = with_nominal_scales(settings)
        self._monitor = Monitor(self.settings)
        self._time_s = 0.0

    def add(self, position_mm: Floats, load_n: Floats | None, torque_nm: Floats | None) -> None:
        update = self._monitor.update
        for sample in raw_samples(self.settings, position_mm, load_n, torque_nm):
            update(*sample)

    def break_travel(self) -> None:
        self._monitor.rehome()

    def add_time(self, seconds: float) -> None:
        self._time_s += seconds
        self._monitor.base.time_ms = round(self._time_s * 1000)

    def note_speed(self, m_s: float) -> None:
        self._monitor.note_speed(round(m_s * 1000))

    def totals(self) -> Totals:
        return self._monitor.totals()

    def status(self) -> Status:
        return self._monitor.status()

    def warnings(self) -> list[str]:
        return advice(self.status(), self.settings)
