"""Today's `deploy` over the release's files, under MicroPython on the PC. tests/emulated does it on a Pico."""

import json
import platform

import pytest

from commission.folder_flash import FolderFlash
from released.pinned import departures, reported
from splinelife.commission import install, mpremote
from splinelife.commission.build import compile_firmware
from splinelife.commission.survey import survey
from support import micropython

COMPILE = "import pathlib, splinelife.commission.build as b; b.compile_firmware('x64', pathlib.Path('old'))"
BOOT = """
import json
from splinemon.device import Device
device = Device(folder="splinelife-data")
print(json.dumps([device.monitor.totals().to_dict(), device.status()["life_km"]]))
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="mpy-cross builds for no PC but x86-64")
def test_nothing_of_a_released_deploy_or_mip_install_is_left_but_the_history(
    release, stored, tmp_path, monkeypatch
):
    release.python("-c", COMPILE, cwd=stored)
    old = {
        f"lib/{path.relative_to(stored / 'old')}": path.read_bytes() for path in stored.glob("old/**/*.mpy")
    }
    for name, source in json.loads((release.root / "firmware/package.json").read_text())["urls"]:
        old[f"lib/{name}"] = (release.root / "firmware" / source).read_bytes()
    history = {f"splinelife-data/{path.name}": path.read_bytes() for path in stored.glob("flash/*/*")}
    assert "lib/splinemon/device.mpy" in old and "lib/splinemon/drivers/pio.py" in old
    flash = FolderFlash(tmp_path / "board", old | history)
    monkeypatch.setattr(mpremote, "run_scripts", flash.run_scripts)
    library = {name: path.read_bytes() for name, path in compile_firmware("x64", tmp_path / "new").items()}

    install.install("port", survey("port"), library, None, lambda *step: None)

    assert flash.files() == {f"lib/{name}": content for name, content in library.items()} | history
    assert flash.empty_folders() == []
    (tmp_path / "boot.py").write_text(BOOT)
    totals, life_km = micropython.run(tmp_path / "boot.py", cwd=flash.folder, path=[flash.folder / "lib"])
    then = reported("backup")
    assert departures([then["content"]["totals"], then["status"]["life_km"]], [totals, life_km]) == []
