"""What a board learns and logs by itself, and the watchers that make it do so."""

import json

import pytest

from splinecore.upkeep import MAX_LEARNT, Upkeep
from support.bench import HOUR_S, Bench
from support.round_numbers import settings


def configured(folder, **options):
    bench = Bench(folder, **options)
    bench.device.axis.maintain("configure", {"settings": json.dumps(settings())})
    return bench


def entries(bench):
    return [" ".join([each["event"], *each.get("alarms", [])]) for each in bench.board.history()["events"]]


def test_what_is_learnt_is_saved_and_belongs_to_the_part(tmp_path):
    bench = configured(tmp_path)
    bench.device.monitor.upkeep.learn("swing", -(10**20))
    bench.wait(56)
    bench.cut_power()
    assert bench.device.monitor.upkeep.learnt == {"swing": -(10**20)}
    bench.board.replaced()
    assert bench.device.monitor.upkeep.learnt == {}


def test_only_a_few_whole_numbers_can_be_learnt():
    upkeep = Upkeep()
    with pytest.raises(ValueError, match="whole"):
        upkeep.learn("swing", 0.5)
    for number in range(MAX_LEARNT):
        upkeep.learn(str(number), number)
    with pytest.raises(ValueError, match="at most"):
        upkeep.learn("one more", 1)
    assert len(upkeep.learnt) == MAX_LEARNT


def test_a_watcher_sees_travel_and_services_and_raises_alarms(tmp_path):
    class Watcher:
        counts = 0
        verb = None

        def tick(self, ms, counts):
            self.counts += counts

        def alarms(self, totals):
            return ["position_fault"] if self.counts else []

        def serviced(self, verb):
            self.verb = verb

    bench, watcher = configured(tmp_path), Watcher()
    bench.device.axis.watch(watcher)
    assert bench.device.status()["alarms"] == []
    bench.move(4000, stroke=1000)
    bench.wait(1)
    bench.board.lubricated()
    assert (watcher.counts, watcher.verb) == (4000, "lubricated")
    assert bench.device.status()["alarms"] == ["position_fault"]


def test_an_embedded_board_logs_an_alarm_at_the_next_standstill(tmp_path):
    bench = configured(tmp_path, standalone=False)
    before = bench.flash()
    bench.move(1000, stroke=100)
    bench.device.axis.log_alarm("sensor_fault", "load: no reading")
    bench.move(10_000, stroke=100, seconds=10)
    assert bench.flash() == before
    bench.wait(1)
    bench.cut_power()
    assert entries(bench) == ["configured", "alarm sensor_fault"]
    assert bench.board.history()["events"][-1]["note"] == "load: no reading"
    assert bench.device.monitor.totals().distance == 11_000 * 10**10


def test_an_alarm_that_comes_at_every_boot_is_logged_once_in_six_hours_or_after_a_service(tmp_path):
    bench = configured(tmp_path)
    for _ in range(3):
        bench.cut_power()
        bench.device.axis.log_alarm("sensor_fault")
        bench.wait(1)
    assert entries(bench) == ["configured", "alarm sensor_fault"]
    for change, count in [(lambda: bench.wait(6 * HOUR_S, 600), 2), (bench.board.lubricated, 3)]:
        change()
        bench.device.axis.log_alarm("sensor_fault")
        bench.wait(1)
        assert entries(bench).count("alarm sensor_fault") == count


def test_a_frequent_alarm_pushes_out_neither_services_nor_a_rare_alarm(tmp_path):
    bench = configured(tmp_path)
    bench.device.axis.log_alarm("position_fault")
    for _ in range(34):
        bench.device.axis.log_alarm("sensor_fault")
        bench.wait(6.1 * HOUR_S, 6 * HOUR_S)
    assert entries(bench) == ["configured", "alarm position_fault"] + ["alarm sensor_fault"] * 7
