"""Motion: works out the acceleration from the position, and from it the load of the declared masses.

At most one sample a millisecond is kept, as a knot. The acceleration at a knot is the second difference over a few
knots to each side. That blurs a sudden change, just where the axis is fastest, so a knot on such an edge takes the
value of the level ground beside it. All this needs later knots, so the kernel gets each knot three reaches late,
with the load that belongs to it. splinelife/inertia.py is the same in NumPy.
"""

from splinecore import masses, model
from splinemon.compat import const, micropython, ptr32
from splinemon.counting import kernel as k
from splinemon.counting.stage import Stage, hypot

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.shapes import Settings
    from splinemon.counting.gains import Gains
    from splinemon.counting.stage import Update

_K_NO_READING = const(-0x3FFFFFFF)  # the kernel's names. Viper would look up an imported one at each use.
_K_HEAD = const(10)
_K_RING_MASK = const(11)
_K_NOW = const(12)
_K_BLIND = const(13)
_K_MOMENT = const(32)
_K_RING = const(878)

_WORD = const(0x3FFFFFFF)
_BIAS = const(0x20000000)  # on what has a sign, as every word is from 0 to _WORD
_LEVEL = const(0x4000)  # the bias of an acceleration
_KNOT_US = const(1000)
_LONGEST_SIDE_US = const(131071)
_MOST_MOMENT = const(0x8000000)
_PAYLOAD = const(0)  # its place in Monitor.inputs

_BLIND = const(0)
_MASK = const(1)  # of the position counter
_REACH = const(2)  # knots to each side, at most
_SIDE_US = const(3)  # fewer will do once they span this time
_LONGEST = const(4)  # counts over one side
_UP = const(5)  # two shifts, from counts to lengths of 1/8 to 1/4 µm
_DOWN = const(6)
_MOST = const(7)  # the highest acceleration that is believed
_SLOPE_SHIFT = const(8)
_REVERSED = const(9)
_COMPUTES_TORQUE = const(10)
_X = const(11)  # the latest sample: its position unwrapped to 30 bits, its time, its torque and its flags
_T = const(12)
_TORQUE = const(13)
_FLAGS = const(14)  # 0 before the first sample
_PHASE = const(15)  # µs into the present knot's millisecond
_WAITING = const(16)  # the latest sample is no knot
_NEWEST = const(17)  # the newest knot's place
_BEFORE = const(18)  # the last acceleration that was worked out
_EXTENDING = const(19)
_OUT_X = const(20)  # for the kernel
_OUT_FORCE = const(21)
_OUT_MOMENT = const(22)
_OUT_SIDE = const(23)
_OUT_TORQUE = const(24)
_FORCES = const(25)  # masses.terms: each of the five, for its four cases
_MOMENTS = const(29)
_SLOPES = const(33)
_SIDES = const(37)
_TORQUES = const(41)
_KNOTS = const(45)  # 64 of each: positions, times, torques, flags and accelerations
_KNOT_T = const(_KNOTS + 64)
_KNOT_TORQUE = const(_KNOTS + 128)
_KNOT_FLAGS = const(
    _KNOTS + 192
)  # 1: a real knot; 2: with the payload; from bit 2 on, the reach that it used
_KNOT_A = const(_KNOTS + 256)  # over the step that ends there
_WORDS = const(_KNOTS + 320)


@micropython.viper
def _note(s: ptr32, now: int, x: int, torque: int, payload: int) -> int:
    """Take a sample. Returns whether it is a knot."""
    mask = s[_MASK]
    half = (mask + 1) >> 1
    s[_X] = (s[_X] + (((x & mask) - (s[_X] & mask) + half) & mask) - half) & _WORD
    x = s[_PHASE] + ((now - s[_T]) & _WORD)
    s[_T] = now
    if not s[_FLAGS]:
        x = _KNOT_US + _KNOT_US // 4  # even samples then fall well clear of the milliseconds' edges
    s[_FLAGS] = 3 if payload else 1
    s[_TORQUE] = torque
    s[_PHASE] = x % _KNOT_US
    s[_WAITING] = 1
    return 1 if x >= _KNOT_US else 0


@micropython.viper
def _accelerate(s: ptr32) -> object:
    """Make the latest sample a knot, and work out the acceleration one reach back."""
    at = (s[_NEWEST] + 1) & 63
    s[_NEWEST] = at
    s[_WAITING] = 0
    s[_KNOTS + at] = s[_X]
    s[_KNOT_T + at] = s[_T]
    s[_KNOT_TORQUE + at] = s[_TORQUE]
    s[_KNOT_FLAGS + at] = s[_FLAGS]
    at = (at - s[_REACH]) & 63
    reach = 0
    back_us = 0
    on_us = 0
    while reach < s[_REACH] and (back_us < s[_SIDE_US] or on_us < s[_SIDE_US]):
        reach += 1
        back_us = (s[_KNOT_T + at] - s[_KNOT_T + ((at - reach) & 63)]) & _WORD
        on_us = (s[_KNOT_T + ((at + reach) & 63)] - s[_KNOT_T + at]) & _WORD
    flags = s[_KNOT_FLAGS + at] & 3
    s[_KNOT_FLAGS + at] = flags + (reach << 2)
    flags &= s[_KNOT_FLAGS + ((at - reach) & 63)] & s[_KNOT_FLAGS + ((at + reach) & 63)]
    a = 0
    if (
        flags & 1
        and back_us >= _KNOT_US
        and on_us >= _KNOT_US
        and back_us <= _LONGEST_SIDE_US
        and on_us <= _LONGEST_SIDE_US
    ):
        us = back_us
        sign = -1
        while sign < 2:  # each side's speed, taken away from the middle, by long division
            x = ((s[_KNOTS + ((at + sign * reach) & 63)] - s[_KNOTS + at] + _BIAS) & _WORD) - _BIAS
            if x > s[_LONGEST]:
                x = s[_LONGEST]
            if x + s[_LONGEST] < 0:
                x = 0 - s[_LONGEST]
            x = (x << s[_UP] >> s[_DOWN]) << 7
            whole = x // us
            if whole > 0x7FFF or whole < -0x7FFF:
                flags = 0
            else:
                a += (whole << 7) + ((x % us) << 7) // us
            us = on_us
            sign += 2
        us = (back_us + on_us + 4) >> 3
        a = ((a << 7) + (us >> 1)) // us
        if not flags or a > s[_MOST] or a + s[_MOST] < 0:
            a = 0
    s[_KNOT_A + at] = (a + _LEVEL + s[_BEFORE] + (at & 1)) >> 1
    s[_BEFORE] = a + _LEVEL
    return None


@micropython.viper
def _settle(s: ptr32) -> int:
    """Work out the loads at the knot three reaches back. Returns whether that is a real one."""
    at = (s[_NEWEST] - 3 * s[_REACH]) & 63
    flags = s[_KNOT_FLAGS + at]
    if not flags & 1:
        return 0
    reach = flags >> 2
    a = s[_KNOT_A + at]
    before = s[_KNOT_A + ((at - reach) & 63)]
    after = s[_KNOT_A + ((at + reach) & 63)]
    x = s[_KNOT_A + ((at - 2 * reach) & 63)] - before
    beside = x if x > 0 else 0 - x
    x = s[_KNOT_A + ((at + 2 * reach) & 63)] - after
    beside += x if x > 0 else 0 - x
    x = after - before
    if 2 * (x if x > 0 else 0 - x) > 3 * beside:  # an edge: on a ramp the two are equal
        a = before if x * (before + after - 2 * a >> 1) > 0 else after
    a -= _LEVEL

    x = (s[_KNOTS + at] - s[_OUT_X]) & _WORD
    if x and s[_KNOT_FLAGS + ((at - 1) & 63)] & 1:
        s[_EXTENDING] = 1 ^ (x >> 29) ^ s[_REVERSED]
    s[_OUT_X] = s[_KNOTS + at]
    i = s[_EXTENDING] + (flags & 2)
    s[_OUT_FORCE] = s[_FORCES + i]
    x = s[_MOMENTS + i] - _BIAS + ((s[_SLOPES + i] - _BIAS) * a >> s[_SLOPE_SHIFT])
    if x < 0:
        x = 0 - x
    s[_OUT_MOMENT] = x if x < _MOST_MOMENT else _MOST_MOMENT
    x = (s[_SIDES + i] - _BIAS) * a >> s[_SLOPE_SHIFT]
    if x < 0:
        x = 0 - x
    s[_OUT_SIDE] = x if x < _MOST_MOMENT else _MOST_MOMENT
    s[_OUT_TORQUE] = s[_TORQUES + i] if s[_COMPUTES_TORQUE] else s[_KNOT_TORQUE + at]
    return 1


def _constants(blind: int, settings: "Settings", gains: "Gains") -> list[int]:
    position, scales = settings["position"], gains.scales
    length_fm, up, down = scales["step_fm"], 0, 0
    while length_fm >> up >= 250_000_000:
        up += 1
    while length_fm << down < 125_000_000:
        down += 1
    m_s2 = length_fm / 1000 * 2.0 ** (down - up - 23)  # in a unit of acceleration: 0.015 to 0.03
    units = 2.0 ** (k.UNIT_BITS - scales["range_bits"])
    cases = [masses.terms(settings, case) for case in range(4)]
    per_a = units * m_s2 * (-1 if position["reversed"] else 1)
    steepest = max(abs(slope * per_a) for case in cases for slope in case[2:4])
    shift = 0
    while steepest * (1 << shift) < 0x4000 and shift < 29:
        shift += 1
    reach = masses.reach(position["mm_per_count"])
    words = [0] * _WORDS
    words[_BLIND] = blind
    words[_MASK] = gains.words[k.MASK]
    words[_REACH] = reach
    words[_SIDE_US] = reach * _KNOT_US - _KNOT_US // 2
    words[_LONGEST] = min((1 << 23 << down >> up) - 1, _BIAS - 1)
    words[_UP] = up
    words[_DOWN] = down
    words[_MOST] = int(masses.MOST_M_S2 / m_s2)
    words[_SLOPE_SHIFT] = shift
    words[_REVERSED] = gains.words[k.REVERSED]
    words[_COMPUTES_TORQUE] = 0 if settings["torque"] else 1
    words[_BEFORE] = _LEVEL
    words[_KNOT_A:] = [_LEVEL] * 64
    far = model.force_ratios(settings)[1] if settings["mounting"]["type"] == "overhung" else 1.0
    per_nm = model.torque_share(settings) * (settings["spline"]["n_per_nm"] or 0.0)
    for case, (force, moment, slope, side, torque) in enumerate(cases):
        words[_FORCES + case] = round(force * far * units)
        words[_MOMENTS + case] = _BIAS + round(moment * units)
        words[_SLOPES + case] = _BIAS + round(slope * per_a * (1 << shift))
        words[_SIDES + case] = _BIAS + round(side * per_a * (1 << shift))
        words[_TORQUES + case] = _BIAS + round(torque * per_nm * units)
    return words


class Motion(Stage):
    """The kernel's ring gets each sample as it was read, with the latest load and the payload in its bit 0."""

    def __init__(
        self,
        blind: int,
        settings: "Settings",
        gains: "Gains",
        kernel: "memoryview[int]",
        count: "Update",
        inputs: list[int],
        inner: "Stage | None",
        clock: "Callable[[], int]",
    ) -> None:
        super().__init__(_constants(blind, settings, gains), inner)
        self._inputs = inputs
        self._kernel = kernel
        self.clock = clock
        self._parts: Any = self.words, kernel, _note, self._pass_on
        self._knot_parts: Any = self.words, kernel, _accelerate, _settle, count

    @micropython.viper
    def update(self, position: object, load: object, torque: object) -> object:
        ptr32(self._kernel)[_K_NOW] = int(self.clock()) & _WORD
        return self.take(position, load, torque, self._inputs[_PAYLOAD])  # type: ignore[arg-type]

    @micropython.viper
    def take(self, position: int, load: object, torque: int, payload: int) -> object:
        own, kernel, note, pass_on = self._parts
        s = ptr32(own)
        words = ptr32(kernel)
        position &= s[_MASK]
        if torque == _K_NO_READING:
            held = 0
        elif torque >= _BIAS:
            held = _WORD
        elif torque + _BIAS <= 0:
            held = 1
        else:
            held = torque + _BIAS
        if int(note(own, words[_K_NOW], position, held, payload)):
            pass_on()
        head = words[_K_HEAD]
        words[_K_HEAD] = (head + 1) & _WORD
        at = _K_RING + ((head & words[_K_RING_MASK]) << 2)
        words[at] = words[_K_NOW]
        words[at + 1] = position
        words[at + 2] = (((s[_OUT_FORCE] + s[_OUT_MOMENT]) >> 1) << 1) + (s[_FLAGS] >> 1)
        words[at + 3] = torque
        return None

    @micropython.viper
    def _pass_on(self) -> object:
        """Make a knot, and give the kernel the one that is ready."""
        own, kernel, accelerate, settle, count = self._knot_parts
        accelerate(own)
        if not int(settle(own)):
            return None
        s = ptr32(own)
        words = ptr32(kernel)
        moment = s[_OUT_MOMENT]
        if s[_OUT_SIDE]:
            moment = int(hypot(moment, s[_OUT_SIDE]))
        words[_K_MOMENT] = moment if moment < _MOST_MOMENT else _MOST_MOMENT
        head = words[_K_HEAD]
        blind = words[_K_BLIND]
        words[_K_BLIND] = s[_BLIND]
        count(s[_OUT_X], s[_OUT_FORCE], s[_OUT_TORQUE] - _BIAS if s[_OUT_TORQUE] else _K_NO_READING)
        words[_K_BLIND] = blind
        words[_K_HEAD] = head  # a knot is no new sample
        words[_K_MOMENT] = 0
        return None

    def flush(self) -> None:
        words = self.words
        if not words[_FLAGS]:
            return
        if words[_WAITING]:
            self._pass_on()
        words[_FLAGS] = 0
        for _ in range(3 * words[_REACH]):
            self._pass_on()
