"""An increment: how the whole numbers of a state differ from those of an earlier one. See docs/storage.md.

It knows no key by name. Both states are walked in one order, keys sorted, and must agree in all but their numbers.
"""

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from splinecore.shapes import State, Steps

# Each number starts with one byte:
_UNCHANGED = const(0x80)  # the low seven bits count numbers that are the same, and no bytes follow
_NEGATIVE = const(0x40)
_IN_UNITS = const(0x20)
_LENGTH = const(0x1F)  # the bytes that follow


def _compare(old: "Any", new: "Any", differences: list[int]) -> bool:
    """Returns whether they agree in all but their numbers."""
    kind = type(old)
    if kind is not type(new):
        return False
    if kind is int:
        differences.append(new - old)
        return True
    if kind is not dict and kind is not list:
        return bool(old == new)
    if len(old) != len(new):
        return False
    for key in sorted(old) if kind is dict else range(len(old)):
        if (kind is dict and key not in new) or not _compare(old[key], new[key], differences):
            return False
    return True


def _common_step(old: "State", new: "State") -> int:
    """Travel comes in whole counts, so the bands' distances have a large common factor."""
    step = 0
    for place, band in enumerate(new["totals"]["spectrum"]):
        other = abs(band[1] - old["totals"]["spectrum"][place][1])
        while other:
            step, other = other, step % other
    return step or 1


def _number(value: int, unit: int) -> bytes:
    head = _NEGATIVE if value < 0 else 0
    value = abs(value)
    if not value % unit:
        head |= _IN_UNITS
        value //= unit
    length = (len("%x" % value) + 1) // 2
    return bytes((head | length,)) + value.to_bytes(length, "little")


def encode_steps(old: "State", new: "State") -> "Steps[bytes | None]":
    """None if they differ in more than their numbers."""
    differences: list[int] = []
    yield True
    if not _compare(old, new, differences):
        return None
    yield True
    unit = _common_step(old, new)
    data = bytearray(_number(unit, 1))
    unchanged = 0
    for difference in differences:
        if not difference:
            unchanged += 1
        if unchanged and (difference or unchanged == 0x7F):
            data.append(_UNCHANGED | unchanged)
            unchanged = 0
        if difference:
            data.extend(_number(difference, unit))
            yield True
    if unchanged:
        data.append(_UNCHANGED | unchanged)
    return bytes(data)


def _decode(data: bytes) -> list[int]:
    numbers: list[int] = []
    at = 0
    while at < len(data):
        head = data[at]
        at += 1
        if head & _UNCHANGED:
            numbers += [0] * (head - _UNCHANGED)
            continue
        value = int.from_bytes(data[at : at + (head & _LENGTH)], "little")
        at += head & _LENGTH
        if head & _IN_UNITS and numbers:
            value *= numbers[0]
        numbers.append(-value if head & _NEGATIVE else value)
    if at != len(data):
        raise ValueError("the increment is cut short")
    return numbers[1:]


def _plus(value: "Any", differences: list[int]) -> "Any":
    if type(value) is int:
        return value + differences.pop()
    if type(value) is list:
        return [_plus(item, differences) for item in value]
    if type(value) is dict:
        return {key: _plus(value[key], differences) for key in sorted(value)}
    return value


def applied(old: "State", data: bytes) -> "State":
    """The later state. Raises ValueError or IndexError if the increment does not fit the earlier one."""
    differences = _decode(data)
    differences.reverse()
    new: State = _plus(old, differences)
    if differences:
        raise ValueError("the increment has more numbers than its record")
    return new
