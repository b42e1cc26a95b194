"""The first critical speed of a shaft with what it carries, by Dunkerley's sum, which errs on the safe side."""

import math
from dataclasses import dataclass

from splinelife.sizing import beams, shaft

OVERHUNG = "overhung"


@dataclass(frozen=True)
class Rotor:
    """The shaft and its masses. `extra_kg_m` is spread along it, on top of its own mass."""

    root_diameter_mm: float
    bore_mm: float
    i_mm4: float
    mass_kg: float
    extra_kg_m: float


@dataclass(frozen=True)
class Whirl:
    """A rotor held in one way: `ends` is a duty's, or OVERHUNG. Speeds are per minute."""

    rotor: Rotor
    ends: str
    mode_length_mm: float
    sag_mm_per_n: float

    @property
    def bare_rpm(self) -> float:
        return shaft.critical_rpm(self.mode_length_mm, self.rotor.root_diameter_mm, self.rotor.bore_mm)

    @property
    def shaft_rpm(self) -> float:
        """With the spread mass."""
        if not self.rotor.extra_kg_m:
            return self.bare_rpm
        own_kg_m = shaft.round_bar_kg_m(self.rotor.root_diameter_mm, self.rotor.bore_mm)
        return self.bare_rpm * math.sqrt(own_kg_m / (own_kg_m + self.rotor.extra_kg_m))

    @property
    def mass_rpm(self) -> float:
        """Of the masses alone, on a shaft without weight."""
        if not self.rotor.mass_kg * self.sag_mm_per_n:
            return math.inf
        return 30 / math.pi * math.sqrt(1000 / (self.rotor.mass_kg * self.sag_mm_per_n))

    @property
    def critical_rpm(self) -> float:
        return self.shaft_rpm / math.hypot(1, self.shaft_rpm / self.mass_rpm)

    @property
    def allowable_rpm(self) -> float:
        return shaft.SPEED_SHARE * self.critical_rpm


def between_ends(rotor: Rotor, ends: str, span_mm: float) -> Whirl:
    """The masses are at mid-span, or at the free end."""
    sag = beams.bend(ends, "point", 1, span_mm, rotor.i_mm4).deflection_mm
    return Whirl(rotor, ends, span_mm / shaft.END_FACTORS[ends], sag)


def overhung(rotor: Rotor, reach_mm: float, span_mm: float) -> Whirl:
    """The masses are at the tip. The shaft's own mode is Dunkerley's sum over its length."""
    mode_length_mm = math.pow(reach_mm**4 / 12 + span_mm * reach_mm**3 / 9 + span_mm**4 / 90, 1 / 4)
    sag = beams.overhang_bend(1, 0, reach_mm, span_mm, rotor.i_mm4).deflection_mm
    return Whirl(rotor, OVERHUNG, mode_length_mm, sag)
