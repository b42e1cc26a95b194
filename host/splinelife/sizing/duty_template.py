"""The commented duty file that `splinelife init --kind duty` writes."""

import json

_TEMPLATE = """\
# A splinelife duty: what a spline must carry, and for how long. docs/sizing.md lists every key.
# "splinelife select FILE" finds the parts that fit, and "splinelife size FILE -o sheet.html" checks one.
name = {name}

[spline]
model = {model}  # the part that "size" checks; "splinelife catalog" lists the models
nuts = 1  # closely linked nuts
# preload_n = 200  # shortens the life; ask the maker for the force of your grade

[factors]
# f_W allows for vibration and shock, and life falls with its cube. Usual values: 1 to 1.2 up to 0.25 m/s,
# 1.2 to 1.5 up to 1 m/s, 1.5 to 2 up to 2 m/s, and 2 to 3.5 above that.
load = {load_factor}

[mounting]
# "lever" with force = "axial": a vertical shaft, with the masses on arms beside it.
# "lever" with force = "radial": a level shaft, with the masses on arms along it.
# "overhung": the masses hang on the shaft's tip, beyond two nuts; give span_mm and overhang_mm, and no arms.
# "direct": you know the loads at the nut, and give them in the phases.
type = "lever"
force = "axial"

[operation]
cycles_per_min = 20
top_speed_m_s = 0.7

[shaft]
# How the shaft is held: "fixed-free", "supported-supported", "fixed-supported" or "fixed-fixed".
ends = "fixed-free"
span_mm = 300
# own_weight = true  # for a shaft that lies level
# rpm = 300  # for a shaft that turns

[target]
life_h = 20000  # or life_km
# deflection_mm = 0.2
# twist_deg_m = 0.25

[[mass]]
name = "tool"
mass_kg = 4
arm_mm = 60  # from the shaft to the centre of mass

[[mass]]
name = "part"
mass_kg = 2
arm_mm = 90
carried = "extending"  # on board while the position rises; or "always", "retracting" or "payload"

# The phases make one whole cycle. Position and acceleration are positive upward.
# A phase may also have a force, a moment or a torque of its own: load_n, moment_nm and torque_nm.
[[phase]]
name = "up, speeding up"
position_mm = [0, 50]
acceleration_m_s2 = 4.9

[[phase]]
name = "up"
position_mm = [50, 200]

[[phase]]
name = "up, slowing"
position_mm = [200, 250]
acceleration_m_s2 = -4.9

[[phase]]
name = "down, speeding up"
position_mm = [250, 200]
acceleration_m_s2 = -4.9

[[phase]]
name = "down"
position_mm = [200, 50]

[[phase]]
name = "down, slowing"
position_mm = [50, 0]
acceleration_m_s2 = 4.9
"""


def duty_template(name: str, model: str, load_factor: float) -> str:
    name, model = (json.dumps(text, ensure_ascii=False) for text in (name, model))
    return _TEMPLATE.format(name=name, model=model, load_factor=load_factor)
