"""Runs splinelife from a fresh clone, with nothing but Python 3.11 or later. The first run installs into .venv.

python tools/run.py demo             or any other splinelife command
python tools/run.py test [OPTIONS]   the tests; options go to pytest
python tools/run.py lint             ruff on all code; mypy and the import contracts on the source
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LINT_IMPORTS = PYTHON.with_stem("lint-imports")  # import-linter cannot be run with -m
STUBS = VENV / "micropython-stubs"  # they replace the standard library's, so they are kept apart


def python(*arguments: object, cwd: Path | None = ROOT) -> int:
    return subprocess.call([str(PYTHON), *map(str, arguments)], cwd=cwd)


def install(name: str, *arguments: object) -> None:
    """Run pip, unless it has run like this since pyproject.toml last changed."""
    stamp = VENV / f"installed-{name}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {VENV}, once. This takes a minute or two.", file=sys.stderr)
    if not any(VENV.glob("installed-*")):
        venv.create(VENV, with_pip=True)
    command = [
        str(PYTHON),
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        *map(str, arguments),
    ]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("error: pip could not install the dependencies. Its message is above.")
    stamp.write_text(wanted)


def lint() -> int:
    install("lint", "--editable", ".[lint]")
    install("stubs", "--upgrade", "--target", STUBS, "micropython-rp2-stubs==1.28.*")
    device = ("--config-file", "tools/mypy-device.ini", "--custom-typeshed-dir", STUBS)
    return max(
        python("-m", "ruff", "check", "."),
        python("-m", "ruff", "format", "--check", "."),
        python("-m", "mypy"),
        python("-m", "mypy", *device),
        subprocess.call([LINT_IMPORTS, "--no-cache"], cwd=ROOT),
    )


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("error: splinelife needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    if arguments[0] == "lint":
        return lint()
    if arguments[0] == "test":
        install("test", "--editable", ".[test]")
        return python(
            "-m",
            "pytest",
            "-q",
            "--numprocesses=auto",
            "--maxprocesses=8",
            "--dist=worksteal",
            *arguments[1:],
        )
    install("base", "--editable", ".")
    return python("-m", "splinelife", *arguments, cwd=None)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
