"""The commented axis file that `splinelife init` writes."""

import json

_TEMPLATE = """\
# A splinelife axis. Check it with "splinelife check FILE"; docs/axis-file.md lists every key.
name = {name}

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
driver = "quadrature"  # or "step_dir", or "external" if your own program passes the counts in
pin_a = 2
pin_b = 3
mm_per_count = 0.005  # every edge is a count: four to a line
stroke_mm = 300
deadband_counts = 2  # a reversal up to this long is dither, not travel

[load]
# Without a load cell, replace this table's keys with driver = "fixed" and force_n.
driver = "hx711"  # or "ads1220", "analog" or "external"
pin_data = 4
pin_clock = 5
# "splinelife calibrate FILE" adds zero_counts and n_per_count here.

# [torque]
# driver = "analog"
# pin = 27

[lubrication]
interval_km = 100
interval_days = 180

[alarms]
life_warning = 0.8
# pin = 15  # goes high while an alarm needs action
"""


def template(name: str, model: str, load_factor: float) -> str:
    name, model = (json.dumps(text, ensure_ascii=False) for text in (name, model))
    return _TEMPLATE.format(name=name, model=model, load_factor=load_factor)
