"""Fills the current folder with fixtures. tools/pin_release.py runs it on the released code, helpers included."""

import contextlib
import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import user

from splinelife import Backup, load_axis
from splinelife.cli import main
from support import ROOT, axes, micropython
from support.bench import DAY_S, HOUR_S, Bench, served

AXIS = {
    "name": "Presse Süd",
    "load": {"zero_counts": 1200},
    "torque": {"zero_counts": -300},
    "lubrication": {"interval_km": 80, "interval_days": 90},
    "alarms": {"life_warning": 0.5},
    "modbus": {"address": 17, "lubrication_coil": True},
}


def write_inputs():
    axes.write_axis(Path("axis.toml"), **AXIS)
    Path("settings.json").write_text(json.dumps(load_axis("axis.toml").settings))
    assert main(["init", "init-axis.toml"]) == 0
    shutil.copy(ROOT / "docs/examples/pico-axis.toml", "standalone-axis.toml")
    shutil.copy(ROOT / "docs/examples/lift-duty.toml", "duty.toml")
    shutil.copy(ROOT / "tests/catalog/fixtures/acme.toml", "catalog.toml")
    duty = (ROOT / "docs/examples/arm-duty.toml").read_text()
    Path("own-duty.toml").write_text(duty[duty.index("name =") :].replace("SLF25", "AS20"))
    rows = "".join(f"{number / 100},150,200,4\n" for number in range(50))
    Path("at-rest.csv").write_text("time_s,position_mm,load_n,torque_nm\n" + rows)


def work(bench, hours):
    for number in range(12):
        load = 1200 + round(40_000 * math.exp(number / 4))
        bench.move(3_000_000, load, 300_000 - 9000 * number, seconds=hours * HOUR_S / 12)


def write_history():
    """Two earlier parts, every kind of entry in the log, latched alarms, and totals newer than the book's."""
    Path("flash").mkdir()
    bench = Bench(Path("flash"))
    bench.pc_error_s = user.CLOCK_ERROR_S
    board = bench.board
    board.configure(axes.axis(**AXIS | {"spline": {"model": "SLF30"}}), "commissioned")
    work(bench, 30)
    board.correct(2500, add=True, since_lube_km=40, note="five years at 500 km")
    board.replaced("flaking in groove 2")
    board.configure(load_axis("axis.toml"), "a smaller part")
    work(bench, 10)
    board.replaced('=1+1, "quoted" <b>')
    work(bench, 5)
    board.correct(900, add=False, mean_load_n=2100, note="the encoder's cable was loose")
    board.restore(board.backup(), note="a drill")
    bench.move(1000, 9_000_000, 0)
    bench.move(1000, 150_000, 0)
    board.acknowledge(note="crash at the stop")
    bench.cut_power(off_s=20 * DAY_S)
    board.lubricated("Fett für Nut 2, 润滑")
    work(bench, 60)
    bench.move(90_000, -0x3FFFFFFF, 0)  # no reading
    bench.position += 5_000_000  # an impossible step
    bench.move(1000, 150_000, 0, stroke=500)
    board.save()
    board.backup().save("backup.json")


def write_life_test():
    """Four specimens that are closed, and one whose log is still open, with the flash of its board."""
    Path("lab-flash").mkdir()
    with served(Path("lab-flash"), speed=20) as server:
        port = f"--port={server.url}"
        user.command("configure axis.toml", port)
        for number, status in enumerate(("failed", "failed", "suspended", "failed"), 1):
            user.command(f"log S-{number}.csv --interval 0.2 --count {2 * number} --earlier count", port)
            user.command(f"log S-{number}.csv --close {status}", port, "--note", "groove 2, outer end")
            user.command("replaced --yes", port)
        user.command("log running.csv --interval 0.2 --count 3 --earlier count", port)
        user.command("lubricated", port)
        time.sleep(0.3)
        user.command("log running.csv --interval 0.2 --count 3", port)
    for path in Path().glob("S-[234].*"):
        path.unlink()
    with tempfile.TemporaryDirectory() as state, served(Path(state)) as server:
        user.command("configure axis.toml --port", server.url)
        user.command("log raw.csv --raw 1.5 --port", server.url)


@contextlib.contextmanager
def in_a_copy():
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(shutil.copytree(".", Path(scratch, "copy"))),
    ):
        yield


def session():
    line = [sys.executable, "-m", "splinelife", "simulate", "--state=new", "--listen=127.0.0.1:0"]
    with subprocess.Popen([*line, *user.SIMULATE_AT_REST], stdout=subprocess.PIPE, text=True) as process:
        try:
            printed = ""
            while not printed.rstrip().endswith("}"):
                printed += process.stdout.readline()
            urls = json.loads(printed)
            return user.session(urls["port"], urls["modbus"])
        finally:
            process.kill()


def record(name, figures):
    with in_a_copy():
        found = figures()
    Path("reported").mkdir(exist_ok=True)
    Path("reported", f"{name}.json").write_text(json.dumps(found, indent=1) + "\n")


write_inputs()
write_history()
write_life_test()
record("flash", lambda: user.flash_figures(Path("flash")))
record("backup", lambda: user.backup_figures(Backup.load("backup.json")))
record("files", lambda: {line: user.file_figures(line) for line in user.FILE_COMMANDS})
record("reports", lambda: {source: user.report_figures(source) for source in user.REPORTED_FILES})
record("init-settings", lambda: user.command("check init-axis.toml"))
record("embedding", lambda: micropython.run(Path(__file__).with_name("embedding.py")))
record("session", session)
