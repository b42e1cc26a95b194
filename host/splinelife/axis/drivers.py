"""The keys of every driver. A new sensor is one entry here, and one file in the firmware's sensing/drivers/."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from splinelife.axis.keys import Choice, Integer, Key, Number, Pin, Value
from splinelife.tomlfile import Table

_BROKEN_MA = 3.6  # the failure levels of NAMUR NE 43
_SHORTED_MA = 21.0
_ADC_FULL_SCALE = 65535
_STUCK_AFTER_5_S = Number(0, 86400, default=5)
_NEVER_STUCK = Number(0, 86400, default=0)


@dataclass(frozen=True)
class Driver:
    """`keys` reach the board as they are. `rule` may refuse a mix of them, or work more out from `rule_keys`."""

    keys: Mapping[str, Key]
    rule: Callable[[Table, Mapping[str, Value]], Mapping[str, Value]] | None = None
    rule_keys: tuple[str, ...] = ()

    def read(self, table: Table) -> dict[str, Value]:
        values = {name: key.read(table, name) for name, key in self.keys.items()}
        if self.rule:
            values.update(self.rule(table, values))
        return values


def _current_loop(table: Table, values: Mapping[str, Value]) -> Mapping[str, Value]:
    if table.choice("signal", ("voltage", "4-20mA"), "voltage") == "voltage":
        for key in ("shunt_ohm", "reference_v"):
            if key in table:
                table.fail(key, 'applies only with signal = "4-20mA".')
        return {}
    volts_per_ma = table.number("shunt_ohm", high=1e4) / 1000
    counts_per_ma = volts_per_ma / table.number("reference_v", 3.3, high=5) * _ADC_FULL_SCALE
    if 20 * counts_per_ma > _ADC_FULL_SCALE:
        table.fail("shunt_ohm", "puts more than reference_v on the pin at 20 mA. Use 150 ohm for 3.3 V.")
    return {
        "broken_counts": round(_BROKEN_MA * counts_per_ma),
        "shorted_counts": round(_SHORTED_MA * counts_per_ma),
    }


def _ads1220_reference(table: Table, values: Mapping[str, Value]) -> Mapping[str, Value]:
    if values["reference"] == "REF1" and values["input"] != "AIN1-AIN2":
        table.fail("reference", '"REF1" shares its pins with AIN0 and AIN3. Use input = "AIN1-AIN2".')
    return {}


def _step_filter(table: Table, values: Mapping[str, Value]) -> Mapping[str, Value]:
    """The board has the default, so that a file without the key keeps the settings that it has always had."""
    return {"filter_ns": table.integer("filter_ns", low=0, high=5000)} if "filter_ns" in table else {}


POSITION_DRIVERS = {
    "external": Driver({}),
    "quadrature": Driver({"pin_a": Pin(), "pin_b": Pin()}),
    "step_dir": Driver({"pin_step": Pin(), "pin_dir": Pin()}, rule=_step_filter, rule_keys=("filter_ns",)),
}

SENSOR_DRIVERS = {
    "external": Driver({}),
    "fixed": Driver({}),
    "motion": Driver({}),
    "analog": Driver(
        {"pin": Pin(analog=True), "stuck_s": _NEVER_STUCK},
        rule=_current_loop,
        rule_keys=("signal", "shunt_ohm", "reference_v"),
    ),
    "hx711": Driver(
        {
            "pin_data": Pin(),
            "pin_clock": Pin(output=True),
            "stuck_s": _STUCK_AFTER_5_S,
            "gain": Choice((128, 64, 32), default=128),
        }
    ),
    "ads1220": Driver(
        {
            "pin_sck": Pin(output=True),
            "pin_mosi": Pin(output=True),
            "pin_miso": Pin(),
            "pin_cs": Pin(output=True),
            "pin_ready": Pin(),
            "stuck_s": _STUCK_AFTER_5_S,
            "spi": Integer(0, 6, default=0),
            "input": Choice(("AIN0-AIN1", "AIN1-AIN2", "AIN2-AIN3"), default="AIN0-AIN1"),
            "gain": Choice((1, 2, 4, 8, 16, 32, 64, 128), default=128),
            "rate_hz": Choice((20, 45, 90, 175, 330, 600, 1000, 2000), default=1000),
            "reference": Choice(("supply", "REF0", "REF1", "internal"), default="supply"),
        },
        rule=_ads1220_reference,
    ),
}
