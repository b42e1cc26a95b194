"""Sensor faults for the simulator to play, so that an alarm and a PLC's answer to it can be rehearsed.

Each fault changes only what the sensors give. The firmware's own Channels and health rules draw the conclusions.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace

from splinelife.errors import InputError

_FLEX_PERIOD_S = 2.0
_FLEX_OPEN_S = 0.1
_AMPLIFIER_LATE_S = 3.0
_AMPLIFIER_RISE_S = 0.05
_SHORT_STROKE_MM = 10.0
_NOISE_SHARE = 0.009  # of the rating
_DRIFT_SHARE = 0.005
_DRIFT_S = 60.0

_random = random.Random(0)


@dataclass(frozen=True)
class Signals:
    """What the encoder and the load's converter give, in counts. A `code` of None is no reading at all."""

    position: int
    code: int | None


@dataclass(frozen=True)
class Scene:
    """What a fault needs to know of its axis. Codes and positions are in counts."""

    at_onset: Signals
    zero: int
    dead_wire: int  # the code with the signal's wire off
    top: int
    rating: float  # C, from the zero
    stroke: int
    stroke_mm: float


Play = Callable[[Signals, float, Scene], Signals]
"""From sound signals, and the seconds since the fault began, to faulty ones."""


@dataclass(frozen=True)
class Fault:
    """`alarm` is None for a fault that only `diagnose` or a new tare can show."""

    alarm: str | None
    play: Play


def _dead_encoder(sound: Signals, seconds: float, scene: Scene) -> Signals:
    return replace(sound, position=scene.at_onset.position)


def _broken_channel(sound: Signals, seconds: float, scene: Scene) -> Signals:
    """Channel A alone takes the count up and down by one."""
    return replace(sound, position=scene.at_onset.position + (sound.position >> 1) % 2)


def _encoder_jump(sound: Signals, seconds: float, scene: Scene) -> Signals:
    return replace(sound, position=sound.position + 3 * scene.stroke)


def _short_strokes(sound: Signals, seconds: float, scene: Scene) -> Signals:
    away = (sound.position - scene.at_onset.position + 2**29) % 2**30 - 2**29
    share = min(1.0, _SHORT_STROKE_MM / scene.stroke_mm)
    return replace(sound, position=scene.at_onset.position + round(away * share))


def _dead_cell(sound: Signals, seconds: float, scene: Scene) -> Signals:
    return replace(sound, code=scene.zero + _random.randint(-2, 2))


def _wire_off(sound: Signals, seconds: float, scene: Scene) -> Signals:
    return replace(sound, code=scene.dead_wire)


def _flexing_wire(sound: Signals, seconds: float, scene: Scene) -> Signals:
    return _wire_off(sound, seconds, scene) if seconds % _FLEX_PERIOD_S < _FLEX_OPEN_S else sound


def _late_amplifier(sound: Signals, seconds: float, scene: Scene) -> Signals:
    assert sound.code is not None
    down = math.exp(min(0.0, (_AMPLIFIER_LATE_S - seconds) / _AMPLIFIER_RISE_S))
    return replace(sound, code=round(sound.code + down * (scene.dead_wire - sound.code)))


def _absent_converter(sound: Signals, seconds: float, scene: Scene) -> Signals:
    return replace(sound, code=None)


def _stuck_converter(sound: Signals, seconds: float, scene: Scene) -> Signals:
    return replace(sound, code=scene.at_onset.code)


def _saturated(sound: Signals, seconds: float, scene: Scene) -> Signals:
    return replace(sound, code=scene.top)


def _noise(sound: Signals, seconds: float, scene: Scene) -> Signals:
    assert sound.code is not None
    return replace(sound, code=round(_random.gauss(sound.code, _NOISE_SHARE * scene.rating)))


def _drift(sound: Signals, seconds: float, scene: Scene) -> Signals:
    assert sound.code is not None
    return replace(sound, code=sound.code + round(_DRIFT_SHARE * scene.rating * min(1.0, seconds / _DRIFT_S)))


FAULTS = {
    "dead_encoder": Fault("no_travel", _dead_encoder),
    "broken_channel": Fault("no_travel", _broken_channel),
    "encoder_jump": Fault("position_fault", _encoder_jump),
    "short_strokes": Fault("short_stroke", _short_strokes),
    "dead_cell": Fault("no_load", _dead_cell),
    "wire_off": Fault("sensor_fault", _wire_off),
    "flexing_wire": Fault("sensor_fault", _flexing_wire),
    "late_amplifier": Fault("sensor_fault", _late_amplifier),
    "absent_converter": Fault("sensor_fault", _absent_converter),
    "stuck_converter": Fault("sensor_fault", _stuck_converter),
    "saturated": Fault("sensor_fault", _saturated),
    "noise": Fault(None, _noise),
    "drift": Fault(None, _drift),
}


def find_fault(name: str) -> Fault:
    """By its own name; or by an alarm's, which means the first fault that raises it."""
    key = name.replace("-", "_")
    found = FAULTS.get(key) or next((fault for fault in FAULTS.values() if fault.alarm == key), None)
    if found is None:
        raise InputError(f"there is no fault '{name}'. Choose from {', '.join(FAULTS)}.")
    return found
