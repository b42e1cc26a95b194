"""Hardware: the seam between the firmware and a board, by MicroPython's portable classes.

A chip family's file changes only what differs there. The simulator puts its own object in this one's place.
"""

import gc
import sys
import time

from splinemon.ports.console import StreamPort
from splinemon.ports.rs485 import Rs485

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Mapping
    from typing import Any, Protocol

    from splinecore.shapes import ModbusSettings, PinName, PositionSettings
    from splinemon.ports.calendar import Calendar

    class Counter(Protocol):
        def read(self) -> int:
            """A count that may wrap at 2**30. Neither waits nor allocates."""

        def close(self) -> None: ...

    DirectInputs = tuple[Callable[[object], bool], array[int]]
    """A function that fills in an array, and that array: the µs, the position, and each code or −1."""

    class Timer(Protocol):
        def deinit(self) -> None: ...


STEP_FILTER_NS = 50  # passes the shortest step pulse in common use, which is 100 ns


class MachineCounter:
    """A machine.Encoder or machine.Counter."""

    def __init__(self, counter: "Any") -> None:
        self.read = counter.value
        self.close = counter.deinit


class Hardware:
    console_piece = 1  # bytes that the console is sure to take once it takes any
    buses_have_fixed_pins = False

    def __init__(self) -> None:
        self.ticks_ms: Callable[[], int] = time.ticks_ms  # type: ignore[assignment, unused-ignore]
        self.ticks_us: Callable[[], int] = time.ticks_us  # type: ignore[assignment, unused-ignore]
        self.sleep_ms = time.sleep_ms
        self.sleep_us = time.sleep_us

    def folder(self) -> str:
        return "/splinelife-data"

    def pin(self, name: "PinName", *setup: int, **options: int) -> "Any":
        """A machine.Pin. Every pin is made here, so that a family can refuse those that it needs itself."""
        from machine import Pin

        make: Any = Pin
        return make(name, *setup, **options)

    def free_heap(self) -> int:
        gc.collect()
        return gc.mem_free()

    def console(self) -> StreamPort:
        reader = getattr(sys.stdin, "buffer", sys.stdin)
        writer = getattr(sys.stdout, "buffer", sys.stdout)
        return StreamPort(reader, writer, self.console_piece)

    def calendar(self) -> "Calendar | None":
        from splinemon.ports.calendar import Calendar

        return Calendar()

    def timer(self, rate_hz: int, handler: "Callable[[object], object]") -> "Timer | None":
        """Start to call the handler from a hard interrupt. None where the port has no such timer."""
        return None

    def direct_inputs(self, counter: "Counter", adc_pins: "list[PinName | None]") -> "DirectInputs | None":
        """A quicker way to read a counter and these ADC pins together, where the port has one."""
        return None

    def output(self, pin: "PinName", level: int) -> "Callable[[int], object]":
        from machine import Pin

        output: Callable[[int], object] = self.pin(pin, Pin.OUT, value=level)
        return output

    def switch(self, pin: "PinName", active_low: bool) -> "Callable[[], int]":
        from machine import Pin

        switch: Callable[[], int] = self.pin(pin, Pin.IN, Pin.PULL_UP if active_low else Pin.PULL_DOWN)
        return switch

    def input(self, pin: "PinName") -> "Callable[[], int]":
        """It is pulled up, so that a loose wire gives no edges and an absent chip is never ready."""
        return self.switch(pin, True)

    def adc(self, pin: "PinName") -> "Callable[[], int]":
        """A reader of codes from 0 to 65,535."""
        from machine import ADC

        return ADC(self.pin(pin)).read_u16

    def true_adc(self, pin: "PinName") -> "Callable[[], int] | None":
        """Where `adc` is far from 65,535 codes to 3.3 V, a slower reader that keeps to that scale."""
        return None

    def _bus_pins(self, pins: "Mapping[str, PinName | None]") -> "dict[str, Any]":
        if self.buses_have_fixed_pins:
            return {}
        return {job: self.pin(name) for job, name in pins.items() if name is not None}

    def spi(self, unit: int, pins: "dict[str, PinName]", baudrate: int, phase: int) -> "Any":
        from machine import SPI

        return SPI(unit, baudrate=baudrate, polarity=0, phase=phase, **self._bus_pins(pins))

    def uart(self, section: "ModbusSettings") -> Rs485:
        from machine import UART

        pins = self._bus_pins({"tx": section["pin_tx"], "rx": section["pin_rx"]})
        parity = {"even": 0, "odd": 1, "none": None}[section["parity"]]
        stop = 2 if parity is None else 1
        uart = UART(section["uart"], section["baud"], parity=parity, stop=stop, timeout=0, **pins)
        direction = section["pin_direction"]
        return self.rs485(uart, None if direction is None else self.output(direction, 0), section["baud"])

    def rs485(self, uart: "Any", direction: "Callable[[int], object] | None", baud: int) -> Rs485:
        return Rs485(uart, direction)

    def quadrature(self, section: "PositionSettings") -> "Counter":
        encoder = _machine_class("Encoder")
        a = self.input(section["pin_a"])
        b = self.input(section["pin_b"])
        return MachineCounter(encoder(section["unit"], a, b, phases=4))

    def step_dir(self, section: "PositionSettings") -> "Counter":
        counter = _machine_class("Counter")(
            section["unit"],
            self.input(section["pin_step"]),
            direction=self.input(section["pin_dir"]),
            filter_ns=section.get("filter_ns", STEP_FILTER_NS),
        )
        driver = MachineCounter(counter)
        driver.read = lambda: -counter.value()  # a high direction pin counts down
        return driver


def _machine_class(name: str) -> "Any":
    import machine

    if not hasattr(machine, name):
        raise ValueError(
            "this MicroPython has no machine.%s. An i.MX RT needs 1.28 or later; "
            'on another board, pass the counts in with driver = "external"' % name
        )
    return getattr(machine, name)
