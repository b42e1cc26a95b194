"""The integer kernel: everything that happens for one sample, on one preallocated array of 32-bit words.

Rules that tests/firmware/test_overflow.py proves:
- No intermediate leaves the signed 32-bit range, so a board, a 64-bit PC and CPython agree.
- Every word that is read back is from 0 to 2**30 - 1. Viper on a 64-bit PC does not extend the sign of a
  word, and a larger one would allocate when Python code reads it.

A load is in units of 2**(range_bits - UNIT_BITS) N. Its cube is taken like a float's: 15 bits of mantissa are
cubed, and the product with the step is added to the row of sums that belongs to the exponent.
"""

from array import array

from splinemon.compat import const, micropython, ptr32

NO_READING = const(-0x3FFFFFFF)
UNIT_BITS = const(28)
ZERO_BIAS = const(0x10000000)
WORD = const(0x3FFFFFFF)

# Indexes below 32 are the cheapest to reach on a Cortex-M0+, so they go to the words every sample uses.
MASK = const(0)  # of the position counter
HALF = const(1)  # half its period
LAST = const(2)  # the previous position
LONGEST = const(3)  # the longest possible step
DEADBAND = const(4)
FRESH = const(5)  # 1: the next sample only sets the position; 2: and it is not an absolute one
FALLING = const(6)  # the counted travel last went down
BACK = const(7)  # DEADBAND plus the counts moved against that direction since
AHEAD = const(8)  # the deadband in that direction: 0 once there is a direction
ODOMETER = const(9)  # counted travel, wrapping
HEAD = const(10)  # samples taken, wrapping
RING_MASK = const(11)
NOW = const(12)  # the time stamp for the ring
BLIND = const(13)  # a sensor has no scale
LOAD = const(14)  # each sensor: zero + ZERO_BIAS, largest reading, shift up to 30 bits, gain
TORQUE = const(18)
SLOPE = const(22)  # growth of the load gain with the extension; 0 takes the gain at full extension
NEAR = const(23)  # the load gain at position 0
STROKE = const(24)
STROKE_SHIFT = const(25)
REVERSED = const(26)
EXTENSION = const(27)  # counts from position 0, wrapping
SUMS = const(28)  # from here to SUMS_END, the words are results
PEAK_LOAD = const(28)
PEAK_TORQUE = const(29)
CLIPPED = const(30)
JUMPS = const(31)
UNMEASURED = const(32)  # a distance: 3 words of weight 2**30 each
ROWS = const(35)  # per exponent: cubes of P, of T, then cubes of P_E and distance for each half octave
ROW = const(26)
CUBES = const(5)  # words in a sum of cubes
CUBE_STEP_BITS = const(14)  # each weighs 2**14 of the one before, and carries at 2**30
BAND = const(8)
SUMS_END = const(ROWS + 22 * ROW)
BIT_LENGTHS = const(SUMS_END)  # of 0 to 127
RING = const(BIT_LENGTHS + 128)  # time, position, load and torque of the latest samples
SAMPLE_WORDS = const(4)


class Kernel(array):  # type: ignore[type-arg]
    """The words themselves, so that `update` is one native call that finds them in its first argument."""

    @micropython.viper
    def update(s: ptr32, x: int, load: int, torque: int) -> object:  # type: ignore[misc]
        # Viper keeps only the first three locals in registers, so the position's serves as scratch afterwards.
        x &= s[MASK]
        i = s[HEAD]
        s[HEAD] = (i + 1) & WORD
        i = RING + ((i & s[RING_MASK]) << 2)
        s[i] = s[NOW]
        s[i + 1] = x
        s[i + 2] = load
        s[i + 3] = torque

        step = ((x - s[LAST] + s[HALF]) & s[MASK]) - s[HALF]
        s[LAST] = x

        # The mounting: the gain of an overhung load grows with the extension.
        gain = s[LOAD + 3]
        if s[SLOPE]:
            x = s[EXTENSION]
            if s[FRESH] < 2:
                x = (x - step if s[REVERSED] else x + step) & WORD
                s[EXTENSION] = x
            if x >> 29 and x > WORD - (s[STROKE] >> 3):  # a little before position 0
                x = 0
            if x < s[STROKE]:
                x <<= s[STROKE_SHIFT]
                x = s[NEAR] + (x >> 15) * s[SLOPE] + ((x & 0x7FFF) * s[SLOPE] >> 15)
                if x < gain:
                    gain = x

        # Counts to loads at the nut, by a 30 × 29-bit product in 15-bit halves.
        blind = s[BLIND]
        if ((load >> 29) + 1) >> 1:
            if load == NO_READING:
                blind = 1
                x = 0
            else:
                x = WORD
        else:
            x = load + ZERO_BIAS - s[LOAD]
            if x < 0:
                x = 0 - x
        if x > s[LOAD + 1]:
            x = s[LOAD + 1]
            s[CLIPPED] = 1
        x <<= s[LOAD + 2]
        load = (x >> 15) * (gain >> 15) + (((x >> 15) * (gain & 0x7FFF) + (x & 0x7FFF) * (gain >> 15)) >> 15)

        if ((torque >> 29) + 1) >> 1:
            if torque == NO_READING:
                blind = 1
                x = 0
            else:
                x = WORD
        else:
            x = torque + ZERO_BIAS - s[TORQUE]
            if x < 0:
                x = 0 - x
        if x > s[TORQUE + 1]:
            x = s[TORQUE + 1]
            s[CLIPPED] = 1
        x <<= s[TORQUE + 2]
        gain = s[TORQUE + 3]
        torque = (x >> 15) * (gain >> 15) + (
            ((x >> 15) * (gain & 0x7FFF) + (x & 0x7FFF) * (gain >> 15)) >> 15
        )

        equivalent = load + torque
        if equivalent > s[PEAK_LOAD]:
            s[PEAK_LOAD] = equivalent
        if torque > s[PEAK_TORQUE]:
            s[PEAK_TORQUE] = torque

        # The step: none for a first sample or an impossible one, and none for a reversal within the deadband.
        if s[FRESH] or step > s[LONGEST] or step + s[LONGEST] < 0:
            if not s[FRESH] and s[JUMPS] < WORD:
                s[JUMPS] += 1
            s[FRESH] = 0
            s[BACK] = s[DEADBAND]
            s[AHEAD] = s[DEADBAND]
            return None
        step = (0 - step if s[FALLING] else step) + s[DEADBAND] - s[BACK]
        if step <= s[AHEAD]:
            if step + s[DEADBAND] >= 0:
                s[BACK] = s[DEADBAND] - step
                return None
            step = 0 - step
            s[FALLING] ^= 1
        s[BACK] = s[DEADBAND]
        s[AHEAD] = 0
        s[ODOMETER] = (s[ODOMETER] + step) & WORD

        # The three sums of cubes. The last turn is P_E's, and leaves `at` on its band's distance.
        at = UNMEASURED
        if not blind:
            to_go = 3 * CUBES  # words from this turn's column to P_E's
            while to_go:
                to_go -= CUBES
                if load or not to_go:
                    if load >> 23:
                        i = s[BIT_LENGTHS + (load >> 23)] + 14
                    elif load >> 16:
                        i = s[BIT_LENGTHS + (load >> 16)] + 7
                    else:
                        i = s[BIT_LENGTHS + (load >> 9)]
                    x = (load << (21 - i)) >> 15
                    at = ROWS + 2 * CUBES + i * ROW - to_go
                    if not to_go and x >= 0x6000:
                        at += BAND
                    cube = ((x * (x + 1) >> 14) * (x + 1) + 0x4000) >> 15  # x + 1 makes up for cut-off bits
                    rest = step
                    i = at
                    while rest:
                        x = s[i] + cube * (rest & 0x3FFF)
                        while x >> 30:
                            s[i] = x & WORD
                            i += 1
                            x = s[i] + 0x10000
                        s[i] = x
                        i = at + 1
                        rest >>= CUBE_STEP_BITS
                load = torque
                torque = equivalent
            at += CUBES
        x = s[at] + step
        while x >> 30:
            s[at] = x & WORD
            at += 1
            x = s[at] + 1
        s[at] = x
        return None


@micropython.viper
def copy_results(source: ptr32, target: ptr32) -> object:
    """Copy every word before the tables. Call it with interrupts off."""
    i = SUMS_END
    while i:
        i -= 1
        target[i] = source[i]
    return None


@micropython.viper
def clear_sums(words: ptr32) -> object:
    i = SUMS_END
    while i > SUMS:
        i -= 1
        words[i] = 0
    return None
