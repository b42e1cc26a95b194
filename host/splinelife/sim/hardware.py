"""What stands in for a board's clock, pins and serial ports."""

from collections import deque
from collections.abc import Callable

from splinecore.shapes import ModbusSettings

_TICKS_MASK = (1 << 30) - 1
_MAX_WAITING = 64
_FREE_HEAP = 130_000  # about what a Pico has left

Reply = Callable[[bytes], None]


class Wire:
    """Bytes on their way to the firmware. What it sends goes back to whoever spoke last."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[bytes, Reply]] = deque(maxlen=_MAX_WAITING)  # a real buffer overflows too
        self._data, self._at = b"", 0
        self._reply: Reply = lambda data: None

    def put(self, data: bytes, reply: Reply) -> None:
        self._waiting.append((data, reply))

    def any(self) -> int:
        if self._at == len(self._data) and self._waiting:
            (self._data, self._reply), self._at = self._waiting.popleft(), 0
        return len(self._data) - self._at

    def take(self, count: int) -> bytes:
        self._at += count
        return self._data[self._at - count : self._at]


class Console(Wire):
    def __init__(self) -> None:
        super().__init__()
        self.taken = bytearray(1)

    def read(self) -> int:
        if not self.any():
            return -1
        self.taken[:] = self.take(1)
        return self.taken[0]

    def write(self, data: bytes, start: int) -> int:
        self._reply(data[start:])
        return len(data) - start


class Uart(Wire):
    read = Wire.take

    def write(self, data: bytes) -> None:
        self._reply(data)

    def txdone(self) -> bool:
        return True

    def deinit(self) -> None:
        self._waiting.clear()


def no_driver(section: object, hardware: object, chips: object) -> None:
    """The rig passes every reading in."""


class SimulatedHardware:
    """The ticks wrap at 2**30, as on a board."""

    def __init__(self, now_us: int = 0) -> None:
        self.now_us = now_us
        self.serial, self.rs485 = Console(), Uart()
        self.pins: dict[int | str, int] = {}

    def ticks_us(self) -> int:
        return self.now_us & _TICKS_MASK

    def ticks_ms(self) -> int:
        return self.now_us // 1000 & _TICKS_MASK

    def console(self) -> Console:
        return self.serial

    def free_heap(self) -> int:
        return _FREE_HEAP

    def direct_inputs(self, counter: object, adc_pins: object) -> None:
        return None

    def timer(self, rate_hz: int, handler: Callable[[object], object]) -> None:
        return None

    def uart(self, section: ModbusSettings) -> Uart:
        return self.rs485

    def switch(self, pin: int | str, active_low: bool) -> Callable[[], int]:
        """It is open until `pins` says otherwise."""
        return lambda: self.pins.get(pin, int(active_low))

    def calendar(self) -> None:
        return None

    def output(self, pin: int | str, level: int) -> Callable[[int], None]:
        self.pins[pin] = level
        return lambda value: self.pins.__setitem__(pin, int(value))
