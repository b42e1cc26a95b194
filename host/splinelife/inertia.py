"""The acceleration along a log, in NumPy. It mirrors the firmware's counting/motion.py, which explains the method."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from splinecore import masses
from splinecore.shapes import Settings
from splinelife.errors import InputError
from splinelife.sensors import needs_payload

Floats = NDArray[np.float64]

_US, _MM, _TORQUE, _PAYLOAD = range(4)  # a knot's columns. One that is not real is all NaN.
_ROUGH = 0.15  # the usual change of acceleration from knot to knot, over g plus the acceleration
_MOST_UNKNOWN = 0.05  # of the travel


@dataclass(frozen=True)
class Knots:
    """Positions, each with what belongs to the step that ends there. `case` is that of `masses.terms`."""

    position_mm: Floats
    m_s2: Floats
    case: NDArray[np.intp]
    torque_nm: Floats


class Inertia:
    """Takes a log in chunks of any size, and gives its knots, each once the knots after it are known."""

    def __init__(self, settings: Settings) -> None:
        self._needs_payload = needs_payload(settings)
        self._reach = masses.reach(settings["position"]["mm_per_count"])
        self._tail = np.full((6 * self._reach + 1, 4), np.nan)
        self._start_us: float | None = None
        self._slot = -1.0  # the millisecond of the latest sample
        self._waiting = np.empty((0, 4))  # that sample, if it is no knot
        self._extending = False
        self._travel_mm = 0.0
        self._unknown_mm = 0.0
        self._apart = 0.0  # Σ µs·ds
        self._change = 0.0  # Σ |Δa|·ds
        self._size = 0.0  # Σ (g + |a|)·ds

    def add(
        self, time_s: Floats | None, position_mm: Floats, torque_nm: Floats | None, payload: Floats | None
    ) -> Knots:
        if time_s is None:
            raise InputError(
                "the axis works out its load from the acceleration, and this log has no time. "
                "Name its time column with --time, or give its sampling rate with --rate-hz."
            )
        if payload is None and self._needs_payload:
            raise InputError(
                'the axis has a mass with carried = "payload", and nothing says when it is on board. '
                "Name the log's column for that with --payload."
            )
        us = np.rint(time_s * 1e6)
        if self._start_us is None:
            self._start_us = us[0] - masses.KNOT_US // 4
        slots = (us - self._start_us) // masses.KNOT_US
        is_knot = np.diff(slots, prepend=self._slot) != 0
        self._slot = slots[-1]
        torque = np.full(len(us), np.nan) if torque_nm is None else torque_nm
        rows = np.column_stack([us, position_mm, torque, np.zeros(len(us)) if payload is None else payload])
        self._waiting = rows[:0] if is_knot[-1] else rows[-1:]
        return self._settle(rows[is_knot])

    def flush(self) -> Knots:
        """The knots that are still held back. The next sample starts afresh."""
        rows = np.concatenate([self._waiting, np.full((3 * self._reach, 4), np.nan)])
        self._waiting = rows[:0]
        self._start_us = None
        self._slot = -1.0
        return self._settle(rows)

    def _accelerations(self, us: Floats, mm: Floats) -> tuple[Floats, NDArray[np.intp]]:
        """At each knot, NaN where it is not known; and the reach that each one used."""
        most = self._reach
        at = np.arange(most, len(us) - most)
        side_us = most * masses.KNOT_US - masses.KNOT_US // 2
        reach = np.full(len(at), most)
        for fewer in range(most - 1, 0, -1):
            middle = us[most:-most]
            back, on = middle - us[most - fewer : -most - fewer], us[most + fewer : fewer - most] - middle
            reach[(back >= side_us) & (on >= side_us)] = fewer
        back, on = us[at] - us[at - reach], us[at + reach] - us[at]
        usable = (np.minimum(back, on) >= masses.KNOT_US) & (np.maximum(back, on) <= masses.LONGEST_SIDE_US)
        back = np.where(usable, back, np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):
            m_s2 = 2e9 * ((mm[at + reach] - mm[at]) / on + (mm[at - reach] - mm[at]) / back) / (back + on)
        m_s2[np.abs(m_s2) > masses.MOST_M_S2] = np.nan
        return np.pad(m_s2, most), np.pad(reach, most)

    def _settle(self, new: Floats) -> Knots:
        knots = np.concatenate([self._tail, new])
        self._tail = knots[len(new) :]
        us, mm = knots[:, _US].copy(), knots[:, _MM].copy()
        at = np.arange(len(new)) + 3 * self._reach + 1
        at = at[~np.isnan(us[at])]
        found, reaches = self._accelerations(us, mm)
        at_knots = np.nan_to_num(found)
        over_steps = (at_knots + np.roll(at_knots, 1)) / 2
        reach, m_s2 = reaches[at], over_steps[at]
        before, after = over_steps[at - reach], over_steps[at + reach]
        beside = np.abs(over_steps[at - 2 * reach] - before) + np.abs(over_steps[at + 2 * reach] - after)
        nearer = np.where(np.abs(m_s2 - before) < np.abs(m_s2 - after), before, after)
        m_s2 = np.where(2 * np.abs(after - before) > 3 * beside, nearer, m_s2)

        step = np.nan_to_num(mm[at] - mm[at - 1])
        moved = np.maximum.accumulate(np.where(step != 0, np.arange(1, len(at) + 1), 0))
        extending = np.concatenate([[self._extending], step > 0])[moved]
        if len(at):
            self._extending = extending[-1]
        travel = np.abs(step)
        self._travel_mm += travel.sum()
        self._unknown_mm += travel[np.isnan(found[at])].sum()
        self._apart += (travel * np.nan_to_num(us[at] - us[at - 1])).sum()
        self._change += (travel * np.abs(at_knots[at] - at_knots[at - 1])).sum()
        self._size += (travel * (masses.GRAVITY_M_S2 + np.abs(m_s2))).sum()
        case = extending + 2 * (knots[at, _PAYLOAD] > 0.5)
        return Knots(mm[at], m_s2, case, knots[at, _TORQUE])

    def warnings(self) -> list[str]:
        """Whether the log is too slow or too coarse for its accelerations."""
        if not self._travel_mm:
            return []
        apart = f"its samples are about {self._apart / self._travel_mm / 1000:,.3g} ms apart"
        if self._unknown_mm > _MOST_UNKNOWN * self._travel_mm:
            return [
                f"the log is sampled too slowly, or its position jumps: {apart}, and "
                f"{self._unknown_mm / self._travel_mm:.0%} of its travel gives no acceleration. That part is "
                "charged with the weight alone, so the life may be too long. Log at 1 kHz or more."
            ]
        if self._change > _ROUGH * self._size:
            return [
                f"the log is sampled too slowly for its accelerations, or its times or positions are too coarse: "
                f"{apart}, and the acceleration leaps from one to the next. The life may be far out. "
                "Log every count at 1 kHz or more."
            ]
        return []
