"""What a report holds, and its page. Every string is escaped on its way in; only a chart is markup."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from splinecore import __version__
from splinelife.wording.figures import plain

Level = Literal["good", "warn", "bad", "unknown"]
Pairs = list[tuple[str, str]]

SIGNATURE = '<meta name="generator" content="splinelife'


@dataclass(frozen=True)
class Verdict:
    level: Level
    headline: str
    text: str
    actions: Sequence[str] = ()
    gauge: float | None = None  # the fraction of the life that is used


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int] = ()


@dataclass(frozen=True)
class Section:
    title: str
    caption: str = ""
    charts: Sequence[Markup] = ()
    table: Table | None = None


@dataclass
class Report:
    kind: str  # "board", "backup", "totals_log", "load_log" or "life_table"
    title: str
    subtitle: str
    verdict: Verdict
    figures: list[tuple[str, str, str]]  # label, value, remark
    warnings: list[str]
    sections: Sequence[Section | None]  # None stands for one that does not apply
    inputs: Pairs
    assumptions: list[str] = field(default_factory=list)

    def html(self) -> str:
        environment = Environment(
            loader=PackageLoader("splinelife.report"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters.update(sentence=sentence, symbols=symbols)
        made = datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")
        page = environment.get_template("report.html").render(report=self, version=__version__, made=made)
        return plain(page).encode(errors="replace").decode()  # a file's name may not be valid Unicode


def sentence(text: str) -> str:
    """A warning as a page shows it. A symbol or a name that leads it keeps its case.

    >>> sentence("the mean load is high."), sentence("f_W is low.")
    ('The mean load is high.', 'f_W is low.')
    """
    return text[:1].upper() + text[1:] if text.partition(" ")[0].isalpha() else text


def symbols(text: str) -> Markup:
    """Text with its f_W and the like set as subscripts."""
    return Markup(re.sub(r"\b([fkC])_(0?[A-Z]|0)\b", r"\1<sub>\2</sub>", str(escape(text))))
