"""The axis file's tables that name a driver or a port: [position], [load], [side_load], [torque] and [modbus]."""

from typing import cast

from splinecore import model
from splinecore.shapes import ModbusSettings, PositionSettings, SensorName, SensorSettings
from splinelife.axis.drivers import POSITION_DRIVERS, SENSOR_DRIVERS
from splinelife.axis.keys import read_optional_pin
from splinelife.tomlfile import Table

_FIXED_COUNTS = 1000
_COMPUTED_N_PER_COUNT = 0.001  # it scales nothing, and tells every reader that there is nothing to calibrate
_POSITION_KEYS = ("driver", "mm_per_count", "stroke_mm", "deadband_counts", "reversed")
_EXTERNAL_POSITION_KEYS = ("counter_bits", "absolute", "zero_counts")
_COUNTED_POSITION_KEYS = ("unit", "pin_home", "home_mm", "home_active_low")


def _zero(table: Table) -> int:
    return table.integer("zero_counts", 0, low=-model.MAX_ZERO_COUNTS, high=model.MAX_ZERO_COUNTS)


def position(table: Table) -> PositionSettings:
    name = table.choice("driver", tuple(POSITION_DRIVERS))
    driver = POSITION_DRIVERS[name]
    external = name == "external"
    own = _EXTERNAL_POSITION_KEYS if external else _COUNTED_POSITION_KEYS
    table.allow(*_POSITION_KEYS, *driver.keys, *driver.rule_keys, *own, context=f' for driver = "{name}"')
    mm_per_count = table.number("mm_per_count", low=1e-8, high=1e3)
    stroke_mm = table.number("stroke_mm", high=1e6)
    deadband_counts = table.integer("deadband_counts", 2, low=0, high=1_000_000)
    if deadband_counts * mm_per_count >= stroke_mm:
        table.fail("deadband_counts", "is as long as the stroke, so no travel would count. Lower it.")
    counter_bits = table.integer("counter_bits", 32, low=8, high=64)
    fits = stroke_mm / mm_per_count < 2**counter_bits
    absolute = table.flag("absolute", fits and external)
    if absolute and not fits:
        table.fail("absolute", "cannot be true: the counter wraps within the stroke.")
    result: PositionSettings = {
        "driver": name,
        "mm_per_count": mm_per_count,
        "stroke_mm": stroke_mm,
        "deadband_counts": deadband_counts,
        "reversed": table.flag("reversed", False),
        "counter_bits": counter_bits,
        "zero_counts": _zero(table),
        "absolute": absolute,
    }
    if external:
        return result
    result = cast(PositionSettings, result | driver.read(table))
    result["unit"] = table.integer("unit", 0, low=0, high=11)
    result["pin_home"] = read_optional_pin(table, "pin_home")
    result["home_mm"] = table.number("home_mm", 0, low=0, high=stroke_mm)
    result["home_active_low"] = table.flag("home_active_low", True)
    return result


def sensor(table: Table, sensor_name: SensorName) -> SensorSettings:
    """[load], [side_load] or [torque]. A scale of None means not calibrated."""
    name = table.choice(
        "driver", [name for name in SENSOR_DRIVERS if name != "motion" or sensor_name == "load"]
    )
    driver = SENSOR_DRIVERS[name]
    scale_key = model.scale_key(sensor_name)
    context = f' for driver = "{name}"'
    scale: float | None
    if name == "motion":
        table.allow("driver", context=context)
        scale = _COMPUTED_N_PER_COUNT
        zero = 0
    elif name == "fixed":
        key = "torque_nm" if sensor_name == "torque" else "force_n"
        table.allow("driver", key, context=context)
        scale = table.number(key) / _FIXED_COUNTS
        zero = -_FIXED_COUNTS  # so the 0 that stands for "no sensor" reads as the known load
    else:
        offset = () if sensor_name == "torque" else ("offset_n",)
        table.allow(
            "driver", scale_key, "zero_counts", *offset, *driver.keys, *driver.rule_keys, context=context
        )
        scale = table.optional_number(scale_key, low=-1e6, high=1e6)
        if scale == 0:
            table.fail(scale_key, "cannot be 0. Leave it out until the sensor is calibrated.")
        zero = _zero(table)
    result = cast(
        SensorSettings, {"driver": name, scale_key: scale, "zero_counts": zero, **driver.read(table)}
    )
    if offset_n := table.optional_number("offset_n", low=-1e9, high=1e9):
        result["offset_n"] = offset_n
    return result


def modbus(table: Table) -> ModbusSettings:
    table.allow("address", "uart", "pin_tx", "pin_rx", "pin_direction", "baud", "parity", "lubrication_coil")
    return {
        "address": table.integer("address", 1, low=1, high=247),
        "uart": table.integer("uart", 1, low=0, high=10),
        "baud": table.integer("baud", 19200, low=1200, high=921600),
        "parity": table.choice("parity", ("even", "odd", "none"), "even"),
        "lubrication_coil": table.flag("lubrication_coil", False),
        "pin_tx": read_optional_pin(table, "pin_tx"),
        "pin_rx": read_optional_pin(table, "pin_rx"),
        "pin_direction": read_optional_pin(table, "pin_direction"),
    }
