"""Choosing a log's columns and their units. Where there is a choice to make, the user makes it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from splinelife.errors import InputError
from splinelife.logs.options import NO_COLUMN, LogOptions
from splinelife.logs.table import Column, Recognizer, Table, find_named, fold, listing, split_name
from splinelife.logs.units import FACTORS, identify, is_unit, same_unit
from splinelife.logs.vocabulary import SYMBOLS, meanings

ROLES = ("time", "position", "speed", "load", "torque")
FLAGS = {role: f"--{role}" for role in ROLES} | {"speed": "--speed-column"}
_LEAVE_OUT = {"torque": "; or give --torque none"}


@dataclass(frozen=True)
class Taken:
    """A column that is read, and the factor that brings it to s, mm, mm/s, N or N·m."""

    column: Column
    unit: str
    factor: float


def recognizer(options: LogOptions) -> Recognizer:
    stated = {fold(name) for role in ROLES if (name := getattr(options, role))}

    def recognize(cell: str) -> bool:
        stem, unit = split_name(cell)
        by_unit = identify(unit) is not None and bool(stem) and not is_unit(cell)
        return by_unit or not meanings(cell).isdisjoint(ROLES) or bool(stated & {fold(cell), fold(stem)})

    return recognize


def _quantity(column: Column) -> str | None:
    found = identify(column.unit)
    return found[0] if found else None


def is_set_point(column: Column) -> bool:
    return "set point" in meanings(column.name) | meanings(column.group)


class Chooser:
    def __init__(self, table: Table, options: LogOptions) -> None:
        self.table = table
        self.options = options
        self.taken: dict[str, Taken] = {}
        self.notes: list[str] = []
        self._stated = {
            role: find_named(table, name, FLAGS[role])
            for role in ROLES
            if (name := getattr(options, role)) and not self._left_out(role)
        }

    def _left_out(self, role: str) -> bool:
        return (getattr(self.options, role) or "").lower() == NO_COLUMN

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.table.source}: {message}")

    def _candidates(self, role: str) -> list[Column]:
        """Columns that may hold this measurement, by their names and units."""
        spoken_for = [columns[0] for columns in self._stated.values() if len(columns) == 1]
        spoken_for += [taken.column for taken in self.taken.values()]
        fitting = []  # the name fits, and the unit does not say otherwise
        unit_only = []  # only the unit fits
        foreign = []  # the name fits, but the unit does not
        for column in self.table.columns:
            said, quantity = meanings(column.stem), _quantity(column)
            if column in spoken_for or is_set_point(column):
                continue
            if column.kind == "text" and quantity != role and fold(column.stem) != role:
                continue
            if column.kind == "clock":
                if role == "time":
                    unit_only.append(column)
            elif role in said or (quantity == role and fold(column.stem) in SYMBOLS[role].split()):
                if quantity == role or not is_unit(column.unit):
                    fitting.append(column)
                elif quantity is None or len(said & set(ROLES)) == 1:
                    foreign.append(column)
            elif quantity == role and "derived" not in said:
                unit_only.append(column)
        fitting = [column for column in fitting if "derived" not in meanings(column.stem)]
        if role == "time":
            plain = [column for column in fitting if fold(column.stem) in ("time", "zeit", "temps", "t")]
            found = [c for c in plain if c.unit] or [c for c in fitting if c.unit] or unit_only or fitting
        elif role in ("load", "torque"):
            found = sorted(fitting + unit_only, key=lambda column: column.index) or foreign
        else:  # a width or a feed rate is in the same unit, so the unit alone says too little
            found = fitting or foreign
        return [column for column in found if column.kind in ("number", "clock")] or found

    def _specimens(self) -> list[list[Column]]:
        """The columns in runs, each of which ends where a name or the group comes again."""
        runs: list[list[Column]] = []
        for column in self.table.columns:
            run = runs[-1] if runs else []
            if (
                not run
                or column.group != run[0].group
                or (column.name and column.name in {c.name for c in run})
            ):
                runs.append([])
            runs[-1].append(column)
        return runs

    def _beside_choice(self, found: list[Column]) -> list[Column]:
        """Of specimens side by side, keep to the one from which the user has named a column."""
        for anchor, *others in self._stated.values():
            if not others and sum(c.name == anchor.name for c in self.table.columns) > 1:
                run = next(run for run in self._specimens() if anchor in run)
                return [column for column in found if column in run] or found
        return found

    def _with_unit(self, role: str, column: Column) -> Taken:
        if column.kind == "clock" and role == "time":
            return Taken(column, "clock", 1.0)
        if column.kind == "clock" or (column.kind == "text" and role == "time"):
            raise self._error(
                f"column {column.label} holds no readable {role}. Name another with {FLAGS[role]}."
            )
        stated = getattr(self.options, f"{role}_unit")
        known = identify(stated or column.unit)
        if not known or known[0] != role:
            unit = stated or column.unit
            problem = f"is in '{unit}', which is not a known unit of {role}" if unit else "has no unit"
            raise self._error(
                f"the {role} column {column.label} {problem}. "
                f"Give --{role}-unit, one of: {', '.join(FACTORS[role])}{_LEAVE_OUT.get(role, '')}."
            )
        if stated and column.unit and not same_unit(stated, column.unit):
            self.notes.append(f"column {column.label} is read in {known[1]}, although it says {column.unit}.")
        return Taken(column, known[1], FACTORS[role][known[1]])

    def take(self, role: str) -> bool:
        """Choose the column for a role, if the table has one."""
        if self._left_out(role):
            return False
        found = self._beside_choice(self._stated.get(role) or self._candidates(role))
        if not found:
            return False
        stem = found[0].stem
        by_unit = not (role in self._stated or role in meanings(stem) or fold(stem) in SYMBOLS[role].split())
        if len(found) > 1 or (by_unit and role == "torque"):  # a bending moment is in N·m too
            raise self._error(
                f"the {role} could be column {listing(found, ' or ')}. "
                f"Choose with {FLAGS[role]}, by name or by number{_LEAVE_OUT.get(role, '')}."
            )
        column = found[0]
        for other, taken in self.taken.items():
            if taken.column == column:
                raise self._error(
                    f"column {column.label} cannot be both {other} and {role}. Name two columns."
                )
        self.taken[role] = self._with_unit(role, column)
        if by_unit and role == "load":
            self.notes.append(f"column {column.label} is taken for the load by its unit alone.")
        if is_set_point(column):
            self.notes.append(f"column {column.label} looks like a set point, not a measurement.")
        return True

    def missing(self, what: str, roles: Sequence[str], remedy: str) -> InputError:
        passed = [
            c
            for c in self.table.columns
            if is_set_point(c) and set(roles) & {*meanings(c.name), _quantity(c)}
        ]
        why = f" Column {listing(passed)} is a set point, not a measurement." if passed else ""
        if not any(column.name for column in self.table.columns):
            why = " It has no header, so give column numbers and units."
        return InputError(
            f"{self.table.source} has no {what} column.{why} {remedy} "
            f"Its columns are: {listing(self.table.columns)}."
        )

    def _note_passed_over(self, role: str) -> None:
        taken = [taken.column for taken in self.taken.values()]
        if passed := [c for c in self.table.columns if _quantity(c) == role and c not in taken]:
            self.notes.append(
                f"no {role} is read. If column {listing(passed, ' or ')} measures it, give --{role}."
            )

    def _take_time(self, needed: bool) -> None:
        try:
            self.take("time")
        except InputError as error:
            if needed or self.options.time or self.options.time_unit:
                raise
            cause = str(error).removeprefix(f"{self.table.source}: ")
            self.notes.append(f"time is not read, so hours and speed are unknown: {cause}")

    def choose(self, sensors: Collection[str] | None) -> None:
        """Take a source of travel, the sensors and time. `sensors` of None takes those that are there."""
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
        for role in ("load", "torque"):
            if sensors is None:
                if not (self.take(role) or self._left_out(role)):
                    self._note_passed_over(role)
            elif role in sensors:
                if not self.take(role):
                    remedy = (
                        f"The axis has a {role} sensor: name its column with --{role}, or change the axis."
                    )
                    raise self.missing(role, [role], remedy)
            elif role in self._stated:
                raise InputError(
                    f"the axis reads no {role} sensor. Leave out --{role}, or add one to the axis."
                )
            elif not self._left_out(role) and (unused := self._candidates(role)):
                self.notes.append(f"column {listing(unused)} is not read: the axis reads no {role} sensor.")
        if sensors is None and not {"load", "torque"} & set(self.taken):
            raise self.missing("load or torque", ["load", "torque"], "Name one with --load or --torque.")
        if not options.rate_hz:
            self._take_time(needed=not by_position)
        if "time" in self.taken and self.taken["time"].column.kind == "empty":
            del self.taken["time"]
