"""TwinCAT Scope's text export. Its header has a row for each property, with the tag above each column of time.

Name;ActPos;Name;Force;Torque
SampleTime[ms];2;SampleTime[ms];1;1
Unit;mm;Unit;N;Nm
"""

import re
from dataclasses import replace
from itertools import islice

from splinelife.logs.cells import kind_of, readings
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.layout import HEAD_ROWS, Layout, column_kind
from splinelife.logs.table import Column, make_column
from splinelife.logs.text import SPACES, Record, Source, records
from splinelife.logs.units import is_unit

_NAMES = re.compile(rb'(?mi)^"?Name"?([\t;,:| ])')
_FILE_TIME = 1e17  # Windows counts 100 ns since 1601, and has been past this since 1918
_TAGS = {"sampletime[ms]", "symbolname", "data-type", "starttime of export", "starttime"}


def _unit(cell: str) -> str:
    """'mm (Millimeter)' and '(None)' are how Scope writes a unit and the lack of one."""
    symbol = cell.partition(" (")[0]
    return symbol if is_unit(symbol) else cell


def _doubt(index: int, tags: dict[str, list[str]]) -> str:
    for tag, neutral in (("ScaleFactor", 1), ("Offset", 0)):
        cell = "".join(tags.get(tag.lower(), [])[index : index + 1])
        if kind_of(cell) == "number" and neutral not in readings(cell):
            return (
                f"has the {tag} {cell} in the scope. Its values are read as they stand, so check that they "
                "were exported with it applied."
            )
    return ""


def _columns(names: list[str], tags: dict[str, list[str]], rows: list[Record]) -> list[Column]:
    columns: list[Column] = []
    time_index = 0
    for index, name in enumerate(names):
        kind = column_kind(rows, index)
        if name.lower() == "name":
            time_index = index
            first = max(value or 0 for value in readings("".join(rows[0].cells[index : index + 1])))
            columns.append(Column(index, "Time", "Time", "100 ns" if first > _FILE_TIME else "ms", kind))
        else:
            column = make_column(index, name, _unit("".join(tags.get("unit", [])[index : index + 1])), kind)
            columns.append(replace(column, time_index=time_index, doubt=_doubt(index, tags)))
    return columns


def open_scope(source: str, text: Source, head: bytes, decimal: str | None) -> DelimitedTable | None:
    """None if this is no such export."""
    found = _NAMES.search(head)
    if not found:
        return None
    separator = found[1].decode()
    tags: dict[str, list[str]] = {}
    rows = (row for row in islice(records(head, separator, 1), HEAD_ROWS) if any(row.cells))
    data = []
    for row in rows:
        if kind_of(row.cells[0]) in ("number", "clock"):
            data = [row, *rows]
            break
        tags[row.cells[0].lower()] = row.cells
    names = tags.get("name", [])
    marked = not _TAGS.isdisjoint(tags) or sum(name.lower() == "name" for name in names) > 1
    if not (data and marked) or len(names) < len(data[0].cells) - 1:
        return None
    if separator == SPACES and len(names) != len(data[0].cells):
        return None  # a name with a space in it has shifted the others
    columns = _columns(names, tags, data)
    fields = len(data[0].cells)
    least_fields = (
        fields if separator == SPACES else 0
    )  # between spaces, a channel that ends shifts the others
    layout = Layout(separator, columns, data[0].line, fields, least_fields, recognized=len(columns))
    return DelimitedTable(source, text, layout, decimal)
