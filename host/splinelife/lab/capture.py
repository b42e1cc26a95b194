"""Raw captures: every sample that the link can fetch from the board's ring, in units, with each gap marked."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from splinecore import model
from splinecore.status import status_of
from splinelife.client import Board, Reading
from splinelife.client.board import NO_READING, WRAP
from splinelife.errors import InputError, LinkError
from splinelife.lab.storage import Json, append, cut, ends, read_record, write_record
from splinelife.sensors import counter_period, signed
from splinelife.totals import between
from splinelife.wording.times import iso_time

KIND = "splinelife raw capture"
SENSORS = {"load": "load_n", "torque": "torque_nm"}
CHECK_S = 1.0  # samples wait this long for the board to confirm the settings that they were taken under
_IDLE_S = 0.01
_RETRY_S = 0.5
_BOARD_KEYS = ("distance_km", "unmeasured_km", "mean_load_n", "mean_radial_n", "mean_torque_nm", "life_km")

Sample = tuple[int, int, int, int]


class Units:
    """Counts to mm, N and N·m, unwrapping the position as the kernel does."""

    def __init__(self, settings: Json) -> None:
        self.settings = settings
        self._position = settings["position"]
        self._period = counter_period(self._position)
        self._counts: int | None = None

    @property
    def header(self) -> str:
        sensors = [column for name, column in SENSORS.items() if self.settings[name]]
        return ",".join(["sample", "time_s", "position_mm", *sensors, "gap"])

    def position_mm(self, raw: int, after_gap: bool) -> float:
        position = self._position
        counts = (raw - position["zero_counts"]) * (-1 if position["reversed"] else 1)
        near = self._counts
        if near is None or after_gap and position["absolute"]:
            near = round(position["stroke_mm"] / position["mm_per_count"]) // 2
        self._counts = near + signed(counts - near, self._period)
        return float(self._counts * position["mm_per_count"])

    def reading(self, name: str, raw: int) -> float | None:
        sensor = self.settings[name]
        scale = sensor[model.SCALE_KEYS[name]]
        return None if raw == NO_READING or scale is None else (raw - sensor["zero_counts"]) * scale

    def cells(self, sample: Sample, after_gap: bool) -> str:
        values = [self.position_mm(sample[1], after_gap)]
        readings = zip(SENSORS, sample[2:], strict=True)
        cells = values + [self.reading(name, raw) for name, raw in readings if self.settings[name]]
        return ",".join("" if value is None else f"{value + 0.0:.12g}" for value in cells)


@dataclass(frozen=True)
class Captured:
    rows: int
    gaps: int
    lost_samples: int
    seconds: float
    board: Json | None  # what the board counted in this stretch; None if its totals did not run on
    warnings: list[str]


class Capture:
    """Adds to a capture file. The caller holds the claim on it."""

    def __init__(self, board: Board, path: Path, clock: Callable[[], float] = time.time) -> None:
        self._board, self._path, self._clock = board, path, clock
        self._first = self._reading = board.read()
        self._units = self._units_for(self._first)
        self._rows = self._gaps = self._lost_samples = 0
        self._warnings = [
            f"the {name} sensor is not calibrated, so its cells are empty. Run 'splinelife calibrate'."
            for name in model.uncalibrated(self._units.settings)
        ]
        self._number, self._time_us = -1, 0  # of the last row
        self._record = self._open()
        self._start_us = self._time_us
        self._unbroken = True
        self._begin(self._first, lost=int(self._number >= 0))

    def _units_for(self, reading: Reading) -> Units:
        if reading.settings is None:
            raise InputError("the board has no settings, so it takes no samples. Run 'splinelife configure'.")
        return Units(reading.settings)

    def _open(self) -> Json:
        path, header = self._path, self._units.header
        record, (first, last, rest) = read_record(path, KIND), ends(path)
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
                self._number, self._time_us = (
                    int(last.split(b",")[0]),
                    round(float(last.split(b",")[1]) * 1e6),
                )
        except (ValueError, IndexError, OverflowError):
            raise InputError(
                f"{path} exists, and is not a raw capture of '{name}'. Give another file."
            ) from None
        if rest:
            cut(path, len(rest))
        return record

    def _begin(self, reading: Reading, lost: int) -> None:
        """Start at the last sample in this reading's totals, from which the first counted step leads."""
        self._reading, self._next, self._lost = reading, max(0, reading.sample - 1), lost
        self._stamp_us: int | None = None
        self._waiting: list[tuple[int, list[Sample]]] = []
        history = self._record["settings_history"]
        if not history or history[-1]["settings"] != reading.settings:
            history.append({"from_sample": self._number + 1 + lost, "settings": reading.settings})
            write_record(self._path, KIND, self._record)

    def fetch(self) -> int:
        """Take what the ring holds. Returns how many samples that was."""
        samples = self._board.samples(self._next)
        if samples.boot != self._reading.boot or not samples.rows:
            return 0
        self._waiting.append(((samples.first - self._next) % WRAP, samples.rows))
        self._next = (samples.first + len(samples.rows)) % WRAP
        return len(samples.rows)

    def commit(self, final: bool = False) -> None:
        """Write the samples that the board confirms. `final` ends the file just where the board's totals do."""
        before, reading = self._reading, self._board.read()
        if reading.boot != before.boot or reading.settings != before.settings:
            units = self._units_for(reading)
            if (units.header, units.settings["name"]) != (self._units.header, self._units.settings["name"]):
                raise InputError(
                    f"the board now has another axis or other sensors, so {self._path} ends here."
                )
            restarted = reading.boot != before.boot
            cause = "the board restarted" if restarted else "the settings changed"
            self._warnings.append(f"{cause}. The gap there gives the least number of samples that were lost.")
            dropped = sum(lost + len(rows) for lost, rows in self._waiting)
            self._units, self._unbroken = units, False
            self._begin(reading, self._lost + max(1, dropped))
            return
        old, new = before.totals, reading.totals
        self._unbroken &= new.distance >= old.distance and new.entered == old.entered
        if final:
            self.fetch()
        self._reading = reading
        self._write(-signed(reading.sample - self._next, WRAP) if final else 0)

    def _write(self, surplus: int) -> None:
        numbered = [(0 if n else lost, row) for lost, rows in self._waiting for n, row in enumerate(rows)]
        while surplus > 0 and numbered:
            surplus -= 1 + numbered.pop()[0]
        self._waiting, lines = [], []
        for lost, sample in numbered:
            lost, self._lost = lost + self._lost, 0
            self._number += 1 + lost
            self._advance_time(sample[0], lost)
            cells = self._units.cells(sample, lost > 0)
            lines.append(f"{self._number},{self._time_us / 1e6:.6f},{cells},{lost}\n")
            self._gaps += lost > 0
            self._lost_samples += lost
        append(self._path, "".join(lines))
        self._rows += len(lines)

    def _advance_time(self, stamp_us: int, lost: int) -> None:
        """The board's stamps wrap every 18 minutes and start anew at a boot. The PC's clock bridges both."""
        by_pc_us = round((self._clock() - self._record["started_s"]) * 1e6)
        if self._stamp_us is None:
            if self._number > lost:  # not the first row of the file
                self._time_us = max(self._time_us, by_pc_us - round(CHECK_S * 1e6))
            self._start_us = self._start_us if self._rows else self._time_us
        else:
            step_us = (stamp_us - self._stamp_us) % WRAP
            turns = round((by_pc_us - self._time_us - step_us) / WRAP) if lost else 0
            self._time_us += step_us + max(0, turns) * WRAP
        self._stamp_us = stamp_us

    def run(self, seconds: float, wait: Callable[[float], bool], *, patient: bool = True) -> Captured:
        """Capture for this long, or until `wait`, which sleeps, returns True. `patient` outlasts a lost link."""
        check_at, end = time.monotonic() + CHECK_S, time.monotonic() + seconds
        ending, fault = False, None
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
                fault, ending = error, ending or wait(_RETRY_S)
        self._unbroken &= fault is None
        return self.result()

    def result(self) -> Captured:
        board = None
        if self._unbroken:
            status = status_of(between(self._first.totals, self._reading.totals), self._reading.settings)
            board = {key: status[key] for key in _BOARD_KEYS}
        warnings = list(self._warnings)
        if not self._rows:
            warnings.append("the board took no samples. Run 'splinelife diagnose'.")
        seconds = (self._time_us - self._start_us) / 1e6
        return Captured(self._rows, self._gaps, self._lost_samples, seconds, board, warnings)
