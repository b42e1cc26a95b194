"""The kinds of key that a driver can declare, and how each is read from the axis file."""

from collections.abc import Sequence
from dataclasses import dataclass

from splinecore.shapes import PinName
from splinelife.tomlfile import Table

Value = int | float | str


def read_pin(table: Table, key: str) -> PinName:
    """A GPIO number, or a pin's name on boards that name them."""
    if isinstance(table.values.get(key), str):
        name = table.text(key)
        if not (name.isascii() and name.isidentifier() and len(name) <= 16):
            table.fail(key, f'must be a GPIO number, or a name such as "A0", not {name!r}.')
        return name
    return table.integer(key, low=0, high=255)


def read_optional_pin(table: Table, key: str) -> PinName | None:
    return read_pin(table, key) if key in table else None


@dataclass(frozen=True)
class Pin:
    """A pin that must be given. Its key begins with "pin"."""

    output: bool = False
    analog: bool = False

    def read(self, table: Table, key: str) -> Value:
        return read_pin(table, key)


@dataclass(frozen=True)
class Choice:
    values: Sequence[Value]
    default: Value

    def read(self, table: Table, key: str) -> Value:
        value: Value = table.choice(key, self.values, self.default)
        return value


@dataclass(frozen=True)
class Integer:
    low: int
    high: int
    default: int

    def read(self, table: Table, key: str) -> Value:
        return table.integer(key, self.default, low=self.low, high=self.high)


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    default: float

    def read(self, table: Table, key: str) -> Value:
        return table.number(key, self.default, low=self.low, high=self.high)


Key = Pin | Choice | Integer | Number
