"""`simulate --fault`: each fault raises its alarm through the real firmware, and mending it ends that."""

import time

import pytest

from splinelife.axis import settings_text
from splinelife.sim import motion
from splinelife.sim.faults import FAULTS, find_fault
from splinelife.sim.faulty_sensors import FaultySensors, with_light_return
from splinelife.sim.rig import Rig
from support import axes
from support.bench import simulator

HX711 = {"driver": "hx711", "pin_data": 4, "pin_clock": 5, "zero_counts": 1200, "n_per_count": 0.002}
HASTY = {"no_travel_minutes": 1, "no_load_minutes": 1, "short_strokes": 30}
LASTING = ("position_fault",)


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_raises_its_own_alarm_and_no_other(tmp_path, name):
    alarm = FAULTS[name].alarm
    seconds = 2 if name == "late_amplifier" else 70
    rig = Rig(tmp_path, with_light_return(motion.cycle(20)), faulty=FaultySensors(FAULTS[name], 5, seconds))
    text = settings_text(axes.settings(load=HX711, health=HASTY))
    rig.device.axis.maintain("configure", {"settings": text})

    def alarms_at(seconds):
        rig.run(seconds * 10**6)
        return rig.device.status()["alarms"]

    assert alarms_at(4) == []
    assert alarms_at(4 + seconds) == ([alarm] if alarm else [])
    assert alarms_at(20 + seconds) == ([alarm] if alarm in LASTING else [])


def test_an_alarms_name_will_do_and_a_wrong_name_lists_the_faults(tmp_path, cli):
    assert find_fault("no_travel") is find_fault("dead-encoder") is FAULTS["dead_encoder"]
    outcome = cli("simulate", "--state", tmp_path, "--fault", "gremlins")
    assert outcome.code == 2 and "flexing_wire" in outcome.err


def test_a_user_rehearses_a_dead_cell(tmp_path, cli):
    path = axes.write_axis(tmp_path / "arm.toml", health=HASTY)
    with simulator(
        tmp_path, "--axis", path, "--fault", "dead_cell", "--fault-after", 70, "--speed", 1000
    ) as sim:
        deadline = time.monotonic() + 60
        while (outcome := cli("status", "--port", sim.url, "--exit-code")).code == 0:
            assert time.monotonic() < deadline
    assert outcome.code == 10 and "no_load" in outcome.out
