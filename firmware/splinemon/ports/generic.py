"""Hardware: the seam between the firmware and a board, by MicroPython's portable classes.

A chip family's file changes only what differs there. The simulator puts its own object in this one's place.
"""

import gc
import sys
import time

from splinemon.ports.console import StreamPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    from splinecore.shapes import ModbusSettings, PinName, PositionSettings

    class Counter(Protocol):
        def read(self) -> int:
            """A count that may wrap at 2**30. Neither waits nor allocates."""

        def close(self) -> None: ...

    class Timer(Protocol):
        def deinit(self) -> None: ...


class MachineCounter:
    """A machine.Encoder or machine.Counter."""

    def __init__(self, counter: "Any") -> None:
        self.read = counter.value
        self.close = counter.deinit


class Hardware:
    console_piece = 1  # bytes that the console is sure to take once it takes any

    def __init__(self) -> None:
        self.ticks_ms: Callable[[], int] = time.ticks_ms  # type: ignore[assignment, unused-ignore]
        self.ticks_us: Callable[[], int] = time.ticks_us  # type: ignore[assignment, unused-ignore]
        self.sleep_ms = time.sleep_ms
        self.sleep_us = time.sleep_us

    def folder(self) -> str:
        return "/splinelife-data"

    def free_heap(self) -> int:
        gc.collect()
        return gc.mem_free()

    def console(self) -> StreamPort:
        reader = getattr(sys.stdin, "buffer", sys.stdin)
        writer = getattr(sys.stdout, "buffer", sys.stdout)
        return StreamPort(reader, writer, self.console_piece)

    def timer(self, rate_hz: int, handler: "Callable[[object], object]") -> "Timer | None":
        """Start to call the handler from a hard interrupt. None where the port has no such timer."""
        return None

    def output(self, pin: "PinName", level: int) -> "Callable[[int], object]":
        from machine import Pin

        return Pin(pin, Pin.OUT, value=level)

    def switch(self, pin: "PinName", active_low: bool) -> "Callable[[], int]":
        from machine import Pin

        return Pin(pin, Pin.IN, Pin.PULL_UP if active_low else Pin.PULL_DOWN)

    def adc(self, pin: "PinName") -> "Callable[[], int]":
        """A reader of codes from 0 to 65,535."""
        from machine import ADC, Pin

        return ADC(Pin(pin)).read_u16

    def spi(self, unit: int, pins: "dict[str, PinName]", baudrate: int, phase: int) -> "Any":
        from machine import SPI, Pin

        chosen: dict[str, Any] = {name: Pin(pin) for name, pin in pins.items()}
        return SPI(unit, baudrate=baudrate, polarity=0, phase=phase, **chosen)

    def uart(self, section: "ModbusSettings") -> "Any":
        from machine import UART, Pin

        named = (("tx", section["pin_tx"]), ("rx", section["pin_rx"]))
        pins: dict[str, Any] = {name: Pin(pin) for name, pin in named if pin is not None}
        parity = {"even": 0, "odd": 1, "none": None}[section["parity"]]
        stop = 2 if parity is None else 1
        return UART(section["uart"], section["baud"], parity=parity, stop=stop, timeout=0, **pins)

    def quadrature(self, section: "PositionSettings") -> "Counter":
        import machine

        if not hasattr(machine, "Encoder"):
            raise ValueError("this MicroPython has no machine.Encoder; an ESP32 needs 1.26 or later")
        a, b = self.switch(section["pin_a"], True), self.switch(section["pin_b"], True)
        return MachineCounter(machine.Encoder(section["unit"], a, b, phases=4))

    def step_dir(self, section: "PositionSettings") -> "Counter":
        import machine

        if not hasattr(machine, "Counter"):
            raise ValueError("this MicroPython has no machine.Counter; an ESP32 needs 1.26 or later")
        step, direction = self.switch(section["pin_step"], True), self.switch(section["pin_dir"], True)
        counter = machine.Counter(section["unit"], step, direction=direction)
        driver = MachineCounter(counter)
        driver.read = lambda: -counter.value()  # a high direction pin counts down
        return driver
