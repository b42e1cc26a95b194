"""When each of a duty's masses is on board, in the terms of an axis file's `carried`."""

import math

from splinelife.sizing.phases import Mass, Phase

_AT_REST = 0.02  # of the top speed squared, to allow for rounded distances and accelerations


def _directions(phases: list[Phase]) -> list[bool] | None:
    """Whether the position rises in each phase, or None if the duty does not show it.

    Without positions, a move from rest goes the way of its acceleration, and lasts until it is at rest again.
    """
    ends = [phase.position_mm for phase in phases if phase.position_mm]
    if len(ends) == len(phases):
        return [end > start for start, end in ends]
    rising = []
    sign = speed_squared = top = net_mm = 0.0
    for phase in phases:
        if speed_squared <= _AT_REST * top:
            if not phase.acceleration_m_s2:
                return None
            sign = math.copysign(1, phase.acceleration_m_s2)
            speed_squared = top = 0.0
        speed_squared += 2 * sign * phase.acceleration_m_s2 * phase.distance_mm
        top = max(top, speed_squared)
        if speed_squared < -_AT_REST * top:
            return None
        net_mm += sign * phase.distance_mm
        rising.append(sign > 0)
    back_at_the_start = abs(net_mm) < 1 and speed_squared <= _AT_REST * top
    return rising if back_at_the_start else None


def carrying(masses: tuple[Mass, ...], phases: tuple[Phase, ...]) -> dict[Mass, str] | None:
    """`carried` for each mass that travels. None if one payload input cannot tell which are on board."""
    moving = [phase for phase in phases if phase.distance_mm]
    rising = _directions(moving)
    found, payloads = {}, set()
    for mass in masses:
        on_board = [mass in phase.masses for phase in moving]
        if not any(on_board):
            continue
        if mass.carried == "payload":
            found[mass] = "payload"
        elif all(on_board):
            found[mass] = "always"
        elif on_board == rising:
            found[mass] = "extending"
        elif [not each for each in on_board] == rising:
            found[mass] = "retracting"
        else:
            found[mass] = "payload"
        if found[mass] == "payload":
            payloads.add(tuple(on_board))
    return found if len(payloads) <= 1 else None
