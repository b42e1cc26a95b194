"""Raw captures: every sample that the link can fetch from the board, in units, with each gap marked."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict, cast

from splinecore import model
from splinecore.shapes import SensorName, SensorSettings, Settings
from splinecore.status import status_of
from splinelife.client import Board, Reading
from splinelife.client.board import NO_READING, WRAP, Sample
from splinelife.errors import InputError, LinkError
from splinelife.lab.storage import append, cut, ends, read_record, write_record
from splinelife.sensors import counter_period, needs_payload, signed
from splinelife.totals import between
from splinelife.wording.times import iso_time

KIND = "splinelife raw capture"
SENSORS: dict[SensorName, str] = {"load": "load_n", "side_load": "side_load_n", "torque": "torque_nm"}
CHECK_S = 1.0  # samples wait this long for the board to confirm the settings that they were taken under
_IDLE_S = 0.01
_RETRY_S = 0.5


class _SettingsSince(TypedDict):
    from_sample: int
    settings: Settings


class _Record(TypedDict):
    started_utc: str | None
    started_s: float
    settings_history: list[_SettingsSince]


class Counted(TypedDict):
    """The status keys for a stretch of travel."""

    distance_km: float
    unmeasured_km: float
    mean_load_n: float | None
    mean_radial_n: float | None
    mean_torque_nm: float | None
    life_km: float | None


def _in_units(name: SensorName, sensor: SensorSettings, raw: int) -> float | None:
    scale = sensor[model.scale_key(name)]
    if raw == NO_READING or scale is None:
        return None
    return (raw - sensor["zero_counts"]) * scale


class Units:
    """Counts to mm, N and N·m, unwrapping the position as the kernel does."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._position = settings["position"]
        self._period = counter_period(self._position)
        self._counts: int | None = None
        # A load from motion is left out, as a replay works it out again.
        self._sensors = [
            (name, each) for name, each, _ in model.sensors(settings) if each["driver"] != "motion"
        ]

    @property
    def header(self) -> str:
        inputs = [SENSORS[name] for name, _ in self._sensors]
        if needs_payload(self.settings):
            inputs.append("payload")
        return ",".join(["sample", "time_s", "position_mm", *inputs, "gap"])

    def position_mm(self, raw: int, after_gap: bool) -> float:
        position = self._position
        counts = (raw - position["zero_counts"]) * (-1 if position["reversed"] else 1)
        near = self._counts
        if near is None or (after_gap and position["absolute"]):
            near = round(position["stroke_mm"] / position["mm_per_count"]) // 2
        self._counts = near + signed(counts - near, self._period)
        return float(self._counts * position["mm_per_count"])

    def cells(self, sample: Sample, side: int, after_gap: bool) -> str:
        raw = {"load": sample[2], "torque": sample[3], "side_load": side}
        cells: list[float | None] = [self.position_mm(sample[1], after_gap)]
        cells += [_in_units(name, sensor, raw[name]) for name, sensor in self._sensors]
        if needs_payload(self.settings):
            cells.append(sample[2] & 1)
        return ",".join("" if value is None else f"{value + 0.0:.12g}" for value in cells)


@dataclass(frozen=True)
class Captured:
    rows: int
    gaps: int
    lost_samples: int
    seconds: float
    board: Counted | None  # what the board counted in this stretch; None if its totals did not run on
    warnings: list[str]


class Capture:
    """Adds to a capture file. The caller holds the claim on it."""

    def __init__(self, board: Board, path: Path, clock: Callable[[], float] = time.time) -> None:
        self._board = board
        self._path = path
        self._clock = clock
        self._rows = 0
        self._gaps = 0
        self._lost_samples = 0
        self._number = -1  # of the last row
        self._time_us = 0
        self._unbroken = True  # the board's totals have run on

        # A status takes longer than the board's short ring lasts, so the board must hold its samples by then.
        board.settings()  # so that the status does not wait for them
        board.samples(max(0, board.samples().first - 1), hold=True)
        self._first = board.read()
        self._units = self._units_for(self._first)
        self._warnings = [
            f"the {name} sensor is not calibrated, so its cells are empty. Run 'splinelife calibrate'."
            for name in model.uncalibrated(self._units.settings)
        ]
        self._record = self._open()
        self._start_us = self._time_us
        resumed = self._number >= 0
        self._begin(self._first, lost=1 if resumed else 0)

    def _units_for(self, reading: Reading) -> Units:
        if reading.settings is None:
            raise InputError("the board has no settings, so it takes no samples. Run 'splinelife configure'.")
        return Units(reading.settings)

    def _open(self) -> _Record:
        path, header = self._path, self._units.header
        record = cast(_Record | None, read_record(path, KIND))
        first, last, rest = ends(path)
        if not (first or last or rest):
            record = {
                "started_utc": iso_time(int(self._clock())),
                "started_s": self._clock(),
                "settings_history": [],
            }
            write_record(path, KIND, record)
            append(path, header + "\n")
            return record
        name = self._units.settings["name"]
        ours = record and all(each["settings"]["name"] == name for each in record["settings_history"][-1:])
        try:
            if not (record and ours and first == header.encode()):
                raise ValueError
            if last != first:
                cells = last.split(b",")
                self._number = int(cells[0])
                self._time_us = round(float(cells[1]) * 1e6)
        except (ValueError, IndexError, OverflowError):
            raise InputError(
                f"{path} exists, and is not a raw capture of '{name}'. Give another file."
            ) from None
        if rest:
            cut(path, len(rest))
        return record

    def _begin(self, reading: Reading, lost: int) -> None:
        """Start at the last sample in this reading's totals, from which the first counted step leads."""
        self._reading = reading
        self._next = max(0, reading.sample - 1)  # the board's number of the next sample to fetch
        self._unwritten = self._next  # and of the next to write
        self._waiting: list[tuple[int, Sample, int]] = []  # the samples lost before it, itself, its side load
        self._lost = lost  # before the next row, beyond what the board's numbers show
        self._stamp_us: int | None = None
        self._first_fetched_us: int | None = None
        history = self._record["settings_history"]
        if not history or history[-1]["settings"] != self._units.settings:
            history.append({"from_sample": self._number + 1 + lost, "settings": self._units.settings})
            write_record(self._path, KIND, self._record)

    def _pc_time_us(self) -> int:
        return round((self._clock() - self._record["started_s"]) * 1e6)

    def fetch(self) -> int:
        """Take the next samples, and have the board hold those that follow. Returns how many came."""
        samples = self._board.samples(self._next, hold=True)
        if samples.boot != self._reading.boot or not samples.rows:
            return 0
        if self._first_fetched_us is None:
            self._first_fetched_us = self._pc_time_us()
        lost = (samples.first - self._next) % WRAP
        for sample, side in zip(samples.rows, samples.side or [NO_READING] * len(samples.rows), strict=True):
            self._waiting.append((lost, sample, side))
            lost = 0
        self._next = (samples.first + len(samples.rows)) % WRAP
        return len(samples.rows)

    def _drain(self, reading: Reading) -> None:
        """Fetch what the board still holds of the samples in this reading's totals."""
        while signed(reading.sample - self._next, WRAP) > 0:
            if not self.fetch():
                return

    def commit(self, final: bool = False) -> None:
        """Write the samples that the board confirms. `final` ends the file just where the board's totals do."""
        before = self._reading
        reading = self._board.read()
        if reading.boot != before.boot or reading.settings != before.settings:
            self._start_anew(reading)
            return
        old, new = before.totals, reading.totals
        if new.distance < old.distance or new.entered != old.entered:
            self._unbroken = False
        self._reading = reading
        if not final:
            self._write(len(self._waiting))
            return
        try:
            self._drain(reading)
        finally:
            self._write(self._waiting_within(reading))

    def _start_anew(self, reading: Reading) -> None:
        """After a restart or new settings. Only the samples up to the check before are known to be sound."""
        before = self._reading
        restarted = reading.boot != before.boot
        if not restarted:
            self._drain(before)
        self._write(self._waiting_within(before))
        units = self._units_for(reading)
        if units.header != self._units.header or units.settings["name"] != self._units.settings["name"]:
            raise InputError(f"the board now has another axis or other sensors, so {self._path} ends here.")
        cause = "the board restarted" if restarted else "the settings changed"
        self._warnings.append(f"{cause}. The gap there gives the least number of samples that were lost.")
        dropped = sum(lost + 1 for lost, *_ in self._waiting)
        self._units = units
        self._unbroken = False
        self._begin(reading, self._lost + max(1, dropped))

    def _waiting_within(self, reading: Reading) -> int:
        """How many of the waiting samples are in this reading's totals."""
        room = signed(reading.sample - self._unwritten, WRAP)
        for count, (lost, *_) in enumerate(self._waiting):
            room -= lost + 1
            if room < 0:
                return count
        return len(self._waiting)

    def _write(self, count: int) -> None:
        """Write the first `count` of the waiting samples."""
        lines = []
        for skipped, sample, side in self._waiting[:count]:
            self._unwritten = (self._unwritten + skipped + 1) % WRAP
            lost = skipped + self._lost
            self._lost = 0
            self._number += 1 + lost
            self._advance_time(sample[0], lost)
            cells = self._units.cells(sample, side, lost > 0)
            lines.append(f"{self._number},{self._time_us / 1e6:.6f},{cells},{lost}\n")
            if lost:
                self._gaps += 1
                self._lost_samples += lost
        del self._waiting[:count]
        append(self._path, "".join(lines))
        self._rows += len(lines)

    def _advance_time(self, stamp_us: int, lost: int) -> None:
        """The board's stamps wrap every 18 minutes and start anew at a boot. The PC's clock bridges both."""
        if self._stamp_us is None:
            if self._number > lost:  # not the first row of the file
                self._time_us = max(self._time_us, self._first_fetched_us or 0)
            if not self._rows:
                self._start_us = self._time_us
        else:
            self._time_us += (stamp_us - self._stamp_us) % WRAP
            if lost:
                turns = round((self._pc_time_us() - self._time_us) / WRAP)
                self._time_us += max(0, turns) * WRAP
        self._stamp_us = stamp_us

    def run(self, seconds: float, wait: Callable[[float], bool], *, patient: bool = True) -> Captured:
        """Capture for this long, or until `wait`, which sleeps, returns True. `patient` outlasts a lost link."""
        check_at = time.monotonic() + CHECK_S
        end = time.monotonic() + seconds
        ending = False
        fault: LinkError | None = None
        while not ending:
            ending = time.monotonic() >= end
            try:
                fetched = self.fetch()
                ending = wait(0 if ending or fetched > 8 else _IDLE_S) or ending
                if ending or time.monotonic() >= check_at:
                    self.commit(ending)
                    check_at = time.monotonic() + CHECK_S
                fault = None
            except LinkError as error:
                if not patient:
                    raise
                if fault is None:
                    self._warnings.append(f"the link was down for a time: {error}")
                fault = error
                ending = ending or wait(_RETRY_S)
        if fault is not None:
            self._unbroken = False
        return self.result()

    def result(self) -> Captured:
        board: Counted | None = None
        if self._unbroken:
            status = status_of(between(self._first.totals, self._reading.totals), self._reading.settings)
            board = {
                "distance_km": status["distance_km"],
                "unmeasured_km": status["unmeasured_km"],
                "mean_load_n": status["mean_load_n"],
                "mean_radial_n": status["mean_radial_n"],
                "mean_torque_nm": status["mean_torque_nm"],
                "life_km": status["life_km"],
            }
        warnings = list(self._warnings)
        if not self._rows:
            warnings.append("the board took no samples. Run 'splinelife diagnose'.")
        seconds = (self._time_us - self._start_us) / 1e6
        return Captured(self._rows, self._gaps, self._lost_samples, seconds, board, warnings)
