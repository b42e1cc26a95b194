"""A log inside a gzip, bzip2, xz or zip file, unpacked to a temporary file, since a log is read more than once."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from typing import IO, TYPE_CHECKING, NamedTuple

from splinelife.errors import InputError, OutputError
from splinelife.files import StrPath

if TYPE_CHECKING:
    from zipfile import ZipInfo

ZIP = b"PK\x03\x04"
ALWAYS_UNPACKED_BYTES = 100_000_000
MAX_RATIO = 100  # a log packs to about a tenth

_GZIP, _BZIP2, _XZ = b"\x1f\x8b", b"BZh", b"\xfd7zXZ"
_NO_LOG = re.compile(r"(?i)(^|/)(__macosx/|\.|readme|licen[cs]e)|(/|\.(json|md|pdf|png|jpe?g|tdms_index))$")
_MAX_LISTED = 24


class Unpacked(NamedTuple):
    path: str
    source: str  # what messages call it
    sheet: str | None  # the user's choice, unless it named the file in a zip

    def remove(self) -> None:
        with suppress(OSError):
            os.remove(self.path)


def check_size(path: StrPath, source: str, unpacked_bytes: int) -> None:
    """Refuse a small file that holds far more than any log of its size."""
    limit = max(ALWAYS_UNPACKED_BYTES, MAX_RATIO * os.path.getsize(path))
    if unpacked_bytes > limit:
        raise InputError(
            f"{source} unpacks to more than {limit / 1e6:,.0f} MB. The limit is {MAX_RATIO} times a file's size, "
            f"and at least {ALWAYS_UNPACKED_BYTES / 1e6:.0f} MB. If it is a real log, give it unpacked or as CSV."
        )


def _members(path: StrPath) -> "list[ZipInfo]":
    """Empty for a damaged zip."""
    import zipfile

    with (
        suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError),
        zipfile.ZipFile(path) as archive,
    ):
        return archive.infolist()
    return []


def check_zip(path: StrPath, source: str) -> None:
    check_size(path, source, sum(member.file_size for member in _members(path)))


def is_packed(path: StrPath, start: bytes) -> bool:
    """Whether this is an archive. A workbook is a zip too, but is read as it is."""
    if start.startswith(ZIP):
        names = [member.filename for member in _members(path)]
        return bool(names) and "[Content_Types].xml" not in names
    return start.startswith((_GZIP, _XZ)) or (start.startswith(_BZIP2) and start[4:7] == b"1AY")


def _member(path: StrPath, wanted: str | None) -> "ZipInfo":
    members = _members(path)
    logs = [member for member in members if not _NO_LOG.search(member.filename)]
    found = [member for member in members if wanted in (member.filename, os.path.basename(member.filename))]
    if len(found or logs) == 1:
        return (found or logs)[0]
    if not logs:
        raise InputError(f"{path} holds no file that could be a log. Unpack it, and give the log.")
    names = ", ".join(repr(member.filename) for member in logs[:_MAX_LISTED])
    problem = f"holds no single file '{wanted}'" if wanted else "holds several files"
    raise InputError(f"{path} {problem}. Choose with --sheet: {names}.")


@contextmanager
def _opened(path: StrPath, start: bytes, member: "ZipInfo | None") -> Iterator[IO[bytes] | BufferedIOBase]:
    import bz2
    import gzip
    import lzma
    import zipfile

    if member:
        check_size(path, os.fspath(path), member.file_size)
        with zipfile.ZipFile(path) as archive, archive.open(member) as file:
            yield file
    elif start.startswith(_GZIP):
        with gzip.open(path) as stream:
            yield stream
    else:
        with bz2.open(path) if start.startswith(_BZIP2) else lzma.open(path) as other:
            yield other


def _pieces(path: StrPath, start: bytes, member: "ZipInfo | None") -> Iterator[bytes]:
    size = 0
    try:
        with _opened(path, start, member) as packed:
            while piece := packed.read(1 << 20):
                size += len(piece)
                check_size(path, os.fspath(path), size)
                yield piece
    except InputError:
        raise
    except Exception as error:  # each packer fails in its own ways, and a password is one more
        raise InputError(
            f"{path} cannot be unpacked ({error}). Copy it again, or unpack it yourself."
        ) from None


def unpack(path: StrPath, start: bytes, sheet: str | None) -> Unpacked:
    """The caller removes the copy. `sheet` may name the file in a zip."""
    import tempfile

    source = os.fspath(path)
    member = _member(path, sheet) if start.startswith(ZIP) else None
    if member:
        source += f", file '{member.filename}'"
        sheet = None if sheet in (member.filename, os.path.basename(member.filename)) else sheet
    copy = None
    try:
        with tempfile.NamedTemporaryFile(prefix="splinelife-", delete=False) as file:
            copy = Unpacked(file.name, source, sheet)
            file.writelines(_pieces(path, start, member))
    except BaseException as error:
        if copy:
            copy.remove()
        if isinstance(error, OSError):
            raise OutputError(
                f"cannot unpack {path} into the temporary folder: {error.strerror}. Free some space there."
            ) from None
        raise
    return copy
