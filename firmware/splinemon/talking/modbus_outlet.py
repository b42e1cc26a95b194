"""ModbusBus: opens and closes a board's Modbus server as the settings of its axes say."""

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import ModbusSettings, Settings
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware
    from splinemon.talking.modbus import Server


class ModbusOutlet:
    """One axis's place on the bus."""

    def __init__(self, axis: "Axis", bus: "ModbusBus") -> None:
        self.axis = axis
        self._bus = bus
        self.section: ModbusSettings | None = None
        self.problem: str | None = None

    def wire(self, settings: "Settings | None") -> None:
        section = settings.get("modbus") if settings else None
        if section == self.section:
            return
        self.section = section
        self.problem = None
        try:
            self._bus.reopen(self)
        except Exception as error:
            self.problem = "modbus: %r" % error


class ModbusBus:
    """The axes share one UART, which is set up as the first of them says."""

    def __init__(self, hardware: "Hardware") -> None:
        self._hardware = hardware
        self._outlets: list[ModbusOutlet] = []
        self.server: Server | None = None

    def outlet(self, axis: "Axis") -> ModbusOutlet:
        return ModbusOutlet(axis, self)

    def reopen(self, changed: ModbusOutlet) -> None:
        if changed not in self._outlets:
            self._outlets.append(changed)
        self._outlets = [outlet for outlet in self._outlets if outlet.section]
        old, self.server = self.server, None
        if old:
            old.close()
        for outlet in self._outlets:
            section = outlet.section
            if section:
                from splinemon.talking.modbus import Server  # a board without Modbus pays no heap for it

                self.server = self.server or Server(section, self._hardware)
                self.server.serve(section["address"], outlet.axis, section["lubrication_coil"])
