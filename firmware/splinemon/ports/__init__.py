"""One small file for each chip family: pins, converters, counters, UART, timer and the data folder."""

import sys

from splinemon.ports.generic import Hardware


def this_board() -> Hardware:
    if sys.platform == "rp2":
        from splinemon.ports.rp2 import Rp2

        return Rp2()
    if sys.platform == "esp32":
        from splinemon.ports.esp32 import Esp32

        return Esp32()
    if sys.platform == "mimxrt":
        from splinemon.ports.mimxrt import Mimxrt

        return Mimxrt()
    if sys.platform == "pyboard":
        from splinemon.ports.stm32 import Stm32

        return Stm32()
    return Hardware()
