"""Run `splinelife serve` against many simulated boards: the age of the readings, three faults, and memory.

    python tools/bench_serve.py [--boards 50] [--soak-s 80]

Needs Linux: each board is the real firmware behind a pseudo-terminal. Exits with 1 if a target is missed.
"""

import argparse
import contextlib
import math
import multiprocessing
import os
import re
import select
import statistics
import subprocess
import sys
import tempfile
import time
import tty
import urllib.request
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from urllib.parse import urlencode

from splinelife.axis import read_axis, settings_text
from splinelife.sim.demo import ARM
from splinelife.sim.motion import cycle
from splinelife.sim.rig import Rig
from splinelife.tomlfile import Table

MAX_AGE_S = 2.0
MAX_NOTICE_S = 5.0  # to show a fault, and to show its end
MAX_GROWTH_MB = 2.0
FAULTS = ("hang", "reboot", "unplug")  # of boards 0, 1 and 2
FAULT_S, ROUND_S = 12, 20
SOAK_INTERVAL_S = 0.2
SAMPLE = re.compile(r'^(\w+)(?:\{axis="[^"]*",port="[^"]*/tty(\d+)"\})? (\S+)$', re.MULTILINE)


class VirtualBoard:
    """A board whose port is a link to a pseudo-terminal, as /dev/serial/by-id is to a USB port."""

    def __init__(self, folder: Path, number: int) -> None:
        self.state, self.port = folder / f"flash{number}", folder / f"tty{number}"
        self.state.mkdir()
        self.fault: str | None = None
        self.boot()
        axis = read_axis(Table(ARM | {"name": f"axis {number}"}, "the benchmark"), Path())
        self.rig.device.axis.maintain("configure", {"settings": settings_text(axis.settings)})
        self.plug()

    def boot(self) -> None:
        self.rig, self.booted_s = Rig(self.state, cycle(20)), time.monotonic()

    def plug(self) -> None:
        self.line, self.far_end = os.openpty()
        tty.setraw(self.far_end)
        os.set_blocking(self.line, False)
        self.port.symlink_to(os.ttyname(self.far_end))

    def set_fault(self, fault: str | None) -> None:
        """A hang leaves the port open and unread. A reboot takes the port and the RAM, an unplugging the port."""
        if fault in ("reboot", "unplug"):
            self.port.unlink()
            os.close(self.line)
            os.close(self.far_end)
        if self.fault == "reboot":
            self.boot()
        if self.fault in ("reboot", "unplug"):
            self.plug()
        self.fault = fault

    def answer(self) -> None:
        self.rig.run(int((time.monotonic() - self.booted_s) * 1e6))
        self.rig.hardware.serial.put(os.read(self.line, 4096), self._send)
        self.rig.serve()

    def _send(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self.line, data)


def run_boards(folder: Path, count: int, orders: Connection) -> None:
    boards = [VirtualBoard(folder, number) for number in range(count)]
    orders.send("ready")
    while True:
        lines = {board.line: board for board in boards if not board.fault}
        ready = select.select([orders.fileno(), *lines], [], [])[0]
        for line in lines.keys() & ready:
            lines[line].answer()
        if orders.fileno() in ready:
            broken = orders.recv()
            for board, fault in zip(boards, FAULTS, strict=False):
                board.set_fault(fault if broken else None)


@dataclass(frozen=True)
class Scrape:
    time_s: float  # when the answer was whole
    broken: bool
    values: dict[tuple[str, int | None], float]  # by metric and board

    def of(self, name: str, board: int | None = None) -> float:
        return self.values.get((name, board), math.nan)


def get(url: str) -> str:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30) as answer:
        return str(answer.read().decode())


def scrape(url: str, broken: bool = False) -> Scrape:
    text = get(f"{url}/metrics")
    now_s, found = time.time(), SAMPLE.findall(text)
    return Scrape(now_s, broken, {(name, int(n) if n else None): float(value) for name, n, value in found})


@contextlib.contextmanager
def serving(ports: list[str], interval_s: float) -> Iterator[str]:
    """Yields the address once every board has been read."""
    command = [sys.executable, "-m", "splinelife", "serve", "--listen", "127.0.0.1:0"]
    command += ["--interval", str(interval_s), "--port", *ports]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stdout
            url = next(word for word in process.stdout.readline().split() if "://" in word)
            give_up_s = time.monotonic() + 120
            while sum(v for (name, _), v in scrape(url).values.items() if name == "splinelife_up") < len(
                ports
            ):
                if time.monotonic() > give_up_s:
                    sys.exit("Not every board came up.")
                time.sleep(0.2)
            yield url
        finally:
            process.terminate()


def watch(url: str, ports: list[str], orders: Connection, seconds: float, step_s: float) -> Iterator[Scrape]:
    """Scrapes every `step_s`, opens the list and a board's page every second, and makes a round of faults."""
    start_s, broken, visits = time.monotonic(), False, 0
    while (elapsed_s := time.monotonic() - start_s) < seconds:
        if broken != (2 < elapsed_s % ROUND_S < 2 + FAULT_S):
            broken = not broken
            orders.send(broken)
            yield Scrape(time.time(), broken, {})  # marks the moment
        yield scrape(url, broken)
        if elapsed_s > visits:
            get(url)
            get(f"{url}/board?{urlencode({'port': ports[visits % len(ports)]})}")
            visits += 1
        time.sleep(step_s)
    if broken:
        orders.send(False)


def worst_age_s(scrapes: list[Scrape], board: int) -> float:
    """An upper bound: each reading is taken to have stood until the next scrape had arrived."""
    times_s = [each.of("splinelife_last_reading_timestamp_seconds", board) for each in scrapes]
    return max(later.time_s - read_s for later, read_s in zip(scrapes[1:], times_s, strict=False))


def worst_notice_s(log: list[Scrape], board: int, broken: bool) -> float:
    """The longest time from the start or the end of a fault until `splinelife_up` shows it for good."""
    delays_s = []
    for index in (index for index, mark in enumerate(log) if not mark.values and mark.broken == broken):
        shown_s = math.inf
        for each in log[index + 1 :]:
            if not each.values:
                break
            shown_s = (
                min(shown_s, each.time_s) if each.of("splinelife_up", board) == (not broken) else math.inf
            )
        delays_s.append(shown_s - log[index].time_s)
    return max(delays_s)


def check(text: str, value: float, limit: float, unit: str = "") -> bool:
    print(
        f"{text:<46}{value:7.2f} {unit:<3} limit {limit:<4g}{'ok' if value <= limit else 'MISSED'}",
        flush=True,
    )
    return value <= limit


def cpu_share(first: Scrape, last: Scrape) -> float:
    used_s = last.of("process_cpu_seconds_total") - first.of("process_cpu_seconds_total")
    return used_s / (last.time_s - first.time_s)


def freshness(ports: list[str], orders: Connection) -> list[bool]:
    with serving(ports, 1) as url:
        log = list(watch(url, ports, orders, 3 * ROUND_S, 0.1))
    scrapes, sound = [each for each in log if each.values], range(len(FAULTS), len(ports))
    share = cpu_share(scrapes[0], scrapes[-1])
    print(f"{len(ports)} boards, {len(scrapes)} scrapes in {3 * ROUND_S} s; serve used {share:.0%} of a core")
    stale = sum(each.of("splinelife_up", board) != 1 for each in scrapes for board in sound)
    results = [
        check("Oldest reading of a sound board", max(worst_age_s(scrapes, n) for n in sound), MAX_AGE_S, "s"),
        check("Times that a sound board was stale", stale, 0),
    ]
    for board, fault in enumerate(FAULTS):
        results.append(check(f"{fault}: stale after", worst_notice_s(log, board, True), MAX_NOTICE_S, "s"))
        results.append(check(f"{fault}: back after", worst_notice_s(log, board, False), MAX_NOTICE_S, "s"))
    return results


def memory(ports: list[str], orders: Connection, seconds: float) -> list[bool]:
    """Compares the last quarter of the run with the second, which leaves the first for warming up."""
    with serving(ports, SOAK_INTERVAL_S) as url:
        log = [
            (each.of("process_resident_memory_bytes") / 1e6, each.of("process_open_fds"))
            for each in watch(url, ports, orders, seconds, 0.5)
            if each.values
        ]
    quarters = [log[len(log) * n // 4 : len(log) * (n + 1) // 4] for n in range(4)]
    mb = [statistics.median(size for size, _ in quarter) for quarter in quarters]
    files = [max(count for _, count in quarter) for quarter in quarters]
    print(f"{seconds:g} s at --interval {SOAK_INTERVAL_S}; MB by quarter:", ", ".join(f"{x:.1f}" for x in mb))
    return [
        check("Growth of resident memory", mb[3] - mb[1], MAX_GROWTH_MB, "MB"),
        check("Growth of open files", files[3] - files[1], len(FAULTS)),  # a retry may be under way
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--boards", type=int, default=50)
    parser.add_argument("--soak-s", type=float, default=4 * ROUND_S, help="the length of the memory run")
    args = parser.parse_args()
    if args.boards <= len(FAULTS) or not args.soak_s >= 4 * ROUND_S:
        parser.error(f"give more than {len(FAULTS)} boards, and at least {4 * ROUND_S} s")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SPLINELIFE_HOME"] = f"{folder}/home"
        orders, theirs = multiprocessing.Pipe()
        boards = multiprocessing.Process(target=run_boards, args=(Path(folder), args.boards, theirs))
        boards.start()
        theirs.close()
        try:
            orders.recv()
            ports = [f"{folder}/tty{number}" for number in range(args.boards)]
            return 0 if all(freshness(ports, orders) + memory(ports, orders, args.soak_s)) else 1
        finally:
            boards.kill()
            boards.join()


if __name__ == "__main__":
    sys.exit(main())
