"""A Pico that the release set up, with years on its flash, gets today's firmware in place."""

import ast
import json

import pytest
from pico import Encoder, Pico, firmware_files
from pin_release import FIXTURES

from released.pinned import departures, need_release
from splinelife import Backup, connect
from splinelife.commission import deploy

# Runs on the released code: what its `deploy` or a mip install left, and a history under the axis's settings.
RELEASED_FLASH = """
import json, shutil, sys, tempfile
from pathlib import Path
from pico import firmware_files
from splinelife import load_axis
from support import ROOT
from support.bench import Bench

fixtures, way = Path(sys.argv[1]), sys.argv[2]
files = firmware_files(main=True)
if way == "mip":
    urls = json.loads((ROOT / "firmware/package.json").read_text())["urls"]
    files = {f"lib/{name}": (ROOT / "firmware" / source).read_bytes() for name, source in urls}
with tempfile.TemporaryDirectory() as scratch:
    bench = Bench(shutil.copytree(fixtures / "flash", Path(scratch, "flash")))
    bench.pc_error_s = -50_000_000
    bench.board.configure(load_axis(fixtures / "standalone-axis.toml"))
    files |= {f"splinelife-data/{name}": content for name, content in bench.flash().items()}
    print(json.dumps([{name: content.hex() for name, content in files.items()}, bench.board.backup().content]))
"""
LIST_LIBRARY = """
import os
def walk(folder):
    found = []
    for name, kind, *_ in os.ilistdir(folder):
        path = folder + '/' + name
        found += (walk(path) or [path]) if kind == 0x4000 else [path]
    return found
print(walk('lib'))
"""
AXIS = FIXTURES / "standalone-axis.toml"
FM_A_COUNT = 5 * 10**9


def released_pico(image, folder, way):
    """The board, and the content of its backup as the release gave it."""
    files, before = json.loads(need_release(folder).python("-c", RELEASED_FLASH, FIXTURES, way))
    pico = Pico(image, {name: bytes.fromhex(content) for name, content in files.items()})
    pico.mcu.adc.channel_values[:2] = 3000, 2500
    return pico, before


def travel(pico, encoder, counts):
    end = encoder.count + counts

    def edge():
        encoder.step(1)
        return encoder.count < end

    assert pico.every(100, edge).wait(600)
    pico.wait(0.01)


def check_upgraded(pico, encoder, before):
    """The board has its history, counts on from it, and holds today's files alone."""
    travel(pico, encoder, 50)
    with connect(pico.url, timeout_s=600) as board:
        after = board.backup().content
    assert after["totals"]["distance"] == before["totals"]["distance"] + encoder.count * FM_A_COUNT
    assert after["totals"]["equivalent"] == pytest.approx(before["totals"]["equivalent"], rel=1e-6)
    assert after["upkeep"]["latched"] == before["upkeep"]["latched"]
    assert (
        departures([before["log"], before["parts"]], [after["log"][: len(before["log"])], after["parts"]])
        == []
    )
    deploy.interrupt(pico.url)
    assert sorted(ast.literal_eval(pico.mpremote("exec", LIST_LIBRARY))) == sorted(firmware_files(main=False))


def test_a_running_board_of_the_released_deploy_keeps_even_its_unsaved_travel(image, cli, tmp_path):
    pico, before = released_pico(image, tmp_path, "deploy")
    encoder = Encoder(pico, 2)
    with pico:
        connect(pico.url, timeout_s=600).close()
        travel(pico, encoder, 200)
        deployed = cli("deploy", AXIS, "--port", pico.url, "--json").json
        assert deployed["counting"]
        assert (
            Backup.load(deployed["backup"]).totals.distance == before["totals"]["distance"] + 200 * FM_A_COUNT
        )
        check_upgraded(pico, encoder, before)


def test_a_released_mip_install_survives_a_deploy_that_is_cut_short(image, cli, tmp_path):
    def cut(what, done, total):
        if done == 5:
            raise KeyboardInterrupt

    pico, before = released_pico(image, tmp_path, "mip")
    encoder = Encoder(pico, 2)
    with pico:
        with pytest.raises(KeyboardInterrupt):
            deploy.upload(deploy.prepare(pico.url, standalone=True, may_replace_main=lambda: False), cut)
        assert cli("deploy", AXIS, "--port", pico.url, "--json").json["counting"]
        check_upgraded(pico, encoder, before)
