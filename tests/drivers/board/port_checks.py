"""Where one chip family differs from the others."""

import os
import sys

import boards
import esp32
import machine
import rp2
import vfs
import world
from analog_checks import apply, started
from position_checks import opened, refusal
from program_checks import Flash
from rig import Rig, Silent, near, open_driver, same, settings

from splinemon import Monitor
from splinemon.device import Device


def check_a_loose_wire_that_grounds_a_picos_adc_is_a_fault_and_no_load():
    for code in (160, 300, 470):
        rig = started(uv=code * 3_300_000 // 65535 + 800)
        rig.run(0.2, 1000)
        same((rig.at_fault(), rig.mm("unmeasured_km"), rig.status()["peak_load_n"]), (True, 5.0, None))
    assert not started(uv=40_000).at_fault()


def check_a_pico_with_wi_fi_is_not_sent_to_the_radios_state_machine():
    class network:
        WLAN = None

    sys.modules["network"] = network
    rp2.memories[0][31] = rp2.memories[1][31] = ("mov", 2, 2)
    advice = refusal(settings("quadrature")["position"])
    assert "Wi-Fi" in advice and "4" not in advice, advice
    assert "such as 0" in refusal(settings("quadrature", position={"unit": 5})["position"])


def check_a_picos_encoder_pins_may_be_named():
    rig = Rig("quadrature", boards.Quadrature(), position={"pin_a": "GP2", "pin_b": "GP3"})
    rig.run(0.02, 100)
    same(rig.mm(), 0.5)


def check_a_pico_2s_active_high_home_switch_does_not_stick():
    boards.become("rp2", "RP2350")
    plain = machine.Pin(9, machine.Pin.IN, machine.Pin.PULL_DOWN)
    world.drive(9, 1)
    plain()
    del world.levels[9]
    same(plain(), 1)  # the model has the erratum

    rig = Rig("homed", boards.Quadrature(), position={"home_active_low": False, "pin_home": "GP6"})
    rig.run(0.2)
    for _ in range(2):
        rig.device.monitor.rehome()
        rig.run(0.01, 10)
        assert rig.status()["full_extension_assumed"]
        world.drive(6, 1)
        rig.run(0.01, 10)
        assert not rig.status()["full_extension_assumed"]
        del world.levels[6]
        same(rig.allocated(20, 10), 0)


def check_an_imx_rt_saves_on_its_flash():
    """Its littlefs is at /flash, and nothing is at the root."""
    boards.become("mimxrt")
    flash = Flash()
    tops = {"/" + path.split("/")[1] for path in sys.path if path.startswith("/")}
    kept = [(vfs.VfsPosix(top), top) for top in tops]
    vfs.VfsLfs2.mkfs(flash)
    vfs.umount("/")
    for filesystem, top in [(vfs.VfsLfs2(flash), "/flash")] + kept:
        vfs.mount(filesystem, top)
    os.chdir("/flash")
    device = Device(Monitor(settings("modbus")), port=Silent())
    device.sample(0)
    device.sample(2000)
    assert device.save()
    near(Device(Monitor(settings("modbus")), port=Silent()).status()["distance_km"], 10e-6)


def check_an_esp32s_offset_makes_no_broken_loop_and_changes_no_reading():
    boards.become("esp32")
    machine.ADC.offset_uv = 142_000
    for ma, faulty in ((0, True), (3.5, True), (3.7, False), (4, False), (4.5, False), (20, False)):
        rig = started("loop", round(ma * 150_000))
        same((ma, rig.at_fault()), (ma, faulty))
        if not faulty:
            raw = (round(ma * 150_000) - 142_000) * 4096 // 3_300_000
            same(open_driver(settings("loop")["load"]).read(), raw << 4 | raw >> 8)
    apply(600_000)
    same(rig.allocated(100, 100), 0)


def check_an_esp32_that_reads_high_has_no_shorted_loop_at_20_ma():
    boards.become("esp32")
    machine.ADC.offset_uv = -160_000
    for ma, faulty in ((20, False), (21.2, True)):
        same((ma, started("loop", round(ma * 150_000)).at_fault()), (ma, faulty))


def follow_leaps(leaps, skew):
    _, driver = opened("quadrature", "esp32")
    counts = []
    for leap in leaps:
        boards.leap(leap)
        esp32.PCNT(7).advance(skew)
        counts.append(driver.read())
        esp32.PCNT(7).advance(-skew)
        skew = -skew
    return counts


def check_an_esp32_counts_edges_through_its_counters_limits():
    for units in (8, 4):
        esp32.unit_count = units
        for name in ("quadrature", "step_dir"):
            axis, driver = opened(name, "esp32")
            boards.leap(30_990)
            axis.move(1020)
            same(driver.read(), 32_010)
            boards.leap(-64_000)
            axis.move(-20)
            same(driver.read(), world.WRAP - 32_010)
            driver.close()


def check_a_classic_esp32_keeps_its_console_and_its_flash():
    for chip in ("ESP32", "ESP32-PICO-D4"):
        boards.become("esp32", chip)
        assert "GPIO 3 for its console" in refusal(settings("quadrature")["position"])
        assert "GPIO 6 for its flash" in refusal(settings("hx711", load={"pin_clock": 6})["load"])
    assert 3 not in world.pulls and 6 not in world.pulls


def check_an_esp32_without_a_pulse_counter_says_whether_an_upgrade_would_help():
    del esp32.PCNT
    for chip, advice in (("ESP32C3", "external"), ("ESP32-C3FH4", "external"), ("ESP32S3", "1.26")):
        boards.become("esp32", chip)
        for name in ("quadrature", "step_dir"):
            message = refusal(settings(name)["position"])
            same([word for word in ("external", "1.26") if word in message], [advice])


def pulse(level, ns, then_ns):
    """The step pin goes to this level and back. A Pico's cycle is 8 ns."""
    for value, lasting_ns in ((level, ns), (1 - level, then_ns)):
        world.pulse_ns = ns
        world.drive(2, value)
        rp2.run(lasting_ns // 8)


def check_a_spike_is_no_step_and_a_pulse_of_twice_the_filter_is():
    for port in ("rp2", "esp32", "mimxrt"):
        for changes, filter_ns in (({}, 50), ({"filter_ns": 500}, 500), ({"filter_ns": 2000}, 2000)):
            boards.become(port)
            world.drive(2, 0)
            world.drive(7, 1)
            driver = open_driver(settings("step_dir", position=changes)["position"])
            start = driver.read()
            for phase in range(8):
                rest_ns = 4 * filter_ns + phase * filter_ns // 6
                pulse(1, filter_ns * 8 // 10, rest_ns)
                same((port, filter_ns, driver.read() - start), (port, filter_ns, phase))
                pulse(1, 2 * filter_ns, rest_ns)
                same((port, filter_ns, driver.read() - start), (port, filter_ns, phase + 1))
            driver.close()


def check_a_dip_in_a_step_pulse_is_no_second_step_on_a_pico():
    _, driver = opened("step_dir")
    world.drive(7, 1)
    world.drive(2, 1)
    rp2.run(40)
    for phase in range(8):
        pulse(0, 40, 200 + 8 * phase)
    same(driver.read(), 1)
