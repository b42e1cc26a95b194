"""Flash wear of a standalone board, on real littlefs with a Pico's geometry, under MicroPython on the PC.

python tools/bench_wear.py [--days N] [--bands N] [--axes N] [--packed]
"""

import argparse
import json
import os
import shutil
import subprocess
import sysconfig
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from splinelife import load_axis
from splinelife.axis import settings_text

ROOT = Path(__file__).parent.parent
ARM = ROOT / "docs" / "examples" / "arm-axis.toml"
ERASES_A_BLOCK = 100_000


@dataclass(frozen=True)
class Duty:
    """The axis moves whenever the board is powered. The firmware itself runs for `boots` power-ups."""

    name: str
    on_s: int
    boots_a_day: float
    boots: int


DUTIES = (
    Duty("round the clock", 43_200, 2, 1),
    Duty("200 power-ups a day, of 30 s", 30, 200, 50),
    Duty("200 power-ups a day, back to back", 432, 200, 20),
)


def on_micropython(script: str, task: dict[str, object]) -> Any:
    micropython = shutil.which("micropython", path=sysconfig.get_path("scripts")) or "micropython"
    result = subprocess.run(
        [micropython, "-X", "heapsize=8m", str(ROOT / "tests" / "firmware" / "board" / script)],
        input=json.dumps(task) + "\n",
        env=os.environ | {"MICROPYPATH": f"{ROOT / 'firmware'}:{ROOT / 'shared'}"},
        text=True,
        capture_output=True,
    )
    if result.returncode:
        raise SystemExit(result.stdout + result.stderr)
    return json.loads(result.stdout.splitlines()[-1])


def measure(duty: Duty, days: float, bands: int, axes: int, packed: bool) -> float:
    """Prints the wear, and returns the years that the worst block lasts."""
    repeats = max(1, round(days * duty.boots_a_day / duty.boots))
    task: dict[str, object] = {
        "settings": settings_text(load_axis(ARM).settings),
        "bands": bands,
        "axes": axes,
        "on_s": duty.on_s,
        "boots": duty.boots,
        "repeats": repeats,
        "spaced": not packed,
    }
    result = on_micropython("wear.py", task)
    days = repeats * duty.boots / duty.boots_a_day
    even, worst = (
        ERASES_A_BLOCK / erases * days / 365.25
        for erases in (result["erases"] / result["free_blocks"], result["worst"])
    )
    print(
        f"{duty.name}: {result['saves']:,} saves in {days:.0f} days, "
        f"{result['erases'] / result['saves']:.2f} erases each\n"
        f"  {result['bands']} bands; {result['whole_share']:.0%} whole records of {result['whole_bytes']:,} bytes, "
        f"and increments of {result['increment_bytes']} bytes\n"
        f"  the worst block had {result['worst']:,} erases: {worst:.0f} years. Worn evenly: {even:.0f} years",
        flush=True,
    )
    return float(worst)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--days", type=float, default=90, help="a short run makes the worst block look too bad"
    )
    parser.add_argument(
        "--bands", type=int, default=20, help="of the load spectrum, all in use at every save"
    )
    parser.add_argument("--axes", type=int, default=1)
    parser.add_argument(
        "--packed", action="store_true", help="the firmware lies in one run, as mip leaves it"
    )
    args = parser.parse_args()
    years = [measure(duty, args.days, args.bands, args.axes, args.packed) for duty in DUTIES]
    return 0 if min(years) >= 20 else 1


if __name__ == "__main__":
    raise SystemExit(main())
