"""The firmware's files, compiled for one architecture."""

import importlib.util
import subprocess
from pathlib import Path

from splinelife.commission.linker import link
from splinelife.errors import LinkError, SplinelifeError

PACKAGES = ("splinecore", "splinemon")
MPY_VERSION = (6, 3)  # of MicroPython 1.23 and later
# In the order of the number that sys.implementation._mpy carries.
_ARCHITECTURES = "- x86 x64 armv6 armv6m armv7m armv7em armv7emsp armv7emdp xtensa xtensawin rv32imc"


def architecture(mpy: int) -> str:
    """The -march for a board with this sys.implementation._mpy."""
    names = _ARCHITECTURES.split()
    if (mpy & 0xFF, mpy >> 8 & 3) != MPY_VERSION:
        raise LinkError(
            f"the board's MicroPython loads .mpy version {mpy & 0xFF}.{mpy >> 8 & 3}, and splinelife builds 6.3. "
            "Install MicroPython 1.25 to 1.28 from micropython.org."
        )
    if not 0 < mpy >> 10 & 15 < len(names):
        raise LinkError(
            "the board's MicroPython cannot run native code. Install a stock build from micropython.org."
        )
    return names[mpy >> 10 & 15]


def sources() -> dict[str, Path]:
    """Each source file, by its module's name."""
    found = {}
    for package in PACKAGES:
        spec = importlib.util.find_spec(package)
        assert spec and spec.origin
        root = Path(spec.origin).parent
        for path in sorted(set(root.rglob("*.py")) - {root / "shapes.py"}):  # which only a type checker reads
            found[".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__")] = (
                path
            )
    return found


def mpy_cross(march: str, source: Path, target: Path) -> None:
    from mpy_cross import run

    # -O3 leaves out line numbers, which would take heap on the board.
    arguments = ["-O3", f"-march={march}", "-s", "splinemon", "-o", str(target), str(source)]
    with run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        output = process.communicate()[0].decode(errors="replace")
    if process.returncode:
        raise SplinelifeError(f"mpy-cross failed on {source.name}: {output.strip()}")


def compile_firmware(march: str, folder: Path) -> dict[str, Path]:
    """Link and compile into `folder`. Returns the files by their path under the board's library folder."""
    paths = sources()
    files = {}
    for unit, text in link({name: path.read_text(encoding="utf-8") for name, path in paths.items()}).items():
        name = unit.replace(".", "/") + ("/__init__.mpy" if paths[unit].name == "__init__.py" else ".mpy")
        target = files[name] = folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        source = target.with_suffix(".txt")
        source.write_text(text, encoding="utf-8")
        mpy_cross(march, source, target)
    return files
