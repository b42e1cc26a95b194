"""From settings to the kernel's constants, in integers alone. Loaded only while it is needed."""

from splinecore import model
from splinemon import kernel as k
from splinemon.folding import fold

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.model import Json
    from splinemon.monitor import Monitor


def _shift_to_30_bits(value: int) -> int:
    shift = 0
    while value << shift < 1 << 29:
        shift += 1
    return shift


def _gain_word(gain: int, shift: int, range_bits: int) -> int:
    return min((gain << k.UNIT_BITS + 30) >> model.GAIN_BITS + range_bits + shift, (1 << 29) - 1)


def _sensor(words: dict[int, int], at: int, section: "Json | None", gain: int, range_bits: int) -> None:
    largest = k.WORD
    if gain:  # below WORD, so that a reading too wide for the kernel is seen to be clipped
        largest = max(1, min((1 << range_bits + model.GAIN_BITS) // gain, k.WORD - 1))
    shift = _shift_to_30_bits(largest)
    words[at] = k.ZERO_BIAS + (section["zero_counts"] if section else 0)
    words[at + 1], words[at + 2], words[at + 3] = largest, shift, _gain_word(gain, shift, range_bits)


def _constants(settings: "Json", scales: dict[str, int]) -> dict[int, int]:
    """The value of each constant word, with SLOPE as it is once the position is known."""
    position, range_bits = settings["position"], scales["range_bits"]
    period = 1 << min(position["counter_bits"], 30)  # a wider counter also wraps at 2**30
    words = {
        k.MASK: period - 1,
        k.HALF: period >> 1,
        k.LONGEST: model.longest_step_counts(scales["stroke"], position["deadband_counts"]),
        k.DEADBAND: position["deadband_counts"],
        k.BLIND: 1 if model.uncalibrated(settings) else 0,
        k.STROKE: scales["stroke"],
        k.STROKE_SHIFT: _shift_to_30_bits(scales["stroke"]),
        k.REVERSED: 1 if position["reversed"] else 0,
    }
    _sensor(words, k.LOAD, settings["load"], scales["far"], range_bits)
    _sensor(words, k.TORQUE, settings["torque"], scales["torque"], range_bits)
    near = words[k.NEAR] = min(_gain_word(scales["near"], words[k.LOAD + 2], range_bits), words[k.LOAD + 3])
    stroke = words[k.STROKE] << words[k.STROKE_SHIFT]
    words[k.SLOPE] = min((((words[k.LOAD + 3] - near) << 15) + stroke // 2) // stroke, 0x7FFF)
    return words


def _overload_words(settings: "Json", range_bits: int) -> tuple[int, int]:
    """The values of PEAK_LOAD and PEAK_TORQUE past which the part is overloaded."""
    load_n, torque_nm = model.overload_limits(settings)
    units_per_n = 2.0 ** (k.UNIT_BITS - range_bits)
    torque_n = (torque_nm or 0.0) * (settings["spline"]["n_per_nm"] or 0.0)
    return min(int(load_n * units_per_n), k.WORD), min(int(torque_n * units_per_n), k.WORD) or k.WORD


def _extension(monitor: "Monitor", zero_counts: int) -> int:
    """At the last sample of an absolute counter, taking the wrap that lies nearest the middle of the stroke."""
    words = monitor.words
    counts, middle = words[k.LAST] - zero_counts, words[k.STROKE] // 2
    counts = (-counts if words[k.REVERSED] else counts) - middle + words[k.HALF]
    return (counts & words[k.MASK]) - words[k.HALF] + middle


def tune(monitor: "Monitor", settings: "Json") -> None:
    """Put the settings in force. Bad ones raise ValueError before anything has changed."""
    model.check(settings)
    scales, position, words = model.scales(settings), settings["position"], monitor.words
    constants, overload = _constants(settings, scales), _overload_words(settings, scales["range_bits"])
    same_counter = monitor.settings is not None and monitor.settings["position"] == position
    tracking = monitor.located and monitor.slope
    fold(monitor)
    monitor.settings, monitor.overload, monitor.slope = settings, overload, constants.pop(k.SLOPE)
    monitor.scales = scales["step_fm"], scales["range_bits"], scales["n_per_nm"]
    for index, value in constants.items():
        words[index] = value
    if same_counter and tracking:
        words[k.SLOPE] = monitor.slope
    elif same_counter and position["absolute"] and not words[k.FRESH]:
        monitor.locate(_extension(monitor, position["zero_counts"]))
    elif same_counter and not position["absolute"]:  # the travel goes on, but where is not known
        monitor.located, words[k.SLOPE] = False, 0
    else:
        monitor.rehome()
