"""The axis file's drivers and pins. A new sensor needs an entry in SENSOR_KEYS and its keys read in `_chip`."""

from typing import Any

from splinecore import model
from splinelife.tomlfile import Table

Pin = int | str

POSITION_PINS = {"external": (), "quadrature": ("pin_a", "pin_b"), "step_dir": ("pin_step", "pin_dir")}
_SPI_PINS = ("pin_sck", "pin_mosi", "pin_miso")
SENSOR_KEYS = {
    "external": (),
    "fixed": (),
    "analog": ("pin", "signal", "shunt_ohm", "reference_v", "stuck_s"),
    "hx711": ("pin_data", "pin_clock", "gain", "stuck_s"),
    "ads1220": ("spi", *_SPI_PINS, "pin_cs", "pin_ready", "input", "gain", "rate_hz", "reference", "stuck_s"),
}
_FIXED_COUNTS = 1000
_BROKEN_MA, _SHORTED_MA = 3.6, 21.0  # the failure levels of NAMUR NE 43


def pin(table: Table, key: str) -> Pin:
    """A GPIO number, or a pin's name on boards that name them."""
    if isinstance(table.values.get(key), str):
        name = table.text(key)
        if not (name.isascii() and name.isidentifier() and len(name) <= 16):
            table.fail(key, f'must be a GPIO number, or a name such as "A0", not {name!r}.')
        return name
    return table.integer(key, low=0, high=255)


def _zero(table: Table) -> int:
    return table.integer("zero_counts", 0, low=-model.MAX_ZERO_COUNTS, high=model.MAX_ZERO_COUNTS)


def position(table: Table) -> dict[str, Any]:
    driver = table.choice("driver", tuple(POSITION_PINS))
    pins = POSITION_PINS[driver]
    own = (
        ("unit", "pin_home", "home_mm", "home_active_low")
        if pins
        else ("counter_bits", "absolute", "zero_counts")
    )
    common = ("driver", "mm_per_count", "stroke_mm", "deadband_counts", "reversed")
    table.allow(*common, *pins, *own, context=f' for driver = "{driver}"')
    mm_per_count = table.number("mm_per_count", low=1e-8, high=1e3)
    stroke_mm = table.number("stroke_mm", high=1e6)
    result: dict[str, Any] = {
        "driver": driver,
        "mm_per_count": mm_per_count,
        "stroke_mm": stroke_mm,
        "deadband_counts": table.integer("deadband_counts", 2, low=0, high=1_000_000),
        "reversed": table.flag("reversed", False),
        "counter_bits": table.integer("counter_bits", 32, low=8, high=64),
        "zero_counts": _zero(table),
    }
    if result["deadband_counts"] * mm_per_count >= stroke_mm:
        table.fail("deadband_counts", "is as long as the stroke, so no travel would count. Lower it.")
    fits = stroke_mm / mm_per_count < 2 ** result["counter_bits"]
    result["absolute"] = table.flag("absolute", fits and not pins)
    if result["absolute"] and not fits:
        table.fail("absolute", "cannot be true: the counter wraps within the stroke.")
    if pins:
        result |= {key: pin(table, key) for key in pins}
        result["unit"] = table.integer("unit", 0, low=0, high=11)
        result["pin_home"] = pin(table, "pin_home") if "pin_home" in table else None
        result["home_mm"] = table.number("home_mm", 0, low=0, high=stroke_mm)
        result["home_active_low"] = table.flag("home_active_low", True)
    return result


def sensor(table: Table) -> dict[str, Any]:
    """[load] or [torque]. A scale of None means not calibrated."""
    driver = table.choice("driver", tuple(SENSOR_KEYS))
    scale_key, context = model.SCALE_KEYS[table.name], f' for driver = "{driver}"'
    if driver == "fixed":
        # The zero lies off, so the 0 that stands for "no sensor" reads as the known load.
        key = "force_n" if table.name == "load" else "torque_nm"
        table.allow("driver", key, context=context)
        return {"driver": driver, scale_key: table.number(key) / _FIXED_COUNTS, "zero_counts": -_FIXED_COUNTS}
    table.allow("driver", scale_key, "zero_counts", *SENSOR_KEYS[driver], context=context)
    scale = table.optional_number(scale_key, low=-1e6, high=1e6)
    if scale == 0:
        table.fail(scale_key, "cannot be 0. Leave it out until the sensor is calibrated.")
    return {"driver": driver, scale_key: scale, "zero_counts": _zero(table)} | _chip(table, driver)


def _chip(table: Table, driver: str) -> dict[str, Any]:
    if driver == "external":
        return {}
    chip: dict[str, Any] = {key: pin(table, key) for key in SENSOR_KEYS[driver] if key.startswith("pin")}
    chip["stuck_s"] = table.number("stuck_s", 0 if driver == "analog" else 5, low=0, high=86400)
    if driver == "hx711":
        chip["gain"] = table.choice("gain", (128, 64, 32), 128)
    elif driver == "ads1220":
        chip["spi"] = table.integer("spi", 0, low=0, high=6)
        chip["input"] = table.choice("input", ("AIN0-AIN1", "AIN1-AIN2", "AIN2-AIN3"), "AIN0-AIN1")
        chip["gain"] = table.choice("gain", (1, 2, 4, 8, 16, 32, 64, 128), 128)
        chip["rate_hz"] = table.choice("rate_hz", (20, 45, 90, 175, 330, 600, 1000, 2000), 1000)
        chip["reference"] = table.choice("reference", ("supply", "REF0", "REF1", "internal"), "supply")
        if chip["reference"] == "REF1" and chip["input"] != "AIN1-AIN2":
            table.fail("reference", '"REF1" shares its pins with AIN0 and AIN3. Use input = "AIN1-AIN2".')
    elif table.choice("signal", ("voltage", "4-20mA"), "voltage") == "4-20mA":
        counts_per_ma = (
            table.number("shunt_ohm", high=1e4) / 1000 / table.number("reference_v", 3.3, high=5) * 65535
        )
        if 20 * counts_per_ma > 65535:
            table.fail("shunt_ohm", "puts more than reference_v on the pin at 20 mA. Use 150 ohm for 3.3 V.")
        chip["broken_counts"] = round(_BROKEN_MA * counts_per_ma)
        chip["shorted_counts"] = round(_SHORTED_MA * counts_per_ma)
    else:
        for key in ("shunt_ohm", "reference_v"):
            if key in table:
                table.fail(key, 'applies only with signal = "4-20mA".')
    return chip


def modbus(table: Table) -> dict[str, Any]:
    table.allow("address", "uart", "pin_tx", "pin_rx", "pin_direction", "baud", "parity", "lubrication_coil")
    return {
        "address": table.integer("address", 1, low=1, high=247),
        "uart": table.integer("uart", 1, low=0, high=10),
        "baud": table.integer("baud", 19200, low=1200, high=921600),
        "parity": table.choice("parity", ("even", "odd", "none"), "even"),
        "lubrication_coil": table.flag("lubrication_coil", False),
    } | {key: pin(table, key) if key in table else None for key in ("pin_tx", "pin_rx", "pin_direction")}


def check_pins(settings: dict[str, Any], file: Table) -> None:
    """Refuse a pin with two jobs. Two ADS1220 sensors may share a bus, or a whole chip."""
    load, torque = settings["load"] or {}, settings["torque"] or {}
    shared: tuple[str, ...] = ()
    if load.get("driver") == torque.get("driver") == "ads1220":
        one_chip = load["pin_cs"] == torque["pin_cs"]
        if one_chip or load["spi"] == torque["spi"]:
            shared = ("spi", *_SPI_PINS, *(("pin_cs", "pin_ready") if one_chip else ()))
        for key in shared:
            if load[key] != torque[key]:
                file.fail(f"torque.{key}", f"must equal load.{key}, as the two share a bus or a chip.")
        if one_chip and set(load["input"].split("-")) & set(torque["input"].split("-")):
            file.fail("torque.input", 'overlaps load.input. On one chip, use "AIN0-AIN1" and "AIN2-AIN3".')
    used: dict[Pin, str] = {}
    for name in ("position", "load", "torque", "alarms", "modbus"):
        for key, value in (settings[name] or {}).items():
            if key.startswith("pin") and value is not None and not (name == "torque" and key in shared):
                if value in used:
                    file.fail(f"{name}.{key}", f"is pin {value}, which {used[value]} uses too.")
                used[value] = f"{name}.{key}"
