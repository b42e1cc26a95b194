"""From settings to the kernel's constants, in integers alone."""

from splinecore import model
from splinemon.compat import const
from splinemon.counting import kernel as k

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import SensorSettings, Settings


def _shift_to_30_bits(value: int) -> int:
    shift = 0
    while value << shift < 1 << 29:
        shift += 1
    return shift


def _gain_word(gain: int, shift: int, range_bits: int) -> int:
    return min((gain << (k.UNIT_BITS + 30)) >> (model.GAIN_BITS + range_bits + shift), (1 << 29) - 1)


def sensor_words(section: "SensorSettings | None", gain: int, range_bits: int) -> list[int]:
    """The four words that turn a sensor's counts into the kernel's units."""
    largest = k.WORD
    if gain:  # below WORD, so that a reading too wide for the kernel is seen to be clipped
        largest = max(1, min((1 << (range_bits + model.GAIN_BITS)) // gain, k.WORD - 1))
    shift = _shift_to_30_bits(largest)
    zero = model.unloaded_counts(section) if section else 0
    return [k.ZERO_BIAS + zero, largest, shift, _gain_word(gain, shift, range_bits)]


def _constants(settings: "Settings", scales: dict[str, int]) -> dict[int, int]:
    """The value of each constant word, with SLOPE as it is once the position is known."""
    position, range_bits = settings["position"], scales["range_bits"]
    period = 1 << min(position["counter_bits"], 30)  # a wider counter also wraps at 2**30
    words = {
        k.MASK: period - 1,
        k.HALF: period >> 1,
        k.LONGEST: model.longest_step_counts(scales["stroke"], position["deadband_counts"]),
        k.DEADBAND: position["deadband_counts"],
        k.BLIND: 1 if model.uncalibrated(settings) else 0,
        k.MOMENT: 0,
        k.STROKE: scales["stroke"],
        k.STROKE_SHIFT: _shift_to_30_bits(scales["stroke"]),
        k.REVERSED: 1 if position["reversed"] else 0,
    }
    words[k.TICK_BITS], words[k.BLOCK] = model.ticks(scales["stroke"])
    words[k.TICK_MASK] = (1 << words[k.TICK_BITS]) - 1
    load, near, far = settings["load"], scales["near"], scales["far"]
    torque = scales["torque"]
    if "side_load" in settings or model.is_computed(settings):  # a stage gives them in the kernel's own units
        unit = 1 << (model.GAIN_BITS + range_bits - k.UNIT_BITS)
        load, near, far = None, unit * near // max(far, 1), unit
        if not settings["torque"] and model.is_computed(settings):
            torque = unit
    for i, word in enumerate(
        sensor_words(load, far, range_bits) + sensor_words(settings["torque"], torque, range_bits)
    ):
        words[k.LOAD + i] = word
    near = min(_gain_word(near, words[k.LOAD + 2], range_bits), words[k.LOAD + 3])
    words[k.NEAR] = near
    stroke = words[k.STROKE] << words[k.STROKE_SHIFT]
    words[k.SLOPE] = min((((words[k.LOAD + 3] - near) << 15) + stroke // 2) // stroke, 0x7FFF)
    return words


def _overload_words(settings: "Settings", range_bits: int) -> tuple[int, int]:
    """The values of PEAK_LOAD and PEAK_TORQUE past which the part is overloaded."""
    load_n, torque_nm = model.overload_limits(settings)
    units_per_n = 2.0 ** (k.UNIT_BITS - range_bits)
    torque_n = (torque_nm or 0.0) * (settings["spline"]["n_per_nm"] or 0.0)
    return min(int(load_n * units_per_n), k.WORD), min(int(torque_n * units_per_n), k.WORD) or k.WORD


class Gains:
    """All that counting needs from the settings. Bad ones raise ValueError."""

    def __init__(self, settings: "Settings") -> None:
        model.check(settings)
        scales = model.scales(settings)
        self.words = _constants(settings, scales)
        self.slope = self.words.pop(k.SLOPE)  # it applies only while the position is known
        self.overload = _overload_words(settings, scales["range_bits"])
        self.scales = scales
        self.computed = model.is_computed(settings)
        self.preload = scales.get("preload", 0)
        self.staged = bool(self.computed or self.preload or "side_load" in settings)
