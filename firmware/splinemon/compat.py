"""The few MicroPython names that the firmware needs, with stand-ins so that the simulator runs it on CPython."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    T = TypeVar("T")


class micropython:
    """MicroPython's compiler acts on the names `micropython.viper`, `const` and `ptr32`; it calls none of these."""

    @staticmethod
    def viper(function: "T") -> "T":
        return function

    native = viper


def const(value: "T") -> "T":
    """Also on TYPE_CHECKING, so that the compiler drops what only a type checker needs."""
    return value


class ptr32:
    """In viper, a pointer to the 32-bit words of a buffer. On CPython, the buffer itself."""

    def __new__(cls, buffer: "Any") -> "ptr32":
        return buffer  # type: ignore[no-any-return]

    if TYPE_CHECKING:

        def __getitem__(self, index: int) -> int: ...
        def __setitem__(self, index: int, value: int) -> None: ...


ptr16 = ptr32  # to its 16-bit half-words


def _no_interrupts(state: int = 0) -> int:
    """A PC has no interrupts to mask."""
    return state


disable_irq: "Callable[[], Any]" = _no_interrupts
enable_irq: "Callable[[Any], object]" = _no_interrupts
try:
    from machine import disable_irq, enable_irq  # type: ignore[import-not-found, no-redef, unused-ignore]  # noqa: F401
except ImportError:
    pass
