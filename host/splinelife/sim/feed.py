"""A recorded log, turned into sensor counts and fed through the firmware's kernel."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from splinecore import model
from splinecore.shapes import SensorName, Settings, Status
from splinecore.totals import Totals
from splinelife.inertia import Inertia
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
    sensor = settings.get(name)
    if sensor is None or name not in measured(settings):
        return [0] * count
    if values is None:
        return [NO_READING] * count
    scale = sensor[model.scale_key(name)]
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


def extra_input(
    monitor: Monitor, settings: Settings, count: int, side_load_n: Floats | None, payload: Floats | None
) -> tuple[Callable[[int], None], list[int]] | None:
    """The Monitor's call that takes the side load or the payload, and its value for each row. None without either."""
    if "side_load" in settings:
        return monitor.set_side_load, _sensor_counts(settings, "side_load", side_load_n, count)
    if "payload" in settings and payload is not None:
        return lambda on: monitor.set_payload(bool(on)), (payload > 0.5).astype(np.int64).tolist()
    return None


class FirmwareFeed:
    """The same interface as Mirror."""

    def __init__(self, settings: Settings) -> None:
        self.settings = with_nominal_scales(settings)
        self._now_us = 0
        self._monitor = Monitor(self.settings, clock=lambda: self._now_us)
        self._inertia = Inertia(settings) if model.is_computed(settings) else None  # it judges the log
        self._time_s = 0.0

    def add(
        self,
        position_mm: Floats,
        load_n: Floats | None,
        torque_nm: Floats | None,
        *,
        time_s: Floats | None = None,
        side_load_n: Floats | None = None,
        payload: Floats | None = None,
    ) -> None:
        update, count = self._monitor.update, len(position_mm)
        if self._inertia and count:
            self._inertia.add(time_s, position_mm, torque_nm, payload)
        times_us = [0] * count if time_s is None else np.rint(time_s * 1e6).astype(np.int64).tolist()
        extra = extra_input(self._monitor, self.settings, count, side_load_n, payload)
        for row, sample in enumerate(raw_samples(self.settings, position_mm, load_n, torque_nm)):
            self._now_us = times_us[row]
            if extra:
                extra[0](extra[1][row])
            update(*sample)

    @contextmanager
    def _finished(self) -> Iterator[Monitor]:
        """The Monitor as it would be if the log ended here, with what its stage holds back counted."""
        monitor, stage = self._monitor, self._monitor.stage
        if stage is None:
            yield monitor
            return
        kept = [(words, bytes(words)) for words in (monitor.words, memoryview(stage.words))]
        stage.flush()
        yield monitor
        for words, before in kept:
            words.cast("B")[:] = before

    def break_travel(self) -> None:
        self._monitor.rehome()
        if self._inertia:
            self._inertia.flush()

    def add_time(self, seconds: float) -> None:
        self._time_s += seconds
        self._monitor.base.time_ms = round(self._time_s * 1000)

    def note_speed(self, m_s: float) -> None:
        self._monitor.note_speed(round(m_s * 1000))

    def totals(self) -> Totals:
        with self._finished() as monitor:
            return monitor.totals()

    def status(self) -> Status:
        with self._finished() as monitor:
            return monitor.status()

    def warnings(self) -> list[str]:
        return (self._inertia.warnings() if self._inertia else []) + advice(self.status(), self.settings)
