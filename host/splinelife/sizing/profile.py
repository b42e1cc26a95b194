"""How a load varies along one phase of a duty, and the catalogues' shortcuts for its mean."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from splinelife.catalog.shortcuts import HALF_SINE_SHORTCUT, SINE_SHORTCUT, ramp_shortcut

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Profile:
    """A ramp from `start` to `end`, plus a full sine wave and a half wave that each rise from 0 to a peak."""

    start: float = 0.0
    end: float = 0.0
    sine: float = 0.0
    half_sine: float = 0.0

    def __add__(self, other: "Profile") -> "Profile":
        return Profile(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def __mul__(self, scale: float) -> "Profile":
        return Profile(*(scale * value for value in astuple(self)))

    def at(self, share: Floats) -> Floats:
        """The values at these shares of the phase's distance, from 0 to 1."""
        wave = np.sin(np.pi * share)
        waves: Floats = self.sine * wave**2 + self.half_sine * wave
        return self.start + (self.end - self.start) * share + waves

    def shortcut(self, first_gain: float = 1.0, last_gain: float = 1.0) -> float:
        """The catalogues' mean, seen through a leverage that changes steadily along the phase."""
        waves = SINE_SHORTCUT * abs(self.sine) + HALF_SINE_SHORTCUT * abs(self.half_sine)
        ramp = ramp_shortcut(self.start * first_gain, self.end * last_gain)
        return ramp + waves * ramp_shortcut(first_gain, last_gain)


def steady(value: float) -> Profile:
    return Profile(value, value)
