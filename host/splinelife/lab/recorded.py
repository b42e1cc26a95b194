"""A raw capture as a log, with the axis that its own .json file describes."""

from dataclasses import replace
from pathlib import Path
from typing import TypedDict, cast

from splinecore.shapes import Settings
from splinelife.axis import Axis
from splinelife.catalog import Part
from splinelife.errors import InputError
from splinelife.lab.capture import KIND
from splinelife.lab.storage import read_record, record_path
from splinelife.logs import Log, LogOptions, open_log
from splinelife.logs.options import NO_COLUMN
from splinelife.logs.replay import sensors_of


class _Since(TypedDict):
    from_sample: int
    settings: Settings


class _Record(TypedDict):
    settings_history: list[_Since]


def _rating(settings: Settings) -> object:
    """What turns a capture's millimetres and newtons into a life. A new tare or scale is none of it."""
    position = settings["position"]
    travel = (
        position["stroke_mm"],
        position["deadband_counts"] * position["mm_per_count"],
        position["absolute"],
    )
    return settings["spline"], settings["factors"], settings["mounting"], travel


def open_capture(path: str, options: LogOptions) -> tuple[Log, Axis] | None:
    """None if no record lies beside the file."""
    record = cast(_Record | None, read_record(Path(path), KIND))
    if record is None:
        return None
    history = record["settings_history"]
    if not history:
        raise InputError(f"{record_path(Path(path))} holds no settings. Give --axis.")
    settings = history[-1]["settings"]
    spline = settings["spline"]
    axis = Axis(settings, Part(spline["model"], "", "spline", spline["c_n"], spline["c0_n"]))
    if "load" not in sensors_of(axis):  # the column only repeats the settings
        options = replace(options, load=options.load or NO_COLUMN)
    if "torque" not in sensors_of(axis):
        options = replace(options, torque=options.torque or NO_COLUMN)
    log = open_log(path, options, sensors=sensors_of(axis))
    if others := [at for at, each in enumerate(history) if _rating(each["settings"]) != _rating(settings)]:
        log.notes.append(
            f"the axis's settings changed at sample {history[others[-1] + 1]['from_sample']:,}, and the last "
            "ones are used for the whole capture. Give --axis to use others."
        )
    return log, axis
