"""From the kernel's sums to physical totals, in exact integer arithmetic."""

import struct

from splinecore.model import GAIN_BITS
from splinecore.totals import MICRO, Totals
from splinemon.compat import const
from splinemon.counting import kernel as k

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import Steps

_EMPTY_ROW = bytes(4 * k.ROW)
_HEAD_FORMAT = "%di" % k.ROWS
_ROW_FORMAT = "%di" % k.ROW


def _join(words: tuple[int, ...], at: int, count: int, bits: int) -> int:
    value = 0
    for i in range(at + count - 1, at - 1, -1):
        value = (value << bits) + words[i]
    return value


def add_sums(totals: Totals, results: bytes, scales: tuple[int, int, int]) -> "Steps[None]":
    """Add a copy of the kernel's words up to SUMS_END. `scales` is fm a count, the range bits, and k_T."""
    step_fm, range_bits, n_per_nm = scales
    head = struct.unpack_from(_HEAD_FORMAT, results)
    unmeasured = _join(head, k.UNMEASURED, 3, 30) * step_fm
    totals.distance += unmeasured
    totals.unmeasured += unmeasured
    totals.jumps += head[k.JUMPS]
    totals.peak_load = max(totals.peak_load, ((head[k.PEAK_LOAD] * MICRO) << range_bits) >> k.UNIT_BITS)
    if n_per_nm:
        peak = ((head[k.PEAK_TORQUE] * MICRO) << (range_bits + GAIN_BITS)) >> k.UNIT_BITS
        totals.peak_torque = max(totals.peak_torque, peak // n_per_nm)
    radial = 0
    torque = 0
    for exponent in range((k.SUMS_END - k.ROWS) // k.ROW):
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


def _physical(cubes: int, step_fm: int, range_bits: int) -> int:
    """N³·fm. A mantissa is a load over 2**(exponent - 6), and the kernel keeps its cube over 2**29."""
    return ((cubes * step_fm) << (3 * range_bits + 29 - 3 * 6)) >> (3 * k.UNIT_BITS)
