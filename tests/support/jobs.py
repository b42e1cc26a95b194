"""Work for tests/firmware/board/feed.py, and what CPython makes of it."""

import random

from pytest import approx

from splinemon import NO_READING, Monitor
from support import ROOT, axes

FEED = ROOT / "tests" / "firmware" / "board" / "feed.py"


def job(settings, *runs):
    """Each run is (samples, how many times)."""
    return {
        "settings": settings,
        "runs": [([n for sample in samples for n in sample], times) for samples, times in runs],
    }


def rough_job(count, seed=1):
    """Dither, strokes, impossible steps, missing readings and loads of every size, at awkward scales."""
    chance = random.Random(seed)
    settings = axes.settings(
        position={"mm_per_count": 25.4 / 4096 / 3, "zero_counts": -77},
        load={"n_per_count": -0.0137131, "zero_counts": -81234},
        torque={"nm_per_count": 3.3337e-5},
    )

    def reading():
        return (
            NO_READING
            if chance.random() < 0.03
            else chance.choice((-1, 1)) * chance.getrandbits(chance.randint(1, 30))
        )

    samples, position = [], 0
    for _ in range(count):
        position = chance.choice((position + chance.randint(-3, 3), chance.randint(-9000, 170_000)))
        samples.append((position, reading(), reading()))
    return job(settings, (samples, 1))


def on_cpython(work):
    monitor = Monitor(work["settings"])
    for samples, times in work["runs"]:
        for _ in range(times):
            for i in range(0, len(samples), 3):
                monitor.update(*samples[i : i + 3])
    return monitor


def roughly(status, rel):
    return {
        key: approx(value, rel=rel) if isinstance(value, float) else value for key, value in status.items()
    }
