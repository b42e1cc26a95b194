"""LabVIEW measurement files (.lvm): separated text whose header is made of tagged rows."""

from dataclasses import replace
from itertools import islice

from splinelife.errors import InputError
from splinelife.logs.body import Body
from splinelife.logs.cells import kind_of, number
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.layout import HEAD_ROWS, Layout, column_kind, row_key
from splinelife.logs.table import Column, make_column
from splinelife.logs.text import Record, Source, records

SIGNATURE = b"LabVIEW Measurement"


def _columns(names: list[str], tags: dict[str, list[str]], rows: list[Record]) -> list[Column]:
    def tag(name: str, index: int) -> str:
        return "".join(tags.get(name, [])[index : index + 1])

    columns = []
    for index, name in enumerate(names):
        channel = index + (name == "X_Value")
        timed = tag("X_Dimension", channel) in ("", "Time")
        kind = column_kind(rows, index)
        if name != "X_Value":
            interval_s = number(tag("Delta_X", index).replace(",", "."), ".") if timed else None
            column = make_column(index, name, tag("Y_Unit_Label", index), kind, "", interval_s)
            own_time = timed and names.count("X_Value") > 1 and names[index - 1] == "X_Value"
            columns.append(replace(column, time_index=index - 1) if own_time else column)
        else:
            unit = tag("X_Unit_Label", channel) or ("s" if timed else "")
            columns.append(Column(index, name, "Time" if timed and not index else name, unit, kind))
    return columns


class _Segments(Body):
    """A segment's header may come again and again. The recording runs on through it."""

    def is_data(self, record: Record) -> bool:
        tag = record.cells[0]
        if kind_of(tag) != "text":
            return super().is_data(record)
        expected = {key[0]: key for key in (self.layout.names, self.layout.units) if key}
        key = row_key(record.cells)
        changed = key != expected.get(key[0], key)
        if tag == "Delta_X" and self.layout.columns[0].kind == "empty":
            intervals = [number(cell.replace(",", "."), ".") for cell in record.cells]
            pairs = zip(self.layout.columns, intervals, strict=False)
            changed = any(column.interval_s not in (None, interval) for column, interval in pairs)
        if changed:
            raise InputError(f"{self.source}: {tag} changes at line {record.line}. Split the file there.")
        return False


class LvmTable(DelimitedTable):
    body = _Segments


def open_lvm(source: str, text: Source, head: bytes, decimal: str | None) -> LvmTable:
    stated = head.partition(b"\nSeparator")[2][:1].decode("latin-1")
    separator = stated if stated in (",", ";") else "\t"
    tags: dict[str, list[str]] = {}
    rows = records(head, separator, 1)
    for line, cells in rows:
        if cells[0] != "X_Value":
            tags[cells[0]] = cells
            continue
        data = [row for row in islice(rows, HEAD_ROWS) if any(row.cells) and kind_of(row.cells[0]) != "text"]
        if not data:
            break
        columns = _columns(cells, tags, data)
        units = row_key(tags.get("Y_Unit_Label", []))
        layout = Layout(separator, columns, line + 1, len(data[0].cells), 0, row_key(cells), units)
        marks = [mark for mark in tags.get("Decimal_Separator", [])[1:2] if mark in (".", ",")]
        return LvmTable(source, text, layout, decimal or "".join(marks) or None)
    raise InputError(f"{source} is a LabVIEW file with no data under an X_Value row. Save it with headers.")
