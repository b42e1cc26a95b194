"""What the commands print: JSON for scripts, tables for people, warnings on standard error."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from splinelife.wording.figures import plain

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table


def print_json(result: Mapping[str, object]) -> None:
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
    result.show_edge = False
    result.pad_edge = False
    for row in rows:
        result.add_row(*map(plain, row))
    for column in result.columns:
        column.overflow = "fold"
    for index in right:
        result.columns[index].justify = "right"
    return result
