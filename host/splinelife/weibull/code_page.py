"""The code page of a table of lives. Its header is often ASCII, so only the specimens' names can tell."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from splinelife.files import detect_encoding
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.formats import DECIMAL_MARKS
from splinelife.logs.text import TextFile

CODE_PAGES = {
    "cp1252": "Western European",
    "cp932": "Japanese (Shift-JIS)",
    "gbk": "Simplified Chinese (GBK)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp874": "Thai",
}
_HEAD_BYTES = 1 << 17
_NOT_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÿœŒ°µ±²€–—‘’“”„«»\xa0]|[^\x00-\x7f]{3}|[^\x00-\x7f]²")


@dataclass(frozen=True)
class Choice:
    encoding: str
    guessed: bool = False


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _count_names(data: bytes, names: set[str], encoding: str) -> int:
    count = 0
    for name in names:
        with suppress(UnicodeEncodeError):
            count += name.encode(encoding) in data
    return count


def _likeliest(data: bytes, pages: list[str]) -> str:
    import chardet

    words = b" ".join(cell for cell in re.split(rb'[,;\t\r\n"]', data[:_HEAD_BYTES]) if not cell.isascii())
    found = chardet.detect(words, include_encodings=pages, no_match_encoding=pages[0], compat_names=False)
    encoding = {"gb18030": "gbk", "big5hkscs": "cp950"}.get(found["encoding"] or "", found["encoding"])
    return encoding if encoding in pages else pages[0]


def of_table(path: Path, data: bytes, specimen: str = "") -> Choice:
    """The encoding of a table's bytes.

    A legacy code page is known by the names that it spells right: `specimen`, and those of the files beside the
    table, as a specimen is named after its log. Failing that, it is guessed from the letters.
    """
    encoding = detect_encoding(data)
    pages = [page for page in CODE_PAGES if _fits(data, page)] if encoding == "cp1252" else []
    if not pages:
        return Choice(encoding)
    names = {
        name for name in (specimen, *(file.stem for file in path.parent.glob("*"))) if not name.isascii()
    }
    counts = {page: _count_names(data, names, page) for page in pages}
    pages = [page for page in pages if counts[page] == max(counts.values())]
    pages = [page for page in pages if specimen.encode(page, "replace").decode(page) == specimen] or pages
    if pages[0] == "cp1252" and not _NOT_WESTERN.search(data.decode("cp1252")):
        return Choice("cp1252")
    return Choice(pages[0] if len(pages) == 1 else _likeliest(data, pages), guessed=not any(counts.values()))


def of_file(path: Path) -> Choice | None:
    """The code page of a text file that has one: None for Unicode, and for a workbook or an archive."""
    with open(path, "rb") as file:
        head = file.read(_HEAD_BYTES)
    if b"\0" in head.rstrip(b"\0"):
        return None
    choice = of_table(path, head if len(head) < _HEAD_BYTES else head[: head.rfind(b"\n")])
    return choice if choice.encoding in CODE_PAGES else None


def reread(table: DelimitedTable, encoding: str, decimal: str | None = None) -> DelimitedTable:
    """The table of a text file, with its rows read in this code page."""
    return DelimitedTable(
        table.source, TextFile(table.source, encoding), table.layout, DECIMAL_MARKS[decimal]
    )


def spellings(name: str) -> list[str]:
    """How a name may read in a table, the right way first.

    A spreadsheet that saves in a legacy code page writes '?' for each letter that the page lacks.

    >>> spellings("S-1"), spellings("軸1")
    (['S-1'], ['軸1', '?1'])
    """
    composed = [unicodedata.normalize(form, name) for form in ("NFC", "NFD")]
    legacy = [composed[0].encode(page, "replace").decode(page) for page in CODE_PAGES]
    return list(dict.fromkeys([name, *composed, *legacy]))
