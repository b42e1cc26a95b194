"""Compiling, linking and packaging the firmware."""

import ast
import json

import pytest

from splinecore import __version__
from splinelife.commission import build
from splinelife.commission.linker import link
from splinelife.errors import LinkError
from support import ROOT

FIRMWARE = ROOT / "firmware"


@pytest.mark.parametrize("march", ["armv6m", "armv7emsp", "xtensawin", "rv32imc"])
def test_every_device_file_compiles_alone_and_linked(march, tmp_path):
    paths = {*build.sources().values(), *FIRMWARE.rglob("*.py")}
    for number, path in enumerate(paths):
        build.mpy_cross(march, path, tmp_path / f"{number}.mpy")
    assert len(list(tmp_path.glob("*.mpy"))) == len(paths) > 30
    header = build.compile_firmware(march, tmp_path)["splinemon/__init__.mpy"].read_bytes()[:3]
    assert build.architecture(header[1] | header[2] << 8) == march


@pytest.mark.parametrize(
    ("mpy", "message"), [(0, "version 0.0"), (0x1206, "version 6.2"), (0x0306, "native code")]
)
def test_a_micropython_that_cannot_load_the_build_is_refused(mpy, message):
    with pytest.raises(LinkError, match=message):
        build.architecture(mpy)


def test_the_mip_package_lists_every_file():
    package = json.loads((FIRMWARE / "package.json").read_text())
    listed = {target: (FIRMWARE / source).resolve() for target, source in package["urls"]}
    assert set(listed.values()) == {path.resolve() for path in build.sources().values()}
    assert all(source.as_posix().endswith(target) for target, source in listed.items())
    assert package["version"] == __version__


def imported_by(folder):
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in folder.rglob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    return {
        name.split(".")[0]
        for name in names + [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    }


def test_imports_run_one_way():
    assert not imported_by(ROOT / "shared") & {"splinemon", "splinelife", "os", "machine", "time"}
    assert "splinelife" not in imported_by(FIRMWARE)
    packages = [path for path in (ROOT / "host" / "splinelife").iterdir() if path.is_dir()]
    assert [path.name for path in packages if "splinemon" in imported_by(path)] == ["sim"]


def test_the_linker_keeps_meaning_where_names_collide():
    sources = {
        "splinecore": "",
        "splinecore.sums": (
            "LIMIT = const(-3)\ndef total(values):\n    return sum(v * LIMIT**2 for v in values)\n"
            "def unused(): pass"
        ),
        "splinemon.drivers": "",
        "splinemon.device": "class Device: pass",
        "splinemon": (
            "from splinecore import sums\nfrom splinecore.sums import LIMIT\nNO_READING = LIMIT - 1\n"
            "class Monitor:\n"
            "    def __init__(self, total):\n        self._total = self.kept = total\n"
            "    def status(self):\n        total = sums.total([self._total, getattr(self, 'kept')])\n"
            "        return total"
        ),
    }
    text = link(sources)["splinemon"]
    module = {}
    exec(text, module)
    assert (module["Monitor"](total=2).status(), module["NO_READING"]) == (36, -4)
    assert "pass" not in text and "_total" not in text
