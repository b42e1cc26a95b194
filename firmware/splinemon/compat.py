"""The few MicroPython names that the firmware needs, with stand-ins so that the simulator runs it on CPython."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import TypeAlias, TypeVar

    F = TypeVar("F")
    ptr32: TypeAlias = array[int]  # noqa: UP040
else:
    ptr32 = object


class micropython:
    """MicroPython's compiler acts on the names `micropython.viper` and `const`; it calls neither of these."""

    @staticmethod
    def viper(function: "F") -> "F":
        return function

    native = viper


def const(value: int) -> int:
    return value


def release(module: str) -> None:
    """Give a seldom-used module's heap back, once what was imported from it is out of use."""
    module = "splinemon." + module
    if sys.implementation.name == "micropython" and module in sys.modules:
        del sys.modules[module]
        package, module = module.rsplit(".", 1)
        delattr(sys.modules[package], module)
