"""Opening a table, whatever its format and encoding. Logs and tables of lives both come through here."""

import os
import re
import stat
import unicodedata
import weakref
from collections.abc import Callable
from dataclasses import dataclass, replace

from splinelife.errors import InputError
from splinelife.files import StrPath, detect_encoding
from splinelife.logs import archives, labelled, linuxcnc, lvm, matlab, mdf, parquet, tdms, twincat, xls, xlsx
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.layout import find_layout
from splinelife.logs.table import Recognizer, Table
from splinelife.logs.text import Source, TextFile, blocks
from splinelife.logs.units import identify
from splinelife.logs.vocabulary import meanings

HEAD_BYTES = 1 << 17
DECIMAL_MARKS = {None: None, "point": ".", "comma": ","}

# Nothing in a file says which code page it is in. The one that makes sense of the header is taken.
_CODE_PAGES = ("cp1252", "utf-8", "cp1250", "cp1251", "gbk", "cp932", "cp949", "cp950", "mac-roman")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_BINARY: dict[bytes, Callable[[StrPath, str], Table]] = {
    tdms.SIGNATURE: tdms.TdmsTable,
    parquet.SIGNATURE: parquet.ParquetTable,
    matlab.SIGNATURE: matlab.open_mat,
    mdf.SIGNATURE: mdf.MdfTable,
    mdf.UNFINISHED_SIGNATURE: mdf.MdfTable,
}
_UNREADABLE = {
    b"%PDF": "is a PDF. Export the data as CSV",
    b"TDSh": "is the index of a TDMS file. Give the .tdms file beside it",
    b"7z\xbc\xaf": "is a 7-Zip archive. Unpack it first",
    b"Rar!": "is a RAR archive. Unpack it first",
}


@dataclass(frozen=True)
class _Request:
    path: StrPath
    source: str  # what messages call the file
    recognize: Recognizer
    decimal: str | None
    sheet: str | None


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


def _open_text(request: _Request, encoding: str) -> DelimitedTable:
    source, text, decimal = request.source, TextFile(request.path, encoding), request.decimal
    head = _head(text, source)
    if b"\0" in head[:16] or len(_CONTROL.findall(head[:1024])) > 32:
        raise InputError(
            f"{source} is not a table in a known format. Give text such as CSV, or .xlsx, .xls, .tdms, .mat, "
            "Parquet or MDF."
        )
    if head.startswith(lvm.SIGNATURE):
        return lvm.open_lvm(source, text, head, decimal)
    table = (
        twincat.open_scope(source, text, head, decimal)
        or labelled.open_labelled(source, text, head, request.recognize, decimal)
        or DelimitedTable(source, text, find_layout(head, source, request.recognize), decimal)
    )
    return linuxcnc.with_stated_period(table, head)


def _garbled(name: str) -> int:
    """How many signs of a wrong code page a name has: a symbol inside a word, or two scripts in one."""
    scripts = [
        {unicodedata.name(letter, "").partition(" ")[0] for letter in word}
        for word in re.findall(r"\w+", name)
    ]
    inside = re.findall(r"(?<=[^\W\d_])[^\0-\x7f·’](?=[^\W\d_]|[^\0-\x7f])", name)
    mixed = sum({"LATIN", "CYRILLIC"} <= found for found in scripts)
    return mixed + sum(sign < "\u3000" and not sign.isalpha() for sign in inside) + name.count("\ufffd")


def _open_legacy(request: _Request) -> DelimitedTable:
    def sense(table: DelimitedTable) -> tuple[int, int]:
        known = sum(
            request.recognize(column.name) + bool(identify(column.unit)) + bool(meanings(column.stem))
            for column in table.columns
        )
        return known, -sum(_garbled(column.name) for column in table.columns)

    best = _open_text(request, _CODE_PAGES[0])
    if all((column.name + column.unit).isascii() for column in best.columns):
        return best
    for encoding in _CODE_PAGES[1:]:
        try:
            best = max(best, _open_text(request, encoding), key=sense)
        except InputError:
            continue
    return best


def _open_sheet(request: _Request, name: str, sheet: Source) -> DelimitedTable:
    source = f"{request.source}, sheet '{name}'"
    head = _head(sheet, source)
    return twincat.open_scope(source, sheet, head, request.decimal) or DelimitedTable(
        source, sheet, find_layout(head, source, request.recognize, ","), request.decimal
    )


def _open_workbook(request: _Request, sheets: dict[str, Source]) -> Table:
    wanted = request.sheet
    names = [name for name in sheets if wanted is None or name.casefold() == wanted.casefold()]
    if len(names) == 1:
        return _open_sheet(request, names[0], sheets[names[0]])
    tables = {}
    for name in names:
        try:
            tables[name] = _open_sheet(request, name, sheets[name])
        except InputError:
            continue
    tables = {name: table for name, table in tables.items() if table.layout.recognized} or tables
    if len(tables) == 1:
        return tables.popitem()[1]
    problem = f"has no sheet '{wanted}'" if wanted else "has several sheets"
    raise InputError(
        f"{request.source} {problem}. Choose with --sheet: {', '.join(map(repr, tables or sheets))}."
    )


def _open_unpacked(request: _Request, start: bytes) -> Table:
    path, source = request.path, request.source
    if archives.is_packed(path, start):
        raise InputError(f"{source} is an archive inside an archive. Unpack it first.")
    if start.startswith(archives.ZIP):
        archives.check_zip(path, source)
        names = xlsx.sheet_names(path, source)
        return _open_workbook(request, {name: xlsx.Sheet(path, source, name) for name in names})
    if start.startswith(xls.SIGNATURE):
        return _open_workbook(request, xls.sheets(path, source))
    if request.sheet is not None:
        raise InputError(f"{source} is not a workbook, so it has no sheets. Leave out --sheet.")
    for signature, open_binary in _BINARY.items():
        if start.startswith(signature):
            return open_binary(path, source)
    for signature, problem in _UNREADABLE.items():
        if start.startswith(signature):
            raise InputError(f"{source} {problem}.")
    if start[257:262] == b"ustar":
        raise InputError(f"{source} is a tar archive. Unpack it first.")
    encoding = detect_encoding(start.rstrip(b"\0"))
    if encoding == "cp1252":
        return _open_legacy(request)
    return _open_text(request, encoding)


def open_table(
    path: StrPath, recognize: Recognizer, *, decimal: str | None = None, sheet: str | None = None
) -> Table:
    """The table in a file. The content decides the format, not the extension."""
    if decimal not in DECIMAL_MARKS:
        raise InputError(f"the decimal mark must be 'point' or 'comma', not '{decimal}'.")
    request = _Request(path, os.fspath(path), recognize, DECIMAL_MARKS[decimal], sheet)
    start = _first_bytes(path)
    if not archives.is_packed(path, start):
        return _open_unpacked(request, start)
    copy = archives.unpack(path, start, sheet)
    try:
        request = replace(request, path=copy.path, source=copy.source, sheet=copy.sheet)
        table = _open_unpacked(request, _first_bytes(copy.path))
    except BaseException:
        copy.remove()
        raise
    weakref.finalize(table, copy.remove)
    return table
