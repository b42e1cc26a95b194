"""The commented axis file that `splinelife init` writes."""

import json

from splinelife.axis.boards import BOARDS, DEFAULT_BOARD, BoardModel

_BOARD_LINE = 'board = {}  # the pins are checked against it; "splinelife init --help" lists the boards\n'
_TEMPLATE = """\
# A splinelife axis. Check it with "splinelife check FILE"; docs/axis-file.md lists every key.
name = {name}
{board_line}
[spline]
model = {model}  # "splinelife catalog" lists the models; or give your own c_n, c0_n, ct_nm and c0t_nm
nuts = 1  # closely linked nuts

[factors]
# f_W allows for vibration and shock, and life falls with its cube. Usual values: 1 to 1.2 up to 0.25 m/s,
# 1.2 to 1.5 up to 1 m/s, 1.5 to 2 up to 2 m/s, and 2 to 3.5 above that.
load = {load_factor}

[mounting]
# "direct": the sensor measures the radial load at the nut.
# "lever": the force acts on an arm; add arm_mm, and force = "radial" or "axial".
# "overhung": the force hangs on the shaft's end beyond two nuts; add span_mm, and overhang_mm at position 0.
type = "direct"

[position]
{position_driver}
mm_per_count = 0.005  # every edge is a count: four to a line
stroke_mm = 300
deadband_counts = 2  # a reversal up to this long is dither, not travel

[load]
# Without a load cell, replace this table's keys with driver = "fixed" and force_n.
driver = "hx711"  # or "ads1220", "analog" or "external"
pin_data = {pin_data}
pin_clock = {pin_clock}
# "splinelife calibrate FILE" adds zero_counts and n_per_count here.

# [torque]
# driver = "analog"
# pin = {pin_analog}

[lubrication]
interval_km = 100
interval_days = 180

[alarms]
life_warning = 0.8
# pin = {pin_alarm}  # goes high while an alarm needs action
"""


def _toml(value: int | str) -> str:
    return json.dumps(value, ensure_ascii=False)


def _position_driver(board: BoardModel) -> str:
    if board.starter.encoder is None:
        return f'driver = "external"  # the {board.title} cannot count an encoder, so your program passes the counts in'
    pin_a, pin_b = board.starter.encoder
    return (
        'driver = "quadrature"  # or "step_dir", or "external" if your own program passes the counts in\n'
        f"pin_a = {_toml(pin_a)}\n"
        f"pin_b = {_toml(pin_b)}"
    )


def template(name: str, model: str, load_factor: float, board: str | None = None) -> str:
    """Without a board, the file names none and has the default board's pins."""
    wired_for = BOARDS[board or DEFAULT_BOARD]
    pins = wired_for.starter
    return _TEMPLATE.format(
        name=_toml(name),
        board_line=_BOARD_LINE.format(_toml(board)) if board else "",
        model=_toml(model),
        load_factor=load_factor,
        position_driver=_position_driver(wired_for),
        pin_data=_toml(pins.hx711[0]),
        pin_clock=_toml(pins.hx711[1]),
        pin_analog=_toml(pins.analog),
        pin_alarm=_toml(pins.alarm),
    )
