"""The released product, taken from git's history. Run this file to have it write tests/released/fixtures again."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

COMMIT = "8bfd937"
ROOT = Path(__file__).resolve().parents[1]
PROGRAMS = ROOT / "tests" / "released" / "programs"
FIXTURES = ROOT / "tests" / "released" / "fixtures"


class NoHistory(Exception):
    """Git, or the released commit, is not at hand."""


@dataclass(frozen=True)
class Product:
    """A source tree of splinelife: the released one, or today's."""

    root: Path

    @property
    def environment(self) -> dict[str, str]:
        """For a Python process that imports this tree in the place of the installed one."""
        folders = [str(self.root / name) for name in ("host", "shared", "firmware", "tests", "tools")]
        return os.environ | {"PYTHONPATH": os.pathsep.join(folders), "PYTHONUTF8": "1"}

    def python(self, *arguments: str | Path, cwd: Path | None = None) -> str:
        """Run Python on this tree. Returns what it printed."""
        command = [sys.executable, *map(str, arguments)]
        result = subprocess.run(
            command, env=self.environment, cwd=cwd, capture_output=True, encoding="utf-8", timeout=600
        )
        if result.returncode:
            raise RuntimeError(result.stdout[-3000:] + result.stderr[-3000:])
        return result.stdout


def export(folder: Path) -> Product:
    """Unpack the released commit into a folder."""
    try:
        archive = subprocess.run(
            ["git", "archive", "--format=zip", "-0", COMMIT], cwd=ROOT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        raise NoHistory(f"needs git, and a clone whose history holds the released commit {COMMIT}") from None
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
    release = Product(folder)
    imported = Path(release.python("-c", "import splinelife; print(splinelife.__file__)").strip())
    if not imported.is_relative_to(folder):
        raise RuntimeError(f"Python imports {imported}, and not the released code in {folder}")
    return release


def main() -> None:
    if FIXTURES.exists():
        sys.exit(f"{FIXTURES} is there already. Delete it first, if it is really to be written again.")
    FIXTURES.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SPLINELIFE_HOME"] = str(Path(scratch, "home"))
        export(Path(scratch, "release")).python(PROGRAMS / "write_fixtures.py", cwd=FIXTURES)
    print(f"{COMMIT} wrote {FIXTURES}.")


if __name__ == "__main__":
    main()
