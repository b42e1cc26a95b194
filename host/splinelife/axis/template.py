"""The commented axis file that `splinelife init` writes."""

import json

from splinelife.axis.boards import BOARDS, DEFAULT_BOARD, BoardModel

_BOARD_LINE = 'board = {}  # the pins are checked against it; "splinelife init --help" lists the boards\n'
_HEAD = """\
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

"""
_SENSOR = """\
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
# Without a load cell, see "splinelife init --load motion", or write driver = "fixed" and force_n.
driver = "hx711"  # or "ads1220", "analog" or "external"
pin_data = {pin_data}
pin_clock = {pin_clock}
# "splinelife calibrate FILE" adds zero_counts and n_per_count here.

# [torque]
# driver = "analog"
# pin = {pin_analog}

"""
_MOTION = """\
[mounting]
# A vertical shaft, whose nut takes the moment of each mass. docs/axis-file.md has horizontal and overhung ones.
type = "lever"
force = "axial"
drive_arm_mm = 0  # from the shaft to the drive, if that is on the side away from the masses
upward = true  # the position rises as the axis goes up; false if it falls

[position]
{position_driver}
mm_per_count = 0.0125  # the travel of one step pulse
stroke_mm = 80
deadband_counts = 0  # step pulses do not dither

[load]
driver = "motion"  # no load cell and no calibration: the load follows from the masses and the acceleration

[[mass]]
name = "gripper"
mass_kg = 1.2
arm_mm = 25  # from the shaft's centre to the mass's centre of gravity

# [[mass]]
# name = "part"
# mass_kg = 0.8
# arm_mm = 40
# carried = "payload"  # or "extending" or "retracting", which need no [payload]
#
# [payload]
# driver = "pin"
# pin = {pin_data}  # high while the part is on board

"""
_UPKEEP = """\
[lubrication]
interval_km = 100
interval_days = 180

[alarms]
life_warning = 0.8
# pin = {pin_alarm}  # goes high while an alarm needs action
"""


def _toml(value: int | str) -> str:
    return json.dumps(value, ensure_ascii=False)


def _position_driver(board: BoardModel, motion: bool) -> str:
    if board.starter.encoder is None:
        return f'driver = "external"  # the {board.title} cannot count an encoder, so your program passes the counts in'
    first, second = map(_toml, board.starter.encoder)
    external = 'or "external" if your own program passes the counts in'
    if motion:
        return f'driver = "step_dir"  # or "quadrature", {external}\npin_step = {first}\npin_dir = {second}'
    return f'driver = "quadrature"  # or "step_dir", {external}\npin_a = {first}\npin_b = {second}'


def template(
    name: str, model: str, load_factor: float, board: str | None = None, *, motion: bool = False
) -> str:
    """Without a board, the file names none and has the default board's pins. `motion` is for no load cell."""
    wired_for = BOARDS[board or DEFAULT_BOARD]
    pins = wired_for.starter
    return (_HEAD + (_MOTION if motion else _SENSOR) + _UPKEEP).format(
        name=_toml(name),
        board_line=_BOARD_LINE.format(_toml(board)) if board else "",
        model=_toml(model),
        load_factor=load_factor,
        position_driver=_position_driver(wired_for, motion),
        pin_data=_toml(pins.hx711[0]),
        pin_clock=_toml(pins.hx711[1]),
        pin_analog=_toml(pins.analog),
        pin_alarm=_toml(pins.alarm),
    )
