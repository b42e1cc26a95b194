"""The firmware's speed and heap on the emulated RP2040. Times are the emulator's, by counted cycles at 125 MHz.

SPLINELIFE_PICO_UF2=IMAGE python tools/bench_firmware.py [update] [loop] [--baseline FILE]
"""

import argparse
import itertools
import json
import random
import statistics
from pathlib import Path

from pico import IMAGE_VARIABLE, Encoder, Pico, configured_flash, firmware_files, images

from splinelife import connect, load_axis
from splinelife.axis import settings_text
from splinelife.commission.deploy import interrupt

TOOLS = Path(__file__).parent
EXAMPLES = TOOLS.parent / "docs" / "examples"


def bench_update(image: Path, baseline: Path) -> bool:
    settings = settings_text(load_axis(EXAMPLES / "arm-axis.toml").settings)
    files = firmware_files(main=False) | {
        "settings.json": settings.encode(),
        "baseline.py": baseline.read_bytes(),
    }
    with Pico(image, files) as pico:
        result = json.loads(pico.mpremote("run", TOOLS / "board" / "bench_update.py"))
    empty = result["empty"][0]
    ours, theirs = result["update"][0] - empty, result["textbook"][0] - empty
    gross = result["textbook"][0] / result["update"][0]
    print(f"An empty call:      {empty:7.1f} µs, which the next two are net of")
    print(f"Monitor.update:     {ours:7.1f} µs, longest {result['update'][1] - empty:.0f} µs")
    print(f"{baseline.name + ':':<20}{theirs:7.1f} µs, longest {result['textbook'][1] - empty:.0f} µs")
    print(f"Ratio:              {theirs / ours:7.1f} (at least 8, goal 15); {gross:.1f} gross")
    print(f"Monitor.status:     {result['status_us'] / 1000:7.1f} ms")
    print(f"Heap of a Monitor:  {result['heap']:7,} bytes, with its code and settings")
    return bool(theirs / ours >= 8)


def bench_loop(image: Path) -> bool:
    files = firmware_files(main=False) | configured_flash(load_axis(EXAMPLES / "pico-axis.toml"))
    pico = Pico(image, files | {"main.py": (TOOLS / "board" / "bench_loop.py").read_bytes()})
    adc, chance, encoder = pico.mcu.adc, random.Random(0), Encoder(pico, 2)
    reads: dict[int, list[float]] = {16: [], 17: []}  # when the load was read, in µs, by phase
    convert = adc.on_adc_read

    def on_read(channel: int) -> None:
        adc.channel_values[channel] = 2048 + chance.choice((-1, 1)) * chance.getrandbits(
            chance.randint(4, 10)
        )
        if channel == 0:
            encoder.step(1)
            for pin, times in reads.items():
                times += [pico.clock.nanos / 1000] * pico.mcu.gpio[pin].output_value
        convert(channel)

    def gaps(first: int, phase: int = 17) -> list[float]:
        return [b - a for a, b in itertools.pairwise(reads[phase][first:])]

    adc.on_adc_read = on_read
    with pico:
        while len(reads[17]) < 500:
            pico.wait(0.01)
            if pico.clock.nanos > 5e9:
                raise SystemExit("the loop did not start")
        rate_hz = (
            1e6 / statistics.fmean(gaps(40)[:402]) - 10
        )  # the health check reads the ADC ten times a second
        with connect(pico.url, timeout_s=600) as board:
            board.settings()
            board.lubricated()
            first = len(reads[17])
            board.status()
            status_gaps = gaps(first)
        result = json.loads(next(line for line in interrupt(pico.url).splitlines() if line.startswith("{")))
    # Flat out, the median gap is a sample's cost, and the rest of the time goes to the link and the sensors' health.
    flat = gaps(1, 16)
    sample_us = statistics.median(flat)
    cpu = 2000 * sample_us / 1e6 + 1 - sample_us * len(flat) / sum(flat)
    longest_ms, whole_ms = max(status_gaps) / 1000, sum(status_gaps) / 1000
    print(f"Samples a second:   {rate_hz:7.0f} (2,000)")
    print(f"CPU:                {cpu:7.1%} (under half); a sample takes {sample_us:.0f} µs")
    print(f"Allocated at rest:  {result['allocated']:7} bytes (0)")
    print(
        f"Heap:               {result['heap_at_boot']:7,} bytes at boot, {result['heap']:,} in service (49,152)"
    )
    print(f"A status request:   {longest_ms:7.1f} ms at most between samples, {whole_ms:.0f} ms in all")
    print(f"A collection:       {result['collect_us'] / 1000:7.1f} ms")
    return bool(rate_hz > 1998 and cpu < 0.5 and not result["allocated"] and result["heap"] <= 48 * 1024)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="update|loop", help="default: both")
    parser.add_argument(
        "--baseline",
        type=Path,
        default=TOOLS / "board" / "float_monitor.py",
        help="a file with a TextbookMonitor class",
    )
    args = parser.parse_args()
    if not images() or set(args.parts) - {"update", "loop"}:
        parser.error(
            f"set {IMAGE_VARIABLE} to a Pico image from micropython.org, and name update, loop or neither"
        )
    met = []
    for image in images():
        print(f"Emulated RP2040, {image.name}", flush=True)
        met += [bench_update(image, args.baseline)] if "update" in args.parts or not args.parts else []
        met += [bench_loop(image)] if "loop" in args.parts or not args.parts else []
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
