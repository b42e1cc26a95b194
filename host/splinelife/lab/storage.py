"""Files that grow for weeks: one writer at a time, whole lines only, and text that stays text."""

import csv
import io
import json
import os
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from splinelife.errors import InputError, OutputError
from splinelife.files import lock_file, read_text, write_text

Cell = str | float | None

FORMAT = 1
MAX_RECORD_BYTES = 1 << 24
_END_BYTES = 1 << 16


class FileHeld(OutputError):
    """Another program keeps us from writing, as Excel does with a file that it has open."""


def cannot_write(path: Path, error: OSError) -> OutputError:
    if isinstance(error, PermissionError) and path.exists():
        return FileHeld(f"cannot write {path}: it is read-only, or open in another program. Close it there.")
    return OutputError(f"cannot write {path}: {error.strerror}. Check the folder and free space.")


def guarded(text: str) -> str:
    """Text that no spreadsheet takes for a formula, not even one that splits the line at semicolons.

    >>> guarded("=1+1"), guarded("a;=1+1"), guarded("S-1")
    ("'=1+1", "a;'=1+1", 'S-1')
    """
    return re.sub(r"^(?=['=+\-@\s])|(?<=;)(?=[=+\-@])", "'", text)


def unguarded(cell: str) -> str:
    return re.sub(r"^'(?=['=+\-@\s])|(?<=;)'(?=[=+\-@])", "", cell)


def csv_line(values: Iterable[Cell], separator: str = ",", decimal: str = ".") -> str:
    """One row. Text is guarded, and None is an empty cell."""
    cells = [_cell(value, decimal) for value in values]
    line = io.StringIO()
    csv.writer(line, delimiter=separator, lineterminator="\n").writerow(cells)
    return line.getvalue()


def _cell(value: Cell, decimal: str) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return guarded(value)
    return f"{value:.10g}".replace(".", decimal)


def check_separator(path: Path, separator: str) -> None:
    """Between spaces, an empty cell or a name of two words would shift the columns."""
    if separator not in (",", ";", "\t", "|"):
        raise InputError(f"the columns of {path} cannot be told apart for certain. Save it as CSV.")


def append(path: Path, text: str) -> None:
    """Add whole lines, and see them onto the disk. If they do not all fit, none stays."""
    try:
        with open(path, "ab", buffering=0) as file:
            size = file.seek(0, os.SEEK_END)
            data = text.encode()
            try:
                while data:
                    data = data[file.write(data) :]
                os.fsync(file.fileno())
            except BaseException:
                file.truncate(size)
                raise
    except OSError as error:
        raise cannot_write(path, error) from None


def ends(path: Path) -> tuple[bytes, bytes, bytes]:
    """A file's first line, its last whole line, and whatever follows that. All empty if there is no file."""
    try:
        with open(path, "rb") as file:
            first = file.readline(_END_BYTES)
            file.seek(max(0, file.seek(0, os.SEEK_END) - _END_BYTES))
            whole, _, rest = file.read().rpartition(b"\n")
    except FileNotFoundError:
        return b"", b"", b""
    except OSError as error:
        raise cannot_write(path, error) from None
    return first.removeprefix(b"\xef\xbb\xbf").rstrip(), whole.rstrip().rpartition(b"\n")[2], rest


def cut(path: Path, count: int) -> None:
    """Drop the last bytes of a file: the part of a line that was written when the PC lost power."""
    try:
        os.truncate(path, path.stat().st_size - count)
    except OSError as error:
        raise cannot_write(path, error) from None


@contextmanager
def claimed(path: Path, wait_s: float = 0) -> Iterator[None]:
    """Be the only splinelife that writes this file. The claim ends with the process, however that ends."""
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not target.is_file():
        raise OutputError(f"cannot write {path}: it is not a regular file. Name a file.")
    with ExitStack() as stack:
        try:
            stack.enter_context(lock_file(target.with_name(f".{target.name}.lock"), wait_s))
        except TimeoutError:
            raise InputError(f"another 'splinelife log' is writing {path}. Stop it first.") from None
        except OSError as error:
            raise OutputError(f"cannot write {path}: {error.strerror}. Check the folder.") from None
        yield


def record_path(path: Path) -> Path:
    """The JSON file beside a log."""
    target = Path(os.path.realpath(path)) if os.path.islink(path) else path
    return target.with_name(target.name + ".json")


def _checksum(state: Mapping[str, object]) -> str:
    return f"{zlib.crc32(json.dumps(state, sort_keys=True).encode()):08x}"


def write_record(path: Path, kind: str, content: Mapping[str, object]) -> None:
    head = {"kind": kind, "format": FORMAT, "crc32": _checksum(content)}
    text = json.dumps({**head, **content}, indent=1, allow_nan=False) + "\n"
    write_text(record_path(path), text)


def read_record(path: Path, kind: str) -> object | None:
    """What `write_record` put beside this log; None if nothing is there."""
    source = record_path(path)
    if not os.path.exists(source):
        return None
    try:
        record = json.loads(read_text(source, MAX_RECORD_BYTES))
        found, version, checksum = (record.pop(key) for key in ("kind", "format", "crc32"))
        if found != kind:
            raise InputError(f"{source} belongs to a {str(found)[:40]}, not a {kind}. Give another file.")
        if version > FORMAT:
            raise InputError(f"{source} has format {version}, from a newer splinelife. Upgrade splinelife.")
        if checksum == _checksum(record):
            return dict(record)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(f"{source} is damaged or was edited. Put back a copy of it, or start another log.")
