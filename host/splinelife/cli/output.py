"""What the commands print: JSON for scripts, tables for people, warnings on standard error."""

import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """Text without the control characters that a terminal would obey."""
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def warn(*messages: str) -> None:
    for message in messages:
        print(f"warning: {plain(message)}", file=sys.stderr)


def console(stderr: bool = False) -> "Console":
    """A rich console that takes no text for markup, and does not wrap when its output is piped."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 200
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def table(rows: Iterable[Sequence[str]], headers: Sequence[str] = (), right: Iterable[int] = ()) -> "Table":
    """A plain table. `right` lists the columns to align right."""
    from rich import box
    from rich.table import Table

    result = Table(*headers, show_header=bool(headers), box=box.SIMPLE_HEAD if headers else None)
    result.show_edge = result.pad_edge = False
    for row in rows:
        result.add_row(*map(plain, row))
    for column in result.columns:
        column.overflow = "fold"
    for index in right:
        result.columns[index].justify = "right"
    return result


def figure(value: float | None, unit: str = "", digits: int = 4) -> str:
    """A number to at least `digits` significant digits, with its unit; 'unknown' for None."""
    if value is None:
        return "unknown"
    if value and not 1e-6 <= abs(value) < 1e12:
        text = f"{value:.{digits - 1}e}"
    else:
        places = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
        text = f"{value:,.{places}f}"
        text = text.rstrip("0").rstrip(".") if places else text
    return f"{text} {unit}".rstrip()
