"""Random power cuts while the firmware writes, on real littlefs under MicroPython on the PC.

python tools/bench_power_cuts.py [CUTS]

It stops with a traceback at the first cut that leaves anything but the state before or the state after.
"""

import json
import sys
import tempfile
from pathlib import Path

from bench_wear import ARM, on_micropython

from splinelife import load_axis
from splinelife.axis import settings_text
from splinelife.sim.rig import Rig

_CUTS_A_RUN = 5000  # each run starts on a new flash, and goes on from what its earlier cuts have torn


def main(cuts: int) -> None:
    settings = load_axis(ARM).settings
    texts = [settings_text(settings), settings_text(settings | {"name": "renamed"})]
    with tempfile.TemporaryDirectory() as state:
        axis = Rig(Path(state), None).device.axis
        axis.maintain("configure", {"settings": texts[0], "note": "in the backup"})
        backup = json.loads(b"".join(axis.keeper.book_text()))
    before = after = seed = 0
    while before + after < cuts:
        seed += 1
        task: dict[str, object] = {
            "seed": 1000 + seed,
            "settings": texts,
            "backup": backup,
            "random": min(_CUTS_A_RUN, cuts - before - after),
        }
        results = on_micropython("power_cuts.py", task)
        before += sum(counts[0] for counts in results)
        after += sum(counts[1] for counts in results)
        print(
            f"{before + after:,} cuts: {before:,} left the state before, and {after:,} that after", flush=True
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
