"""Charts as inline SVG: axes, lines, bands, dots and bars. The colours are the style sheet's."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from markupsafe import Markup, escape

from splinelife.wording.figures import figure

Point = tuple[float, float]
Ticks = list[tuple[float, str]]

WIDE, HALF = 800, 392
_CHARACTER = 7  # the width of a digit, generously
_LINE_STYLES = ("main", "forecast", "other", "limit")


@dataclass(frozen=True)
class Scale:
    title: str
    low: float
    high: float
    ticks: Ticks
    warp: Callable[[float], float] = float

    def fraction(self, value: float) -> float:
        return (self.warp(value) - self.warp(self.low)) / (self.warp(self.high) - self.warp(self.low))


def linear(title: str, values: Iterable[float], *, zero: bool = True, most: int = 5) -> Scale:
    """A scale with round ends that holds these values.

    >>> [label for _, label in linear("", [7, 93]).ticks]
    ['0', '20', '40', '60', '80', '100']
    """
    known = list(values)
    if zero or not known:
        known.append(0.0)
    low, high = min(known), max(known)
    if high - low <= max(abs(high) * 1e-6, 1e-30):
        high = low + max(abs(low) * 1e-3, 1)
    slack = (high - low) * 0.002  # a hair past a round number is not worth another tick
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * n for n in (1, 2, 5, 10) if power * n * most >= high - low - 2 * slack)
    marks = [n * step for n in range(math.floor((low + slack) / step), math.ceil((high - slack) / step) + 1)]
    return Scale(title, marks[0], marks[-1], [(mark, _tick(mark)) for mark in marks])


def _tick(value: float) -> str:
    return figure(value, digits=8) if not value or 1e-5 <= abs(value) < 1e8 else f"{value:.6g}"


def logarithmic(title: str, low: float, high: float) -> Scale:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high) + 1e-9)
    steps = (1, 2, 5) if last - first <= 4 else (1,)
    stride = (last - first) // 9 + 1
    powers = range(first, last + stride, stride)
    marks = [step * 10.0**power for power in powers for step in steps]
    low, high = max(m for m in marks if m <= low * (1 + 1e-12)), min(m for m in marks if m > high)
    return Scale(title, low, high, [(m, _tick(m)) for m in marks if low <= m <= high], math.log10)


class Chart:
    """Things are drawn in the order they are added. One with a `name` gets an entry in the legend."""

    def __init__(
        self,
        name: str,
        x: Scale,
        y: Scale,
        width: int = WIDE,
        height: int = 250,
        *,
        legend_below: bool = False,
    ) -> None:
        self.x = x
        self.y = y
        self._name = name
        self._width = width
        self._height = height
        self._left = 16 + _CHARACTER * max(4, *(len(label) for _, label in y.ticks))
        self._right = width - 22
        self._top = 28
        self._bottom = height - (60 if legend_below else 40)
        self._legend_y = height - 9 if legend_below else 9
        self._shapes: list[str] = []
        self._labels: list[str] = []
        self._legend: dict[str, str] = {}
        self._upright_keys: set[str] = set()

    def _place(self, point: Point) -> Point:
        across = max(-50, min(50, self.x.fraction(point[0])))
        up = max(-50, min(50, self.y.fraction(point[1])))
        x = self._left + across * (self._right - self._left)
        y = self._bottom + up * (self._top - self._bottom)
        return x, y

    def _path(self, points: Iterable[Point]) -> str:
        return " ".join("{:.1f},{:.1f}".format(*self._place(point)) for point in points)

    def _add(self, shape: str, style: str, name: str) -> None:
        self._shapes.append(shape)
        if name:
            self._legend[name] = style

    def line(self, points: Sequence[Point], style: str = "main", name: str = "") -> None:
        self._add(f'<polyline class="{style}" points="{self._path(points)}"/>', style, name)

    def band(self, lower: Sequence[Point], upper: Sequence[Point], name: str = "") -> None:
        self._add(f'<polygon class="band" points="{self._path([*lower, *reversed(upper)])}"/>', "band", name)

    def bar(self, start: float, end: float, height: float, style: str, name: str = "") -> None:
        corners = [(start, 0), (start, height), (end, height), (end, 0)]
        self._add(f'<polygon class="{style}" points="{self._path(corners)}"/>', style, name)

    def dots(self, points: Iterable[Point], style: str = "dot", name: str = "") -> None:
        for x, y in dict.fromkeys((round(x, 1), round(y, 1)) for x, y in map(self._place, points)):
            self._labels.append(f'<circle class="{style}" cx="{x}" cy="{y}" r="4"/>')
            if name:
                self._legend[name] = style

    def uprights(self, xs: Iterable[float], style: str, name: str = "", height: float = 1.0) -> None:
        """Lines up from the x axis, over this share of the chart's height."""
        places = dict.fromkeys(round(self._place((x, self.y.low))[0]) for x in xs)
        if places:
            length = height * (self._bottom - self._top)
            path = "".join(f"M{x} {self._bottom}v-{length:.0f}" for x in places)
            self._add(f'<path class="{style}" d="{path}"/>', style, name)
            if name:
                self._upright_keys.add(name)

    def level(self, y: float, text: str) -> None:
        """A horizontal limit, named at its left end."""
        self.line([(self.x.low, y), (self.x.high, y)], "limit")
        self.label((self.x.low, y), text, "start", 6, 13)

    def label(
        self, point: Point, text: str, anchor: Literal["start", "middle", "end"], dx: int, dy: int
    ) -> None:
        x, y = self._place(point)
        self._labels.append(_text(x + dx, y + dy, text, anchor, 'class="label"'))

    def _axes(self) -> list[str]:
        left, right, top, bottom = self._left, self._right, self._top, self._bottom
        parts = []
        free_x = -math.inf
        for value, label in self.x.ticks:
            x = self._place((value, self.y.low))[0]
            half = len(label) * _CHARACTER / 2
            parts.append(f'<path class="grid" d="M{x:.1f} {top}V{bottom}"/>')
            if x - half >= free_x:
                parts.append(_text(x, bottom + 16, label, "middle"))
                free_x = x + half + 6
        for value, label in self.y.ticks:
            y = self._place((self.x.low, value))[1]
            parts += [
                f'<path class="grid" d="M{left} {y:.1f}H{right}"/>',
                _text(left - 6, y + 4, label, "end"),
            ]
        return parts + [
            f'<path class="frame" d="M{left} {top}V{bottom}H{right}"/>',
            _text((left + right) / 2, bottom + 35, self.x.title, "middle"),
            _text(0, 13, self.y.title, "start", 'class="name"'),
        ]

    def _keys(self) -> list[str]:
        parts = []
        x, y = float(self._right), self._legend_y
        for name, style in reversed(self._legend.items()):
            x -= len(name) * 6.6
            upright = name in self._upright_keys
            if upright:
                parts.append(f'<path class="{style}" d="M{x - 7:.0f} {y - 6}v12"/>')
            elif style in _LINE_STYLES:
                parts.append(f'<path class="{style}" d="M{x - 25:.0f} {y}h20"/>')
            elif style in ("dot", "ring", "mark"):
                parts.append(f'<circle class="{style}" cx="{x - 10:.0f}" cy="{y}" r="4"/>')
            else:
                parts.append(f'<path class="{style}" d="M{x - 19:.0f} {y - 5}h14v10h-14z"/>')
            parts.append(_text(x, y + 4, name, "start"))
            x -= 22 if upright else 40
        return parts

    def svg(self) -> Markup:
        box = (self._left, self._top - 2, self._right - self._left, self._bottom - self._top + 4)
        window = '<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">'.format(*box)
        return Markup(
            "\n".join(
                [
                    f'<svg viewBox="0 0 {self._width} {self._height}" role="img" aria-label="{escape(self._name)}">',
                    *self._axes(),
                    window,  # cuts off what leaves the axes
                    *self._shapes,
                    "</svg>",
                    *self._labels,
                    *self._keys(),
                    "</svg>",
                ]
            )
        )


def _text(x: float, y: float, text: str, anchor: str, more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(text)}</text>'
