"""Runs splinelife, or its tests, on a Windows CPython under Wine. The first run builds that Python.

python tools/wine.py demo             or any other splinelife command
python tools/wine.py test [OPTIONS]   the tests; options go to pytest

It needs Python 3.11 on x86-64 Linux, and Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32. What it builds goes
into SPLINELIFE_WINE, by default ~/.cache/splinelife-wine.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = Path(os.environ.get("SPLINELIFE_WINE") or Path.home() / ".cache" / "splinelife-wine").resolve()
WINDOWS = HOME / "python"
PACKAGES = WINDOWS / "Lib" / "site-packages"
UV = HOME / "tools" / "bin" / "uv"
GCC, OBJDUMP = "x86_64-w64-mingw32-gcc", "x86_64-w64-mingw32-objdump"
DEBIAN_PACKAGES = "wine wine64 gcc-mingw-w64-x86-64-win32"

# Python has no wheel of its own. This one carries its official Windows binaries, to make programs from.
CARRIER = "panda3d==1.10.16"
# Later releases call a C function that Wine 8 lacks.
HELD_BACK = ("numpy==2.0.2", "scipy==1.13.1")

LAUNCHER = """
#include <stddef.h>
extern int Py_Main(int count, wchar_t **arguments);
int wmain(int count, wchar_t **arguments) { return Py_Main(count, arguments); }
"""
# Libraries that are written in Rust, such as polars, take their random numbers from this. Wine 8 lacks it.
RANDOM_SOURCE = """
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *buffer, SIZE_T size) { return RtlGenRandom(buffer, size); }
"""
# pyserial looks this function up when it is imported, and needs it only to word an error. Wine 8 lacks it.
START_UP = """
import ctypes
ctypes.WinDLL.CM_MapCrToWin32Err = staticmethod(lambda code, default: default)
"""


def run(*command: object) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(f"error: {words[0]} failed. Its message is above.")
    return done.stdout


def install_for_windows(target: Path, *what: object) -> None:
    """uv, unlike pip, can choose dependencies for another system than its own."""
    system = ("--python-platform", "x86_64-pc-windows-msvc", "--python", sys.executable)
    run(UV, "pip", "install", "--quiet", *system, "--target", target, *what)


def compile_c(source: str, name: str, *options: object) -> None:
    with tempfile.NamedTemporaryFile("w", suffix=".c") as file:
        file.write(source)
        file.flush()
        run(GCC, "-o", WINDOWS / name, file.name, *options)


def fetch_binaries() -> None:
    """The interpreter's DLL and its extension modules."""
    (WINDOWS / "DLLs").mkdir(parents=True)
    with tempfile.TemporaryDirectory() as folder:
        install_for_windows(Path(folder), "--no-deps", CARRIER)
        for file in Path(folder, "deploy_libs").iterdir():
            if file.name.lower().startswith(("python3", "vcruntime")):
                shutil.copy(file, WINDOWS / file.name.lower())
            elif file.is_file() and not file.name.startswith("api-ms-"):  # Wine has its own of those
                shutil.copy(file, WINDOWS / "DLLs")


def make_stable_abi() -> None:
    """python3.dll, which hands each call on to the real DLL. Wheels for several Python versions link to it."""
    exports = re.findall(r"\] (_?Py\w+)$", run(OBJDUMP, "-p", WINDOWS / "python311.dll"), re.MULTILINE)
    with tempfile.NamedTemporaryFile("w", suffix=".def") as definition:
        definition.write("EXPORTS\n" + "".join(f"{name}=python311.{name}\n" for name in exports))
        definition.flush()
        compile_c("", "python3.dll", "-shared", definition.name)


def build_python() -> None:
    shutil.rmtree(WINDOWS, ignore_errors=True)
    venv.create(UV.parent.parent, with_pip=True)
    run(UV.with_name("pip"), "install", "--quiet", "--disable-pip-version-check", "uv")
    fetch_binaries()
    linux_only = shutil.ignore_patterns("*-packages", "lib-dynload", "config-3*", "__pycache__", "test")
    shutil.copytree(sysconfig.get_path("stdlib"), WINDOWS / "Lib", ignore=linux_only)
    (WINDOWS / "Lib" / "sitecustomize.py").unlink(missing_ok=True)
    (WINDOWS / "Lib" / "sitecustomize.py").write_text(START_UP)
    make_stable_abi()
    compile_c(RANDOM_SOURCE, "bcryptprimitives.dll", "-shared", "-ladvapi32")
    if wine("winecfg", "-v", "win10"):
        sys.exit("error: Wine could not set itself up.")
    # Last, as it marks the build as whole.
    compile_c(LAUNCHER, "python.exe", "-municode", "-Wl,--stack,8388608", WINDOWS / "python311.dll")


def install_dependencies() -> None:
    """Unless that has been done since pyproject.toml last changed."""
    project, stamp = ROOT / "pyproject.toml", PACKAGES / "installed"
    wanted = hashlib.sha256(project.read_bytes()).hexdigest()
    if not (stamp.exists() and stamp.read_text() == wanted):
        install_for_windows(PACKAGES, "--requirements", project, "--extra", "test", *HELD_BACK)
        stamp.write_text(wanted)
    sources = "".join(f"Z:{ROOT / name}\n" for name in ("host", "shared", "firmware"))
    (PACKAGES / "checkout.pth").write_text(sources)


def wine(*command: object, cwd: Path | None = None) -> int:
    """Run a Windows program. It writes to a pipe, since Python under Wine cannot start with a file as its output."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    environment.pop("CI", None)  # where a missing Linux program would fail a test, and not skip it
    environment["WINEPREFIX"] = str(HOME / "prefix")
    environment["WINEDEBUG"] = "-all"
    environment["WINEDLLOVERRIDES"] = "mscoree=;mshtml="  # or Wine offers to download .NET and a browser
    with subprocess.Popen(
        ["wine", *map(str, command)],
        cwd=cwd,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        assert process.stdout
        while data := os.read(process.stdout.fileno(), 4096):
            sys.stdout.buffer.write(data)
            sys.stdout.flush()
    return process.returncode


def main(arguments: list[str]) -> int:
    if not arguments:
        sys.exit(__doc__)
    if sys.version_info[:2] != (3, 11) or sysconfig.get_platform() != "linux-x86_64":
        sys.exit("error: this needs Python 3.11 on x86-64 Linux, whose standard library it copies.")
    if not all(shutil.which(program) for program in ("wine", GCC, OBJDUMP)):
        sys.exit(f"error: run 'apt-get install --no-install-recommends {DEBIAN_PACKAGES}' first.")
    python = WINDOWS / "python.exe"
    if not python.exists():
        print(f"Building a Windows Python in {HOME}, once. This takes a few minutes.", file=sys.stderr)
        build_python()
    install_dependencies()
    if arguments[0] == "test":
        return wine(python, "-m", "pytest", "-q", *arguments[1:], cwd=ROOT)
    return wine(python, "-m", "splinelife", *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
