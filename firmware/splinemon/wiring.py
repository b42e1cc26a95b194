"""Opens the drivers, the alarm pin and the Modbus port that the settings name. Loaded only for that."""

from splinemon.kernel import NO_READING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.model import Json
    from splinemon.device import Device


def _nothing() -> int:
    return NO_READING


def _open_position(device: "Device", section: "Json | None") -> None:
    sensors = device.sensors
    sensors.problems.pop("position", None)
    sensors.problems.pop("counter", None)
    old, sensors.at_home = sensors.counter, False
    sensors.counter = sensors.position = sensors.home = None
    try:
        if old:
            old.close()
        sensors.counter = device.hardware.peripherals().driver(section, {}) if section else None
        if section and sensors.counter:
            device.monitor.rehome()
            if section["pin_home"] is not None:
                sensors.home = device.hardware.peripherals().switch(
                    section["pin_home"], section["home_active_low"]
                )
                sensors.home_level = 0 if section["home_active_low"] else 1
                sensors.home_counts = round(section["home_mm"] / section["mm_per_count"])
            sensors.position = sensors.counter.read
    except Exception as error:
        sensors.problems["position"] = "position driver: %r" % error


def _open_channel(device: "Device", name: str, chips: "Json") -> "Callable[[], int] | None":
    sensors, section = device.sensors, device.wired[name]
    sensors.problems.pop(name, None)
    try:
        chip = device.hardware.peripherals().driver(section, chips) if section else None
        if chip is None:
            return None
        channel = sensors.add(name, chip, section["stuck_s"])
    except Exception as error:
        sensors.problems[name] = "%s driver: %r" % (name, error)
        return _nothing
    if section["driver"] == "analog" and not section["stuck_s"]:
        sensors.always_ready.append(name)
    return channel.read


def _open_alarm_pin(device: "Device", section: "Json | None") -> None:
    if device.alarm_pin:
        device.alarm_pin(device.alarm_off)
    device.alarm_pin = None
    if section and section["pin"] is not None:
        device.alarm_off = 1 if section["active_low"] else 0
        device.alarm_pin = device.hardware.peripherals().output(section["pin"], device.alarm_off)


def _open_modbus(device: "Device", section: "Json | None") -> None:
    if device.modbus:
        device.modbus.close()
    device.modbus = None
    if section:
        from splinemon.modbus import Server

        device.modbus = Server(device, section, device.hardware)


def wire(device: "Device", settings: "Json | None") -> list[str]:
    """Open what has changed. One part that fails does not stop the others. Returns what failed."""
    sensors, before = device.sensors, device.wired
    names = ("position", "load", "torque", "alarms", "modbus")
    now = device.wired = {name: settings.get(name) if settings else None for name in names}
    changed = [name for name in names if now[name] != before.get(name)]
    if "position" in changed:
        _open_position(device, now["position"])
    if "load" in changed or "torque" in changed:
        chips: Json = {}
        sensors.channels, sensors.always_ready, sensors.direct = [], [], []
        sensors.load, sensors.torque = (
            _open_channel(device, "load", chips),
            _open_channel(device, "torque", chips),
        )
    device.monitor.missing = [None if read else NO_READING for read in (sensors.load, sensors.torque)]
    external = [name for name in names[:3] if now[name] and now[name]["driver"] == "external"]
    sensors.complete = sensors.position is not None and not external
    for name, opener in (("alarms", _open_alarm_pin), ("modbus", _open_modbus)):
        if name in changed:
            device.troubles.pop(name, None)
            try:
                opener(device, now[name])
            except Exception as error:
                device.troubles[name] = "%s: %r" % (name, error)
    return list(sensors.problems.values()) + [
        device.troubles[name] for name in names if name in device.troubles
    ]
