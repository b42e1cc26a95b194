"""The integer kernel: everything that happens for one sample, on one preallocated array of 32-bit words.

Rules that tests/firmware/test_overflow.py proves:
- No intermediate leaves the signed 32-bit range, so a board, a 64-bit PC and CPython agree.
- Every word that is read back is from 0 to 2**30 - 1. Viper on a 64-bit PC does not extend the sign of a
  word, and a larger one would allocate when Python code reads it.

A load is in units of 2**(range_bits - UNIT_BITS) N. Its cube is taken like a float's: 15 bits of mantissa are
cubed, and the product with the step is added to the row of sums that belongs to the exponent.

Travel without a reading is priced as it happens. For that, the cube is also noted at ticks along the measured travel,
about a hundred to a stroke, and summed in blocks of 16 strokes. docs/life-model.md gives the rule.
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
PHASE = const(28)  # counts of measured travel since the last tick
TICK_MASK = const(29)  # the counts in a tick, less one
PEAK_LOAD = const(30)  # the two peaks are results, like the words from SUMS on
PEAK_TORQUE = const(31)
MOMENT = const(32)  # a part of the radial load that the extension does not change
TURNED_AT = const(33)  # the odometer at the last reversal
LEAST_STROKE = const(34)  # counts; anything shorter is dither
LONG_STROKE = const(35)
TICK_BITS = const(36)  # a tick is 2**this counts
SHORT_STROKES = const(37)  # two counts, which wrap
LONG_STROKES = const(38)
BLOCK = const(39)  # ticks in a block
BLOCK_AT = const(40)  # ticks since it should have begun
HOLD = const(41)  # counts of blind travel that the latest tick's cube may still price
LATEST = const(42)  # that cube, and its exponent
NEW = const(44)  # the block that is filling: its sum of cubes, their exponent, and its ticks
OLD = const(47)  # the block before it
FIRST = const(50)  # the first block of all, which prices blind travel from before any reading
SUMS = const(53)  # from here to SUMS_END, the words are results
CLIPPED = const(53)
JUMPS = const(54)
UNMEASURED = const(55)  # a distance: 3 words of weight 2**30 each
PRELOAD_SUM = const(58)  # a sum of cubes, which counting/preload.py fills
PRICES = const(63)  # per exponent: the cubes charged for blind travel; then the distance that had no price
EXPONENTS = const(22)
# Per exponent: cubes of P, of T, then cubes of P_E and distance for each half octave.
ROWS = const(PRICES + 5 * (EXPONENTS + 1))
ROW = const(26)
CUBES = const(5)  # words in a sum of cubes
CUBE_STEP_BITS = const(14)  # each weighs 2**14 of the one before, and carries at 2**30
BAND = const(8)
SUMS_END = const(ROWS + EXPONENTS * ROW)
BIT_LENGTHS = const(SUMS_END)  # of 0 to 127
RING = const(BIT_LENGTHS + 128)  # time, position, load and torque of the latest samples
SAMPLE_WORDS = const(4)
MOST_TICKS = const(511)  # in one step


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
        load += s[MOMENT]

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
            s[HOLD] = 0
            x = (s[ODOMETER] - s[TURNED_AT]) & WORD
            s[TURNED_AT] = s[ODOMETER]
            if x >= s[LEAST_STROKE]:
                i = SHORT_STROKES if x < s[LONG_STROKE] else LONG_STROKES
                s[i] = (s[i] + 1) & WORD
        s[BACK] = s[DEADBAND]
        s[AHEAD] = 0
        s[ODOMETER] = (s[ODOMETER] + step) & WORD

        # The three sums of cubes. The last turn is P_E's. Blind travel has one turn, at its price.
        to_go = 3 * CUBES  # words from this turn's column to P_E's
        if blind:
            to_go = CUBES
            cube = 1
            exponent = EXPONENTS
            i = s[OLD + 2] + s[NEW + 2]
            x = s[HOLD] - step
            if x >= 0:
                s[HOLD] = x
                cube = s[LATEST]
                exponent = s[LATEST + 1]
            elif i:
                s[HOLD] = 0
                exponent = s[NEW + 1]
                x = exponent - s[OLD + 1]
                if x >= 0:
                    x = s[NEW] + (s[OLD] >> x >> x >> x)
                else:
                    exponent = s[OLD + 1]
                    x = 0 - x
                    x = s[OLD] + (s[NEW] >> x >> x >> x)
                cube = (x + (i >> 1)) // i
                if cube > 0x10000:
                    cube = 0x10000
            at = PRICES + exponent * CUBES
        low = step & 0x3FFF  # a product takes the step in two pieces
        while to_go:
            to_go -= CUBES
            if load or not to_go:
                if not blind:
                    if load >> 23:
                        exponent = s[BIT_LENGTHS + (load >> 23)] + 14
                    elif load >> 16:
                        exponent = s[BIT_LENGTHS + (load >> 16)] + 7
                    else:
                        exponent = s[BIT_LENGTHS + (load >> 9)]
                    x = (load << (21 - exponent)) >> 15
                    at = ROWS + 2 * CUBES + exponent * ROW - to_go
                    if not to_go and x >= 0x6000:
                        at += BAND
                    cube = ((x * (x + 1) >> 14) * (x + 1) + 0x4000) >> 15  # x + 1 makes up for cut-off bits
                x = s[at] + cube * low
                i = at
                while x >> 30:
                    s[i] = x & WORD
                    i += 1
                    x = s[i] + 0x10000
                s[i] = x
                if step >> CUBE_STEP_BITS:
                    i = at + 1
                    x = s[i] + cube * (step >> CUBE_STEP_BITS)
                    while x >> 30:
                        s[i] = x & WORD
                        i += 1
                        x = s[i] + 0x10000
                    s[i] = x
            load = torque
            torque = equivalent

        at += CUBES  # the band's distance
        if blind:
            at = UNMEASURED
        else:
            x = s[PHASE] + step
            s[PHASE] = x & s[TICK_MASK]
            if x > s[TICK_MASK]:
                load = x >> s[TICK_BITS]  # from here on, the ticks in this step
                if load > MOST_TICKS:
                    load = MOST_TICKS
                s[HOLD] = s[STROKE]
                s[LATEST] = cube
                s[LATEST + 1] = exponent
                x = s[NEW + 1] - exponent
                if x >= 0:
                    x = s[NEW] + (cube * load >> x >> x >> x)
                else:
                    s[NEW + 1] = exponent
                    x = 0 - x
                    x = cube * load + (s[NEW] >> x >> x >> x)
                s[NEW] = x & 0x1FFFFFFF  # a block's ticks cannot fill these two masks
                s[NEW + 2] = (s[NEW + 2] + load) & 0xFFF
                x = s[BLOCK_AT] + load - s[BLOCK]
                if x < 0:
                    x += s[BLOCK]
                else:
                    i = 0
                    while i < 3:
                        if not s[FIRST + 2]:
                            s[FIRST + i] = s[NEW + i]
                        s[OLD + i] = s[NEW + i]
                        s[NEW + i] = 0
                        i += 1
                s[BLOCK_AT] = x & 0xFFF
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
    words[PEAK_LOAD] = 0
    words[PEAK_TORQUE] = 0
    return None
