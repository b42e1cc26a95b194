"""The firmware's files, compiled for one architecture."""

import importlib.util
import shutil
import subprocess
from pathlib import Path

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
    """Each source file of the firmware, by its path under a board's library folder."""
    found = {}
    for package in PACKAGES:
        spec = importlib.util.find_spec(package)
        assert spec and spec.origin
        root = Path(spec.origin).parent
        for path in sorted(root.rglob("*.py")):
            found[path.relative_to(root.parent).as_posix()] = path
    del found["splinecore/shapes.py"]  # which only a type checker reads
    return found


def compiler() -> str:
    """The mpy-cross program: that of the Python package, or else one on the PATH."""
    if importlib.util.find_spec("mpy_cross"):
        import mpy_cross as package

        package.fix_perms()
        return str(package.mpy_cross)
    if program := shutil.which("mpy-cross"):
        return program
    raise SplinelifeError(
        "the firmware is compiled with mpy-cross, which this PC lacks. Nothing was changed. Run 'pip install "
        "mpy-cross'. If pip has none for this PC, run 'make -C mpy-cross' in the source of MicroPython 1.25 or "
        "later, and put mpy-cross/build on the PATH. Or deploy from another PC: no other command needs it."
    )


def mpy_cross(march: str, source: Path, target: Path, name: str) -> None:
    """Compile one file. A traceback on the board will call it `name`, and give its line numbers."""
    command = [compiler(), f"-march={march}", "-s", name, "-o", str(target), str(source)]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        raise SplinelifeError(f"mpy-cross failed on {name}: {done.stdout.decode(errors='replace').strip()}")


def compile_firmware(march: str, folder: Path) -> dict[str, Path]:
    """Compile each source file into `folder`. Returns the files by their path under the board's library folder."""
    files = {}
    for name, source in sources().items():
        compiled_name = name.removesuffix(".py") + ".mpy"
        target = folder / compiled_name
        target.parent.mkdir(parents=True, exist_ok=True)
        mpy_cross(march, source, target, name)
        files[compiled_name] = target
    return files
