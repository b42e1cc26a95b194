"""A UART with an RS-485 transceiver. Whoever writes must then call `txdone` until it says yes."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Output = Callable[[int], object]


class Rs485:
    """Holds the direction pin high from a write until `txdone` finds that all is sent."""

    def __init__(self, uart: "Any", direction: "Output | None") -> None:
        self._uart = uart
        self._direction = direction

    def any(self) -> int:
        count: int = self._uart.any()
        return count

    def read(self, count: int) -> bytes:
        data: bytes = self._uart.read(count)
        return data

    def _drive(self, level: int) -> None:
        if self._direction:
            self._direction(level)

    def write(self, frame: bytes) -> None:
        self._drive(1)
        self._uart.write(frame)

    def txdone(self) -> bool:
        if not self._uart.txdone():
            return False
        self._drive(0)
        return True

    def deinit(self) -> None:
        self._drive(0)
        self._uart.deinit()


class TimedRs485(Rs485):
    """A virtual timer also calls `txdone`, so that a program which seldom polls does not hold the bus."""

    def __init__(self, uart: "Any", direction: "Output | None") -> None:
        from machine import Timer

        super().__init__(uart, direction)
        self._timer: Any = Timer(-1)

    def write(self, frame: bytes) -> None:
        super().write(frame)
        if self._direction:
            self._timer.init(period=1, callback=self._look)

    def _look(self, timer: object) -> None:
        if self.txdone():
            self._timer.deinit()

    def deinit(self) -> None:
        self._timer.deinit()
        super().deinit()
