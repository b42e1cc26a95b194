"""A calibration from start to end: its checks, its measurements, and the result in the file and on the board."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from splinecore.model import scale_key
from splinecore.shapes import SensorName, SensorSettings, Settings, Status
from splinelife.axis import Axis, load_axis
from splinelife.client import Board
from splinelife.commission import calibrate, effect
from splinelife.commission.calibrate import Level
from splinelife.commission.channels import section_of, spoken
from splinelife.commission.effect import Effect
from splinelife.commission.sampling import check_seconds
from splinelife.errors import InputError, SplinelifeError
from splinelife.sensors import UNITS, measured
from splinelife.tomlfile import read_toml
from splinelife.wording.figures import figure

Points = list[tuple[float, Level]]
"""Known loads, each with what the sensor read."""

_EXAMPLES = {"load": "49N or 5kg", "side_load": "49N or 5kg", "torque": "3Nm or 5kg@200mm"}


class Fitter(Protocol):
    """Whoever puts the loads on: a person or a script."""

    def ask(self, prompt: str) -> str | None:
        """A line of text; None once there is no one to answer."""

    def refused(self, error: InputError) -> None:
        """A load was not taken. Raise the error, unless another can be tried."""

    def warn(self, message: str) -> None: ...

    def tell(self, message: str) -> None:
        """What the result will do, before it is written."""

    def agrees(self, question: str) -> bool:
        """A script is not asked, and agrees."""


@dataclass(frozen=True)
class Request:
    """The options of `splinelife calibrate`. With no step among them, the fitter is asked for each."""

    path: str
    open_board: Callable[[], AbstractContextManager[Board]]
    channel: SensorName | None
    tare: bool
    known: tuple[str, ...]
    mv_per_v: float | None
    capacity: str | None
    seconds: float

    @property
    def guided(self) -> bool:
        return not (self.tare or self.known or self.mv_per_v)


@dataclass(frozen=True)
class Calibrated:
    channel: SensorName
    zero_counts: int
    scale: float | None
    on_board: bool  # False if the board's own program gives its settings
    effect: Effect


def _sensor(axis: Axis, channel: SensorName, path: str) -> SensorSettings:
    if channel in measured(axis.settings):
        return section_of(axis.settings, channel)
    load = axis.settings["load"]
    if channel == "load" and load and load["driver"] == "motion":
        raise InputError(f"{path} computes its load from the motion, so there is nothing to calibrate.")
    raise InputError(
        f"{path} has no {spoken(channel)} sensor to calibrate. Give [{channel}] a sensor's driver."
    )


def _has_zero(path: str, channel: SensorName) -> bool:
    return "zero_counts" in read_toml(path).table(channel)


def _check_request(request: Request, channel: SensorName) -> None:
    check_seconds(request.seconds)
    if (request.mv_per_v is None) != (request.capacity is None):
        raise InputError("--mv-per-v and --capacity go together. Both are on the sensor's data sheet.")
    if request.mv_per_v and not 0.01 <= request.mv_per_v <= 1000:
        raise InputError(
            f"--mv-per-v must be from 0.01 to 1000, not {request.mv_per_v:g}. Most cells give 1 to 3."
        )
    needs_zero = (request.known or request.mv_per_v) and not request.tare
    if needs_zero and not _has_zero(request.path, channel):
        raise InputError(f"[{channel}] has no zero yet. Add --tare, or run with --tare first.")


def _require_same_axis(board: Board, axis: Axis, channel: SensorName, path: str, on_board: bool) -> None:
    """The whole file goes to the board, and must bring nothing with it but this channel's calibration."""

    def compared(settings: Settings) -> Mapping[str, object]:
        sensor = {**(settings.get(channel) or {}), "zero_counts": None, scale_key(channel): None}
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
    settings: Settings
    channel: SensorName
    driver: str
    seconds: float
    pauses: bool  # the fitter must change the load between them

    def _level(self) -> Level:
        return calibrate.measure(self.board, self.settings, self.channel, self.seconds)

    def _pause(self, prompt: str) -> None:
        if self.pauses and self.fitter.ask(prompt) is None:
            raise InputError(
                "the input ended, so nothing was changed. In a script, run --tare and then --known on their own."
            )

    def tare(self) -> Level:
        what = f"all {spoken(self.channel)}"
        if offset_n := section_of(self.settings, self.channel).get("offset_n"):
            what += f" but the {figure(abs(offset_n), 'N')} of offset_n"
        self._pause(f"Take {what} off the spline, keep the axis still, and press Enter.")
        tare = self._level()
        calibrate.require_standstill(tare, self.settings)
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
    settings: Settings,
    channel: SensorName,
    loads: list[float],
) -> tuple[Level, Points]:
    sensor, guided = section_of(settings, channel), request.guided
    pauses = guided or len(loads) > 1 or (request.tare and len(loads) > 0)
    measurements = _Measurements(board, fitter, settings, channel, sensor["driver"], request.seconds, pauses)
    if guided or request.tare:
        tare = measurements.tare()
    else:
        tare = Level(mean=sensor["zero_counts"], noise=0, wander=0, lowest=sensor["zero_counts"])
    return tare, measurements.asked_points(tare) if guided else measurements.stated_points(loads)


def _announce(found: Effect, status: Status, settings: Settings, channel: SensorName, fitter: Fitter) -> None:
    """Say what the result means. Raises InputError if the fitter then does not want it."""
    for text in (effect.drift_text(found, channel), effect.scale_text(found, status)):
        if text:
            fitter.tell(text)
    if surprise := effect.surprise_text(found, settings, channel):
        fitter.warn(surprise)
        if not fitter.agrees("Use the new scale?"):
            raise InputError("not confirmed, so nothing was changed. Answer y, or give --yes.")


def _send(board: Board, axis: Axis, channel: SensorName, path: str, found: Effect) -> None:
    note = f"calibrated {channel}"
    if found.drift is not None:
        note += f"; the zero had drifted by {found.drift:+.3g} {UNITS[channel]}"
    if found.scale_ratio is not None:
        note += f"; the scale is {found.scale_ratio:.3g} times the last"
    try:
        board.configure(axis, note)
    except SplinelifeError as error:
        raise type(error)(f"{error} The result is in {path}; 'splinelife configure' sends it.") from None


def calibrate_sensor(request: Request, fitter: Fitter) -> Calibrated:
    """Find a sensor's zero and scale, and write them to the axis file and the board."""
    path = request.path
    axis = load_axis(path)
    channel: SensorName = request.channel or next(iter(measured(axis.settings)), "load")
    sensor = _sensor(axis, channel, path)
    _check_request(request, channel)
    key = scale_key(channel)
    old_scale = sensor[key]
    loads = [calibrate.parse_load(text, channel) for text in request.known]
    scale = None
    if request.mv_per_v is not None and request.capacity is not None:
        capacity = calibrate.parse_load(request.capacity, channel)
        scale = calibrate.data_sheet_scale(sensor, request.mv_per_v, capacity)

    with request.open_board() as board:
        on_board = not board.info()["own_settings"]
        _require_same_axis(board, axis, channel, path, on_board)
        tare, points = _measure(request, board, fitter, axis.settings, channel, loads)
        if points:
            scale = calibrate.fit_scale(tare, points, sensor["driver"])
        elif known_scale := scale or old_scale:
            calibrate.check_tare_at_scale(tare, known_scale, axis, channel)
        zero_counts, status = round(tare.mean), board.status()
        tared_again = (request.tare or request.guided) and _has_zero(path, channel)
        found = effect.effect_of(axis.settings, status, channel, zero_counts if tared_again else None, scale)
        _announce(found, status, axis.settings, channel, fitter)
        _require_same_axis(board, load_axis(path), channel, path, on_board)  # minutes may have passed
        axis = calibrate.write_result(Path(path), channel, zero_counts, scale)
        if on_board:
            _send(board, axis, channel, path, found)

    written = _sensor(axis, channel, path)
    if scale and written.get("offset_n"):
        fitter.tell(
            "offset_n stays as it is. It counts as positive in the direction of a positive known load."
        )
    return Calibrated(channel, written["zero_counts"], written[key], on_board, found)
