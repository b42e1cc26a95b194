"""The HX711. In these axes a count is 0.001 N."""

import math
import random

import world
from chips import BOTTOM, HX711, TOP
from rig import Rig, codes, near, open_driver, same, settings

from splinemon.sensing.drivers import hx711


def opened(gain=128, **options):
    chip = HX711(gain, **options)
    chip.noise = 0
    read = open_driver(settings("hx711", load={"gain": gain})["load"]).read
    same(codes(read, 2), [chip.code] * 2)
    return chip, read


def started(gain=128, rate_hz=80, code=100_000, **load):
    chip = HX711(gain, rate_hz, code)
    rig = Rig("hx711", load=dict(load, gain=gain))
    rig.run(0.1 + 9 / rate_hz)
    return chip, rig


def convert(gain, script):
    chip, read = opened(gain)
    chip.script = list(script)
    return codes(read, len(script))


def check_negative_and_extreme_codes(gain):
    script = [0, 1, -1, 2, -2, BOTTOM, BOTTOM + 1, 0x555555, -0x555556, TOP - 1, TOP, 0x400000, -0x400000]
    same(convert(gain, script), script)


def check_no_code_of_another_gain_gets_through(gain):
    for earlier in (128, 64, 32):
        chip = HX711(gain)
        chip.noise = 0
        chip.leave_at(earlier)
        same(codes(open_driver(settings("hx711", load={"gain": gain})["load"]).read, 3), [100_000] * 3)


def check_both_rates_start_without_a_fault_and_measure(gain):
    for rate_hz in (10, 80):
        chip, rig = started(gain, rate_hz, -2_000_000)
        frames = chip.frames
        rig.run(1, 1000)
        same((chip.frames - frames, rig.at_fault()), (rate_hz, False))
        near(rig.status()["mean_load_n"], 2000)


def check_the_wait_for_the_first_reading_is_no_alarm():
    HX711(rate_hz=10)
    rig = Rig("hx711")
    for _ in range(12):
        assert not rig.at_fault()
        rig.run(0.1)


def check_a_negative_scale_counts_real_loads():
    _, rig = started(code=500_000, n_per_count=-0.001)
    rig.run(0.1, 1000)
    near(rig.status()["mean_load_n"], 500)


def check_interrupts_do_not_stretch_the_clock():
    world.interrupt_us = 130
    chip, read = opened()
    same((codes(read, 20), chip.sleeps), ([100_000] * 20, 0))


def check_the_model_does_catch_a_stretched_clock():
    hx711.disable_irq = lambda: False
    chip, read = opened()
    world.interrupt_us = 130
    same(codes(read, 1), ["bad"])
    assert chip.sleeps and "HX711: the clock was stretched" in world.broken_rules
    world.broken_rules.clear()


def check_a_frame_that_ends_in_ones_is_dropped_wherever_it_breaks(gain):
    chip, read = opened(gain, code=0x2000)
    for sound_bits in range(14):
        chip.let_go_after = sound_bits
        same(codes(read, 3), ["bad", 0x2000, 0x2000])


def check_five_percent_of_spikes_do_not_move_the_mean():
    """A load of 100 ± 50 N, with readings of 2**n - 1 among it, and two alike in a row."""
    random.seed(83)
    chip, rig = started()
    loads = [round(100_000 + 50_000 * math.sin(at * math.pi / 40)) for at in range(640)]
    chip.script = [(1 << random.randint(1, 23)) - 1 if random.random() < 0.05 else load for load in loads]
    chip.script[100:102] = [0x3FFFFF] * 2
    rig.run(8, 20_000)
    near(rig.status()["mean_load_n"], (100**3 + 1.5 * 100 * 50**2) ** (1 / 3), 0.02)
    assert rig.status()["peak_load_n"] < 151 and not rig.at_fault()


def check_bad_frames_are_counted():
    from splinemon.sensing.channel import Channel

    chip = HX711()
    channel = Channel(open_driver(settings("hx711")["load"]), 5)
    chip.script = [100_000] * 6 + [0xFFFFF] + [100_000] * 6 + [-1] + [100_000] * 6 + [TOP]
    seen = set()
    for _ in range(1000):
        world.spend(500)
        seen.add(channel.read() // 1000)
    same((channel.report()["dropped"], channel.report()["saturated"], max(seen)), (3, 0, 100))


def check_a_real_short_overload_is_kept(gain):
    for script, peak_n in (
        ([6_000_000], 6000),
        ([-7_000_000], 7000),
        ([BOTTOM], 8388.608),
        ([2_500_000, TOP, 2_500_000], 8388.607),
        ([TOP, TOP], 8388.607),
    ):
        chip, rig = started(gain)
        chip.script = script
        rig.run(0.2, 1000)
        near(rig.status()["peak_load_n"], peak_n)
        same(rig.mm("unmeasured_km"), 0)


def check_one_flipped_bit_is_no_peak_but_a_shock_of_that_size_is():
    chip, rig = started(code=500_000)
    for bit in range(15, 24):
        flipped = (500_000 ^ 1 << bit) - (1 << 24 if bit == 23 else 0)
        chip.script = [flipped]
        rig.run(0.1, 100)
    near(rig.status()["peak_load_n"], 500)
    same((rig.device.axis.sensors.report()["load"]["dropped"], rig.at_fault()), (9, False))
    chip.script = [500_000 + (1 << 22), 2_000_000]
    rig.run(0.1, 100)
    near(rig.status()["peak_load_n"], 500 + 4194.304)


def check_the_delay_follows_the_rate():
    for rate_hz in (10, 80):
        HX711(rate_hz=rate_hz)
        driver = open_driver(settings("hx711")["load"])
        codes(driver.read, 1)
        same(driver.delay_us, 2_500_000 // rate_hz)


def press(seconds):
    """Strokes of 40 mm in 0.15 s under 300 N, and between two of them 0.11 s of pressing with 2,000 N."""
    time_s = seconds % 0.52
    stroke = min(time_s, 0.15) - max(0, min(time_s - 0.26, 0.15))
    return 20 * (1 - math.cos(math.pi * stroke / 0.15)), 2000 if 0.15 < time_s < 0.26 else 300


def wear_of_the_press():
    """What is counted, over the truth. Each conversion is the mean load of the last 50 ms."""
    chip, rig = started(code=300_000)
    start_us, true_cubes = world.now_us, 0
    for conversion in range(260):
        end_s = (chip._next_us - start_us) / 1e6 + conversion / 80
        loads = [press(max(0, end_s - (part + 0.5) / 400))[1] for part in range(20)]
        chip.script.append(round(1000 * sum(loads) / 20) + 2 * (conversion % 3))
    for _ in range(1560):
        place_mm, load_n = press((world.now_us - start_us) / 1e6)
        step = round(place_mm / 0.005) - rig.position
        true_cubes += load_n**3 * abs(step) * 0.005e-6
        rig.run(0.002, step)
    status = rig.status()
    return status["mean_load_n"] ** 3 * status["distance_km"] / true_cubes


def check_a_press_does_not_lag_into_the_return_stroke():
    """What is left is the filter's smear, which no delay can undo. `status` warns of so few readings a stroke."""
    paired = wear_of_the_press()
    hx711.HX711._time_frame = lambda self: setattr(self, "delay_us", 0)
    unpaired = wear_of_the_press()
    assert 1 < paired < 1.7 and unpaired > 10, (paired, unpaired)


def check_a_frame_out_of_step_resets_the_chip(gain):
    chip, read = opened(gain, code=100_000)
    chip.missed_pulse = 10
    same((codes(read, 3), chip.sleeps), (["bad", 100_000, 100_000], 1))


def check_an_absent_shorted_stuck_or_saturated_chip_is_a_fault_and_recovers():
    for key, bad, good, raised_s, cleared_s in (
        ("present", False, True, 1.2, 1.5),
        ("shorted", True, False, 1.2, 1.5),
        ("noise", 0, 1, 5.4, 0.3),
        ("code", TOP, 100_000, 0.9, 10.4),
        ("code", BOTTOM - 10, 100_000, 0.9, 10.4),
    ):
        chip, rig = started(64, 10)
        rig.period_us = 10_000
        setattr(chip, key, bad)
        rig.run(raised_s)
        rig.run(0.5, 1000)
        rig.run(0.3)  # the position is held back by the converter's delay
        same((key, rig.at_fault(), rig.mm("unmeasured_km")), (key, True, 5.0))
        setattr(chip, key, good)
        rig.run(cleared_s)
        rig.run(0.5, 1000)
        same((key, rig.at_fault(), rig.mm("unmeasured_km")), (key, False, 5.0))
        near(rig.status()["mean_load_n"], 100)
        assert rig.longest_us < 250, rig.longest_us


def check_a_sample_neither_waits_nor_allocates(gain):
    chip, rig = started(gain)
    same(rig.allocated(200, 200), 0)
    chip.let_go_after = 3
    same(rig.allocated(200, 200), 0)
    chip.shorted = True
    same(rig.allocated(450, 450), 0)  # after a second it is a fault, and that is logged
    assert rig.longest_us < 250, rig.longest_us  # one frame, and nothing near a conversion's 12,500
