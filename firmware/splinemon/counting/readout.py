"""From the kernel's sums to physical totals, in exact integer arithmetic."""

import struct

from splinecore.model import GAIN_BITS
from splinecore.totals import MICRO, Totals, cube_root
from splinemon.compat import const
from splinemon.counting import kernel as k

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import Steps
    from splinemon.counting.gains import Gains

PRELOAD_BITS = const(13)  # of fraction, in what counting/preload.py adds: multiples of the preload's cube
_EMPTY_ROW = bytes(4 * k.ROW)
_HEAD_FORMAT = "%di" % k.PRICES
_PRICE_FORMAT = "%di" % k.CUBES
_ROW_FORMAT = "%di" % k.ROW


def _join(words: tuple[int, ...], at: int, count: int, bits: int) -> int:
    value = 0
    for i in range(at + count - 1, at - 1, -1):
        value = (value << bits) + words[i]
    return value


def add_sums(totals: Totals, results: bytes, gains: "Gains") -> "Steps[None]":
    """Add a copy of the kernel's words up to SUMS_END."""
    scales = gains.scales
    step_fm, range_bits, n_per_nm = scales["step_fm"], scales["range_bits"], scales["n_per_nm"]
    head = struct.unpack_from(_HEAD_FORMAT, results)
    before = totals.distance
    unmeasured = _join(head, k.UNMEASURED, 3, 30) * step_fm
    if unmeasured:
        totals.distance += unmeasured
        totals.unmeasured += unmeasured
        yield from _add_prices(totals, results, unmeasured, step_fm, range_bits)
    if totals.priced < totals.unmeasured and head[k.FIRST + 2]:
        totals.price_rest(_block_cubes(head, k.FIRST, range_bits), head[k.FIRST + 2] * MICRO**3)
    totals.jumps += head[k.JUMPS]
    totals.peak_load = max(totals.peak_load, ((head[k.PEAK_LOAD] * MICRO) << range_bits) >> k.UNIT_BITS)
    if n_per_nm:
        peak = ((head[k.PEAK_TORQUE] * MICRO) << (range_bits + GAIN_BITS)) >> k.UNIT_BITS
        totals.peak_torque = max(totals.peak_torque, peak // n_per_nm)
    radial = 0
    torque = 0
    for exponent in range(k.EXPONENTS):
        start = 4 * (k.ROWS + exponent * k.ROW)
        yield True
        if results.startswith(_EMPTY_ROW, start):
            continue
        row = struct.unpack_from(_ROW_FORMAT, results, start)
        radial += _join(row, 0, k.CUBES, k.CUBE_STEP_BITS) << (3 * exponent)
        torque += _join(row, k.CUBES, k.CUBES, k.CUBE_STEP_BITS) << (3 * exponent)
        octave = exponent + 8 + range_bits - k.UNIT_BITS
        for half in (0, 1):
            yield True
            at = 2 * k.CUBES + half * k.BAND
            counts = _join(row, at + k.CUBES, 3, 30)
            if counts:
                cubes = _join(row, at, k.CUBES, k.CUBE_STEP_BITS) << (3 * exponent)
                band = 2 * octave + half + 1 if exponent and octave >= 0 else 0
                totals.charge(band, counts * step_fm, _physical(cubes, step_fm, range_bits))
    yield True
    totals.radial += _physical(radial, step_fm, range_bits)
    if torque:
        torque = _physical(torque, step_fm, range_bits)
        totals.torque_load += torque
        totals.torque += (torque << (3 * GAIN_BITS)) // (n_per_nm * n_per_nm * n_per_nm)
    if gains.computed:
        totals.computed += totals.distance - before
    if gains.preload:
        added = _join(head, k.PRELOAD_SUM, k.CUBES, k.CUBE_STEP_BITS) * step_fm * gains.preload**3
        totals.preload_cubes += added // MICRO**3 >> PRELOAD_BITS
    ticks = head[k.OLD + 2] + head[k.NEW + 2]
    if ticks and totals.distance - before > unmeasured:
        yield True
        cubes = _block_cubes(head, k.OLD, range_bits) + _block_cubes(head, k.NEW, range_bits)
        totals.last_load = max(1, cube_root(cubes // ticks))


def _add_prices(
    totals: Totals, results: bytes, unmeasured: int, step_fm: int, range_bits: int
) -> "Steps[None]":
    cubes = 0
    for exponent in range(k.EXPONENTS + 1):
        yield True
        row = struct.unpack_from(_PRICE_FORMAT, results, 4 * (k.PRICES + exponent * k.CUBES))
        value = _join(row, 0, k.CUBES, k.CUBE_STEP_BITS)
        if exponent == k.EXPONENTS:
            totals.priced += unmeasured - value * step_fm
        else:
            cubes += value << (3 * exponent)
    totals.priced_cubes += _physical(cubes, step_fm, range_bits)


def _block_cubes(head: tuple[int, ...], at: int, range_bits: int) -> int:
    """µN³, summed over a block's ticks."""
    return _physical(head[at] << (3 * head[at + 1]), MICRO**3, range_bits)


def block_at(load_un: int, ticks: int, range_bits: int) -> list[int]:
    """The three words of a block whose ticks all had this load."""
    cube = (load_un**3 << 40) // _physical(1 << 40, MICRO**3, range_bits)
    exponent = 0
    while cube > 0x10000 and exponent < k.EXPONENTS - 1:
        cube >>= 3
        exponent += 1
    return [min(cube, 0x10000) * ticks, exponent, ticks]


def _physical(cubes: int, step_fm: int, range_bits: int) -> int:
    """N³·fm. A mantissa is a load over 2**(exponent - 6), and the kernel keeps its cube over 2**29."""
    return ((cubes * step_fm) << (3 * range_bits + 29 - 3 * 6)) >> (3 * k.UNIT_BITS)
