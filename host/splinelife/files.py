"""Reading small text files however they were saved, and writing files so that a crash loses nothing."""

import codecs
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from splinelife.errors import InputError, OutputError

StrPath = str | os.PathLike[str]

MAX_TEXT_BYTES = 1 << 20
_PAUSE_S = 0.05
_WINDOWS_RETRIES = 40
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def bundled(name: str) -> Path:
    """A file or folder that ships with the package, by its path from the top of the checkout."""
    package = Path(__file__).parent
    in_checkout = package.parent.parent / name
    return in_checkout if package.parent.name == "host" else package / "bundled" / name


def detect_encoding(head: bytes) -> str:
    """The codec for a file that starts with these bytes. Unmarked text that is not UTF-8 is Windows-1252."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:4096]
    if sample.count(0) * 4 > len(sample):
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def read_text(path: StrPath, limit: int = MAX_TEXT_BYTES) -> str:
    """A whole text file, with every line ending turned into a line feed."""
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than {limit:,} bytes, the limit for this kind of file.")
    try:
        text = data.decode(detect_encoding(data))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path} is not a text file in a known encoding. Save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _replace(source: Path, target: Path) -> None:
    """Windows cannot replace a file while a report or a virus scanner reads it, so there we wait a moment."""
    for _ in range(_WINDOWS_RETRIES if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(_PAUSE_S)
    os.replace(source, target)


@contextmanager
def staged(path: StrPath, data: bytes) -> Iterator[Path]:
    """Yields a scratch file with this data, which then replaces `path` in one step. Raises OSError.

    A crash, a full disk or an exception in the block leaves the old file whole.
    """
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with open(scratch, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        _replace(scratch, target)
    finally:
        if scratch.exists():
            scratch.unlink()


def write_text(path: StrPath, text: str) -> None:
    """As `write_bytes`, in UTF-8."""
    write_bytes(path, text.encode())


def write_bytes(path: StrPath, data: bytes) -> None:
    """Replace a file in one step: a crash or a full disk leaves the old one whole."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise OutputError(f"cannot write {path}: it is not a regular file. Name a file.")
    try:
        with staged(target, data):
            pass
    except OSError as error:
        remedy = "Check the folder and free space."
        if isinstance(error, PermissionError) and target.exists():
            remedy = "If it is open in another program, close it there."
        raise OutputError(f"cannot write {path}: {error.strerror}. {remedy}") from None


def lock_exclusively(descriptor: int) -> None:
    """Lock an open file until it is closed. Raises BlockingIOError at once if another process has it."""
    if sys.platform == "win32":
        import msvcrt

        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except OSError as error:  # Windows and Wine each have a code of their own for it
            raise BlockingIOError(*error.args) from None
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _try_lock(path: Path) -> int | None:
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    with suppress(BlockingIOError, PermissionError, FileNotFoundError):
        lock_exclusively(descriptor)
        if os.path.samestat(os.fstat(descriptor), path.stat()):  # its last owner may just have removed it
            return descriptor
    os.close(descriptor)
    return None


def _unlock(path: Path, descriptor: int) -> None:
    """Remove a lock file, but never one that its next owner has taken."""
    if sys.platform == "win32":  # which refuses to remove a file that anyone has open
        os.close(descriptor)
        with suppress(OSError):
            path.unlink()
    else:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)


@contextmanager
def lock_file(path: Path, wait_s: float = 0) -> Iterator[None]:
    """Hold a lock file for the block, and then remove it. One that a killed process has left stops nobody.

    Raises TimeoutError if another holds it for longer than `wait_s`, and another OSError if it cannot be made.
    """
    give_up = time.monotonic() + wait_s
    while (descriptor := _try_lock(path)) is None:
        if time.monotonic() >= give_up:
            raise TimeoutError(f"{path} is locked")
        time.sleep(_PAUSE_S)
    try:
        yield
    finally:
        _unlock(path, descriptor)
