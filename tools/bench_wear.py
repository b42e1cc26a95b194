"""Flash wear of a standalone board, on real littlefs with a Pico's geometry, under MicroPython on the PC.

python tools/bench_wear.py [SAVES]
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from splinelife import load_axis
from splinelife.axis import settings_text
from splinemon.keeping.policy import SAVE_MS

ROOT = Path(__file__).parent.parent
ERASES_A_BLOCK = 100_000
SAVES_A_YEAR = 365.25 * 86400e3 / SAVE_MS


def main(saves: int) -> int:
    settings = settings_text(load_axis(ROOT / "docs" / "examples" / "arm-axis.toml").settings)
    micropython = shutil.which("micropython", path=sysconfig.get_path("scripts")) or "micropython"
    output = subprocess.check_output(
        [micropython, "-X", "heapsize=8m", str(ROOT / "tests" / "firmware" / "board" / "flash_faults.py")],
        input=json.dumps({"settings": settings, "saves": saves, "other_bytes": 200_000}) + "\n",
        env=os.environ | {"MICROPYPATH": f"{ROOT / 'firmware'}:{ROOT / 'shared'}"},
        text=True,
    )
    result = json.loads(output)
    years = ERASES_A_BLOCK / result["worst"] * saves / SAVES_A_YEAR
    print(f"{saves:,} saves of {result['bytes']:,} bytes: {saves / SAVES_A_YEAR * 365.25:.0f} days of motion")
    print(f"{result['all'] / saves:.2f} erases a save; the worst block had {result['worst']:,}")
    print(f"At {ERASES_A_BLOCK:,} erases a block, the flash lasts {years:.0f} years (at least 20)")
    return 0 if years >= 20 else 1


if __name__ == "__main__":
    raise SystemExit(main(int(sys.argv[1]) if sys.argv[1:] else 100_000))
