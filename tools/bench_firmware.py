"""The firmware's speed and heap on the emulated RP2040. Times are the emulator's, by counted cycles at 125 MHz.

SPLINELIFE_PICO_UF2=IMAGE python tools/bench_firmware.py [PART ...] [--baseline FILE]
"""

import argparse
import itertools
import json
import random
import statistics
import struct
import tomllib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pico import IMAGE_VARIABLE, Encoder, Pico, configured_flash, firmware_files, images

from splinecore import registers
from splinelife import connect, load_axis
from splinelife.axis import Axis, read_axis, settings_text
from splinelife.commission.deploy import interrupt
from splinelife.tomlfile import Table

TOOLS = Path(__file__).parent
EXAMPLES = TOOLS.parent / "docs" / "examples"
PARTS = ("update", "poll", "loop", "fast", "modbus", "burst", "axes")
LONGEST_GAP_US = 750
_COLLECT_PIN, _READY_PIN, _RESTING_PIN = 20, 21, 22
_LOOK_US = 37.7  # between two looks at the core; no multiple of it is a sampling period


def _run_program(image: Path, name: str, files: dict[str, bytes]) -> Any:
    settings = settings_text(load_axis(EXAMPLES / "arm-axis.toml").settings)
    with Pico(image, firmware_files(main=False) | files | {"settings.json": settings.encode()}) as pico:
        return json.loads(pico.mpremote("run", TOOLS / "board" / name))


def bench_update(image: Path, baseline: Path) -> bool:
    result = _run_program(image, "bench_update.py", {"baseline.py": baseline.read_bytes()})
    empty = result["empty"][0]
    ours, theirs = result["update"][0] - empty, result["textbook"][0] - empty
    gross = result["textbook"][0] / result["update"][0]
    print(f"An empty call:      {empty:7.1f} µs, which the next two are net of")
    print(f"Monitor.update:     {ours:7.1f} µs, longest {result['update'][1] - empty:.0f} µs (13)")
    print(f"{baseline.name + ':':<20}{theirs:7.1f} µs, longest {result['textbook'][1] - empty:.0f} µs")
    print(f"Ratio:              {theirs / ours:7.1f}; {gross:.1f} gross")
    print(f"Monitor.status:     {result['status_us'] / 1000:7.1f} ms")
    print(f"Heap of a Monitor:  {result['heap']:7,} bytes, with its code and settings (32,000)")
    return bool(round(ours) <= 13 and result["heap"] < 32_000)


def bench_poll(image: Path) -> bool:
    result = _run_program(image, "bench_poll.py", {})
    for name, (median, mean, longest, _) in result.items():
        print(f"poll(), {name + ':':<12}{median:7} µs; mean {mean:.0f} µs, longest {longest:,} µs")
    print(f"sample():           {result['idle'][3]:7.0f} µs")
    return True


def example_axis(**tables: object) -> Axis:
    """The example with some of its tables replaced, or with None, removed."""
    path = EXAMPLES / "pico-axis.toml"
    values = {
        key: value for key, value in (tomllib.loads(path.read_text()) | tables).items() if value is not None
    }
    return read_axis(Table(values, str(path)), path)


class Standalone:
    """The example axis on a standalone board, moving under changing loads. Its samples are timed by its ADC reads."""

    def __init__(self, image: Path, others: Sequence[Axis] = (), **tables: object) -> None:
        axis = example_axis(**tables)
        main = {"main.py": (TOOLS / "board" / "bench_loop.py").read_bytes()}
        self.pico = Pico(image, firmware_files(main=False) | configured_flash(axis, *others) | main)
        self.sampled_us: list[float] = []
        self._chance = random.Random(0)
        self._encoder = Encoder(self.pico, 2)
        self._convert = self.pico.mcu.adc.on_adc_read
        self.pico.mcu.adc.on_adc_read = self._on_read

    def _on_read(self, channel: int) -> None:
        swing = self._chance.choice((-1, 1)) * self._chance.getrandbits(self._chance.randint(4, 10))
        self.pico.mcu.adc.channel_values[channel] = 2048 + swing
        if channel == 0:
            self._encoder.step(1)
            self.sampled_us.append(self.pico.clock.nanos / 1000)
        self._convert(channel)

    def __enter__(self) -> "Standalone":
        self.pico.__enter__()
        while not self.pico.mcu.gpio[_READY_PIN].output_value:
            self.pico.wait(0.01)
            if self.pico.clock.nanos > 8e9:
                raise SystemExit(f"the loop did not start: {interrupt(self.pico.url)}")
        return self

    def __exit__(self, *error: object) -> None:
        self.pico.__exit__()

    def gaps_during(self, action: Callable[[], object]) -> list[float]:
        first = len(self.sampled_us)
        action()
        return [b - a for a, b in itertools.pairwise(self.sampled_us[first:])]

    def cpu(self) -> float:
        """The share of a second in which the core was in an interrupt, or doing other than waiting for work."""
        busy: list[bool] = []

        def look() -> bool:
            in_interrupt = self.pico.mcu.core.ipsr != 0
            busy.append(in_interrupt or not self.pico.mcu.gpio[_RESTING_PIN].output_value)
            return len(busy) * _LOOK_US < 1_000_000

        self.pico.every(_LOOK_US, look).wait(1200)
        return sum(busy) / len(busy)

    def load(self) -> tuple[float, float]:
        """Samples a second, and the CPU's share."""
        first = len(self.sampled_us)
        cpu = self.cpu()
        times = self.sampled_us[first:]
        return 1e6 * (len(times) - 1) / (times[-1] - times[0]), cpu

    def collect(self) -> None:
        pin = self.pico.mcu.gpio[_COLLECT_PIN]
        self.pico.call(lambda: pin.set_input_value(True))
        self.pico.wait(0.15)
        self.pico.call(lambda: pin.set_input_value(False))

    def read_registers(self) -> None:
        """One Modbus request for every input register."""
        uart, reply = self.pico.mcu.uart[1], bytearray()
        uart.on_byte = reply.append
        request = struct.pack(">BBHH", 1, 4, 0, registers.COUNT)
        request += struct.pack("<H", registers.crc16(request))
        self.pico.call(lambda: [uart.feed_byte(byte) for byte in request])
        for _ in range(100):
            self.pico.wait(0.01)
            if len(reply) == 5 + 2 * registers.COUNT:
                return
        raise SystemExit("the board did not answer over Modbus")

    def stop(self) -> dict[str, int]:
        lines = interrupt(self.pico.url).splitlines()
        return dict(json.loads(next(line for line in lines if line.startswith("{"))))


def bench_loop(image: Path) -> bool:
    with Standalone(image) as bench:
        rate_hz, cpu = bench.load()
        with connect(bench.pico.url, timeout_s=600) as board:
            board.settings()
            board.lubricated()
            bench.pico.wait(0.25)
            # Several, since a sample is late only if it falls into the copy of the sums.
            requests = [bench.gaps_during(board.status) for _ in range(12)]
        collect_gaps = bench.gaps_during(bench.collect)
        result = bench.stop()
    status_gaps = list(itertools.chain(*requests))
    times_s = [sum(gaps) / 1e6 for gaps in requests]
    status_s = max(times_s)
    print(f"Samples a second:   {rate_hz:7.0f} (2,000)")
    print(f"CPU:                {cpu:7.1%} (15 %)")
    print(f"Allocated at rest:  {result['allocated']:7} bytes (0)")
    print(
        f"Heap:               {result['heap_at_boot']:7,} bytes at boot, {result['heap']:,} in service (96,000)"
    )
    print(f"A status request:   {status_s:7.2f} s at most (0.25); median {statistics.median(times_s):.2f} s")
    print(f"  its longest gap:  {max(status_gaps):7.0f} µs ({LONGEST_GAP_US})")
    print(
        f"A collection:       {result['collect_us'] / 1000:7.1f} ms; longest gap {max(collect_gaps):.0f} µs"
    )
    steady = rate_hz > 1998 and max(status_gaps + collect_gaps) <= LONGEST_GAP_US
    return (
        steady and cpu <= 0.15 and status_s <= 0.25 and not result["allocated"] and result["heap"] <= 96_000
    )


def bench_fast(image: Path) -> bool:
    with Standalone(image, sampling={"rate_hz": 10_000}) as bench:
        rate_hz, cpu = bench.load()
        with connect(bench.pico.url, timeout_s=600) as board:
            gaps = bench.gaps_during(board.status)
    print(f"At 10 kHz:          {rate_hz:7.0f} samples a second, {cpu:.1%} of the CPU (60 %)")
    print(f"  during a status:  {1e6 * len(gaps) / sum(gaps):7.0f} a second; longest gap {max(gaps):.0f} µs")
    return rate_hz > 9990 and cpu <= 0.6


def bench_modbus(image: Path) -> bool:
    with Standalone(image, modbus={"pin_tx": 8, "pin_rx": 9}) as bench:
        cpu = bench.cpu()
        gaps = bench.gaps_during(bench.read_registers)
        heap = bench.stop()["heap"]
    print(f"With Modbus:        {cpu:7.1%} of the CPU, {heap:,} bytes of heap")
    print(f"A Modbus poll:      {sum(gaps) / 1e6:7.2f} s; longest gap {max(gaps):.0f} µs")
    return max(gaps) <= LONGEST_GAP_US


def bench_burst(image: Path) -> bool:
    """At 10 kHz, where the link is far too slow to keep up. From the 4,096th sample on, it looks at every 512th."""
    stamps_us: list[int] = []
    bench = Standalone(image, sampling={"rate_hz": 10_000})
    with bench, connect(bench.pico.url, timeout_s=600) as board:
        first = board.samples(board.samples().first, hold=True).first
        bench.pico.wait(0.8)
        for number in (first, *range(first + 4096, first + 8192, 512)):
            samples = board.samples(number, hold=True)
            if samples.first != number or not samples.rows:
                break
            stamps_us.append(samples.rows[0][0])
            length = number - first
    if len(stamps_us) < 2:
        print("A raw burst:        under 4,096 samples in a row")
        return False
    print(
        f"A raw burst:        {length:7,} samples in a row or more (4,096), in {stamps_us[-1] - stamps_us[0]:,} µs"
    )
    return True


def _encoder_only(unit: int) -> dict[str, object]:
    position = {"driver": "quadrature", "pin_a": 2 + 2 * unit, "pin_b": 3 + 2 * unit, "unit": unit}
    return {
        "name": f"axis {unit + 1}",
        "position": position | {"mm_per_count": 0.005, "stroke_mm": 300},
        "load": {"driver": "fixed", "force_n": 500},
        "torque": None,
        "alarms": None,
    }


def bench_axes(image: Path) -> bool:
    """Four axes with an encoder and a stated load, all on the move."""
    others = [example_axis(**_encoder_only(unit)) for unit in (1, 2, 3)]
    bench = Standalone(image, others, **_encoder_only(0))
    encoders = [Encoder(bench.pico, 2 + 2 * unit) for unit in range(4)]
    with bench:
        bench.pico.every(500, lambda: [encoder.step(1) for encoder in encoders] != [])
        cpu = bench.cpu()
        with connect(bench.pico.url, timeout_s=600) as board:
            stamps = [row[0] for row in board.each_axis()[3].samples(0).rows]
        heap = bench.stop()["heap"]
    rate_hz = 1e6 * (len(stamps) - 1) / (stamps[-1] - stamps[0])
    print(
        f"Four axes:          {rate_hz:7.0f} samples a second each, {cpu:.1%} of the CPU, {heap:,} bytes of heap"
    )
    return rate_hz > 1990


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; default: all")
    parser.add_argument(
        "--baseline",
        type=Path,
        default=TOOLS / "board" / "float_monitor.py",
        help="a file with a TextbookMonitor class",
    )
    args = parser.parse_args()
    if not images() or set(args.parts) - set(PARTS):
        parser.error(f"set {IMAGE_VARIABLE} to a Pico image from micropython.org, and name parts or none")
    benchmarks: dict[str, Callable[[Path], bool]] = {
        "update": lambda image: bench_update(image, args.baseline),
        "poll": bench_poll,
        "loop": bench_loop,
        "fast": bench_fast,
        "modbus": bench_modbus,
        "burst": bench_burst,
        "axes": bench_axes,
    }
    met = []
    for image in images():
        print(f"Emulated RP2040, {image.name}. Targets are in brackets.", flush=True)
        met += [benchmarks[part](image) for part in args.parts or PARTS]
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
