"""A calibration from start to end: its checks, its measurements, and the result in the file and on the board."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from splinecore import model
from splinecore.shapes import SensorName, SensorSettings, Settings
from splinelife import client
from splinelife.axis import Axis, load_axis
from splinelife.client import Board
from splinelife.commission import calibrate
from splinelife.commission.calibrate import Level
from splinelife.commission.sampling import check_seconds
from splinelife.errors import InputError, SplinelifeError
from splinelife.sensors import UNITS, measured
from splinelife.tomlfile import read_toml
from splinelife.wording.figures import figure

Points = list[tuple[float, Level]]
"""Known loads, each with what the sensor read."""

_EXAMPLES = {"load": "49N or 5kg", "torque": "3Nm or 5kg@200mm"}
_SURPRISE = 0.1  # a scale that changes by more than this share may come from a mistyped load


class Fitter(Protocol):
    """Whoever puts the loads on: a person or a script."""

    def ask(self, prompt: str) -> str | None:
        """A line of text; None once there is no one to answer."""

    def refused(self, error: InputError) -> None:
        """A load was not taken. Raise the error, unless another can be tried."""

    def warn(self, message: str) -> None: ...


@dataclass(frozen=True)
class Request:
    """The options of `splinelife calibrate`. With no step among them, the fitter is asked for each."""

    path: str
    port: str | None
    channel: SensorName | None
    tare: bool
    known: tuple[str, ...]
    mv_per_v: float | None
    capacity: str | None
    seconds: float


@dataclass(frozen=True)
class Calibrated:
    channel: SensorName
    zero_counts: int
    scale: float | None
    on_board: bool  # False if the board's own program gives its settings


def _sensor(axis: Axis, channel: SensorName, path: str) -> SensorSettings:
    sensor = axis.settings[channel]
    if sensor is None or channel not in measured(axis.settings):
        raise InputError(f"{path} has no {channel} sensor to calibrate. Give [{channel}] a sensor's driver.")
    return sensor


def _check_request(request: Request, channel: SensorName) -> None:
    check_seconds(request.seconds)
    if (request.mv_per_v is None) != (request.capacity is None):
        raise InputError("--mv-per-v and --capacity go together. Both are on the sensor's data sheet.")
    if request.mv_per_v and not 0.01 <= request.mv_per_v <= 1000:
        raise InputError(
            f"--mv-per-v must be from 0.01 to 1000, not {request.mv_per_v:g}. Most cells give 1 to 3."
        )
    needs_zero = (request.known or request.mv_per_v) and not request.tare
    if needs_zero and "zero_counts" not in read_toml(request.path).table(channel):
        raise InputError(f"[{channel}] has no zero yet. Add --tare, or run with --tare first.")


def _require_same_axis(board: Board, axis: Axis, channel: SensorName, path: str, on_board: bool) -> None:
    """The whole file goes to the board, and must bring nothing with it but this channel's calibration."""

    def compared(settings: Settings) -> Mapping[str, object]:
        sensor = {**(settings[channel] or {}), "zero_counts": None, model.SCALE_KEYS[channel]: None}
        if on_board:
            return {**settings, channel: sensor, "scales": None}
        return {"name": settings["name"], channel: sensor}

    settings = board.settings()
    if settings is None:
        raise InputError(f"the board has no settings. Run 'splinelife configure {path}' first.")
    theirs = compared(settings)
    differing = [key for key, value in compared(axis.settings).items() if theirs.get(key) != value]
    if differing:
        remedy = "run 'splinelife configure'" if on_board else "give the board's program these settings"
        raise InputError(
            f"the board and {path} differ in {', '.join(differing)}. Check that it is the right file, and {remedy}."
        )


@dataclass(frozen=True)
class _Measurements:
    board: Board
    fitter: Fitter
    channel: SensorName
    driver: str
    seconds: float
    pauses: bool  # the fitter must change the load between them

    def _level(self) -> Level:
        return calibrate.measure(self.board, self.channel, self.seconds)

    def _pause(self, prompt: str) -> None:
        if self.pauses and self.fitter.ask(prompt) is None:
            raise InputError(
                "the input ended, so nothing was changed. In a script, run --tare and then --known on their own."
            )

    def tare(self) -> Level:
        self._pause(f"Take all {self.channel} off the spline, keep the axis still, and press Enter.")
        tare = self._level()
        calibrate.check_tare(tare, self.driver)
        if calibrate.rests_at_rail(tare, self.driver):
            self.fitter.warn(
                "the sensor rests at 0 V, where a small load, a load the other way and a loose wire all read as "
                "no load. If the amplifier has an offset, raise it and calibrate again."
            )
        return tare

    def stated_points(self, loads: list[float]) -> Points:
        points = []
        for load in loads:
            self._pause(f"Put on {figure(load, UNITS[self.channel])}, let it settle, and press Enter.")
            points.append((load, self._level()))
        return points

    def asked_points(self, tare: Level) -> Points:
        prompt = f"Put on a known load and type it, as {_EXAMPLES[self.channel]}; or just Enter to finish:"
        points: Points = []
        while text := self.fitter.ask(prompt):
            try:
                point = calibrate.parse_load(text, self.channel), self._level()
                calibrate.fit_scale(tare, [*points, point], self.driver)
            except InputError as error:
                self.fitter.refused(error)
            else:
                points.append(point)
        return points


def _measure(
    request: Request,
    board: Board,
    fitter: Fitter,
    channel: SensorName,
    sensor: SensorSettings,
    loads: list[float],
) -> tuple[Level, Points]:
    guided = not (request.tare or loads or request.mv_per_v)
    pauses = guided or len(loads) > 1 or (request.tare and len(loads) > 0)
    measurements = _Measurements(board, fitter, channel, sensor["driver"], request.seconds, pauses)
    if guided or request.tare:
        tare = measurements.tare()
    else:
        tare = Level(mean=sensor["zero_counts"], noise=0, wander=0, lowest=sensor["zero_counts"])
    return tare, measurements.asked_points(tare) if guided else measurements.stated_points(loads)


def _send(board: Board, axis: Axis, channel: SensorName, path: str) -> None:
    try:
        board.configure(axis, f"calibrated {channel}")
    except SplinelifeError as error:
        raise type(error)(f"{error} The result is in {path}; 'splinelife configure' sends it.") from None


def calibrate_sensor(request: Request, fitter: Fitter) -> Calibrated:
    """Find a sensor's zero and scale, and write them to the axis file and the board."""
    path = request.path
    axis = load_axis(path)
    channel: SensorName = request.channel or next(iter(measured(axis.settings)), "load")
    sensor = _sensor(axis, channel, path)
    _check_request(request, channel)
    key = model.SCALE_KEYS[channel]
    old_scale = sensor[key]
    loads = [calibrate.parse_load(text, channel) for text in request.known]
    scale = None
    if request.mv_per_v is not None and request.capacity is not None:
        capacity = calibrate.parse_load(request.capacity, channel)
        scale = calibrate.data_sheet_scale(sensor, request.mv_per_v, capacity)

    with client.connect(request.port) as board:
        on_board = not board.info()["own_settings"]
        _require_same_axis(board, axis, channel, path, on_board)
        tare, points = _measure(request, board, fitter, channel, sensor, loads)
        if points:
            scale = calibrate.fit_scale(tare, points, sensor["driver"])
        elif known_scale := scale or old_scale:
            calibrate.check_tare_at_scale(tare, known_scale, axis, channel)
        _require_same_axis(board, load_axis(path), channel, path, on_board)  # minutes may have passed
        axis = calibrate.write_result(Path(path), channel, round(tare.mean), scale)
        if on_board:
            _send(board, axis, channel, path)

    if scale and old_scale and abs(abs(scale / old_scale) - 1) > _SURPRISE:
        fitter.warn(
            f"{key} was {old_scale:g} before. If the sensor is the same, check the load that you gave."
        )
    written = _sensor(axis, channel, path)
    return Calibrated(channel, written["zero_counts"], written[key], on_board)
