"""The mounting, masses and phases of a duty file, reduced to each phase's force, moment and torque."""

from dataclasses import dataclass

from splinelife.sizing.profile import Profile, steady
from splinelife.tomlfile import Table, suggestion

GRAVITY_M_S2 = 9.81  # as in the makers' examples
MAX_PHASES = 1000
MAX_MASSES = 100
_LARGEST_LOAD = 1e9
_LONGEST_MM = 1e5


@dataclass(frozen=True)
class Mounting:
    """The axis file's three mountings. An `axial` force runs along the shaft: only its moment counts."""

    type: str = "direct"
    arm_mm: float | None = None
    axial: bool = False
    drive_arm_mm: float = 0.0
    span_mm: float = 0.0
    overhang_mm: float = 0.0


@dataclass(frozen=True)
class Phase:
    """The radial force, the moment and the torque over one stretch of travel."""

    distance_mm: float
    position_mm: tuple[float, float] | None
    force_n: Profile
    moment_nm: Profile
    torque_nm: Profile


@dataclass(frozen=True)
class _Mass:
    kg: float
    arm_mm: float
    offset_mm: float
    height_mm: float


def read_mounting(table: Table) -> Mounting:
    kind = table.choice("type", ("direct", "lever", "overhung"), "direct")
    context = f' for the type "{kind}"'
    if kind == "overhung":
        table.allow("type", "span_mm", "overhang_mm", context=context)
        span_mm = table.number("span_mm", low=1, high=_LONGEST_MM)
        return Mounting(
            kind, span_mm=span_mm, overhang_mm=table.number("overhang_mm", low=0, high=_LONGEST_MM)
        )
    if kind == "direct":
        table.allow("type", context=context)
        return Mounting()
    table.allow("type", "force", "arm_mm", "drive_arm_mm", context=context)
    axial = table.choice("force", ("radial", "axial")) == "axial"
    if "drive_arm_mm" in table and not axial:
        table.fail("drive_arm_mm", 'applies only to force = "axial".')
    arm_mm = table.optional_number("arm_mm", low=0, high=_LONGEST_MM)
    return Mounting(kind, arm_mm, axial, _length(table, "drive_arm_mm", 0))


def read_phases(top: Table, mounting: Mounting) -> tuple[Phase, ...]:
    for key, most in (("phase", MAX_PHASES), ("mass", MAX_MASSES)):
        if len(top.tables(key)) > most:
            top.fail(key, f"is given more than {most:,} times. Merge some, or use a log.")
    masses: dict[str, _Mass] = {}
    for number, table in enumerate(top.tables("mass"), 1):
        name = table.text("name", f"mass {number}")
        if name in masses:
            table.fail("name", f"repeats '{name}'. Give each mass its own name.")
        masses[name] = _mass(table, mounting)
    phases = tuple(_phase(table, mounting, masses) for table in top.tables("phase"))
    if phases and sum(phase.distance_mm for phase in phases) < 1e-3:
        top.fail("phase", "has no travel. At least one phase needs a distance above 0.")
    return phases


def _length(table: Table, key: str, default: float | None) -> float:
    return table.number(key, default, low=-_LONGEST_MM, high=_LONGEST_MM)


def _mass(table: Table, mounting: Mounting) -> _Mass:
    if mounting.axial:
        table.allow("name", "mass_kg", "arm_mm", context=" on a vertical shaft")
    elif mounting.type == "overhung":
        table.allow("name", "mass_kg", "offset_mm", "height_mm", context=" for a mass at the shaft's tip")
    else:
        table.allow("name", "mass_kg", "arm_mm", "offset_mm", "height_mm")
    arm_mm = _length(table, "arm_mm", mounting.arm_mm if mounting.type == "lever" else 0)
    mass_kg = table.number("mass_kg", high=1e6)
    return _Mass(mass_kg, arm_mm, _length(table, "offset_mm", 0), _length(table, "height_mm", 0))


def _pair(table: Table, key: str, low: float, high: float) -> tuple[float, float]:
    value = table.values.get(key)
    if not (isinstance(value, list) and len(value) == 2):
        table.fail(key, "must be two numbers, written [from, to].")
    ends = Table({"from": value[0], "to": value[1]}, table.source, table.path(key))
    return ends.number("from", low=low, high=high), ends.number("to", low=low, high=high)


def _profile(table: Table, key: str) -> Profile:
    """A number, a ramp [from, to], { sine = peak } or { half_sine = peak }."""
    value = table.values.get(key)
    if isinstance(value, list):
        return Profile(*_pair(table, key, -_LARGEST_LOAD, _LARGEST_LOAD))
    if not isinstance(value, dict):
        return steady(table.number(key, 0, low=-_LARGEST_LOAD, high=_LARGEST_LOAD))
    wave = table.table(key)
    wave.allow("sine", "half_sine")
    if len(value) != 1:
        table.fail(key, "must have one shape: { sine = peak } or { half_sine = peak }.")
    return Profile(**{shape: wave.number(shape, low=-_LARGEST_LOAD, high=_LARGEST_LOAD) for shape in value})


def _carried(table: Table, masses: dict[str, _Mass]) -> list[_Mass]:
    names = table.values.get("carry", list(masses))
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        table.fail("carry", 'must be a list of the names of masses, such as ["platform"].')
    for name in names:
        if name not in masses:
            table.fail("carry", f"names '{name}', but no [[mass]] has that name.{suggestion(name, masses)}")
    if len(set(names)) < len(names):
        table.fail("carry", "names a mass twice. Give each mass its own [[mass]] table.")
    return [masses[name] for name in names]


def _travel(table: Table, mounting: Mounting) -> tuple[float, tuple[float, float] | None]:
    if "position_mm" not in table and mounting.type != "overhung":
        return table.number("distance_mm", low=0, high=1e9), None
    if "position_mm" not in table:
        table.fail("position_mm", "is missing. An overhung load depends on it: give [from, to].")
    if "distance_mm" in table:
        table.fail("distance_mm", "follows from position_mm. Leave it out.")
    start_mm, end_mm = _pair(table, "position_mm", 0, _LONGEST_MM)
    return abs(end_mm - start_mm), (start_mm, end_mm)


def _phase(table: Table, mounting: Mounting, masses: dict[str, _Mass]) -> Phase:
    table.allow(
        "name", "distance_mm", "position_mm", "load_n", "moment_nm", "torque_nm", "carry", "acceleration_m_s2"
    )
    table.text("name", "")
    force, moment, torque = (_profile(table, key) for key in ("load_n", "moment_nm", "torque_nm"))
    if mounting.type == "lever" and "load_n" in table:
        if mounting.arm_mm is None:
            table.fail("load_n", "acts on a lever of unknown length. Give mounting.arm_mm.")
        moment += force * ((mounting.arm_mm + mounting.drive_arm_mm) / 1000)
    if "acceleration_m_s2" in table and not masses:
        table.fail("acceleration_m_s2", "has no mass to act on. Add a [[mass]].")
    acceleration = table.number("acceleration_m_s2", 0, low=-1000, high=1000)
    for mass in _carried(table, masses):
        weight_n, inertia_n = mass.kg * GRAVITY_M_S2, mass.kg * acceleration
        if mounting.axial:
            moment += steady((weight_n + inertia_n) * (mass.arm_mm + mounting.drive_arm_mm) / 1000)
        else:
            force += steady(weight_n)
            moment += steady((weight_n * mass.arm_mm - inertia_n * mass.height_mm) / 1000)
            torque += steady(weight_n * mass.offset_mm / 1000)
    return Phase(*_travel(table, mounting), Profile() if mounting.axial else force, moment, torque)
