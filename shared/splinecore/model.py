"""What an axis's settings mean: how the mounting scales each sensor, and where the limits lie.

`settings` is the dict that `splinelife check --json` prints.
"""

from splinecore import life

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from splinecore.shapes import ScaleKey, SensorName, SensorSettings, Settings

SETTINGS_FORMAT = 1
LOADS_FORMAT = (
    2  # with a motion load, a side load, an offset or a preload, which the first firmware would miscount
)
TICKS_IN_A_STROKE = 128  # at most, and at least half as many
STROKES_IN_A_BLOCK = 16
FM_PER_MM = 10**12
GAIN_BITS = 48
MAX_STROKE_COUNTS = 200_000_000
MAX_ZERO_COUNTS = (1 << 28) - 1
MAX_LEVER_RATIO = 64
_SENSORS: "tuple[SensorName, ...]" = ("load", "side_load", "torque")
SCALE_KEYS: "dict[SensorName, ScaleKey]" = {"load": "n_per_count", "torque": "nm_per_count"}


def force_ratios(settings: "Settings") -> tuple[float, float]:
    """Radial load on the most loaded nut per newton measured: at position 0, and at full extension."""
    mounting = settings["mounting"]
    if mounting["type"] == "overhung":
        reach, span = mounting["overhang_mm"], mounting["span_mm"]
        stroke = settings["position"]["stroke_mm"]
        return life.overhung_ratio(reach, span), life.overhung_ratio(reach + stroke, span)
    ratio = 1.0
    if mounting["type"] == "lever":
        moment_factor = settings["spline"]["moment_factor_per_mm"]
        if moment_factor is None:
            raise ValueError("settings: a lever needs moment_factor_per_mm")
        ratio = moment_factor * mounting["arm_mm"]
        if mounting["force"] == "radial":
            ratio += 1
    return ratio, ratio


def load_source(settings: "Settings") -> str:
    """Where the load comes from: "sensor", "motion" or "fixed"."""
    drivers = [section["driver"] for section in (settings["load"], settings["torque"]) if section]
    if "motion" in drivers:
        return "motion"
    return "fixed" if drivers and drivers[0] == "fixed" else "sensor"


def torque_share(settings: "Settings") -> float:
    """The part of the measured torque that one nut carries."""
    return 0.5 if settings["mounting"]["type"] == "overhung" else 1.0


def static_factor(settings: "Settings") -> float:
    return float(settings["factors"]["temperature"] * settings["factors"]["contact"])


def overload_limits(settings: "Settings") -> tuple[float, float | None]:
    """The equivalent load and the nut torque past which `overload` is raised."""
    spline, factor = settings["spline"], static_factor(settings)
    load_n = settings["alarms"]["overload_n"] or factor * spline["c0_n"]
    torque_nm = factor * spline["c0t_nm"] if spline["c0t_nm"] else None
    return load_n, torque_nm


def range_bits(settings: "Settings") -> int:
    """Each sensor counts up to 2**range_bits N at the nut: at least 2·C0 anywhere along the stroke."""
    near, far = force_ratios(settings)
    spline = settings["spline"]
    needed = max(
        spline["c0_n"] * max(16, 2.01 * far / near),
        2.01 * (spline["c0t_nm"] or 0) * (spline["n_per_nm"] or 0),
    )
    bits = 1
    while 1 << bits < needed:
        bits += 1
    return bits


def longest_step_counts(stroke_counts: int, deadband_counts: int) -> int:
    """A longer step between two samples is a fault, not travel."""
    return stroke_counts + stroke_counts // 10 + deadband_counts


def ticks(stroke_counts: int) -> tuple[int, int]:
    """For pricing blind travel: a tick is 2**this counts, and a block has this many ticks.

    >>> ticks(60000)
    (9, 1875)
    """
    bits = 0
    while stroke_counts >> bits > TICKS_IN_A_STROKE:
        bits += 1
    return bits, STROKES_IN_A_BLOCK * stroke_counts >> bits


def preload_n(settings: "Settings") -> float:
    return settings["spline"].get("preload_n", 0.0)


def preload_un(settings: "Settings") -> int:
    return scales(settings).get("preload", 0)


def is_computed(settings: "Settings") -> bool:
    """Whether the load comes from the masses and the motion."""
    return load_source(settings) == "motion"


def scale_key(name: "SensorName") -> "ScaleKey":
    return SCALE_KEYS.get(name, "n_per_count")


def sensors(settings: "Settings") -> "list[tuple[SensorName, SensorSettings, ScaleKey]]":
    """The load, side load and torque sections that the axis has, each with its name and the key of its scale."""
    found: list[tuple[SensorName, SensorSettings, ScaleKey]] = []
    for name in _SENSORS:
        sensor = settings.get(name)
        if sensor:
            found.append((name, sensor, scale_key(name)))
    return found


def uncalibrated(settings: "Settings") -> "list[SensorName]":
    """The sensors that have no scale yet."""
    return [name for name, sensor, key in sensors(settings) if sensor[key] is None]


def format_needed(settings: "Settings") -> int:
    offset = any(sensor.get("offset_n") for _, sensor, _ in sensors(settings))
    later = offset or preload_n(settings) or "side_load" in settings or is_computed(settings)
    return LOADS_FORMAT if later else SETTINGS_FORMAT


def unloaded_counts(sensor: "SensorSettings") -> int:
    """What the sensor would read with no load at all: its zero, less the load that the tare hides."""
    scale = sensor.get("n_per_count")
    return sensor["zero_counts"] - (round(sensor.get("offset_n", 0) / scale) if scale else 0)


def _gain(settings: "Settings", name: "SensorName") -> float:
    sensor = settings.get(name)
    return abs(sensor[scale_key(name)] or 0.0) if sensor else 0.0


def scales(settings: "Settings") -> dict[str, int]:
    """Every real number that reaches the totals, as an integer. Gains have GAIN_BITS of fraction.

    A board derives these in single precision. So the PC ships its own in `settings["scales"]`, and each is
    used where it agrees: totals then match bit for bit, and an edit to the settings still takes effect.
    """
    near, far = force_ratios(settings)
    position = settings["position"]
    one = float(1 << GAIN_BITS)
    n_per_nm = settings["spline"]["n_per_nm"] or 0.0
    derived = {
        "step_fm": position["mm_per_count"] * FM_PER_MM,
        "stroke": position["stroke_mm"] / position["mm_per_count"],
        "near": _gain(settings, "load") * near * one,
        "far": _gain(settings, "load") * far * one,
        "torque": _gain(settings, "torque") * torque_share(settings) * n_per_nm * one,
        "n_per_nm": n_per_nm * one,
        "range_bits": range_bits(settings),
    }
    if "side_load" in settings:
        derived["side"] = _gain(settings, "side_load") * far * one
    if preload_n(settings):
        derived["preload"] = preload_n(settings) * 1e6
    shipped = settings.get("scales") or {}
    result = {}
    for key, value in derived.items():
        own = int(value + 0.5)
        other = shipped.get(key)
        result[key] = other if type(other) is int and abs(other - own) <= own // 100_000 else own
    return result


def _require(
    section: "Mapping[str, object]", key: str, low: float, high: float, optional: bool = False
) -> None:
    """Raise ValueError unless the value is in range. Whole limits ask for a whole number."""
    value = section[key]
    if optional and value is None:
        return
    if type(value) is int and low <= value <= high:
        return
    if type(value) is float and type(low) is float and low <= value <= high:
        return
    raise ValueError("settings: %s must be from %s to %s, not %r" % (key, low, high, value))


def check(settings: "Settings") -> None:
    """Raise ValueError unless the kernel and the formulas can work with these settings."""
    try:
        if settings["format"] not in (SETTINGS_FORMAT, LOADS_FORMAT):
            raise ValueError("settings: format %r needs other firmware" % (settings["format"],))
        _check_types(settings)
        _check_values(settings)
    except KeyError as error:
        raise ValueError("settings: %s is missing" % (error,))
    except (TypeError, AttributeError, ArithmeticError):
        raise ValueError("settings: use the dict that 'splinelife check --json' prints")


def _check_types(settings: "Settings") -> None:
    position = settings["position"]
    texts = [settings["name"], settings["spline"]["model"], position["driver"]]
    for sensor in (settings["load"], settings["torque"], settings.get("side_load")):
        if sensor:
            texts.append(sensor["driver"])
    for text in texts:
        if type(text) is not str:
            raise TypeError
    if type(position["absolute"]) is not bool or type(position["reversed"]) is not bool:
        raise TypeError


def _check_values(settings: "Settings") -> None:
    spline, position = settings["spline"], settings["position"]
    if settings["mounting"]["type"] not in ("direct", "lever", "overhung"):
        raise ValueError("settings: the mounting's type is unknown")
    for key in ("c_n", "c0_n"):
        _require(spline, key, 1.0, 1e8)
    for key in ("ct_nm", "c0t_nm"):
        _require(spline, key, 1e-4, 1e7, optional=True)
    _require(spline, "n_per_nm", 1e-4, 1e7, optional=not settings["torque"])
    for key in ("load", "temperature", "contact", "hardness"):
        _require(settings["factors"], key, 0.001, 100.0)
    _require(position, "mm_per_count", 1e-8, 1e3)
    _require(position, "counter_bits", 8, 64)
    _require(position, "deadband_counts", 0, 1_000_000)
    _require(position, "zero_counts", -MAX_ZERO_COUNTS, MAX_ZERO_COUNTS)
    _require(settings["lubrication"], "interval_km", 1e-7, 1e9)
    _require(settings["lubrication"], "interval_days", 1e-7, 1e6)
    _require(settings["lubrication"], "warning", 0.0, 1.0)
    _require(settings["alarms"], "life_warning", 0.0, 1.0)
    _require(settings["alarms"], "overload_n", 1e-3, 1e9, optional=True)
    if not 0.99 <= position["stroke_mm"] / position["mm_per_count"] <= MAX_STROKE_COUNTS * 1.001:
        raise ValueError("settings: stroke_mm must be 1 to %d counts long" % MAX_STROKE_COUNTS)
    near, far = force_ratios(settings)
    if not 0 < near <= far <= near * MAX_LEVER_RATIO:
        raise ValueError(
            "settings: the load at the nut may grow at most %d-fold along the stroke" % MAX_LEVER_RATIO
        )
    _check_sensor(settings, "load", far)
    _check_sensor(settings, "side_load", far)
    _check_sensor(settings, "torque", spline["n_per_nm"] or 0.0)
    if "preload_n" in spline:
        _require(spline, "preload_n", 0.0, spline["c0_n"])
    if "side_load" in settings and (not settings["load"] or is_computed(settings)):
        raise ValueError("settings: a side load needs a load sensor beside it")
    if is_computed(settings):
        from splinecore import masses  # it takes heap only on an axis that needs it

        masses.check(settings, far)


def _check_sensor(settings: "Settings", name: "SensorName", n_per_unit: float) -> None:
    """`n_per_unit` is the load at the nut for each N or N·m that the sensor measures."""
    sensor = settings.get(name)
    if not sensor:
        return
    _require(sensor, "zero_counts", -MAX_ZERO_COUNTS, MAX_ZERO_COUNTS)
    key, c0_n = scale_key(name), settings["spline"]["c0_n"]
    n_per_count = _gain(settings, name) * n_per_unit
    if sensor[key] is not None and not c0_n * 1e-11 <= n_per_count <= c0_n:
        raise ValueError("settings: %s is out of all proportion to the part's static rating" % key)
    if abs(unloaded_counts(sensor)) > MAX_ZERO_COUNTS:
        raise ValueError("settings: offset_n is out of all proportion to the sensor's scale")
