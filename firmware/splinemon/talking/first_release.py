"""Replies for a PC of the first release, which would take an unknown alarm for one that needs action."""

from splinecore.status import ALARMS

_KNOWN_ALARMS = ALARMS[:13]


def known_alarms(alarms: list[str]) -> list[str]:
    return [name for name in alarms if name in _KNOWN_ALARMS]


def other_alarms_in_words(alarms: list[str]) -> list[str]:
    """It shows these as warnings."""
    others = [name for name in alarms if name not in _KNOWN_ALARMS]
    return [
        "the board has the early warning '%s', which a newer splinelife explains" % name for name in others
    ]
