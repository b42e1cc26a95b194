"""What a new calibration says of the old one, and what it means for the life."""

from dataclasses import dataclass

from splinecore import health
from splinecore.model import scale_key
from splinecore.shapes import SensorName, Settings, Status
from splinelife.commission.channels import scale_of, section_of
from splinelife.sensors import UNITS
from splinelife.wording.figures import figure

_SURPRISE = 0.1  # a scale that changes by more than this share may come from a mistyped load
_HARMLESS = 0.05  # of the wear
_MOST_WEAR = 1000.0


@dataclass(frozen=True)
class Effect:
    """Each figure is None where there is nothing to compare with.

    A board keeps only the size of a load. So `wear_counted`, the wear that the drifted zero gave for each true
    unit, has two figures: for work that loads the sensor as the known load did, and for the other way.
    """

    drift: float | None  # in N, or N·m
    wear_counted: tuple[float, float] | None
    scale_ratio: float | None  # the new scale over the old
    life_ratio: float | None  # the life of the same work from now on, over that by the old scale


def _cubed_ratio(top: float, bottom: float) -> float:
    return min((top / abs(bottom)) ** 3, _MOST_WEAR) if bottom else _MOST_WEAR


def effect_of(
    settings: Settings, status: Status, channel: SensorName, zero_counts: int | None, scale: float | None
) -> Effect:
    """`settings` and `status` are from before. `zero_counts` and `scale` are None unless they were measured anew."""
    old_scale = scale_of(settings, channel)
    if not old_scale:
        return Effect(None, None, None, None)
    mean_n = status["recent_mean_load_n"] or status["mean_load_n"]
    at_nut = health.at_nut(settings, channel)
    drift = wear_counted = scale_ratio = life_ratio = None
    if zero_counts is not None:
        drift = (zero_counts - section_of(settings, channel)["zero_counts"]) * old_scale
        if mean_n:
            drift_n = drift * at_nut
            wear_counted = _cubed_ratio(mean_n, mean_n - drift_n), _cubed_ratio(mean_n, mean_n + drift_n)
    if scale is not None:
        scale_ratio = abs(scale / old_scale)
        share = 1.0  # of the mean load, that this sensor reads
        if status["mean_load_n"] and settings["load"] and settings["torque"]:
            own_n = (status["mean_torque_nm"] or 0) * (settings["spline"]["n_per_nm"] or 0)
            own_n = own_n if channel == "torque" else status["mean_radial_n"] or 0
            share = min(1.0, own_n / status["mean_load_n"])
        life_ratio = (1 + share * (scale_ratio - 1)) ** -3
    return Effect(drift, wear_counted, scale_ratio, life_ratio)


def _times(ratio: float) -> str:
    return f"1/{1 / ratio:,.0f} of" if ratio < 0.1 else figure(ratio, "times", 3)


def drift_text(effect: Effect, channel: SensorName) -> str | None:
    if effect.drift is None:
        return None
    text = (
        f"The zero had drifted by {effect.drift:+,.{2 if abs(effect.drift) < 10 else 0}f} {UNITS[channel]}."
    )
    if effect.wear_counted is None:
        return text
    if not drift_matters(effect):
        return f"{text} That changed the counted wear by under {_HARMLESS * 100:g} %."
    same_way, other_way = effect.wear_counted
    return (
        f"{text} Lately the counted wear was {_times(same_way)} the true wear if the work loads the sensor as the "
        f"known load did, and {_times(other_way)} it if the other way. 'splinelife correct' can mend the total."
    )


def drift_matters(effect: Effect) -> bool:
    return any(abs(wear - 1) > _HARMLESS for wear in effect.wear_counted or ())


def scale_text(effect: Effect, status: Status) -> str | None:
    if effect.scale_ratio is None or effect.life_ratio is None:
        return None
    text = (
        f"The scale is {_times(effect.scale_ratio)} the last, so the same work now gives "
        f"{_times(effect.life_ratio)} the life"
    )
    if life_km := status["life_km"]:
        text += f": {figure(life_km * effect.life_ratio, 'km')} for {figure(life_km, 'km')}"
    return f"{text}. The life that is already used stays as it is."


def surprise_text(effect: Effect, settings: Settings, channel: SensorName) -> str | None:
    """A warning, if the new scale is far from the last."""
    if effect.scale_ratio is None or abs(effect.scale_ratio - 1) <= _SURPRISE:
        return None
    return (
        f"{scale_key(channel)} was {scale_of(settings, channel):g} before. "
        "If the sensor is the same, check the load that you gave."
    )
