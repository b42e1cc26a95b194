"""TOML files read key by key, with errors that name the file, the key and what was expected."""

import difflib
import math
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, NoReturn, TypeVar

from splinelife.errors import InputError
from splinelife.files import StrPath, detect_encoding, read_text

Choice = TypeVar("Choice")
Kind = Literal["axis", "duty", "catalogue"]

# Each kind of file: its name in a sentence, the top-level keys that no other kind has, and where it belongs.
_KINDS: dict[Kind, tuple[str, tuple[str, ...], str]] = {
    "axis": (
        "an axis file",
        ("position", "load", "torque"),
        "'splinelife size' takes one with --axis, beside --log.",
    ),
    "duty": (
        "a duty file",
        ("phase", "target", "operation", "shaft"),
        "'splinelife init FILE --duty {source}' makes an axis file from it.",
    ),
    "catalogue": ("a catalogue", ("maker", "series"), "Give it with --catalog, or as spline.catalog."),
}


def suggestion(word: str, known: Iterable[str]) -> str:
    """' Did you mean x?' for the nearest known word, or nothing."""
    by_lower = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.6)
    return f" Did you mean {by_lower[close[0]]}?" if close else ""


class Table:
    """One TOML table. `values` is unchecked input, and each getter checks one key and gives it a type.

    A getter without a default refuses a missing key.
    """

    def __init__(self, values: dict[str, Any], source: str, name: str = "") -> None:
        self.values = values
        self.source = source
        self.name = name
        self.warnings: tuple[str, ...] = ()  # about the file, on the table that `read_toml` returns

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def path(self, key: str) -> str:
        return f"{self.name}.{key}" if self.name else key

    def fail(self, key: str, problem: str) -> NoReturn:
        raise InputError(f"{self.source}: {self.path(key)} {problem}")

    def allow(self, *keys: str, context: str = "") -> None:
        """Refuse every key but these."""
        for key in self.values:
            if key not in keys:
                hint = suggestion(key, keys) or f" The keys are: {', '.join(keys)}."
                self.fail(key, f"is an unknown key{context}.{hint}")

    def _get(self, key: str, default: Any, expected: str, *kinds: type) -> Any:
        value = self.values.get(key, default)
        if value is None:
            self.fail(key, f"is missing. Give {expected}.")
        if type(value) not in kinds:
            self.fail(key, f"must be {expected}, not {value!r}.")
        return value

    def number(
        self, key: str, default: float | None = None, *, low: float | None = None, high: float = 1e12
    ) -> float:
        """A finite number from `low` to `high`. Without `low`, it must be above zero."""
        expected = (
            f"a number above 0, up to {high:g}" if low is None else f"a number from {low:g} to {high:g}"
        )
        value = self._get(key, default, expected, int, float)
        if not (math.ulp(0) if low is None else low) <= value <= high:
            self.fail(key, f"must be {expected}, not {value!r}.")
        return float(value)

    def optional_number(self, key: str, *, low: float | None = None, high: float = 1e12) -> float | None:
        return self.number(key, low=low, high=high) if key in self else None

    def integer(self, key: str, default: int | None = None, *, low: int, high: int) -> int:
        expected = f"a whole number from {low} to {high}"
        value = self._get(key, default, expected, int, float)
        if not low <= value <= high or value != int(value):
            self.fail(key, f"must be {expected}, not {value!r}.")
        return int(value)

    def check_format(self, newest: int) -> None:
        """Refuse a file from a later splinelife."""
        if self.integer("format", newest, low=1, high=10**6) > newest:
            self.fail("format", f"is newer than {newest}, which this splinelife reads. Upgrade splinelife.")

    def flag(self, key: str, default: bool | None = None) -> bool:
        return bool(self._get(key, default, "true or false", bool))

    def text(self, key: str, default: str | None = None) -> str:
        return str(self._get(key, default, "text in quotes", str))

    def choice(self, key: str, choices: Sequence[Choice], default: Choice | None = None) -> Choice:
        """One of `choices`. Text matches in any letter case."""
        expected = "one of " + ", ".join(f'"{c}"' if isinstance(c, str) else str(c) for c in choices)
        value = self._get(key, default, expected, str, int, float)
        wanted = value.strip().lower() if isinstance(value, str) else value
        for choice in choices:
            if wanted == (choice.lower() if isinstance(choice, str) else choice):
                return choice
        self.fail(key, f"must be {expected}, not {value!r}.")

    def table(self, key: str) -> "Table":
        """A sub-table; an empty one if it is absent."""
        return Table(
            self._get(key, {}, f"a table, written [{self.path(key)}]", dict), self.source, self.path(key)
        )

    def tables(self, key: str) -> "list[Table]":
        """An array of tables; an empty list if it is absent."""
        expected = f"a list of tables, each written [[{self.path(key)}]]"
        items = self._get(key, [], expected, list)
        if not all(isinstance(item, dict) for item in items):
            self.fail(key, f"must be {expected}.")
        return [Table(item, self.source, f"{self.path(key)}[{n}]") for n, item in enumerate(items, 1)]


def parse_toml(text: str, source: str) -> Table:
    try:
        return Table(tomllib.loads(text), source)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source} is not valid TOML: {error}. Text needs straight quotes, and numbers a decimal point."
        ) from None


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts([*value, *value.values()])
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item)


def read_toml(path: StrPath) -> Table:
    """A file in a legacy code page does not say which one, so text that may be garbled gets a warning."""
    text = read_text(path)
    if (
        text.isascii()
        or not Path(path).is_file()
        or detect_encoding(Path(path).read_bytes()).startswith("utf")
    ):
        return parse_toml(text, str(path))
    try:
        file = parse_toml(text, str(path))
    except InputError as error:
        raise InputError(
            f"{error} The file is not UTF-8, which may be the cause: save it as UTF-8."
        ) from None
    if sample := next((each for each in _texts(file.values) if not each.isascii()), None):
        file.warnings = (
            f"{path} is not UTF-8, so its text is read as Western European: '{sample[:60]}'. Save it as UTF-8.",
        )
    return file


def require_kind(file: Table, wanted: Kind) -> None:
    """Refuse a file whose keys are at least as much those of another kind, and say which kind it is."""
    counts = {kind: sum(key in file for key in keys) for kind, (_, keys, _) in _KINDS.items()}
    for kind, (name, _, remedy) in _KINDS.items():
        if kind != wanted and counts[kind] >= max(counts[wanted], 1):
            remedy = remedy.format(source=file.source)
            raise InputError(f"{file.source} is {name}, not {_KINDS[wanted][0]}. {remedy}")
