"""ModbusOutlet: opens and closes an axis's Modbus server as its settings say."""

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import ModbusSettings, Settings
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware
    from splinemon.talking.modbus import Server


class ModbusOutlet:
    def __init__(self, axis: "Axis", hardware: "Hardware") -> None:
        self._axis = axis
        self._hardware = hardware
        self._section: ModbusSettings | None = None
        self.server: Server | None = None
        self.problem: str | None = None

    def wire(self, settings: "Settings | None") -> None:
        section = settings.get("modbus") if settings else None
        if section == self._section:
            return
        old, self.server = self.server, None
        self._section = section
        self.problem = None
        try:
            if old:
                old.close()
            if section:
                from splinemon.talking.modbus import Server  # an axis without Modbus pays no heap for it

                self.server = Server(self._axis, section, self._hardware)
        except Exception as error:
            self.problem = "modbus: %r" % error
