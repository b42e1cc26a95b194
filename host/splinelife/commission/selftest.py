"""Having a board test itself. The board measures, and the verdicts are made here."""

import math
import platform
from collections.abc import Callable
from typing import Literal, TypedDict, cast

from splinecore import __version__
from splinelife.axis import settings_text
from splinelife.client import Board
from splinelife.commission import known_samples
from splinelife.commission.requests import SamplingMode, ask, hello
from splinelife.errors import BoardError
from splinelife.wording.figures import figure

KERNEL_TOLERANCE = 1e-3  # the accuracy that docs/life-model.md promises
LEAST_FREE_FLASH = 32 * 1024  # a full book is written beside its two copies
LEAST_FREE_HEAP = 24 * 1024
LEAST_RATE = {"interrupt": 0.98, "polled": 0.5}  # as a share of the set rate
MOST_RATE = 1.02
INTERRUPT_GAP_PERIODS = 1.5
INTERRUPT_GAP_SLACK_US = 250  # interrupts are off for a moment while the sums are copied
POLLED_GAP_US = 100_000
_NO_SAMPLES = "a program takes this board's samples, and takes none until the board has settings"

Result = Literal["pass", "fail", "skipped"]


class BoardFigures(TypedDict):
    """What the simulator cannot know is None."""

    port: str  # MicroPython's word for a chip family, such as "rp2"
    machine: str
    python: str
    clock_hz: int | None


class KernelFigures(TypedDict):
    distance_fm: int
    unmeasured_fm: int
    mean_load_n: float | None
    peak_load_n: float | None
    life_km: float | None


class FlashFigures(TypedDict):
    written_bytes: int
    wrong_bytes: int
    took_ms: int
    free_bytes: int | None


class SamplingFigures(TypedDict):
    sampling: SamplingMode
    set_rate_hz: int
    configured: bool  # whether they are the axis's own samples
    samples: int
    took_us: int
    longest_gap_us: int


class HeapFigures(TypedDict):
    used_bytes: int | None
    free_bytes: int | None


Figures = KernelFigures | FlashFigures | SamplingFigures | HeapFigures


class Check(TypedDict):
    result: Result
    text: str
    figures: Figures | None  # None if the board met an error


class SelfTest(TypedDict):
    """What `splinelife diagnose --self-test --json` prints."""

    verdict: Literal["pass", "fail"]
    splinelife: str
    pc: str
    serial_port: str
    firmware: str
    protocol: int
    board: BoardFigures
    checks: dict[str, Check]


def _check(figures: Figures, text: str, faults: list[str]) -> Check:
    return {"result": "fail" if faults else "pass", "text": "; ".join([text, *faults]), "figures": figures}


def _skipped(figures: Figures, text: str) -> Check:
    return {"result": "skipped", "text": text, "figures": figures}


def judge_kernel(found: KernelFigures) -> Check:
    expected = known_samples.expected()
    faults = []
    for name, counted, right in (
        ("distance", found["distance_fm"], expected.distance_fm),
        ("unmeasured distance", found["unmeasured_fm"], expected.unmeasured_fm),
    ):
        if counted != right:
            faults.append(f"the {name} is {counted} fm, and must be {right}")
    for name, value, right_value in (
        ("mean load", found["mean_load_n"], expected.mean_load_n),
        ("peak load", found["peak_load_n"], expected.peak_load_n),
        ("life", found["life_km"], expected.life_km),
    ):
        if value is None or not math.isclose(value, right_value, rel_tol=KERNEL_TOLERANCE):
            faults.append(
                f"the {name} is {figure(value, digits=6)}, and must be {figure(right_value, digits=6)}"
            )
    life, right_life = figure(found["life_km"], "km", 6), figure(expected.life_km, "km", 6)
    return _check(found, f"known samples give a life of {life}, and the formula {right_life}", faults)


def judge_flash(found: FlashFigures) -> Check:
    text = f"{found['written_bytes']:,} bytes written and read back in {found['took_ms']:,} ms"
    faults = []
    if found["wrong_bytes"]:
        faults.append(f"{found['wrong_bytes']:,} came back wrong")
    if found["free_bytes"] is not None:
        text += f", {found['free_bytes'] // 1024:,} KB free"
        if found["free_bytes"] < LEAST_FREE_FLASH:
            faults.append(f"saving needs {LEAST_FREE_FLASH // 1024} KB")
    return _check(found, text, faults)


def judge_rate(found: SamplingFigures) -> Check:
    rate_hz = found["samples"] / found["took_us"] * 1e6
    text = figure(rate_hz, "samples a second")
    if found["sampling"] == "program":
        if not found["configured"]:
            return _skipped(found, _NO_SAMPLES)
        faults = [] if found["samples"] else ["it must take them at rest too"]
        return _check(found, f"{text}, taken by your program", faults)
    source = "an interrupt" if found["sampling"] == "interrupt" else "a polled loop"
    text += f" from {source}, set to {found['set_rate_hz']:,}"
    due = found["set_rate_hz"] * found["took_us"] / 1e6
    least, most = LEAST_RATE[found["sampling"]], MOST_RATE
    faults = []
    if not found["samples"] or not least * due - 1 <= found["samples"] <= most * due + 1:
        faults.append(f"it must be from {least:.0%} to {most:.0%} of that")
    return _check(found, text, faults)


def judge_gaps(found: SamplingFigures) -> Check:
    text = f"the longest is {found['longest_gap_us']:,} µs"
    if found["sampling"] == "program":
        return _skipped(
            found, f"{text}; your program decides on that" if found["configured"] else _NO_SAMPLES
        )
    period_us = 1e6 / found["set_rate_hz"]
    limit_us = period_us + POLLED_GAP_US
    if found["sampling"] == "interrupt":
        limit_us = max(INTERRUPT_GAP_PERIODS * period_us, period_us + INTERRUPT_GAP_SLACK_US)
    faults = [f"it must be at most {limit_us:,.0f} µs"] if found["longest_gap_us"] > limit_us else []
    return _check(found, f"{text}, with a garbage collection", faults)


def judge_heap(found: HeapFigures) -> Check:
    used, free = found["used_bytes"], found["free_bytes"]
    if used is None or free is None:
        return _skipped(found, "the simulator has no heap of its own")
    faults = [f"commands need {LEAST_FREE_HEAP // 1024} KB"] if free < LEAST_FREE_HEAP else []
    return _check(found, f"{used // 1024:,} KB held, {free // 1024:,} KB free", faults)


def _kernel(board: Board) -> dict[str, Check]:
    found = ask(
        board,
        "selftest",
        check="kernel",
        settings=settings_text(known_samples.settings()),
        start=known_samples.START,
        samples=known_samples.ROUND,
        rounds=known_samples.ROUNDS,
    )
    return {"kernel": judge_kernel(cast(KernelFigures, found))}


def _flash(board: Board) -> dict[str, Check]:
    return {"flash": judge_flash(cast(FlashFigures, ask(board, "selftest", check="flash")))}


def _sampling(board: Board) -> dict[str, Check]:
    found = cast(SamplingFigures, ask(board, "selftest", check="sampling"))
    return {"rate": judge_rate(found), "gaps": judge_gaps(found)}


def _heap(board: Board) -> dict[str, Check]:
    return {"heap": judge_heap(cast(HeapFigures, ask(board, "selftest", check="heap")))}


_REQUESTS: dict[tuple[str, ...], Callable[[Board], dict[str, Check]]] = {
    ("kernel",): _kernel,
    ("flash",): _flash,
    ("rate", "gaps"): _sampling,
    ("heap",): _heap,
}


def self_test(board: Board) -> SelfTest:
    """An error on the board fails its check, and the others still run."""
    firmware = hello(board)
    if firmware["sampling"] is None:
        raise BoardError(
            f"the firmware on {board.port} is too old to have a self-test. Run 'splinelife deploy', which keeps "
            "the totals, and try again."
        )
    identity = cast(BoardFigures, ask(board, "selftest", check="board"))
    checks: dict[str, Check] = {}
    for names, request in _REQUESTS.items():
        try:
            checks |= request(board)
        except BoardError as error:
            for name in names:
                checks[name] = {"result": "fail", "text": str(error), "figures": None}
    return {
        "verdict": "fail" if any(check["result"] == "fail" for check in checks.values()) else "pass",
        "splinelife": __version__,
        "pc": f"Python {platform.python_version()} on {platform.system()} {platform.machine()}",
        "serial_port": board.port,
        "firmware": firmware["firmware"],
        "protocol": firmware["protocol"],
        "board": identity,
        "checks": checks,
    }
