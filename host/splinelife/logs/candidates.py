"""Which of a table's columns may hold a measurement, judged by their names and units."""

import re
from collections.abc import Sequence

from splinelife.logs.table import Column, fold
from splinelife.logs.units import identify, is_unit
from splinelife.logs.vocabulary import SYMBOLS, meanings

QUANTITIES = ("time", "position", "speed", "load", "torque")
_PLAIN_TIMES = ("time", "zeit", "temps", "t")


def unit_for(quantity: str, column: Column) -> str:
    """A column's unit, with what only its role makes plain: 'Load (g)' is in grams, and 'Millis' in ms."""
    if quantity == "load" and column.unit == "g":
        return "gf"
    if quantity == "time" and not column.unit and len(column.name) > 1 and identify(column.name):
        return "" if "derived" in meanings(column.name) else column.name
    return column.unit


def quantity_of(column: Column) -> str | None:
    found = identify(column.unit)
    return found[0] if found else None


def is_set_point(column: Column) -> bool:
    return "set point" in meanings(column.name) | meanings(column.group)


def is_named_as(quantity: str, column: Column) -> bool:
    return quantity in meanings(column.stem) or fold(column.stem) in SYMBOLS[quantity].split()


def _fits(quantity: str, columns: Sequence[Column]) -> tuple[list[Column], list[Column], list[Column]]:
    """The columns that fit by name, those that fit by unit alone, and those whose unit belies their name."""
    fitting = []
    unit_only = []
    foreign = []
    for column in columns:
        said = meanings(column.stem)
        measures = (identify(unit_for(quantity, column)) or [None])[0]
        if is_set_point(column) or (quantity == "position" and measures is None and "speed" in said):
            continue
        if column.kind == "text" and measures != quantity and fold(column.stem) != quantity:
            continue
        if column.kind == "clock":
            if quantity == "time":
                unit_only.append(column)
        elif quantity in said or (measures == quantity and is_named_as(quantity, column)):
            if measures == quantity or not is_unit(column.unit):
                fitting.append(column)
            elif measures is None or len(said & set(QUANTITIES)) == 1:
                foreign.append(column)
        elif measures == quantity and "derived" not in said and column.unit.casefold() != "g":
            unit_only.append(column)
    return [column for column in fitting if "derived" not in meanings(column.stem)], unit_only, foreign


def candidates(quantity: str, columns: Sequence[Column]) -> list[Column]:
    """Those of the columns that may hold this measurement."""
    fitting, unit_only, foreign = _fits(quantity, columns)
    if quantity == "time":
        with_unit = [column for column in fitting if unit_for(quantity, column)]
        plain = [column for column in with_unit if fold(column.stem) in _PLAIN_TIMES]
        bare = [column for column in columns if column.name == "t" and not column.unit]
        found = plain or meaning("total", with_unit) or with_unit or unit_only or fitting or bare
    elif quantity in ("load", "torque"):
        found = sorted(fitting + unit_only, key=lambda column: column.index) or foreign
    else:  # a width or a feed rate is in the same unit, so the unit alone says too little
        found = fitting or foreign
    return [column for column in found if column.kind in ("number", "clock")] or found


def meaning(word: str, columns: Sequence[Column]) -> list[Column]:
    """The measured columns whose names have this meaning of the vocabulary."""
    return [
        column
        for column in columns
        if word in meanings(column.stem)
        and "derived" not in meanings(column.stem)
        and not is_set_point(column)
    ]


def cycle_counter(columns: Sequence[Column]) -> Column | None:
    """The column that counts a test's cycles. A total goes before the count of one step."""
    found = [
        column
        for column in meaning("cycle", columns)
        if column.kind == "number"
        and not quantity_of(column)
        and meanings(column.stem).isdisjoint(QUANTITIES)
    ]
    return next(iter(meaning("total", found) or found), None)


def specimens(columns: Sequence[Column]) -> list[list[Column]]:
    """The columns in runs, each of which ends where a name or the group comes again."""
    runs: list[list[Column]] = []
    for column in columns:
        run = runs[-1] if runs else []
        if not run or column.group != run[0].group or (column.name and column.name in {c.name for c in run}):
            runs.append([])
        runs[-1].append(column)
    return runs


def own_time(channel: Column, columns: Sequence[Column]) -> Column | None:
    """In a table with several columns of time, the one that stamps this channel."""
    if channel.time_index is not None:
        return columns[channel.time_index]
    if channel.interval_s:
        return None
    fitting, unit_only, _ = _fits("time", columns)
    times = sorted(fitting + unit_only, key=lambda column: column.index)
    if len(times) < 2:
        return None
    in_group = candidates("time", [time for time in times if time.group == channel.group])
    if channel.group and len(in_group) == 1 and len({time.group for time in times}) > 1:
        return in_group[0]
    words = set(fold(channel.stem).split())
    named_after = [time for time in times if words and words < set(fold(time.stem).split())]
    if len(named_after) == 1:
        return named_after[0]
    before = [time for time in times if time.index < channel.index]
    if before and sum(_unnumbered(time) == _unnumbered(before[-1]) for time in times) > 1:
        return before[-1]
    return None


def _unnumbered(column: Column) -> str:
    return re.sub(r"[\d ]", "", fold(column.stem))
