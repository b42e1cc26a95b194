"""A log's channels against time as `replay` understood them, gathered in a fixed number of bins."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from markupsafe import escape

from splinelife.errors import InputError
from splinelife.files import write_text
from splinelife.logs import Chunk, Log
from splinelife.logs.gaps import Gap
from splinelife.logs.table import MAX_MARKED_LINES, Flags, Floats
from splinelife.report.chart import WIDE, Chart, Scale, linear
from splinelife.wording.figures import plain

BINS = 2000
_HEIGHT = 210
_LINE_HEIGHT = 17
_MARGIN = 16
_CAPTION_CHARACTERS = 120
_TICK_CHARACTERS = 8  # labels of one width keep the charts' time axes in line
_STYLE = """
text { font: 12px system-ui, "Segoe UI", Helvetica, Arial, sans-serif; fill: #566271; }
.name { fill: #1c2530; font-weight: 600; }
.heading { fill: #1c2530; font-weight: 600; font-size: 16px; }
.grid { stroke: #e8ebef; fill: none; }
.frame { stroke: #98a2ae; fill: none; }
.band { fill: #1f5fa8; stroke: #1f5fa8; stroke-width: 1.2; stroke-linejoin: round; }
.gap { fill: #f6dfc9; stroke: #f6dfc9; }
.unread { fill: #dfe3e8; stroke: #dfe3e8; }
.limit { stroke: #1c2530; stroke-dasharray: 4 3; fill: none; }
.mark { fill: #c2570c; stroke: #fff; }
"""


def check_plot_name(path: str) -> None:
    """The ending picks the format, and keeps a slip from overwriting a log."""
    if Path(path).suffix.lower() not in (".svg", ".html"):
        raise InputError(f"cannot write a plot as {path}. Give a name that ends in .svg or .html.")


def _channels(chunk: Chunk) -> dict[str, Floats]:
    named = {
        "Position (mm)": chunk.position_mm,
        "Load (N)": chunk.load_n,
        "Side load (N)": chunk.side_load_n,
        "Torque (N·m)": chunk.torque_nm,
        "Payload": chunk.payload,
    }
    return {title: values for title, values in named.items() if values is not None}


class TracePlot:
    """The bins double in width whenever the log outgrows them. Each keeps its extremes, so no spike is lost."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._titles: list[str] = []
        self._origin: float | None = None
        self._width = 2.0**-30
        self._at: Floats = np.empty(0)  # where each bin's first sample lies, in seconds or rows
        self._lines: Floats = np.empty(0)
        self._least: Floats = np.empty((0, 0))  # a row for each channel
        self._most: Floats = np.empty((0, 0))
        self._run_starts: list[float] = []

    def _places(self, chunk: Chunk) -> Floats:
        if chunk.time_s is None:
            return np.arange(
                self._log.rows - len(chunk.position_mm) + 1, self._log.rows + 1, dtype=np.float64
            )
        if self._origin is None and not np.isnan(chunk.time_s[-1]):
            self._origin = float(np.nanmin(chunk.time_s))
        return np.nan_to_num(chunk.time_s - (self._origin or 0))

    def add(self, chunk: Chunk) -> None:
        channels, at = _channels(chunk), self._places(chunk)
        if not self._titles:
            self._titles = list(channels)
            self._least = np.empty((len(channels), 0))
            self._most = np.empty((len(channels), 0))
        if chunk.gap and len(self._run_starts) < MAX_MARKED_LINES:
            self._run_starts.append(float(at[0]))
        while at[-1] > BINS * self._width:
            self._width *= 2
        at = np.concatenate((self._at, at))
        starts = np.flatnonzero(np.diff(np.floor(at / self._width), prepend=-1))
        values = np.array(list(channels.values()))
        lines = np.zeros(values.shape[1]) if chunk.lines is None else chunk.lines
        self._at = at[starts]
        self._lines = np.concatenate((self._lines, lines), dtype=np.float64)[starts]
        self._least = np.fmin.reduceat(np.hstack((self._least, values)), starts, axis=1)
        self._most = np.fmax.reduceat(np.hstack((self._most, values)), starts, axis=1)

    def _stretches(self, unread: Flags, cuts: Sequence[float]) -> Iterator[slice]:
        """The bins, cut at each gap, at each new run, and where readings stop or start."""
        edges = {0, len(self._at), *(np.flatnonzero(np.diff(unread)) + 1).tolist()}
        edges.update(np.searchsorted(self._at, np.array(cuts) - self._width).tolist())
        return (slice(*pair) for pair in pairwise(sorted(edges)))

    def _chart(self, number: int, x: Scale, gaps: Sequence[Gap]) -> Chart:
        title, least, most = self._titles[number], self._least[number], self._most[number]
        if not number and not self._log.has_position:
            title = "Travel (mm)"
        unread = np.isnan(least)
        y = linear(title, [*least[~unread], *most[~unread]], zero=number > 0, most=4)
        y = replace(y, ticks=[(value, label.rjust(_TICK_CHARACTERS)) for value, label in y.ticks])
        chart = Chart(title, x, y, height=_HEIGHT)

        def shade(start: float, end: float, style: str, name: str) -> None:
            for edge in (y.low, y.high):
                chart.bar(start, end, edge, style, name)

        for gap in gaps:
            shade(*gap, "gap", "gap in time")
        for part in self._stretches(unread, [*self._run_starts, *(gap.end_s for gap in gaps)]):
            at = self._at[part].tolist()
            if unread[part.start]:
                shade(self._at[max(0, part.start - 1)], at[-1], "unread", "no reading")
            else:
                chart.band(list(zip(at, least[part], strict=True)), list(zip(at, most[part], strict=True)))
        for start in self._run_starts:
            chart.line([(start, y.low), (start, y.high)], "limit", "new run")
        skipped = np.interp(self._log.skipped_lines, np.maximum.accumulate(self._lines), self._at)
        chart.dots([(place, y.low) for place in skipped], "mark", "skipped rows")
        return chart

    def svg(self, gaps: Sequence[Gap]) -> str:
        log, origin = self._log, self._origin or 0
        x = linear("Time (s)" if log.has_time else "Row", [self._at[0], self._at[-1]], most=10)
        gaps = [Gap(gap.start_s - origin, gap.end_s - origin) for gap in gaps]
        skipped = sum(count.rows for count in log.skipped)
        captions = [f"{label}: {text}" for label, text in log.summary()]
        captions.append(f"Rows: {log.rows:,} read, {skipped:,} skipped")
        top = 30 + _LINE_HEIGHT * len(captions)
        parts = [f'<text class="heading" y="14">{escape(Path(log.source).name[:80])}</text>']
        for number, caption in enumerate(captions):
            parts.append(
                f'<text y="{34 + _LINE_HEIGHT * number}">{escape(caption[:_CAPTION_CHARACTERS])}</text>'
            )
        for number in range(len(self._titles)):
            place = f'y="{top + number * _HEIGHT}" width="{WIDE}" height="{_HEIGHT}"'
            parts.append(f"<svg {place}>{self._chart(number, x, gaps).svg()}</svg>")
        width, height = WIDE + 2 * _MARGIN, top + _HEIGHT * len(self._titles) + 2 * _MARGIN
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}">\n<style>{_STYLE}</style>\n'
            f'<rect width="{width}" height="{height}" fill="#fff"/>\n'
            f'<g transform="translate({_MARGIN} {_MARGIN})">\n' + "\n".join(parts) + "\n</g>\n</svg>\n"
        )

    def write(self, path: str, gaps: Sequence[Gap]) -> None:
        text = self.svg(gaps)
        if path.lower().endswith(".html"):
            title = escape(Path(self._log.source).name)
            text = f'<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{title}</title>\n{text}</html>\n'
        write_text(
            path, plain(text).encode(errors="replace").decode()
        )  # a file's name may not be valid Unicode
