"""Choosing a log's columns and their units. Where there is a choice to make, the user makes it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from splinelife.errors import InputError
from splinelife.logs.candidates import (
    QUANTITIES,
    candidates,
    is_named_as,
    is_set_point,
    meaning,
    own_time,
    quantity_of,
    specimens,
    unit_for,
)
from splinelife.logs.options import SCALE_UNITS, LogOptions
from splinelife.logs.table import Column, Recognizer, Table, find_named, fold, listing, split_name
from splinelife.logs.units import FACTORS, identify, is_unit, same_unit
from splinelife.logs.vocabulary import meanings

ROLES = ("time", "position", "speed", "load", "side_load", "torque", "payload")
SENSORS = ("load", "side_load", "torque")
FLAGS = {role: f"--{role.replace('_', '-')}" for role in ROLES} | {"speed": "--speed-column"}
_LEAVE_OUT = {"torque": "; or give --torque none"}


def spoken(role: str) -> str:
    return role.replace("_", " ")


@dataclass(frozen=True)
class Taken:
    """A column that is read, and the factor that brings it to s, mm, mm/s, N or N·m."""

    column: Column
    unit: str
    factor: float

    @property
    def reading(self) -> str:
        """How the column is read, in a few words."""
        return {"clock": "as a clock", "on/off": "as on or off"}.get(self.unit, f"in {self.unit}")


def recognizer(options: LogOptions) -> Recognizer:
    stated = {fold(name) for role in ROLES if (name := options.column_of(role))}

    def recognize(cell: str) -> bool:
        stem, unit = split_name(cell)
        by_unit = identify(unit) is not None and bool(stem) and not is_unit(cell)
        by_name = not meanings(cell).isdisjoint(QUANTITIES)
        return by_unit or by_name or bool(stated & {fold(cell), fold(stem)})

    return recognize


class Chooser:
    """`taken` has the column for each role, and `own_times` each role's time where they have no common one."""

    def __init__(self, table: Table, options: LogOptions) -> None:
        self.table = table
        self.options = options
        self.taken: dict[str, Taken] = {}
        self.own_times: dict[str, Taken] = {}
        self.notes: list[str] = []
        self._mentioned: list[Column] = []  # in a note that says why they are not read
        self._stated = {
            role: find_named(table, name, FLAGS[role])
            for role in ROLES
            if (name := options.column_of(role)) and not options.leaves_out(role)
        }

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.table.source}: {message}")

    def _free(self) -> list[Column]:
        spoken_for = [columns[0] for columns in self._stated.values() if len(columns) == 1]
        spoken_for += [taken.column for taken in self.taken.values()]
        return [column for column in self.table.columns if column not in spoken_for]

    def _candidates(self, role: str) -> list[Column]:
        free = self._free()
        if role == "payload":
            return meaning("payload", free)
        if role == "side_load":
            return meaning("side", candidates("load", free))
        found = candidates(role, free)
        if not found and role != "position" and self.options.scale_of(role):
            return meaning("current", free)
        return found

    def _beside_choice(self, found: list[Column]) -> list[Column]:
        """Of specimens side by side, keep to the one from which the user has named a column."""
        return [column for column in found if column in self._specimen()] or found

    def _specimen(self) -> list[Column]:
        for anchor, *others in self._stated.values():
            if not others and sum(c.name == anchor.name for c in self.table.columns) > 1:
                return next(run for run in specimens(self.table.columns) if anchor in run)
        return self.table.columns

    def _with_unit(self, role: str, column: Column) -> Taken:
        if column.kind == "clock" and role == "time":
            return Taken(column, "clock", 1.0)
        if column.kind == "clock" or (column.kind == "text" and role == "time"):
            raise self._error(
                f"column {column.label} holds no readable {spoken(role)}. Name another with {FLAGS[role]}."
            )
        if role == "payload":
            return Taken(column, "on/off", 1.0)
        quantity = "load" if role == "side_load" else role
        unit = unit_for(quantity, column)
        if scale := self.options.scale_of(quantity):
            scaled = f"units of {scale:g} {SCALE_UNITS[quantity]}"
            if quantity_of(column) == quantity:
                self.notes.append(f"column {column.label} is read in {scaled}, although it says {unit}.")
            return Taken(column, scaled, scale)
        stated = self.options.unit_of(quantity)
        known = identify(stated or unit)
        if not known or known[0] != quantity:
            raise self._unknown_unit(role, quantity, column, stated or unit)
        if stated and unit and not same_unit(stated, unit):
            note = f"column {column.label} is read in {known[1]}, although it says {unit}."
            if quantity in SCALE_UNITS and not identify(unit):
                note += f" If 1 {unit} is not 1 {known[1]}, give --{quantity}-scale."
            self.notes.append(note)
        return Taken(column, known[1], FACTORS[quantity][known[1]])

    def _unknown_unit(self, role: str, quantity: str, column: Column, unit: str) -> InputError:
        problem = f"is in '{unit}', which is not a known unit of {quantity}" if unit else "has no unit"
        remedy = f"Give --{quantity}-unit, one of: {', '.join(FACTORS[quantity])}"
        if quantity in SCALE_UNITS:
            remedy += f"; or --{quantity}-scale, the {SCALE_UNITS[quantity]} for one unit of the column"
        return self._error(
            f"the {spoken(role)} column {column.label} {problem}. {remedy}{_LEAVE_OUT.get(role, '')}."
        )

    def take(self, role: str) -> bool:
        """Choose the column for a role, if the table has one."""
        if self.options.leaves_out(role):
            return False
        found = self._beside_choice(self._stated.get(role) or self._candidates(role))
        if not found:
            return False
        column = found[0]
        by_unit = role in ("load", "torque") and not (
            role in self._stated or is_named_as(role, column) or self.options.scale_of(role)
        )
        if len(found) > 1 or (by_unit and role == "torque"):  # a bending moment is in N·m too
            side = "; a second radial load goes to --side-load" if role == "load" else ""
            raise self._error(
                f"the {spoken(role)} could be column {listing(found, ' or ')}. "
                f"Choose with {FLAGS[role]}, by name or by number{_LEAVE_OUT.get(role, side)}."
            )
        for other, taken in self.taken.items():
            if taken.column == column:
                raise self._error(
                    f"column {column.label} cannot be both {spoken(other)} and {spoken(role)}. "
                    "Name two columns."
                )
        self.taken[role] = self._with_unit(role, column)
        if by_unit:
            self.notes.append(f"column {column.label} is taken for the load by its unit alone.")
        if column.doubt:
            self.notes.append(f"column {column.label} {column.doubt}")
        if is_set_point(column):
            self.notes.append(f"column {column.label} looks like a set point, not a measurement.")
        return True

    def missing(self, what: str, roles: Sequence[str], remedy: str) -> InputError:
        columns = self.table.columns
        passed = [c for c in columns if is_set_point(c) and set(roles) & {*meanings(c.name), quantity_of(c)}]
        why = f" Column {listing(passed)} is a set point, not a measurement." if passed else ""
        if {"load", "torque"} & set(roles) and (currents := meaning("current", columns)):
            remedy += (
                f" A current, as in column {listing(currents)}, needs --load-scale or --torque-scale: "
                "the N or N·m for one unit of it."
            )
        if not any(column.name for column in columns):
            why = " It has no header, so give column numbers and units."
        return InputError(
            f"{self.table.source} has no {what} column.{why} {remedy} Its columns are: {listing(columns)}."
        )

    def _take_travel(self) -> None:
        options = self.options
        by_speed = options.speed_mm_s is not None or "speed" in self._stated
        by_position = not by_speed and self.take("position")
        if not (by_position or options.speed_mm_s or self.take("speed")):
            raise self.missing(
                "position",
                ["position", "speed"],
                "Name one with --position, name a speed column with --speed-column, "
                "or state a constant speed with --speed-mm-s.",
            )

    def _take_what_is_there(self) -> None:
        if "payload" in self._stated:
            raise InputError('--payload needs --axis, with a mass that has carried = "payload".')
        if "side_load" in self._stated:
            self.take("side_load")
        for role in ("load", "torque"):
            if self.take(role) or self.options.leaves_out(role):
                continue
            if passed := [column for column in self._free() if quantity_of(column) == role]:
                self._mentioned += passed
                self.notes.append(
                    f"no {role} is read. If column {listing(passed, ' or ')} measures it, give --{role}."
                )
        if "side_load" in self.taken and "load" not in self.taken:
            raise self.missing("load", ["load"], "--side-load is added to it: name it with --load.")
        if not {"load", "torque"} & set(self.taken):
            raise self.missing("load or torque", ["load", "torque"], "Name one with --load or --torque.")

    def _take_for_axis(self, inputs: Collection[str]) -> None:
        for role in ("side_load", "load", "torque", "payload"):
            what = "payload input" if role == "payload" else f"{spoken(role)} sensor"
            if role in inputs:
                if not self.take(role):
                    remedy = f"The axis has a {what}: name its column with {FLAGS[role]}, or change the axis."
                    raise self.missing(spoken(role), [role], remedy)
            elif role == "side_load" and role in self._stated and "load" in inputs:
                self.take(role)
            elif role in self._stated:
                raise InputError(
                    f"the axis reads no {what}. Leave out {FLAGS[role]}, or add one to the axis."
                )
            elif (
                role in QUANTITIES
                and not self.options.leaves_out(role)
                and (unused := self._candidates(role))
            ):
                self._mentioned += unused
                self.notes.append(f"column {listing(unused)} is not read: the axis reads no {what}.")

    def _note_left_out(self) -> None:
        """Name the other forces and torques, since the nut may bear them too."""
        ours = [column for column in self._free() if column in self._specimen()]
        left = []
        for role, component in (("load", "force component"), ("torque", "torque component")):
            if not self.options.leaves_out(role):
                left += candidates(role, ours) + meaning(component, ours)
        left = [c for c in ours if c in left and c.kind == "number" and c not in self._mentioned]
        if left:
            self.notes.append(
                f"these forces and torques are left out: column {listing(left)}. If the nut bears one of them, "
                "the life is shorter. A second radial load goes to --side-load."
            )

    def _take_own_times(self) -> bool:
        """Take each channel's own column of time, if the table has such and the user names no other."""
        times = {role: own_time(taken.column, self.table.columns) for role, taken in self.taken.items()}
        found = {role: column for role, column in times.items() if column}
        if not found or len(found) < len(times):
            return False
        if self.options.rate_hz or self.options.leaves_out("time"):
            if len(set(found.values())) > 1:
                self.notes.append("the channels have times of their own, but are paired row by row.")
            return False
        stated = self._stated.get("time")
        if stated and (len(set(found.values())) == 1 or set(stated).isdisjoint(found.values())):
            return False
        taken = {column: self._with_unit("time", column) for column in dict.fromkeys(found.values())}
        self.taken["time"] = next(iter(taken.values()))
        if len(taken) > 1:
            self.own_times = {role: taken[column] for role, column in found.items()}
        return True

    def _take_time(self, needed: bool) -> None:
        try:
            if not (self._take_own_times() or self.options.rate_hz):
                self.take("time")
        except InputError as error:
            times = {own_time(taken.column, self.table.columns) for taken in self.taken.values()}
            if needed or len(times - {None}) > 1 or self.options.time or self.options.time_unit:
                raise
            cause = str(error).removeprefix(f"{self.table.source}: ")
            self.notes.append(f"time is not read, so hours and speed are unknown: {cause}")
        if "time" in self.taken and self.taken["time"].column.kind == "empty":
            del self.taken["time"]
            self.own_times = {}

    def choose(self, inputs: Collection[str] | None) -> None:
        """Take a source of travel, the axis's inputs and time. `inputs` of None takes the loads that are there."""
        self._take_travel()
        if inputs is None:
            self._take_what_is_there()
        else:
            self._take_for_axis(inputs)
        for quantity in SCALE_UNITS:
            if self.options.scale_of(quantity) and quantity not in self.taken:
                raise self.missing(quantity, [], f"--{quantity}-scale needs one: name it with --{quantity}.")
        self._note_left_out()
        self._take_time(needed="position" not in self.taken or "time" in (inputs or ()))
