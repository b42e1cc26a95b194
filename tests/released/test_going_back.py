"""The released firmware on a flash that today's has written."""

from splinelife.sim.rig import Rig

OLD_BOARD = """
import pathlib
from splinelife.sim.rig import Rig
device = Rig(pathlib.Path("flash"), None).device
device.monitor.update(0, 1000, 0)
device.monitor.update(5000, 1000, 0)
assert "newer_format" in device.status()["alarms"]
assert not device.save()
"""


def files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*/*")}


def test_it_refuses_the_flash_from_the_first_save_on_and_changes_nothing(release, stored):
    rig = Rig(stored / "flash", None)
    for save in range(8):  # whole records while new keys appear, and then increments
        for position in (0, 5000, 0):
            rig.device.monitor.update(position, 100_000, 0)
        rig.hardware.now_us += 55_000_000
        rig.device.poll()
        before = files(stored / "flash")
        if save in (0, 7):
            release.python("-c", OLD_BOARD, cwd=stored)
        assert files(stored / "flash") == before
    assert before["added.a"] or before["added.b"]
    again = Rig(stored / "flash", None).device
    assert again.monitor.totals().to_dict() == rig.device.monitor.totals().to_dict()
    assert again.status()["alarms"] == rig.device.status()["alarms"]
