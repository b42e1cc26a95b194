"""The four factors on the dynamic rating."""

from dataclasses import dataclass

from splinecore.life import contact_factor, rating_factor
from splinelife.tomlfile import Table

MAX_NUTS = 5
LOAD_FACTOR_RANGE = (1.0, 10.0)
DERATING_RANGE = (0.01, 1.0)
LOAD_FACTOR_HELP = (
    "f_W allows for vibration and shock, and life falls with its cube. Usual values: 1 to 1.2 up to "
    "0.25 m/s, 1.2 to 1.5 up to 1 m/s, 1.5 to 2 up to 2 m/s, and 2 to 3.5 above that."
)


@dataclass(frozen=True)
class Factors:
    """f_W, f_T, f_C and f_H."""

    load: float
    temperature: float = 1.0
    contact: float = 1.0
    hardness: float = 1.0

    def __str__(self) -> str:
        return f"f_W {self.load:g}, f_T {self.temperature:g}, f_C {self.contact:g}, f_H {self.hardness:g}"

    @property
    def dynamic(self) -> float:
        """The factor on C and C_T."""
        return rating_factor(self.load, self.temperature, self.contact, self.hardness)

    @property
    def static(self) -> float:
        """The factor on the static ratings."""
        return self.temperature * self.contact


def read_factors(table: Table, nuts: int) -> Factors:
    """A [factors] table. The contact factor follows the number of nuts unless it is given."""
    table.allow("load", "temperature", "contact", "hardness")
    if "load" not in table:
        table.fail("load", f"is missing. Give the load factor: {LOAD_FACTOR_HELP}")
    low, high = DERATING_RANGE
    return Factors(
        load=table.number("load", low=LOAD_FACTOR_RANGE[0], high=LOAD_FACTOR_RANGE[1]),
        temperature=table.number("temperature", 1.0, low=low, high=high),
        contact=table.number("contact", contact_factor(nuts), low=low, high=high),
        hardness=table.number("hardness", 1.0, low=low, high=high),
    )
