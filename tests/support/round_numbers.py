"""Settings and totals in round numbers, so that a test's expected values can be worked out on paper."""

from splinecore.totals import Totals

KM = 10**18  # in fm
HOUR_MS = 3_600_000


def settings(**changes):
    """A dict is merged into its section; anything else replaces it."""
    result = {
        "format": 1,
        "name": "round",
        "spline": {
            "model": "R1",
            "c_n": 1000.0,
            "c0_n": 3000.0,
            "ct_nm": 20.0,
            "c0t_nm": 40.0,
            "n_per_nm": 25.0,
            "moment_factor_per_mm": 0.125,
            "nuts": 1,
            "load_factor_bands": [[None, 1.0, 3.5]],
        },
        "factors": {"load": 1.0, "temperature": 1.0, "contact": 1.0, "hardness": 1.0},
        "mounting": {"type": "direct"},
        "position": {
            "driver": "external",
            "mm_per_count": 0.01,
            "stroke_mm": 300.0,
            "deadband_counts": 2,
            "reversed": False,
            "counter_bits": 32,
            "zero_counts": 0,
            "absolute": True,
        },
        "load": {"driver": "external", "n_per_count": 0.25, "zero_counts": 0},
        "torque": {"driver": "external", "nm_per_count": 0.125, "zero_counts": 0},
        "lubrication": {"interval_km": 100_000.0, "interval_days": 200.0, "warning": 0.75},
        "alarms": {"life_warning": 0.75, "overload_n": None, "pin": None, "active_low": False},
        "modbus": None,
    }
    for key, change in changes.items():
        result[key] = result.get(key, {}) | change if isinstance(change, dict) else change
    return result


def travel(km, load_n=0, torque_nm=0, **fields):
    """The totals of steady travel, at 25 N for each N·m. Other fields are set as given."""
    totals = Totals()
    distance = km * KM
    totals.charge(7, distance, (load_n + 25 * torque_nm) ** 3 * distance)
    totals.radial = load_n**3 * distance
    totals.torque = torque_nm**3 * distance
    totals.torque_load = (25 * torque_nm) ** 3 * distance
    for name, value in fields.items():
        assert hasattr(totals, name)
        setattr(totals, name, value)
    return totals
