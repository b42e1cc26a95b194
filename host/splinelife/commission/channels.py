"""One sensor's part of the settings, by the name of its table in the axis file."""

from splinecore.model import scale_key
from splinecore.shapes import SensorName, SensorSettings, Settings


def spoken(name: SensorName) -> str:
    return name.replace("_", " ")


def section_of(settings: Settings, name: SensorName) -> SensorSettings:
    section = settings.get(name)
    assert section, "the caller takes the name from `measured`"
    return section


def scale_of(settings: Settings, name: SensorName) -> float | None:
    return section_of(settings, name)[scale_key(name)]
