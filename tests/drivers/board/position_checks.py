"""Quadrature and step/direction counters, and the home input."""

import random

import boards
import rp2
import world
from esp32 import PCNT
from rig import Rig, near, open_driver, same, settings

AXES = {"quadrature": boards.Quadrature, "step_dir": boards.Stepper}


def opened(name, port="rp2", **options):
    boards.become(port)
    axis = AXES[name](**options)
    return axis, open_driver(settings(name)["position"])


def signed(count):
    return (count + world.WRAP // 2) % world.WRAP - world.WRAP // 2


def refusal(section):
    try:
        open_driver(section)
    except ValueError as error:
        return str(error)
    return ""


def follow(name, port, moves):
    axis, driver = opened(name, port)
    counts = []
    for move in moves:
        axis.move(move)
        counts.append(signed(driver.read()))
    return counts


def check_travel_is_exact_and_a_fixed_load_gives_its_life(name, port):
    boards.become(port)
    rig = Rig(name, AXES[name]())
    for counts in (700, -1500, 300):  # through 0, into negative counts
        rig.run(0.1, counts)
    same(rig.mm(), 2500 * 0.005)
    near(rig.status()["life_km"], (10_000 / 1.25 / 1000) ** 3 * 50)
    same(rig.status()["alarms"], [])


def check_the_count_has_the_same_sense_on_every_port(name, port):
    same(follow(name, port, [5, -12, 1]), [5, -7, -6])


def check_a_sample_neither_waits_nor_allocates(name, port):
    boards.become(port)
    rig = Rig(name, AXES[name]())
    rig.run(0.2, 100)
    same(rig.allocated(300, -600), 0)
    assert rig.longest_us < 20, rig.longest_us


def check_no_count_is_lost_while_the_processor_stalls(name, port):
    boards.become(port)
    rig = Rig(name, AXES[name]())
    rig.axis.move(3000)
    world.spend(400_000)
    rig.run(0.002)
    same(rig.mm(), 15.0)  # at the very next sample: the full FIFO's old counts are passed over


def check_a_read_at_any_cycle_gives_the_count_before_or_after_the_edge():
    """The count is inverted for two cycles as it goes up. A read that could see that would be far out."""
    for name in AXES:
        axis, driver = opened(name, cycles=0)
        world.drive(7, 1)
        start = driver.read()
        for edge in range(1, 80):
            if name == "quadrature":
                axis.move(1)
            else:
                world.drive(2, 1)
            rp2.run(edge % 17)
            assert driver.read() - start in (edge - 1, edge), (name, edge)
            rp2.run(20)
            if name == "step_dir":
                world.drive(2, 0)
            rp2.run(20 + edge % 5)
        driver.close()


def check_the_pio_count_wraps_without_a_step_and_stays_a_small_integer():
    for name in AXES:
        axis, driver = opened(name)
        for start in (0, 1 << 29, 1 << 30, 1 << 31):
            rp2.machines[0].registers[1] = start - 2 & 0xFFFFFFFF
            rp2.run(20)
            for move in (1, 1, 1, 1, -1, -1, -1, -1):
                before = driver.read()
                axis.move(move)
                assert 0 <= driver.read() < 1 << 30
                same(signed(driver.read() - before), move)
        driver.close()


def check_the_pio_keeps_up_with_an_edge_every_12_cycles_and_not_every_5():
    random.seed(1)
    for cycles, exact in ((12, True), (13, True), (5, False)):
        axis, driver = opened("quadrature", cycles=cycles)
        start = driver.read()
        for _ in range(100):
            axis.move(random.randint(-9, 20))
        rp2.run(20)
        same(signed(driver.read() - start) == axis.position, exact)
        driver.close()


def check_both_phases_changing_at_once_is_no_count():
    _, driver = opened("quadrature")
    for level in (1, 0, 1):
        world.drive(2, level)
        world.drive(3, level)
        rp2.run(30)
        same(driver.read(), 0)


def check_a_step_that_idles_high_or_is_unplugged_is_no_count():
    driver = open_driver(settings("step_dir")["position"])
    rp2.run(100)
    same(driver.read(), 0)


def check_a_step_longer_than_the_stroke_is_a_fault_and_no_travel():
    boards.become("esp32")
    rig = Rig("quadrature", boards.Quadrature())
    rig.run(0.1, 200)
    boards.leap(-400_000)
    rig.run(0.2, 200)
    same(rig.status()["alarms"], ["position_fault"])
    same(rig.mm(), 398 * 0.005)  # all but the one sample
    same(world.levels[15], 1)


def check_a_counter_that_raises_is_a_fault_and_its_travel_comes_later():
    boards.become("esp32")
    rig = Rig("quadrature", boards.Quadrature())
    PCNT.failing = True
    rig.run(0.3, 600)
    assert rig.at_fault()
    PCNT.failing = False
    rig.run(0.3, 400)
    assert not rig.at_fault()
    same(rig.mm(), 5.0)


def check_a_state_machine_taken_by_another_program_is_a_fault_and_no_hang():
    rig = Rig("step_dir", boards.Stepper())
    other = rp2.Program()
    other.words.append(("mov", 2, 2))
    rp2.StateMachine(0, other).active(1)
    rig.run(0.25)
    assert rig.at_fault()


def check_a_full_pio_block_is_refused_and_the_other_block_serves():
    rp2.memories[0][31] = ("mov", 2, 2)
    assert "another unit" in refusal(settings("quadrature")["position"])
    rig = Rig("quadrature", boards.Quadrature(), position={"unit": 4})
    rig.run(0.02, 100)
    same(rig.mm(), 0.5)


def check_wiring_that_a_board_cannot_count_is_refused_with_the_remedy():
    assert "GPIO after pin_a" in refusal(settings("quadrature", position={"pin_b": 9})["position"])
    boards.become("pyboard")
    for name in AXES:
        assert "external" in refusal(settings(name)["position"])
    rig = Rig("quadrature", boards.Quadrature())
    rig.run(0.2)
    assert rig.at_fault()


def check_home_turns_full_extension_into_the_real_one():
    """1000 N overhung by 100 mm + x on a span of 100 mm. Home is at 2 mm, and the stroke is 300 mm."""
    for active_low in (True, False):
        boards.become("esp32")
        rig = Rig("homed", boards.Quadrature(), position={"home_active_low": active_low})
        rig.run(0.1, -400)
        assert rig.status()["full_extension_assumed"]
        near(rig.status()["mean_load_n"], 5000)
        world.drive(6, int(not active_low))
        rig.run(0.01)
        del world.levels[6]  # the switch opens, and the pull takes over
        same(rig.allocated(400, 2000), 0)
        assert not rig.status()["full_extension_assumed"]
        after = (2120**4 - 2020**4) / 4 / 10  # the integral of the cubed load from 2 to 12 mm
        near(rig.status()["mean_load_n"], ((5000**3 * 2 + after) / 12) ** (1 / 3), 2e-4)
        same(rig.mm(), 12.0)


def check_the_alarm_pin_follows_an_alarm_at_either_level():
    for active_low in (False, True):
        boards.become("esp32")
        rig = Rig("quadrature", boards.Quadrature(), alarms={"active_low": active_low, "overload_n": 900})
        same(world.levels[15], active_low)
        rig.run(0.2, 100)
        same((rig.status()["alarms"], world.levels[15]), (["overload"], not active_low))
