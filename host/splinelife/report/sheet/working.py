"""A calculation written out: each formula, the same with its numbers put in, and the result."""

import re
from dataclasses import dataclass, field

from splinelife.sizing.check import Check
from splinelife.wording.figures import figure

_SYMBOL = re.compile(r"\{(\w+)\}")


def number(value: float) -> str:
    """Five digits, as a calculator takes them.

    >>> number(18466.3), number(-0.25)
    ('18466', '(−0.25)')
    """
    if abs(value) < 1e-12:  # such as sin π
        return "0"
    text = figure(abs(value), digits=5).replace(",", "")
    return f"(−{text})" if value < 0 else text


@dataclass(frozen=True)
class Step:
    """`formula` is empty where the step repeats the one above, and `numbers` too where a value is given."""

    label: str
    symbol: str
    formula: str
    numbers: str
    result: str
    unit: str
    exact: bool = True


@dataclass
class Block:
    title: str
    lines: list[Step | str] = field(default_factory=list)  # a string is a remark


class Working:
    """The blocks of steps so far, and the value of each symbol. A formula names symbols in braces."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.used: set[str] = set()
        self._values: dict[str, float] = {}
        self._written: set[str] = set()

    def take_blocks(self) -> list[Block]:
        blocks, self.blocks = self.blocks, []
        return [block for block in blocks if block.lines]

    def begin(self, title: str) -> None:
        self.blocks.append(Block(title))
        self._written.clear()

    def remark(self, text: str) -> None:
        self.blocks[-1].lines.append(text)

    def know(self, **values: float | None) -> None:
        self._values.update({symbol: value for symbol, value in values.items() if value is not None})

    def put_in(self, formula: str, **values: float) -> str:
        """The formula with numbers for its symbols."""
        self.used.update(_SYMBOL.findall(formula))
        known = self._values | values
        return _SYMBOL.sub(lambda match: number(known[match[1]]), formula)

    def given(self, label: str, symbol: str, value: float, unit: str) -> None:
        self.written_out(label, symbol, "", "", value, unit)

    def step(
        self, label: str, symbol: str, formula: str, value: float, unit: str = "", /, **values: float
    ) -> None:
        """`value` is the result as the checks have it. `values` hold for this step alone."""
        numbers = self.put_in(formula, **values)
        self.written_out(label, symbol, _SYMBOL.sub(r"\1", formula), numbers, value, unit)

    def written_out(
        self, label: str, symbol: str, formula: str, numbers: str, value: float, unit: str, exact: bool = True
    ) -> None:
        """A step whose numbers are not those of its formula one for one, such as a sum."""
        shown = "" if formula in self._written else formula
        self._written.add(formula)
        result = number(value).strip("()")
        self.blocks[-1].lines.append(
            Step(label, symbol, shown, "" if numbers == result else numbers, result, unit, exact)
        )
        self._values[symbol] = value

    def verdict(self, check: Check, value: str, limit: str) -> None:
        """The margin, as the ratio of two symbols, or the reason why there is none."""
        if check.margin is not None and check.limit is not None and not check.note:
            self.know(**{limit: check.limit})
            have, need = (value, limit) if check.at_least else (limit, value)
            outcome = "passes" if check.margin >= 1 else "FAILS"
            self.step(f"Margin: {outcome}", "", f"{{{have}}} / {{{need}}}", check.margin)
        elif check.note:
            self.remark(f"{check.note[0].upper()}{check.note[1:]}.")
