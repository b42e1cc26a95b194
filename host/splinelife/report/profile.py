"""The equivalent load along the stroke, gathered from a log of any length in a fixed number of bins."""

import numpy as np

from splinecore.shapes import Settings
from splinelife.logs import Chunk
from splinelife.mirror import AtNut, NutLoad, longest_step_mm
from splinelife.report.chart import Chart, linear
from splinelife.report.page import Section

BINS = 128
_SPARSE = 24


class Profile:
    """The bins double in width whenever the positions outgrow them."""

    def __init__(self, settings: Settings) -> None:
        self._nut = NutLoad(settings)
        self._longest_step_mm = longest_step_mm(settings)
        self._width_mm = 2.0**-20
        self._last_mm: float | None = None
        self._bins = np.empty((0, 6))  # least and most position, least and most load, travel, Σ P³·ds

    def add(self, chunk: Chunk) -> None:
        if chunk.gap:
            self._end_run()
        self._gather(
            self._nut.along(
                chunk.position_mm,
                chunk.load_n,
                chunk.torque_nm,
                time_s=chunk.time_s,
                side_load_n=chunk.side_load_n,
                payload=chunk.payload,
            )
        )

    def _end_run(self) -> None:
        self._gather(self._nut.rest())
        self._last_mm = None

    def _gather(self, at_nut: AtNut) -> None:
        x = at_nut.position_mm
        if not len(x):
            return
        load = self._nut.equivalent_n(at_nut.radial_n, at_nut.torque_nm)
        step = np.abs(np.diff(x, prepend=x[0] if self._last_mm is None else self._last_mm))
        self._last_mm = x[-1]
        valid = ~np.isnan(load) & (step <= self._longest_step_mm)
        rows = np.concatenate([self._bins, np.column_stack([x, x, load, load, step, load**3 * step])[valid]])
        if not len(rows):
            return
        while rows[:, 1].max() - rows[:, 0].min() > BINS * self._width_mm:
            self._width_mm *= 2
        index = np.floor(rows[:, 0] / self._width_mm)
        index = (index - index.min()).astype(np.int16)
        order = np.argsort(index, kind="stable")
        starts = np.flatnonzero(np.diff(index[order], prepend=-1))
        joins = (np.minimum, np.maximum, np.minimum, np.maximum, np.add, np.add)
        self._bins = np.column_stack([join.reduceat(rows[order, n], starts) for n, join in enumerate(joins)])

    def points(self) -> list[tuple[float, float, float, float | None]]:
        """For each bin: its position, its least and its most load, and the cubic mean if there was travel."""
        self._end_run()
        return [
            ((start + end) / 2, least, most, (cubes / travel) ** (1 / 3) if travel else None)
            for start, end, least, most, travel, cubes in self._bins.tolist()
        ]

    def section(self, source: str = "") -> Section | None:
        points = self.points()
        if len(points) < 2:
            return None
        x = linear("Position (mm)", (point[0] for point in points), zero=False, most=10)
        chart = Chart(
            "Load against position",
            x,
            linear("Load at the nut (N)", (1.02 * p[2] for p in points)),
            height=230,
        )
        means = [(at, mean) for at, _, _, mean in points if mean is not None]
        chart.band([(p[0], p[1]) for p in points], [(p[0], p[2]) for p in points], "least to most")
        chart.line(means, name="cubic mean")
        if len(points) < _SPARSE:
            chart.dots(means)
        caption = f"The equivalent load on the most loaded nut, with the mounting and the torque allowed for. {source}"
        return Section("Load against position", caption.strip(), [chart.svg()])
