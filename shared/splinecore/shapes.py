"""The shapes of the dicts that cross a layer, for the type checker.

MicroPython has no `typing`, so this file is not put on a board. Device code imports it under TYPE_CHECKING.
"""

from collections.abc import Generator
from typing import Literal, NotRequired, TypedDict, TypeVar

T = TypeVar("T")
Steps = Generator[bool, None, T]
"""Work in short pieces, so that a motion program can run between any two."""

PinName = int | str
SensorName = Literal["load", "side_load", "torque"]
ScaleKey = Literal["n_per_count", "nm_per_count"]


# The settings: what `splinelife check --json` prints.


class SplineSettings(TypedDict):
    model: str
    c_n: float
    c0_n: float
    ct_nm: float | None
    c0t_nm: float | None
    n_per_nm: float | None
    moment_factor_per_mm: float | None
    nuts: int
    preload_n: NotRequired[float]
    load_factor_bands: list[list[float | None]]  # top speed (None in the last band), low f_W, high f_W


class FactorSettings(TypedDict):
    load: float
    temperature: float
    contact: float
    hardness: float


class MountingSettings(TypedDict):
    type: str
    arm_mm: NotRequired[float]
    force: NotRequired[str]
    span_mm: NotRequired[float]
    overhang_mm: NotRequired[float]
    drive_arm_mm: NotRequired[float]
    upward: NotRequired[bool]


class MassSettings(TypedDict):
    name: str
    mass_kg: float
    arm_mm: float
    offset_mm: float
    height_mm: float
    carried: str


class PayloadSettings(TypedDict):
    driver: str
    pin: NotRequired[PinName]
    active_low: NotRequired[bool]


class PositionSettings(TypedDict):
    driver: str
    mm_per_count: float
    stroke_mm: float
    deadband_counts: int
    reversed: bool
    counter_bits: int
    zero_counts: int
    absolute: bool
    any_stroke: NotRequired[bool]  # a log of an unknown axis: no step is impossible
    unit: NotRequired[int]
    pin_a: NotRequired[PinName]
    pin_b: NotRequired[PinName]
    pin_step: NotRequired[PinName]
    pin_dir: NotRequired[PinName]
    pin_home: NotRequired[PinName | None]
    home_mm: NotRequired[float]
    home_active_low: NotRequired[bool]
    filter_ns: NotRequired[int]


class SensorSettings(TypedDict):
    """What every sensor has. Each driver describes its own keys."""

    driver: str
    zero_counts: int
    n_per_count: NotRequired[float | None]  # None: not calibrated
    nm_per_count: NotRequired[float | None]
    offset_n: NotRequired[float]
    stuck_s: NotRequired[float]


class LubricationSettings(TypedDict):
    interval_km: float
    interval_days: float
    warning: float


class AlarmSettings(TypedDict):
    life_warning: float
    overload_n: float | None
    pin: PinName | None
    active_low: bool


class ModbusSettings(TypedDict):
    address: int
    uart: int
    baud: int
    parity: str
    lubrication_coil: bool
    pin_tx: PinName | None
    pin_rx: PinName | None
    pin_direction: PinName | None


class SamplingSettings(TypedDict):
    rate_hz: int


class DesignSettings(TypedDict):
    load_n: float | None
    life_km: float | None


class ClockSettings(TypedDict):
    modbus: bool
    calendar: bool
    powered_h_per_week: float | None


class SwitchSettings(TypedDict):
    pin: PinName
    active_low: bool


class WatchdogSettings(TypedDict):
    timeout_s: int


class KeepingSettings(TypedDict):
    unsaved_min: float
    counting_stopped: bool


class HealthSettings(TypedDict, total=False):
    no_travel_minutes: int
    no_load_minutes: int
    no_load_n: float
    short_strokes: int
    short_stroke_mm: float


class Settings(TypedDict):
    format: int
    name: str
    board: NotRequired[str]
    spline: SplineSettings
    factors: FactorSettings
    mounting: MountingSettings
    position: PositionSettings
    load: SensorSettings | None
    torque: SensorSettings | None
    lubrication: LubricationSettings
    alarms: AlarmSettings
    modbus: ModbusSettings | None
    design: NotRequired[DesignSettings]
    clock: NotRequired[ClockSettings]
    button: NotRequired[SwitchSettings]
    power_fail: NotRequired[SwitchSettings]
    watchdog: NotRequired[WatchdogSettings]
    keeping: NotRequired[KeepingSettings]
    health: NotRequired[HealthSettings]
    side_load: NotRequired[SensorSettings]
    masses: NotRequired[list[MassSettings]]
    payload: NotRequired[PayloadSettings]
    sampling: NotRequired[SamplingSettings]
    scales: NotRequired[dict[str, int]]


# The status. docs/commands.md says what each key means.


class Status(TypedDict):
    distance_km: float
    unmeasured_km: float
    mean_load_n: float | None
    mean_radial_n: float | None
    mean_torque_nm: float | None
    life_km: float | None
    life_used: float | None
    remaining_km: float | None
    remaining_h: float | None
    recent_mean_load_n: float | None
    recent_remaining_km: float | None
    recent_remaining_h: float | None
    peak_load_n: float | None
    peak_torque_nm: float | None
    static_safety: float | None
    lube_due: bool | None
    lube_remaining_km: float | None
    lube_remaining_days: float | None
    lube_age_days: float
    lube_age_exact: bool
    powered_h: float | None
    top_speed_m_s: float | None
    impossible_steps: int
    entered_km: NotRequired[float | None]  # a board of the first release lacks these
    computed_km: NotRequired[float | None]
    load_source: NotRequired[str | None]
    life_without_preload_km: NotRequired[float | None]
    preload_estimated_km: NotRequired[float | None]
    design_load_n: NotRequired[float | None]
    design_life_km: NotRequired[float | None]
    readings_per_stroke: NotRequired[int]  # known only to a board, and only for a load that varies
    lube_age_estimated: NotRequired[bool]
    full_extension_assumed: NotRequired[bool]  # known only to what takes the samples
    alarms: list[str]


class SensorReport(TypedDict):
    readings: int
    dropped: int
    saturated: int
    fault: str | None


# What is stored. docs/storage.md gives the units.


class StoredTotals(TypedDict):
    distance: int
    unmeasured: int
    entered: int
    radial: int
    torque: int
    torque_load: int
    equivalent: int
    time_ms: int
    jumps: int
    peak_load: int
    peak_torque: int
    top_speed: int
    priced: NotRequired[int]
    priced_cubes: NotRequired[int]
    unloaded: NotRequired[int]
    computed: NotRequired[int]
    preload_cubes: NotRequired[int]
    estimated: NotRequired[int]
    last_load: NotRequired[int]
    preload: NotRequired[int]
    spectrum: list[list[int]]


class StoredUpkeep(TypedDict):
    lube_distance: int
    lube_time_ms: int
    off_s: int
    clock_s: int | None
    gapless: bool
    marks: list[list[int]]
    latched: list[str]
    guessed_s: NotRequired[int]
    learnt: NotRequired[dict[str, int]]


class State(TypedDict):
    totals: StoredTotals
    upkeep: StoredUpkeep
    booked: NotRequired[bool]


class Event(TypedDict):
    """An entry in the service log."""

    event: str
    time_s: int | None
    powered_ms: int
    distance: int
    used_ppb: int | None
    note: str
    new_distance: NotRequired[int]
    new_used_ppb: NotRequired[int | None]
    alarms: NotRequired[list[str]]
    done_s: NotRequired[int]  # of a relubrication that was recorded later
    undid: NotRequired[str]


class EarlierPart(Event):
    model: str
    totals: StoredTotals


class History(State):
    """All that a board knows of its axis: the content of a backup."""

    settings: str | None
    log: list[Event]
    parts: list[EarlierPart]


class TotalsChange(TypedDict):
    sums: dict[str, int]
    peaks: dict[str, list[int]]
    spectrum: list[list[int]]


class Undo(TypedDict):
    """What the last command changed, as it was before."""

    event: str
    settings: NotRequired[str]
    upkeep: NotRequired[StoredUpkeep]
    totals: NotRequired[TotalsChange]


class Book(History):
    requests: list[str]
    undo: NotRequired[Undo]
