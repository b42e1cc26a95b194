"""A text file of any size as UTF-8 blocks of whole lines, and a block as rows of cells."""

import codecs
import csv
import os
import re
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple, Protocol

import numpy as np

from splinelife.errors import InputError
from splinelife.files import StrPath

MAX_LINE_BYTES = 1 << 20
MAX_CELL_LINES = 50
SPACES = " "
NO_SEPARATOR = "\x1f"

_SPACE_RUN = re.compile(r"(?<=[)\]]) +|  +| (?![(\[])")


class Record(NamedTuple):
    line: int
    cells: list[str]


class Source(Protocol):
    """Text that can be read again and again."""

    def pieces(self, size: int) -> Iterator[tuple[bytes, float]]:
        """UTF-8 in pieces of about this size, cut anywhere, each with the fraction read so far."""


def _to_line_end(file: BinaryIO, size: int) -> int:
    """How many bytes past `size` end a line. A piece that ends there need not be copied to be cut."""
    start = file.tell()
    file.seek(start + size)
    extra = len(file.readline(1024))
    file.seek(start)
    return extra


class TextFile:
    def __init__(self, path: StrPath, encoding: str) -> None:
        self.path = path
        self.encoding = encoding

    def pieces(self, size: int) -> Iterator[tuple[bytes, float]]:
        decoder = codecs.getincrementaldecoder(self.encoding)("replace")
        wide = self.encoding.startswith(("utf-16", "utf-32"))
        try:
            with open(self.path, "rb") as file:
                total = max(1, os.fstat(file.fileno()).st_size)
                first = True
                while data := file.read(size + _to_line_end(file, size)):
                    if first or wide or decoder.getstate()[0] or not data.isascii():
                        data = decoder.decode(data).replace("\ufeff", "").encode()
                    first = False
                    yield data, min(1.0, file.tell() / total)
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}. Check the path.") from None


def count_byte(block: bytes, byte: bytes) -> int:
    """As bytes.count, several times faster."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == byte[0]))


def _without_lone_returns(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    codes = np.frombuffer(block, np.uint8)
    if codes[-1] != 13 and not ((codes[:-1] == 13) & (codes[1:] != 10)).any():
        return block
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _last_line_end(data: bytes) -> int:
    """Where the last whole row ends. A line break inside quotes ends no row."""
    end = data.rfind(b"\n") + 1
    end = max(end, data.rfind(b"\r", end, -1) + 1)
    if b'"' in data and (count_byte(data, b'"') - data.count(b'"', end)) % 2:
        start = end
        for _ in range(MAX_CELL_LINES):
            start = data.rfind(b"\n", 0, max(0, start - 1)) + 1
            if data.count(b'"', start, end) % 2:
                return start
    return end


def blocks(pieces: Iterable[tuple[bytes, float]], source: str) -> Iterator[tuple[bytes, float]]:
    """The same text, cut between rows. Every line ends in a line feed."""
    rest = b""
    for piece, fraction in pieces:
        data = rest + piece
        end = _last_line_end(data)
        rest = data[end:]
        if len(rest) > MAX_LINE_BYTES and rest.strip(b"\0"):
            raise InputError(f"{source} has a line of over {MAX_LINE_BYTES:,} bytes. Save it as a CSV table.")
        if end:
            yield _without_lone_returns(data[:end]), fraction
        rest = rest[: MAX_LINE_BYTES + 1]
    if rest := rest.rstrip(b"\0\x1a\r\n"):  # what a power cut or DOS leaves at the end
        yield _without_lone_returns(rest + b"\n"), 1.0


def _quoted(lines: list[str], at: int, separator: str) -> tuple[list[str], int]:
    """The cells of a row with quotes, and the lines it takes. A quote that never closes takes one line."""
    following = (line + "\n" for line in lines[at : at + MAX_CELL_LINES])
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        try:
            return next(csv.reader([lines[at]], delimiter=separator, skipinitialspace=True)), 1
        except csv.Error:
            return [lines[at]], 1


def split_lines(block: bytes) -> list[str]:
    return block.decode(errors="replace").replace("\r\n", "\n").replace("\0", " ").split("\n")[:-1]


def row_at(lines: list[str], at: int, separator: str) -> tuple[list[str], int]:
    """The cells of the row that starts on this line, without the spaces around them, and its lines."""
    line, taken = lines[at], 1
    if '"' in line:
        cells, taken = _quoted(lines, at, separator)
    elif separator == SPACES:
        cells = _SPACE_RUN.split(line.replace("\t", "  ").strip().removeprefix("# "))
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells], taken


def records(block: bytes, separator: str, first_line: int) -> Iterator[Record]:
    lines = split_lines(block)
    at = 0
    while at < len(lines):
        cells, taken = row_at(lines, at, separator)
        yield Record(first_line + at, cells)
        at += taken
