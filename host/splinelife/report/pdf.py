"""Writing a page as HTML, or as a PDF that the PC's own browser prints."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from splinelife.errors import InputError, OutputError
from splinelife.files import StrPath, write_bytes, write_text
from splinelife.report.page import SIGNATURE

BROWSER_VARIABLE = "SPLINELIFE_BROWSER"
_PRINT_S = 120
_PROGRAMS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "microsoft-edge",
    "brave-browser",
    "msedge",
    "chrome",
)
_WINDOWS_PROGRAMS = ("Microsoft/Edge/Application/msedge.exe", "Google/Chrome/Application/chrome.exe")
_MAC_PROGRAMS = ("Google Chrome", "Microsoft Edge", "Chromium", "Brave Browser")
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-extensions",
    "--disable-sync",
    "--use-mock-keychain",
    "--no-pdf-header-footer",
    "--print-to-pdf-no-header",  # the same, before version 111
)
_BY_HAND = "Or write an .html file, open it in any browser, and print it to PDF."
# A comment in the PDF, by which we know our own. It stands after the last object, so it moves none.
_MARK = b"%splinelife\n"
_END_BYTES = 1000


def is_pdf(path: StrPath) -> bool:
    return Path(path).suffix.lower() == ".pdf"


def check_output(path: StrPath) -> None:
    """Refuse to replace a file that `write_page` did not write: a slip in --output must not cost the data."""
    if not os.path.isfile(path):
        return
    try:
        with open(path, "rb") as file:
            head = file.read(_END_BYTES)
            file.seek(max(0, file.seek(0, os.SEEK_END) - _END_BYTES))
            tail = file.read()
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}. Give another --output.") from None
    if head and SIGNATURE.encode() not in head and not (head.startswith(b"%PDF") and _MARK in tail):
        raise InputError(f"{path} exists, and is not a report. Give another --output.")


def _usual_places() -> list[str]:
    if sys.platform == "win32":
        roots = (os.environ.get(name) for name in ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA"))
        return [os.path.join(root, program) for root in roots if root for program in _WINDOWS_PROGRAMS]
    if sys.platform == "darwin":
        return [f"/Applications/{name}.app/Contents/MacOS/{name}" for name in _MAC_PROGRAMS]
    return []


def find_browser() -> str:
    """A browser of the Chromium family, as only those print unattended. Raises InputError, and says what to do."""
    if stated := os.environ.get(BROWSER_VARIABLE):
        if found := shutil.which(stated):
            return found
        raise InputError(f"{BROWSER_VARIABLE} is '{stated}', which is no program. Correct it. {_BY_HAND}")
    for program in (*_PROGRAMS, *_usual_places()):
        if found := shutil.which(program):
            return found
    raise InputError(
        "a PDF needs Edge, Chrome or Chromium, and none was found. Install one, or give its path in "
        f"{BROWSER_VARIABLE}. {_BY_HAND}"
    )


def _print(html: str, folder: Path) -> bytes:
    browser = find_browser()
    page, printed = folder / "page.html", folder / "page.pdf"
    page.write_text(html, encoding="utf-8")
    command = [browser, *_FLAGS, f"--user-data-dir={folder / 'profile'}", f"--print-to-pdf={printed}"]
    if sys.platform == "linux" and os.geteuid() == 0:  # Chromium's sandbox refuses to start as root
        command.append("--no-sandbox")
    try:
        done = subprocess.run(
            [*command, page.as_uri()], stdin=subprocess.DEVNULL, capture_output=True, timeout=_PRINT_S
        )
        cause = f"it ended with code {done.returncode}"
    except subprocess.TimeoutExpired:
        cause = f"it took over {_PRINT_S} s"
    with suppress(FileNotFoundError):
        if (data := printed.read_bytes()).rstrip().endswith(b"%%EOF"):
            return data
    raise OutputError(f"{browser} printed no PDF: {cause}. Name another in {BROWSER_VARIABLE}. {_BY_HAND}")


def write_page(path: StrPath, html: str) -> None:
    """Replace a file with a page that fetches nothing: as a PDF if its name ends in .pdf, and else as it is."""
    if not is_pdf(path):
        return write_text(path, html)
    try:
        # Beside the PDF, because a browser that is packed as a snap cannot see the usual temporary folder.
        with tempfile.TemporaryDirectory(
            prefix="splinelife-", dir=Path(path).resolve().parent, ignore_cleanup_errors=True
        ) as folder:
            data = _print(html, Path(folder))
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}. Check the folder.") from None
    body, word, end = data.rpartition(b"startxref")
    write_bytes(path, body + _MARK + word + end)
