"""An amplifier's voltage and a 4-20 mA loop, and through them the rules of a Channel."""

import boards
import world
from rig import Rig, near, open_driver, same, settings

from splinemon import NO_READING

MIDDLE_UV = 1_650_000
N_PER_UV = 0.1 * 65535 / 3_300_000


def apply(uv, pin=26):
    world.volts[pin] = lambda: uv


def started(name="analog", uv=MIDDLE_UV + 500_000, **changes):
    apply(uv)
    rig = Rig(name, **changes)
    rig.run(0.2)
    return rig


def check_every_port_reads_the_whole_range():
    for port in ("rp2", "esp32", "pyboard"):
        boards.become(port)
        for uv, code in ((0, 0), (MIDDLE_UV, 0x8008), (3_300_000, 0xFFFF)):
            apply(uv)
            same(open_driver(settings("analog")["load"]).read(), code)


def check_either_sign_of_load_and_of_scale_counts():
    for scale in (0.1, -0.1):
        for uv in (1_000_000, -1_000_000):
            rig = started(uv=MIDDLE_UV + uv, load={"n_per_count": scale})
            rig.run(0.1, 1000)
            near(rig.status()["mean_load_n"], 1_000_000 * N_PER_UV, 2e-3)


def check_a_sample_neither_waits_nor_allocates_even_at_a_rail():
    for uv in (2_000_000, 3_300_000, 0):
        rig = started()
        apply(uv)
        same(rig.allocated(350, 350), 0)
        assert rig.longest_us < 20, rig.longest_us
        rig.run(2.3, 1150)
        rig.device.save()  # with a fault's one entry in the service log
        same((uv, rig.allocated(600, 600)), (uv, 0))


def check_a_peak_of_one_sample_is_kept():
    for uv in (3_000_000, 3_300_000, 0):
        rig = started()
        apply(uv)
        rig.run(0.002, 10)
        apply(MIDDLE_UV)
        rig.run(0.198, 990)
        peak_n = abs(uv - MIDDLE_UV) * N_PER_UV
        near(rig.status()["peak_load_n"], peak_n, 2e-3)
        near(rig.status()["mean_load_n"], peak_n * 0.01 ** (1 / 3), 1e-2)
        same((rig.at_fault(), rig.mm("unmeasured_km")), (uv != 3_000_000, 0))


def check_a_lasting_rail_is_unmeasured_and_the_alarm_outlasts_it_by_ten_seconds():
    rig = started(period_us=10_000)
    apply(3_300_000)
    rig.run(0.7)
    rig.run(1, 1000)
    same((rig.at_fault(), rig.mm("unmeasured_km")), (True, 5.0))
    apply(2_000_000)
    rig.run(0.4)
    rig.run(9.1, 1000)
    same((rig.at_fault(), rig.mm("unmeasured_km")), (True, 5.0))
    rig.run(0.8)
    assert not rig.at_fault()


def check_a_sensor_that_starts_at_a_rail_is_no_overload():
    rig = started(uv=3_300_000)
    rig.run(0.2, 1000)
    same((rig.at_fault(), rig.mm("unmeasured_km"), rig.status()["peak_load_n"]), (True, 5.0, None))


def check_a_sensor_whose_zero_is_a_rail_may_rest_there():
    for zero, rest_uv in ((0, 0), (65535, 3_300_000)):
        rig = started(uv=rest_uv, load={"zero_counts": zero})
        rig.run(1)
        assert not rig.at_fault()
        apply(3_300_000 - rest_uv)
        rig.run(0.2)
        assert rig.at_fault()


def check_a_steady_voltage_is_stuck_only_if_the_axis_file_says_so():
    for stuck_s in (0, 2):
        rig = started(period_us=10_000, load={"stuck_s": stuck_s})
        rig.run(1.5)
        assert not rig.at_fault()
        rig.run(1)
        rig.run(1, 1000)
        same((rig.at_fault(), rig.mm("unmeasured_km")), (True, 5.0) if stuck_s else (False, 0))
        apply(2_000_000)
        rig.run(0.2)
        assert not rig.at_fault()


def check_a_loop_measures_from_4_to_20_ma():
    """150 ohm, and 1000 N at 20 mA."""
    for ma, load_n in ((4, 0), (3.8, 12.5), (12, 500), (20, 1000), (20.5, 1031.25)):
        rig = started("loop", round(ma * 150_000))
        rig.run(0.7, 1000)
        assert abs(rig.status()["mean_load_n"] - load_n) < 0.5 and not rig.at_fault(), ma


def check_a_broken_or_shorted_loop_is_a_fault_and_recovers():
    for ma in (0, 3.5, 21.5):
        rig = started("loop", 1_800_000, period_us=10_000)
        rig.run(0.1, 1000)
        apply(round(ma * 150_000))
        rig.run(0.7 if ma > 20 else 0.01)
        rig.run(0.2, 1000)
        same((rig.at_fault(), rig.mm("unmeasured_km")), (True, 5.0))
        near(rig.status()["mean_load_n"], 500)
        apply(1_800_000)
        rig.run(10.3)
        assert not rig.at_fault()


def check_a_channel_names_each_fault_and_counts():
    from splinemon.sensing.channel import Channel

    apply(1_800_000)
    section = settings("loop")["load"]
    channel = Channel(open_driver(section), 0.3)
    for uv, checks, fault in ((1_800_000, 5, "stuck"), (0, 1, "broken wire"), (3_300_000, 7, "saturated")):
        apply(uv)
        for _ in range(checks):
            channel.read()
            channel.check(100)
        same((channel.read(), channel.fault), (NO_READING, fault))
    world.volts[26] = lambda: 1 // 0
    for _ in range(11):
        channel.read()
        channel.check(100)
    same(channel.report(), {"readings": 16, "dropped": 11, "saturated": 8, "fault": "absent"})


def check_a_stall_of_the_program_is_no_fault_of_the_sensor():
    rig = started()
    for _ in range(2):
        world.spend(30_000_000)
        rig.device.poll()
    assert not rig.at_fault()


def check_a_driver_that_raises_does_not_stop_the_count():
    rig = started()
    rig.run(0.1, 1000)
    world.volts[26] = lambda: 1 // 0
    rig.run(1.2)
    rig.run(0.1, 1000)
    same((rig.at_fault(), rig.mm(), rig.mm("unmeasured_km")), (True, 10.0, 5.0))
    apply(2_000_000)
    rig.run(0.2)
    assert not rig.at_fault()


def check_a_driver_that_cannot_open_does_not_stop_the_count():
    rig = Rig("analog", load={"pin": 9})
    rig.run(0.2, 1000)
    same((rig.at_fault(), rig.mm(), rig.mm("unmeasured_km")), (True, 5.0, 5.0))
    same(rig.status()["life_km"], None)


def check_an_uncalibrated_channel_gives_no_life():
    rig = started(load={"n_per_count": None})
    rig.run(0.1, 1000)
    status = rig.status()
    same((status["life_km"], status["mean_load_n"], status["alarms"]), (None, None, ["uncalibrated"]))
