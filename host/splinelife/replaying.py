"""The replay job: a log, counted by the NumPy mirror or by the firmware's kernel."""

from splinecore.shapes import Settings
from splinelife.axis import Axis
from splinelife.files import StrPath
from splinelife.logs.log import Log, open_log
from splinelife.logs.options import AUTOMATIC, LogOptions
from splinelife.logs.replay import Counter, Observer, Replay, replay_log, sensors_of
from splinelife.mirror import Mirror


def _firmware_counter(settings: Settings) -> Counter:
    from splinelife.sim.feed import FirmwareFeed
    from splinelife.sim.long_steps import LongStepFeed

    if settings["position"].get("any_stroke"):
        return LongStepFeed(settings)
    return FirmwareFeed(settings)


def replay_open_log(
    log: Log,
    axis: Axis,
    *,
    firmware: bool = False,
    observe: Observer | None = None,
    chunk_rows: int | None = None,
) -> Replay:
    """As `replay`, for a log that is open already."""
    new_counter = _firmware_counter if firmware else Mirror
    return replay_log(log, axis, new_counter=new_counter, observe=observe, chunk_rows=chunk_rows)


def replay(
    path: StrPath,
    axis: Axis,
    options: LogOptions = AUTOMATIC,
    *,
    firmware: bool = False,
    observe: Observer | None = None,
    chunk_rows: int | None = None,
) -> Replay:
    """Run a log through an axis's life model. `replay_log` describes `observe` and `chunk_rows`."""
    log = open_log(path, options, sensors=sensors_of(axis))
    return replay_open_log(log, axis, firmware=firmware, observe=observe, chunk_rows=chunk_rows)
