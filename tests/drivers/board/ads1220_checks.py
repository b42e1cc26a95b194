"""The ADS1220. In these axes a count is 0.001 N, or 0.00001 N·m."""

import boards
import machine
import world
from chips import ADS1220, BOTTOM, TOP
from rig import NOT_READY, Rig, codes, near, open_driver, same, settings


def opened(**keys):
    world.bus.clear()
    chip = ADS1220({0: 128_000, 3: 256_000, 5: -512_000})
    chip.noise = 0
    return chip, open_driver(settings("ads1220", load=keys)["load"]).read


def started(name):
    world.bus.clear()
    chip = ADS1220({0: 500_000, 5: -300_000})
    rig = Rig(name, period_us=500)
    rig.run(0.2)
    return chip, rig


def convert(script):
    chip, read = opened()
    codes(read, 1)
    chip.script = list(script)
    return codes(read, len(script), 200)


def check_negative_and_extreme_codes():
    script = [0, 1, -1, BOTTOM, TOP, BOTTOM + 1, TOP - 1, 0x555555, -0x555556, 0xFFFF, -0x10000]
    same(convert(script), script)


def check_the_registers_are_the_data_sheets():
    for keys, registers, code in (
        ({}, b"\x0e\xc4\xc0", 128_000),
        ({"rate_hz": 2000, "gain": 1, "reference": "internal"}, b"\x00\xd4\x00", 1000),
        ({"rate_hz": 20, "gain": 64, "reference": "REF0", "input": "AIN2-AIN3"}, b"\x5c\x04\x50", -256_000),
        ({"rate_hz": 175, "gain": 8, "reference": "REF1", "input": "AIN1-AIN2"}, b"\x36\x64\x80", 16_000),
    ):
        chip, read = opened(**keys)
        same((codes(read, 2, 100), chip.registers), ([code] * 2, registers + b"\0"))


def check_each_rate_is_met():
    for rate_hz in (20, 45, 90, 175, 330, 600, 1000, 2000):
        _, read = opened(rate_hz=rate_hz)
        codes(read, 1, 100)
        start_us = world.now_us
        codes(read, 10, 100)
        near(10e6 / (world.now_us - start_us), rate_hz, 0.03)


def check_the_conversion_that_follows_a_reset_is_not_taken():
    _, read = opened()
    world.spend(200_000)
    same(codes(read, 1), [128_000])


def check_a_port_whose_bus_has_fixed_pins():
    boards.become("pyboard")
    same(codes(opened()[1], 1), [128_000])


def check_two_inputs_take_turns_and_are_never_mixed_up():
    chip, chips, found = ADS1220({0: 500_000, 5: -300_000}), {}, ([], [])
    chip.noise = 0
    axis = settings("ads1220_twice", torque={"gain": 64})
    reads = [open_driver(axis[name], chips).read for name in ("load", "torque")]
    start_us = world.now_us
    for turn in range(2000):
        world.spend(start_us + 500 * turn - world.now_us)
        for read, results in zip(reads, found):
            code = read()
            if code != NOT_READY:
                results.append(code)
    same((set(found[0]), set(found[1])), ({500_000}, {-150_000}))
    near(len(found[0]), 333, 0.02)  # a turn takes three samples of 500 µs
    near(len(found[1]), 333, 0.02)


def check_load_and_torque_from_one_chip_or_two():
    for select in (17, 21):
        world.bus.clear()
        ADS1220({0: 500_000, 5: -300_000})
        ADS1220({5: -700_000}, select=21, ready=22)
        rig = Rig("ads1220_twice", torque={"pin_cs": select, "pin_ready": 20 if select == 17 else 22})
        rig.run(0.2)
        rig.run(0.2, 1000)
        near(rig.status()["mean_radial_n"], 500)
        near(rig.status()["mean_torque_nm"], 3 if select == 17 else 7)
        assert not rig.at_fault()


def check_a_result_after_a_brown_out_is_dropped():
    chip, read = opened()
    codes(read, 1)
    chip.reset()
    same(codes(read, 3), ["bad", 128_000, 128_000])


def check_a_peak_of_one_conversion_is_kept():
    for code in (7_000_000, TOP, BOTTOM):
        chip, rig = started("ads1220")
        chip.script = [code]
        rig.run(0.05, 1000)
        near(rig.status()["peak_load_n"], abs(code) / 1000)


def check_an_absent_or_stuck_chip_or_a_failing_bus_is_a_fault_and_recovers(name):
    for key, bad, good, raised_s in (("present", 0, 1, 1.2), ("noise", 0, 1, 5.3), ("failing", 1, 0, 2.3)):
        chip, rig = started(name)
        rig.period_us = 5000
        target = machine.SPI if key == "failing" else chip
        setattr(target, key, bad)
        rig.run(raised_s)
        rig.run(0.1, 1000)
        same((key, rig.at_fault(), rig.mm("unmeasured_km")), (key, True, 5.0))
        setattr(target, key, good)
        rig.run(1.3)
        rig.run(0.1, 1000)
        same((key, rig.at_fault(), rig.mm("unmeasured_km")), (key, False, 5.0))
        near(rig.status()["mean_radial_n"], 500)


def check_a_saturated_input_is_a_fault_and_recovers(name):
    chip, rig = started(name)
    rig.period_us, chip.inputs[0] = 10_000, TOP
    rig.run(0.8)
    rig.run(0.1, 1000)
    same((rig.at_fault(), rig.mm("unmeasured_km")), (True, 5.0))
    chip.inputs[0] = 500_000
    rig.run(10.3)
    assert not rig.at_fault()


def check_a_sample_neither_waits_nor_allocates(name):
    chip, rig = started(name)
    same(rig.allocated(300, 300), 0)
    chip.reset()
    same(rig.allocated(300, 300), 0)
    chip.present = False
    same(rig.allocated(2500, 2500), 0)
    assert rig.longest_us < 120, rig.longest_us
