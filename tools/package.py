"""Writes firmware/package.json, the list of files that `mip` installs. Run it after adding or removing one."""

import json
import os
from pathlib import Path

from splinecore import __version__
from splinelife.commission.build import sources

FIRMWARE = Path(__file__).resolve().parent.parent / "firmware"


def package_text() -> str:
    rows = [
        json.dumps([name, Path(os.path.relpath(path.resolve(), FIRMWARE)).as_posix()])
        for name, path in sources().items()
    ]
    urls = ",\n    ".join(rows)
    return f'{{\n  "version": "{__version__}",\n  "urls": [\n    {urls}\n  ]\n}}\n'


if __name__ == "__main__":
    (FIRMWARE / "package.json").write_text(package_text(), encoding="utf-8", newline="\n")
