"""A part and what its maker says of it. Loads are in N, torques and moments in N·m, lengths in mm."""

import math
from dataclasses import dataclass
from typing import Self

from splinecore.life import torque_factor

Band = tuple[float | None, float, float]
"""Top speed in m/s (None for the last band), lowest f_W, highest f_W."""

PRELOAD_LEVELS = ("none", "light", "medium")


@dataclass(frozen=True)
class Section:
    """A shaft's cross-section. The root diameter is the one at the bottom of the grooves."""

    i_mm4: float
    ip_mm4: float
    z_mm3: float
    zp_mm3: float
    root_diameter_mm: float | None = None
    bore_mm: float = 0.0
    mass_kg_m: float | None = None

    @classmethod
    def circular(cls, diameter_mm: float, bore_mm: float = 0.0) -> Self:
        """A plain round bar or tube.

        >>> round(Section.circular(20).z_mm3, 1)
        785.4
        """
        i_mm4 = math.pi * (diameter_mm**4 - bore_mm**4) / 64
        z_mm3 = i_mm4 / (diameter_mm / 2)
        return cls(i_mm4, 2 * i_mm4, z_mm3, 2 * z_mm3, diameter_mm, bore_mm)


@dataclass(frozen=True)
class Preload:
    """One preload grade, as a clearance in the direction of rotation or as a share of C."""

    level: str
    grade: str
    clearance_um: tuple[float, float] | None
    fraction_of_c: tuple[float, float] | None

    def __str__(self) -> str:
        if self.clearance_um:
            return "{}, clearance {:+g} to {:+g} µm".format(self.grade, *self.clearance_um)
        if self.fraction_of_c:
            return "{}, {:g} to {:g} of C".format(self.grade, *self.fraction_of_c)
        return self.grade


@dataclass(frozen=True)
class Correction:
    """A misprint. Both values are in the unit that the key names."""

    key: str
    printed: float
    used: float
    reason: str


@dataclass(frozen=True)
class Part:
    """A ball spline or a slide bush. Dynamic ratings are on the 50 km basis; None means not given."""

    model: str
    maker: str
    kind: str
    c_n: float
    c0_n: float
    ct_nm: float | None = None
    c0t_nm: float | None = None
    ma1_nm: float | None = None
    ma2_nm: float | None = None
    k1_per_mm: float | None = None
    k2_per_mm: float | None = None
    rows: int | None = None
    ball_circle_mm: float | None = None
    contact_angle_deg: float | None = None
    series: str = ""
    description: str = ""
    source: str = ""
    size_mm: float | None = None
    nut_length_mm: float | None = None
    nut_diameter_mm: float | None = None
    nut_mass_g: float | None = None
    solid: Section | None = None
    hollow: Section | None = None
    load_factor_bands: tuple[Band, ...] = ()
    preloads: tuple[Preload, ...] = ()
    accuracy_um: tuple[tuple[str, tuple[tuple[str, float], ...]], ...] = ()
    dimensions: tuple[tuple[str, float | str], ...] = ()
    catalog_ratings: tuple[tuple[str, float], ...] = ()  # in the maker's units, on the maker's basis
    catalog_basis_km: int = 50
    own_values: frozenset[str] = frozenset()  # the fields in which the user's values replace the maker's
    corrections: tuple[Correction, ...] = ()
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # the notes that deserve a warning wherever the part is used
    preload_n: float = 0.0  # of the user's nut, from the [spline] table
    preload_grade: Preload | None = None  # the grade that `preload_n` follows from, if it does

    @property
    def geometry_n_per_nm(self) -> float | None:
        """k_T from the rows, the ball circle and the contact angle."""
        if self.rows is None or self.ball_circle_mm is None or self.contact_angle_deg is None:
            return None
        return torque_factor(self.rows, self.ball_circle_mm, self.contact_angle_deg)

    @property
    def n_per_nm(self) -> float | None:
        """k_T, the radial load that 1 N·m equals: from the geometry if there is one, or else C / C_T."""
        return self.geometry_n_per_nm or self.torque_only_n_per_nm

    @property
    def torque_only_n_per_nm(self) -> float | None:
        """k_T where torque is the only load: C / C_T, which is the makers' torque formula."""
        return self.c_n / self.ct_nm if self.ct_nm else self.geometry_n_per_nm

    def moment_factor(self, nuts: int) -> float | None:
        """K per mm, for one nut or for two or more that are closely linked."""
        return self.k1_per_mm if nuts == 1 else self.k2_per_mm

    def moment_rating_nm(self, nuts: int) -> float | None:
        """The static permissible moment MA, for one nut or for two or more that are closely linked."""
        return self.ma1_nm if nuts == 1 else self.ma2_nm


@dataclass(frozen=True)
class Catalog:
    """One maker's file."""

    maker: str
    source: str
    load_factor_bands: tuple[Band, ...]
    band_conditions: tuple[str, ...]
    parts: tuple[Part, ...]
    warnings: tuple[str, ...] = ()  # about the file; its parts have them among their doubts
