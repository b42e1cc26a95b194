"""Compiling and packaging the firmware."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from package import package_text

from splinelife.commission import build
from splinelife.errors import LinkError
from support import ROOT, micropython

FIRMWARE = ROOT / "firmware"


@pytest.mark.parametrize("march", ["armv6m", "armv7emsp", "xtensawin", "rv32imc"])
def test_every_device_file_compiles(march, tmp_path):
    files = build.compile_firmware(march, tmp_path)
    for path in (FIRMWARE / "main.py", *FIRMWARE.glob("examples/*.py")):
        build.mpy_cross(march, path, tmp_path / "program.mpy", path.name)
    assert {name.removesuffix(".mpy") + ".py" for name in files} == set(build.sources())
    header = files["splinemon/counting/kernel.mpy"].read_bytes()[:3]
    assert build.architecture(header[1] | header[2] << 8) == march


@pytest.mark.parametrize(
    ("mpy", "message"), [(0, "version 0.0"), (0x1206, "version 6.2"), (0x0306, "native code")]
)
def test_a_micropython_that_cannot_load_the_build_is_refused(mpy, message):
    with pytest.raises(LinkError, match=message):
        build.architecture(mpy)


def test_without_its_package_mpy_cross_is_taken_from_the_path(tmp_path, monkeypatch):
    shutil.copy(build.compiler(), tmp_path / ("mpy-cross.exe" if os.name == "nt" else "mpy-cross"))
    monkeypatch.setitem(sys.modules, "mpy_cross", None)
    monkeypatch.setenv("PATH", str(tmp_path))
    build.mpy_cross("armv6m", FIRMWARE / "main.py", tmp_path / "main.mpy", "main.py")
    assert (tmp_path / "main.mpy").read_bytes()[:2] == b"M\x06"


def test_without_mpy_cross_deploy_says_what_to_do_before_it_opens_the_port(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "mpy_cross", None)
    monkeypatch.setenv("PATH", "")
    outcome = cli("deploy", ROOT / "docs/examples/pico-axis.toml", "--port", "no-such-port")
    assert outcome.code == 1 and "pip install mpy-cross" in outcome.err


def test_the_mip_package_lists_every_file():
    text = (FIRMWARE / "package.json").read_text()
    assert text == package_text(), "run tools/package.py"
    listed = {(FIRMWARE / source).resolve() for _, source in json.loads(text)["urls"]}
    on_disk = {*(FIRMWARE / "splinemon").rglob("*.py"), *(ROOT / "shared").rglob("*.py")}
    assert listed == {path.resolve() for path in on_disk if path.name != "shapes.py"}


def test_a_traceback_from_the_compiled_firmware_names_our_file_and_line(compiled, tmp_path):
    script = tmp_path / "script.py"
    script.write_text("from splinemon import Monitor\nMonitor(None, 3)")
    line, env = micropython.command(script, path=compiled)
    result = subprocess.run(line, env=env, capture_output=True, text=True)
    source = (FIRMWARE / "splinemon" / "counting" / "monitor.py").read_text().splitlines()
    number = next(n for n, text in enumerate(source, 1) if "must be a power of two" in text)
    assert f'File "splinemon/counting/monitor.py", line {number}' in result.stdout + result.stderr
