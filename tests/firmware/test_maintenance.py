"""Reminders, alarms, forecasts and corrections, in the simulator."""

import pytest
from pytest import approx

from splinecore import book
from splinelife import BoardError, InputError
from support import axes
from support.axes import DIRECT
from support.bench import DAY_S, HOUR_S, Bench

C_N = 1003 * 9.80665
METRE, NEWTON = 200_000, 500
YEAR_S = 365 * DAY_S


def life_km(load_n, factor=1.5, c_n=C_N):
    return (c_n / factor / load_n) ** 3 * 50


def direct(**changes):
    return axes.axis(DIRECT, **changes)


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path, direct(alarms={"pin": 15}))


def age(bench):
    status = bench.board.status()
    return round(status["lube_age_days"], 2), status["lube_age_exact"]


def test_relubrication_by_distance(tmp_path):
    bench = Bench(tmp_path, direct(lubrication={"interval_km": 0.01}, alarms={"pin": 15}))
    seen = []
    for metres in (8, 1.5, 2.5):
        bench.move(round(metres * METRE), 100 * NEWTON)
        bench.wait(60)
        status = bench.device.status()
        seen.append(
            (status["lube_remaining_km"], status["lube_due"], status["alarms"], bench.hardware.pins[15])
        )
    assert seen == [
        (approx(0.002), False, [], 0),
        (approx(0.0005), False, ["lube_soon"], 0),
        (approx(-0.002), True, ["lube_due"], 1),
    ]
    bench.board.lubricated()
    bench.wait(0.2)
    assert bench.hardware.pins[15] == 0
    bench.cut_power()
    status = bench.board.status()
    assert (status["lube_remaining_km"], status["distance_km"], status["alarms"]) == (0.01, approx(0.012), [])


def test_relubrication_by_powered_time_across_the_tick_wrap(tmp_path):
    bench = Bench(tmp_path, direct(alarms={"pin": 15}), now_us=(2**30 - 5000) * 1000)
    bench.wait(170 * DAY_S, step_s=DAY_S / 2)
    assert bench.device.status()["alarms"] == ["lube_soon"]
    bench.wait(13 * DAY_S, step_s=DAY_S / 2)
    assert bench.hardware.pins[15] == 1
    status = bench.board.status()
    assert (status["lube_remaining_days"], status["powered_h"]) == approx((-3, 183 * 24), abs=1e-3)
    bench.cut_power()  # falling due was saved, though nothing moved
    assert bench.device.status()["lube_due"]


def test_time_switched_off_is_a_lower_bound_until_a_pc_tells_it(bench):
    bench.move(METRE, NEWTON, seconds=2 * DAY_S)
    bench.cut_power(off_s=200 * DAY_S)
    alone = bench.device.status()
    assert (round(alone["lube_age_days"]), alone["lube_age_exact"], alone["lube_due"]) == (2, False, False)
    assert age(bench) == (202, True)
    assert bench.board.status()["lube_due"]
    bench.cut_power(off_s=DAY_S)
    assert age(bench) == (203, True)


@pytest.mark.parametrize("error_s", [YEAR_S, -YEAR_S, -3 * HOUR_S])
def test_a_pc_clock_that_jumps_bends_neither_hours_nor_reminders(bench, error_s):
    bench.wait(10 * DAY_S)
    bench.pc_error_s = error_s
    assert age(bench) == (10, True)
    bench.move(METRE, NEWTON, seconds=DAY_S)
    assert (age(bench), bench.board.status()["powered_h"]) == ((11, True), approx(11 * 24, abs=0.01))
    bench.pc_error_s = 0
    assert age(bench) == (11, True)
    bench.move(METRE, NEWTON, seconds=100)
    bench.cut_power(off_s=5 * DAY_S)
    assert age(bench) == (16, True)


def test_a_pc_clock_that_is_behind_at_boot_gives_a_lower_bound(bench):
    bench.move(METRE, NEWTON, seconds=10 * DAY_S)
    bench.cut_power(off_s=5 * DAY_S)
    bench.pc_error_s = -YEAR_S
    assert age(bench) == (10, False)
    bench.move(METRE, NEWTON, seconds=100)
    bench.cut_power()
    bench.pc_error_s = 0
    assert age(bench) == (15, True)


def test_a_pc_clock_that_is_ahead_at_boot_can_be_put_right(bench):
    bench.cut_power(off_s=5 * DAY_S)
    bench.pc_error_s = YEAR_S
    assert bench.board.status()["lube_due"]  # it cannot be told from a year switched off, so it errs early
    bench.pc_error_s = 0
    assert (age(bench)[0], bench.board.status()["lube_due"]) == (5, False)


def test_greasing_without_a_pc_leaves_later_time_off_unknown(bench):
    bench.cut_power(off_s=50 * DAY_S)
    bench.device.lubricated("by the push button")
    bench.cut_power(off_s=7 * DAY_S)
    assert age(bench) == (0, False)
    assert bench.board.history()["events"][-1]["time_utc"] is None


def test_life_alarms(tmp_path):
    bench = Bench(tmp_path, direct(alarms={"life_warning": 0.5}))
    seen = []
    for share in (0.49, 0.02, 0.6):
        bench.board.correct(share * life_km(2000), add=True, mean_load_n=2000)
        status = bench.board.status()
        seen.append((status["life_used"], status["remaining_km"], status["alarms"]))
    assert seen == [
        (approx(0.49), approx(0.51 * life_km(2000)), []),
        (approx(0.51), approx(0.49 * life_km(2000)), ["life_warning"]),
        (approx(1.11), 0, ["life_warning", "life_exceeded"]),
    ]


def test_overload_stays_until_acknowledged(bench):
    bench.device.monitor.update(0, 16_000 * NEWTON, 0)
    bench.device.monitor.update(0, 0, 0)
    bench.wait(0.2)
    assert bench.hardware.pins[15] == 1
    bench.cut_power()
    bench.board.lubricated()
    bench.board.configure(direct(alarms={"pin": 15}, factors={"load": 2}))
    assert bench.board.status()["alarms"] == ["overload"]
    bench.board.acknowledge()
    bench.wait(0.2)
    status = bench.board.status()
    assert (status["alarms"], bench.hardware.pins[15], status["peak_load_n"]) == ([], 0, approx(16_000))


def test_a_heavier_job_shows_in_the_recent_forecast_within_days(bench):
    for day in range(103):
        for _ in range(4):
            bench.move(METRE, (1000 if day < 100 else 2000) * NEWTON, seconds=6 * HOUR_S, stroke=METRE)
    status = bench.board.status()
    left = 1 - 0.4 / life_km(1000) - 0.012 / life_km(2000)
    assert status["recent_mean_load_n"] == approx(2000, rel=1e-3)
    assert status["recent_remaining_h"] == approx(left * life_km(2000) * 1000 * 6, rel=1e-3)
    mean_n = ((100 * 1000**3 + 3 * 2000**3) / 103) ** (1 / 3)
    assert status["remaining_h"] == approx(left * life_km(mean_n) * 1000 * 6, rel=1e-3)


def test_half_a_cycle_after_a_correction_is_not_taken_for_the_recent_duty(bench):
    stroke_km = bench.board.read().settings["position"]["stroke_mm"] / 1e6
    bench.move(METRE, 1000 * NEWTON, seconds=10, stroke=METRE // 10)
    bench.board.correct(400, add=True)
    bench.move(METRE // 10, 2000 * NEWTON, seconds=0.1, stroke=METRE // 10)
    for status in bench.board.status(), bench.device.status():
        assert status["recent_remaining_km"] == approx(life_km(1000) - 400, rel=1e-3)
        assert status["recent_remaining_h"] == status["remaining_h"]
    bench.move(round(20 * stroke_km * 1000) * METRE, 2000 * NEWTON, stroke=METRE // 10)
    status = bench.board.status()
    assert status["recent_remaining_km"] == approx((1 - status["life_used"]) * life_km(2000), rel=1e-3)


def test_a_low_load_factor_for_the_measured_speed_is_a_warning(bench):
    bench.move(2 * METRE, NEWTON, seconds=1, stroke=METRE // 10 * 2)
    assert bench.board.status()["warnings"] == []
    bench.move(3 * METRE, NEWTON, seconds=1, stroke=METRE // 10 * 3)
    assert "below the maker's 2 to 3.5 for 3 m/s" in bench.board.status()["warnings"][0]


def test_a_new_rating_or_factor_re_rates_the_history(bench):
    bench.move(METRE, 1000 * NEWTON)
    totals = bench.board.read(spectrum=True).totals.to_dict()
    bench.board.configure(direct(spline={"c_n": 5000, "c0_n": 99_000}, factors={"load": 2}))
    reading = bench.board.read(spectrum=True)
    assert reading.status["life_used"] == approx(0.001 / life_km(1000, 2, 5000), rel=1e-3)
    assert reading.totals.to_dict() == totals


@pytest.mark.parametrize("load_n", [0, 500])
def test_a_new_torque_rating_re_rates_the_history_too(tmp_path, load_n):
    def axis(ct_nm):
        spline = {"model": None, "c_n": 10_000, "c0_n": 20_000, "ct_nm": ct_nm}
        return direct(
            spline=spline,
            torque={"driver": "external", "nm_per_count": 0.001},
            **{} if load_n else {"load": None},
        )

    bench = Bench(tmp_path, axis(100))
    bench.move(METRE, load_n * NEWTON, 10_000)
    bench.board.configure(axis(200))
    assert bench.board.status()["life_km"] == approx(
        life_km(load_n + 10_000 / 200 * 10, c_n=10_000), rel=1e-3
    )


@pytest.mark.parametrize(
    ("changes", "metres", "load_n"),
    [
        ({"load": {"n_per_count": 0.004}}, 1, 2000),
        ({"load": {"zero_counts": 250_000}}, 1, 500),
        ({"position": {"mm_per_count": 0.01}}, 2, 1000),
        ({"mounting": {"type": "lever", "arm_mm": 10, "force": "axial"}}, 1, 1420),
    ],
)
def test_a_new_calibration_scale_or_mounting_changes_only_what_follows(bench, changes, metres, load_n):
    bench.move(METRE, 1000 * NEWTON)
    before = bench.board.status()
    bench.board.configure(direct(**changes))
    assert [bench.board.status()[key] for key in ("distance_km", "life_used")] == [
        before["distance_km"],
        before["life_used"],
    ]
    bench.move(METRE, 1000 * NEWTON, stroke=50_000)
    assert bench.board.status()["life_used"] == approx(
        0.001 / life_km(1000) + metres / 1000 / life_km(load_n), rel=1e-3
    )


def test_a_retrofit_adds_travel_but_no_pace(bench):
    with pytest.raises(BoardError, match="no mean load"):
        bench.board.correct(500, add=True)
    bench.move(METRE, 1000 * NEWTON, seconds=HOUR_S)
    bench.board.correct(500, add=True, since_lube_km=40, note="five years unmonitored")
    reading = bench.board.read(spectrum=True)
    status = reading.status
    assert (status["distance_km"], status["lube_remaining_km"]) == approx((500.001, 60))
    assert status["remaining_h"] == approx((life_km(1000) - 500) * 1000, rel=1e-3)
    assert sum(distance for distance, _ in reading.totals.spectrum.values()) == reading.totals.distance


def test_a_bad_total_can_be_set(bench):
    bench.move(METRE, 1000 * NEWTON)
    bench.board.correct(31_900_000, add=True)
    bench.board.correct(120, add=False, mean_load_n=800, note="a glitch")
    status, entry = bench.board.status(), bench.board.history()["events"][-1]
    assert (status["distance_km"], status["life_km"], status["lube_remaining_km"]) == approx(
        (120, life_km(800), 99.999)
    )
    assert (entry["distance_km"], entry["new_distance_km"], entry["note"]) == (
        approx(31_900_000),
        120,
        "a glitch",
    )


def test_the_log_and_the_parts_are_bounded_and_the_largest_book_restores(bench, tmp_path_factory):
    for number in range(book.MAX_EVENTS + 2):
        bench.move((number + 1) * METRE, 1000 * NEWTON)
        bench.board.replaced(f"{number:02}" + '"' * 118)
    history = bench.board.history()
    assert [int(entry["note"][:2]) for entry in history["events"]] == list(range(2, 34))
    assert [part["distance_km"] for part in history["parts"]] == approx([n / 1000 for n in range(27, 35)])
    assert history["parts"][0]["mean_load_n"] == approx(1000, rel=1e-3)
    spare = Bench(tmp_path_factory.mktemp("spare")).board
    spare.restore(bench.board.backup())
    assert spare.history()["parts"] == history["parts"]


@pytest.mark.parametrize("note", ["é" * 61, "two\nlines", "\x03", "\ud800"])
def test_a_bad_note_is_refused(bench, note):
    with pytest.raises(InputError, match="one line of at most 120 bytes"):
        bench.board.lubricated(note)
