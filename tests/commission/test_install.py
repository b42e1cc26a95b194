"""The scripts that `deploy` sends, run by MicroPython on the PC with a folder for a flash."""

import random

import pytest

from commission.folder_flash import FolderFlash
from splinelife.commission import install, mpremote
from splinelife.commission.survey import OUR_MAIN, survey
from splinelife.errors import LinkError
from support import ROOT, axes

MAIN = f"{OUR_MAIN}, new\n".encode()
LIBRARY = {
    "splinecore/__init__.mpy": b"unchanged",
    "splinemon/__init__.mpy": b"the entry",
    "splinemon/drivers.mpy": b"was a folder",
    "splinemon/keeper/deep/down.mpy": random.Random(1).randbytes(9000),
    "splinemon/device.mpy": b"",
}
OLD = {
    "lib/splinecore/__init__.mpy": b"unchanged",
    "lib/splinemon/__init__.mpy": b"the entry",
    "lib/splinemon/__init__.py": b"from mip",
    "lib/splinemon/device.mpy": b"old",
    "lib/splinemon/keeper.mpy": b"is now a folder",
    "lib/splinemon/drivers/chips/it's.mpy": b"old",
    "main.py": b"print('my machine')",
}
UNTOUCHED = {
    "lib/mine.py": b"mine",
    "splinelife-data/totals.a": b"years",
    "main_before_splinelife.py": b"older",
}
INSTALLED = {f"lib/{name}": content for name, content in LIBRARY.items()}


class Flash(FolderFlash):
    def deploy(self, main=MAIN):
        steps = []
        install.install("port", survey("port"), LIBRARY, main, lambda *step: steps.append(step))
        return steps


@pytest.fixture
def flash_with(tmp_path_factory, monkeypatch):
    def make(files):
        flash = Flash(tmp_path_factory.mktemp("flash"), files)
        monkeypatch.setattr(mpremote, "run_scripts", flash.run_scripts)
        return flash

    return make


def test_a_blank_board_gets_every_file_and_a_second_deploy_copies_none(flash_with):
    flash = flash_with({})
    assert [(done, total) for _, done, total in flash.deploy()] == [(done, 6) for done in range(6)]
    assert flash.files() == INSTALLED | {"main.py": MAIN}
    assert flash.deploy() == []


def test_the_library_alone_leaves_main_and_copies_only_what_differs(flash_with):
    flash = flash_with(OLD | UNTOUCHED)
    steps = flash.deploy(main=None)
    assert flash.files() == INSTALLED | UNTOUCHED | {"main.py": OLD["main.py"]}
    assert len(steps) == 4 and not any("splinecore" in what for what, _, _ in steps)


def test_an_empty_folder_that_would_hide_a_module_goes(flash_with):
    flash = flash_with(INSTALLED | {"main.py": MAIN})
    (flash.folder / "lib/splinemon/device/inner").mkdir(parents=True)
    flash.deploy()
    assert flash.empty_folders() == []


def test_a_deploy_cut_at_any_step_runs_no_mix_of_versions_and_can_be_repeated(flash_with):
    expected = INSTALLED | UNTOUCHED | {"main.py": MAIN, "main_before_splinelife_1.py": OLD["main.py"]}
    whole = flash_with(OLD | UNTOUCHED)
    whole.deploy()
    changes = ("os.r", "os.mkdir", "file = open", "file.close")
    for cut in [number for number, line in enumerate(whole.lines) if line.startswith(changes)]:
        flash = flash_with(OLD | UNTOUCHED)
        flash.edit = lambda lines, cut=cut: [*lines[:cut], "raise OSError('the cable is out')"]
        with pytest.raises(LinkError, match="the cable is out"):
            flash.deploy()
        files = flash.files()
        if files.get("lib/splinemon/__init__.mpy") or files.get("lib/splinemon/__init__.py"):
            modules = {name: content for name, content in files.items() if name.startswith("lib/splinemon/")}
            modules = {name: content for name, content in modules.items() if "__init__" not in name}
            assert modules.items() <= OLD.items() or modules.items() <= INSTALLED.items()
            assert len(modules) == 3
        flash.edit = None
        flash.deploy()
        assert (flash.files(), flash.empty_folders()) == (expected, [])


@pytest.mark.parametrize(
    ("lost", "named"),
    [("d2FzIGEgZm9sZGVy", "drivers.mpy"), ("keeper.mpy", "keeper.mpy"), ("rename", "main.py")],
)
def test_a_step_that_did_not_take_is_found(flash_with, lost, named):
    flash = flash_with(OLD)
    flash.edit = lambda lines: [line for line in lines if lost not in line]
    with pytest.raises(LinkError, match=f"{named} is not on the board as it should be"):
        flash.deploy()


def test_an_external_driver_is_refused_before_the_port_is_opened(cli, tmp_path):
    port = f"--port={tmp_path / 'no-such-port'}"
    position = {"driver": "quadrature", "pin_a": 2, "pin_b": 3, "mm_per_count": 0.005, "stroke_mm": 300}
    axis = axes.write_axis(tmp_path / "arm.toml", position=position)
    outcome = cli("deploy", axis, port)
    assert outcome.code == 2 and "[load] and [torque] is 'external'" in outcome.err
    assert cli("deploy", axis, port, "--library-only").code == 3
    assert cli("deploy", ROOT / "docs/examples/pico-axis.toml", port).code == 3
