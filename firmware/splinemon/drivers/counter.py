"""A machine.Encoder or machine.Counter as a position driver."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Counter:
    def __init__(self, counter: "Any") -> None:
        self.read, self.close = counter.value, counter.deinit
