"""Opening a table, whatever its format and encoding. Logs and tables of lives both come through here."""

import os
import re
import stat

from splinelife.errors import InputError
from splinelife.files import StrPath, detect_encoding
from splinelife.logs import lvm, tdms, xlsx
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.layout import find_layout
from splinelife.logs.table import Recognizer, Table
from splinelife.logs.text import Source, TextFile, blocks
from splinelife.logs.units import identify

HEAD_BYTES = 1 << 17
DECIMAL_MARKS = {None: None, "point": ".", "comma": ","}

# Nothing in a file says which code page it is in. The one that makes sense of the header is taken.
_CODE_PAGES = ("cp1252", "utf-8", "cp1250", "cp1251", "gbk", "cp932", "cp949", "cp950", "mac-roman")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "is an old .xls workbook, or has a password. Save it as .xlsx or CSV",
    b"\x1f\x8b": "is compressed. Unpack it first",
    b"%PDF": "is a PDF. Export the data as CSV",
    b"TDSh": "is the index of a TDMS file. Give the .tdms file beside it",
}


def _first_bytes(path: StrPath) -> bytes:
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise InputError(f"{path} is a folder, a pipe or a device. Give a file.")
        with open(path, "rb") as file:
            return file.read(HEAD_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None


def _head(text: Source, source: str) -> bytes:
    head = b""
    for block, _ in blocks(text.pieces(HEAD_BYTES // 4), source):
        head += block
        if len(head) >= HEAD_BYTES and head.count(b"\n") >= 200 or len(head) >= 16 * HEAD_BYTES:
            break
    return head


def _open_text(path: StrPath, encoding: str, recognize: Recognizer, decimal: str | None) -> DelimitedTable:
    source, text = os.fspath(path), TextFile(path, encoding)
    head = _head(text, source)
    if b"\0" in head[:16] or len(_CONTROL.findall(head[:1024])) > 32:
        raise InputError(f"{path} is not a table in a known format. Give CSV, .xlsx, .lvm or .tdms.")
    if head.startswith(lvm.SIGNATURE):
        return lvm.open_lvm(source, text, head, decimal)
    return DelimitedTable(source, text, find_layout(head, source, recognize), decimal)


def _open_legacy(path: StrPath, recognize: Recognizer, decimal: str | None) -> DelimitedTable:
    def sense(table: DelimitedTable) -> int:
        return sum(recognize(column.name) + bool(identify(column.unit)) for column in table.columns)

    best = _open_text(path, _CODE_PAGES[0], recognize, decimal)
    if all((column.name + column.unit).isascii() for column in best.columns):
        return best
    for encoding in _CODE_PAGES[1:]:
        try:
            best = max(best, _open_text(path, encoding, recognize, decimal), key=sense)
        except InputError:
            continue
    return best


def _open_sheet(path: StrPath, name: str, recognize: Recognizer, decimal: str | None) -> DelimitedTable:
    source, sheet = f"{path}, sheet '{name}'", xlsx.Sheet(path, name)
    return DelimitedTable(source, sheet, find_layout(_head(sheet, source), source, recognize, ","), decimal)


def _open_workbook(path: StrPath, recognize: Recognizer, decimal: str | None, sheet: str | None) -> Table:
    every = xlsx.sheet_names(path)
    names = [name for name in every if sheet is None or name.casefold() == sheet.casefold()]
    if len(names) == 1:
        return _open_sheet(path, names[0], recognize, decimal)
    tables = {}
    for name in names:
        try:
            tables[name] = _open_sheet(path, name, recognize, decimal)
        except InputError:
            continue
    tables = {name: table for name, table in tables.items() if table.layout.recognized} or tables
    if len(tables) == 1:
        return tables.popitem()[1]
    problem = f"has no sheet '{sheet}'" if sheet else "has several sheets"
    raise InputError(f"{path} {problem}. Choose with --sheet: {', '.join(map(repr, tables or every))}.")


def open_table(
    path: StrPath, recognize: Recognizer, *, decimal: str | None = None, sheet: str | None = None
) -> Table:
    """The table in a file. The content decides the format, not the extension."""
    if decimal not in DECIMAL_MARKS:
        raise InputError(f"the decimal mark must be 'point' or 'comma', not '{decimal}'.")
    mark = DECIMAL_MARKS[decimal]
    start = _first_bytes(path)
    if start.startswith(b"PK\x03\x04"):
        return _open_workbook(path, recognize, mark, sheet)
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so it has no sheets. Leave out --sheet.")
    if start.startswith(tdms.SIGNATURE):
        return tdms.TdmsTable(path)
    for signature, problem in _UNREADABLE.items():
        if start.startswith(signature):
            raise InputError(f"{path} {problem}.")
    encoding = detect_encoding(start.rstrip(b"\0"))
    if encoding == "cp1252":
        return _open_legacy(path, recognize, mark)
    return _open_text(path, encoding, recognize, mark)
