"""A duty file: what the spline must carry, how it is mounted, and what it must achieve."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from splinelife.catalog import Factors, Part, Section, read_factors, read_spline
from splinelife.catalog.preload import grade_problem, with_preload
from splinelife.catalog.reader import quantity, read_section
from splinelife.catalog.spline import OWN_KEYS, read_nuts_and_catalogs, with_bands
from splinelife.files import StrPath
from splinelife.sizing import life
from splinelife.sizing.phases import Mass, Mounting, Phase, read_masses, read_mounting, read_phases
from splinelife.sizing.shaft import END_FACTORS, TWIST_LIMIT_DEG_M
from splinelife.tomlfile import Table, read_toml, require_kind

FORMAT = 1
STATIC_SAFETY = 3.0
STATIC_SAFETY_WITH_SHOCK = 5.0
_SECTION_KEYS = ("i_mm4", "ip_mm4", "z_mm3", "zp_mm3", "root_diameter_mm", "bore_mm")


@dataclass(frozen=True)
class Target:
    life_km: float | None = None
    life_h: float | None = None
    reliability_percent: float = 90.0
    static_safety: float = STATIC_SAFETY
    deflection_mm: float | None = None
    slope_rad: float | None = None
    twist_deg_m: float = TWIST_LIMIT_DEG_M


@dataclass(frozen=True)
class Shaft:
    """How the shaft is held, and the loads on it that the phases do not give."""

    hollow: bool = False
    ends: str | None = None
    span_mm: float | None = None
    point_n: float | None = None
    uniform_n_per_mm: float = 0.0
    own_weight: bool = False
    bending_nm: float | None = None
    rpm: float = 0.0
    section: Section | None = None


@dataclass(frozen=True)
class Duty:
    """`part` is None where the file names none. `needs` holds "shock", "rigid" and "precise", if set."""

    name: str
    factors: Factors
    part: Part | None = None
    nuts: int = 1
    mounting: Mounting = Mounting()
    masses: tuple[Mass, ...] = ()
    phases: tuple[Phase, ...] = ()
    motion: life.Motion = life.Motion()
    shaft: Shaft = Shaft()
    target: Target = Target()
    needs: frozenset[str] = frozenset()
    catalogs: tuple[StrPath, ...] = ()
    spline: Table = field(default_factory=lambda: Table({}, ""))
    warnings: tuple[str, ...] = ()  # about the file

    @property
    def own_keys(self) -> list[str]:
        """The keys that describe the file's own part, and so cannot hold for another."""
        keys = [f"spline.{key}" for key in OWN_KEYS if key in self.spline]
        if self.shaft.section:
            keys.append("the shaft's section values")
        return keys

    @property
    def payloads(self) -> list[tuple[Mass, ...]]:
        """The masses on board in each phase. Without phases, all of them."""
        return [phase.masses for phase in self.phases] or [self.masses]

    @property
    def most_kg(self) -> float:
        return max(sum(mass.mass_kg for mass in masses) for masses in self.payloads)

    @property
    def tip_n(self) -> float:
        """`shaft.point_n`, where it acts at the tip of an overhung shaft."""
        at_tip = self.mounting.type == "overhung" and self.shaft.ends in (None, "fixed-free")
        return (self.shaft.point_n or 0.0) if at_tip else 0.0

    def unknown_preload(self, part: Part) -> str:
        """Why the file's preload grade gives no force for this part, if it does not."""
        return grade_problem(part, self.spline)

    def with_part(self, part: Part) -> "Duty":
        """The same duty for another part."""
        part = with_bands(with_preload(part, self.spline), self.spline, self.catalogs)
        return replace(self, part=part, shaft=replace(self.shaft, section=None))


def read_duty(path: StrPath, catalogs: Sequence[StrPath] = (), factors: Factors | None = None) -> Duty:
    """`catalogs` add to the file's own, and `factors` stand in where it has no [factors]."""
    return parse_duty(read_toml(path), path, catalogs, factors)


def parse_duty(
    top: Table, path: StrPath, catalogs: Sequence[StrPath] = (), factors: Factors | None = None
) -> Duty:
    require_kind(top, "duty")
    top.check_format(FORMAT)
    top.allow(
        "format", "name", "spline", "factors", "mounting", "operation", "shaft", "target", "mass", "phase"
    )
    spline, operation, shaft = map(top.table, ("spline", "operation", "shaft"))
    folder = Path(path).parent
    nuts, own_catalogs = read_nuts_and_catalogs(spline, folder)
    given = top.table("factors")
    if factors is None or "factors" in top:
        factors = read_factors(given, nuts)
    named = any(key in spline for key in ("model", *OWN_KEYS))
    mounting = read_mounting(top.table("mounting"))
    masses = read_masses(top, mounting)
    phases = read_phases(top, mounting, masses)
    motion = _motion(operation, phases)
    needs = frozenset(key for key in ("shock", "rigid", "precise") if operation.flag(key, False))
    life.require_temperature_factor(
        motion.temperature_c, "temperature" in given or factors.temperature < 1, "factors.temperature"
    )
    hardness_hrc = shaft.optional_number("hardness_hrc", low=10, high=75)
    life.require_hardness_factor(
        hardness_hrc, "hardness" in given or factors.hardness < 1, "factors.hardness"
    )
    return Duty(
        name=top.text("name", Path(path).stem),
        factors=factors,
        part=read_spline(spline, folder, catalogs)[0] if named else None,
        nuts=nuts,
        mounting=mounting,
        masses=masses,
        phases=phases,
        motion=motion,
        shaft=_shaft(shaft, mounting),
        target=_target(top.table("target"), "shock" in needs),
        needs=needs,
        catalogs=(*catalogs, *own_catalogs),
        spline=spline,
        warnings=top.warnings,
    )


def _motion(table: Table, phases: tuple[Phase, ...]) -> life.Motion:
    table.allow(
        *("stroke_mm", "cycles_per_min", "mean_speed_m_s", "top_speed_m_s", "temperature_c"),
        *("shock", "rigid", "precise"),
    )
    positions = [position for phase in phases for position in phase.position_mm or ()]
    covered_mm = max(positions) - min(positions) if positions else 0.0
    stroke_mm = quantity(table, "stroke_mm") or covered_mm or None
    mean_m_s = table.optional_number("mean_speed_m_s", low=1e-9, high=100)
    if cycles_per_min := table.optional_number("cycles_per_min", low=1e-6, high=1e5):
        if mean_m_s:
            table.fail("cycles_per_min", "and mean_speed_m_s both set the pace. Keep one of them.")
        cycle_mm = sum(phase.distance_mm for phase in phases) or 2 * (stroke_mm or 0)
        if stroke_mm and cycle_mm < 1.999 * stroke_mm:
            table.fail(
                "cycles_per_min",
                f"counts whole cycles, but the phases cover {cycle_mm:g} mm, less than twice the "
                f"{stroke_mm:g} mm stroke. Add the way back, or give mean_speed_m_s instead.",
            )
        mean_m_s = life.mean_speed_m_s(cycle_mm, cycles_per_min) or None
    top_m_s = table.optional_number("top_speed_m_s", high=100)
    if top_m_s and mean_m_s and top_m_s < 0.999 * mean_m_s:
        table.fail("top_speed_m_s", f"is below the mean speed, {mean_m_s:.3g} m/s. Check both.")
    temperature_c = table.optional_number("temperature_c", low=-273, high=500)
    return life.Motion(stroke_mm, mean_m_s, top_m_s, temperature_c, cycles_per_min)


def _shaft(table: Table, mounting: Mounting) -> Shaft:
    table.allow(
        *("hollow", "hardness_hrc", "ends", "span_mm", "rpm", "point_n", "uniform_n_per_mm", "bending_nm"),
        "own_weight",
        *_SECTION_KEYS,
    )
    own_weight = table.flag("own_weight", False)
    if own_weight and mounting.axial:
        table.fail("own_weight", "does not bend a vertical shaft. Leave it out.")
    loaded = own_weight or "point_n" in table or "uniform_n_per_mm" in table
    held = "ends" in table or "span_mm" in table or (loaded and mounting.type != "overhung")
    section, root_mm = read_section(table), table.optional_number("root_diameter_mm", low=1, high=1000)
    bore_mm = table.number("bore_mm", 0, low=0, high=0.99 * root_mm) if root_mm else 0.0
    if "bore_mm" in table and not root_mm:
        table.fail("bore_mm", "needs root_diameter_mm. For the maker's own hollow shaft, set hollow = true.")
    if section:
        section = replace(section, bore_mm=bore_mm)
    elif root_mm:
        section = Section.circular(root_mm, bore_mm)
    if section and table.flag("hollow", False) and not bore_mm:
        table.fail("hollow", "picks the maker's hollow shaft. With a section of your own, give bore_mm.")
    return Shaft(
        hollow=table.flag("hollow", False),
        ends=table.choice("ends", list(END_FACTORS)) if held else None,
        span_mm=table.number("span_mm", low=1, high=1e5) if held else None,
        point_n=table.optional_number("point_n", low=0, high=1e9),
        uniform_n_per_mm=table.number("uniform_n_per_mm", 0, low=0, high=1e6),
        own_weight=own_weight,
        bending_nm=table.optional_number("bending_nm", low=0, high=1e9),
        rpm=table.number("rpm", 0, low=0, high=1e6),
        section=section,
    )


def _target(table: Table, shock: bool) -> Target:
    table.allow(
        *("life_km", "life_h", "reliability_percent", "static_safety"),
        *("deflection_mm", "slope_rad", "twist_deg_m"),
    )
    low, high = life.RELIABILITY_RANGE
    usual_safety = STATIC_SAFETY_WITH_SHOCK if shock else STATIC_SAFETY
    return Target(
        life_km=quantity(table, "life_km"),
        life_h=quantity(table, "life_h"),
        reliability_percent=table.number("reliability_percent", low, low=low, high=high),
        static_safety=table.number("static_safety", usual_safety, low=1, high=1000),
        deflection_mm=table.optional_number("deflection_mm", low=1e-6, high=1e3),
        slope_rad=table.optional_number("slope_rad", low=1e-9, high=1),
        twist_deg_m=table.number("twist_deg_m", TWIST_LIMIT_DEG_M, low=1e-4, high=100),
    )
