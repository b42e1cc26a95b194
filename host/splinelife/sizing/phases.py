"""The mounting, masses and phases of a duty file, reduced to each phase's force, moment and torque."""

from dataclasses import dataclass

from splinecore.masses import horizontal_loads, vertical_moment_nm
from splinelife.axis.masses import LONGEST_MM, read_length, read_mass
from splinelife.sizing.profile import Profile, steady
from splinelife.tomlfile import Table, suggestion

MAX_PHASES = 1000
MAX_MASSES = 100
_LARGEST_LOAD = 1e9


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
class Mass:
    """A phase's own `carry` goes before `carried`."""

    name: str
    mass_kg: float
    arm_mm: float
    offset_mm: float
    height_mm: float
    carried: str


@dataclass(frozen=True)
class Stated:
    """A phase's loads as its own keys give them, without those of the masses."""

    load_n: Profile = Profile()
    moment_nm: Profile = Profile()
    torque_nm: Profile = Profile()


@dataclass(frozen=True)
class Phase:
    """The radial force, the moments and the torque over one stretch of travel, and what they come from.

    The side moment is at right angles to the other.
    """

    distance_mm: float
    position_mm: tuple[float, float] | None
    force_n: Profile
    moment_nm: Profile
    torque_nm: Profile
    side_moment_nm: float = 0.0
    name: str = ""
    stated: Stated = Stated()
    masses: tuple[Mass, ...] = ()
    acceleration_m_s2: float = 0.0


def read_mounting(table: Table) -> Mounting:
    kind = table.choice("type", ("direct", "lever", "overhung"), "direct")
    context = f' for the type "{kind}"'
    if kind == "overhung":
        table.allow("type", "span_mm", "overhang_mm", context=context)
        span_mm = table.number("span_mm", low=1, high=LONGEST_MM)
        return Mounting(
            kind, span_mm=span_mm, overhang_mm=table.number("overhang_mm", low=0, high=LONGEST_MM)
        )
    if kind == "direct":
        table.allow("type", context=context)
        return Mounting()
    table.allow("type", "force", "arm_mm", "drive_arm_mm", context=context)
    axial = table.choice("force", ("radial", "axial")) == "axial"
    if "drive_arm_mm" in table and not axial:
        table.fail("drive_arm_mm", 'applies only to force = "axial".')
    arm_mm = table.optional_number("arm_mm", low=0, high=LONGEST_MM)
    return Mounting(kind, arm_mm, axial, read_length(table, "drive_arm_mm", 0))


def _at_most(top: Table, key: str, most: int) -> list[Table]:
    if len(top.tables(key)) > most:
        top.fail(key, f"is given more than {most:,} times. Merge some, or use a log.")
    return top.tables(key)


def read_masses(top: Table, mounting: Mounting) -> tuple[Mass, ...]:
    masses: dict[str, Mass] = {}
    for number, table in enumerate(_at_most(top, "mass", MAX_MASSES), 1):
        name = table.text("name", f"mass {number}")
        if name in masses:
            table.fail("name", f"repeats '{name}'. Give each mass its own name.")
        masses[name] = Mass(**read_mass(table, name, mounting.type, mounting.axial, mounting.arm_mm))
    return tuple(masses.values())


def read_phases(top: Table, mounting: Mounting, masses: tuple[Mass, ...]) -> tuple[Phase, ...]:
    by_name = {mass.name: mass for mass in masses}
    phases = tuple(_phase(table, mounting, by_name) for table in _at_most(top, "phase", MAX_PHASES))
    if phases and sum(phase.distance_mm for phase in phases) < 1e-3:
        top.fail("phase", "has no travel. At least one phase needs a distance above 0.")
    return phases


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


def _on_board(table: Table, mass: Mass, position_mm: tuple[float, float] | None) -> bool:
    """For a phase without `carry`. A payload, and any mass at standstill, is taken to be on board."""
    if mass.carried not in ("extending", "retracting"):
        return True
    if position_mm is None:
        table.fail(
            "carry",
            f"is missing. '{mass.name}' is carried one way, and a distance has no direction. "
            "Give carry, or position_mm = [from, to].",
        )
    start_mm, end_mm = position_mm
    return end_mm >= start_mm if mass.carried == "extending" else end_mm <= start_mm


def _carried(table: Table, masses: dict[str, Mass], position_mm: tuple[float, float] | None) -> list[Mass]:
    if "carry" not in table:
        return [mass for mass in masses.values() if _on_board(table, mass, position_mm)]
    names = table.values["carry"]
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
    start_mm, end_mm = _pair(table, "position_mm", 0, LONGEST_MM)
    return abs(end_mm - start_mm), (start_mm, end_mm)


def _phase(table: Table, mounting: Mounting, masses: dict[str, Mass]) -> Phase:
    table.allow(
        "name", "distance_mm", "position_mm", "load_n", "moment_nm", "torque_nm", "carry", "acceleration_m_s2"
    )
    stated = Stated(*(_profile(table, key) for key in ("load_n", "moment_nm", "torque_nm")))
    force, moment, torque = stated.load_n, stated.moment_nm, stated.torque_nm
    if mounting.type == "lever" and "load_n" in table:
        if mounting.arm_mm is None:
            table.fail("load_n", "acts on a lever of unknown length. Give mounting.arm_mm.")
        moment += force * ((mounting.arm_mm + mounting.drive_arm_mm) / 1000)
    if "acceleration_m_s2" in table and not masses:
        table.fail("acceleration_m_s2", "has no mass to act on. Add a [[mass]].")
    acceleration = table.number("acceleration_m_s2", 0, low=-1000, high=1000)
    distance_mm, position_mm = _travel(table, mounting)
    on_board = _carried(table, masses, position_mm)
    side_moment_nm = 0.0
    for mass in on_board:
        if mounting.axial:
            lever_mm = mass.arm_mm + mounting.drive_arm_mm
            moment += steady(vertical_moment_nm(mass.mass_kg, lever_mm, acceleration))
            continue
        weight_n, pitch_nm, yaw_nm, twist_nm = horizontal_loads(
            mass.mass_kg, mass.arm_mm, mass.offset_mm, mass.height_mm, acceleration
        )
        force += steady(weight_n)
        moment += steady(pitch_nm)
        side_moment_nm += yaw_nm
        torque += steady(twist_nm)
    return Phase(
        distance_mm=distance_mm,
        position_mm=position_mm,
        force_n=Profile() if mounting.axial else force,
        moment_nm=moment,
        torque_nm=torque,
        side_moment_nm=side_moment_nm,
        name=table.text("name", ""),
        stated=stated,
        masses=tuple(on_board),
        acceleration_m_s2=acceleration,
    )
