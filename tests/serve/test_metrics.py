import time
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from prometheus_client import generate_latest
from prometheus_client.parser import text_string_to_metric_families

from splinecore.status import ALARMS
from splinelife.serve.metrics import registry
from support import ROOT, axes

WITHOUT_A_READING = {"up", "read_failures_total", "board_restarts_total"}


def test_tbi_s_arm_in_base_units(plant):
    plant.add("a", "arm").run_arm()
    plant.poll()
    values = plant.metrics("a")
    expected = {
        "up": 1,
        "part_info": 1,
        "distance_meters": 1.2,
        "unmeasured_distance_meters": 0,
        "mean_load_newtons": 933.92,
        "recent_mean_load_newtons": 933.92,
        "life_rated_meters": 17_307_000,
        "life_used_ratio": 1.2 / 17_307_000,
        "life_remaining_meters": 17_307_000,
        "life_remaining_seconds": 17_307_000 / 0.3,  # 1.2 m took 4 s
    }
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    assert values["lube_remaining_meters"] == pytest.approx(100_000 - 1.2, abs=1e-3)
    assert values["lube_remaining_seconds"] == pytest.approx(180 * 86_400 - 4, abs=1)
    assert values["last_reading_timestamp_seconds"] == pytest.approx(time.time(), abs=600)
    assert {values[f"alarm:{name}"] for name in ALARMS} == {0}


def test_the_docs_list_every_metric(plant):
    plant.add("a", "arm").run_arm()
    plant.poll()
    text = (ROOT / "docs" / "serve.md").read_text(encoding="utf-8")
    assert [each.name for each in plant.samples() if f"`{each.name}`" not in text] == []


def test_a_stale_board_has_no_figures_and_no_quiet_alarms(plant):
    station = plant.add("a", "arm").run_arm()
    plant.poll()
    station.plugged = False
    plant.poll()
    assert set(plant.metrics("a")) == WITHOUT_A_READING | {"last_reading_timestamp_seconds"}
    assert plant.metrics("a")["up"] == 0
    assert {each.labels["axis"] for each in plant.samples()} == {"arm"}


def test_a_board_that_never_answered_is_down_under_its_port(plant):
    plant.add("a", "arm").plugged = False
    assert plant.metrics("a") == dict.fromkeys(WITHOUT_A_READING, 0)
    plant.poll()
    assert plant.metrics("a") == {"up": 0, "read_failures_total": 1, "board_restarts_total": 0}


def test_what_is_unknown_has_no_sample(plant):
    plant.add("blank")
    plant.add("unmoved", "arm")
    plant.poll()
    blank, unmoved = plant.metrics("blank"), plant.metrics("unmoved")
    assert blank["up"] == blank["alarm:not_configured"] == 1
    assert not {"life_used_ratio", "lube_remaining_meters", "part_info"} & set(blank)
    assert unmoved["life_used_ratio"] == 0
    assert not {"life_rated_meters", "mean_load_newtons", "static_safety_ratio"} & set(unmoved)


def test_two_boards_with_one_name_stay_apart(plant):
    plant.add("a", "arm").run_arm()
    plant.add("b", "arm")
    plant.poll()
    series = [(each.name, *sorted(each.labels.items())) for each in plant.samples()]
    assert len(series) == len(set(series))
    assert [plant.metrics(port)["distance_meters"] for port in "ab"] == pytest.approx([1.2, 0])
    assert "Same name as the board on b" in plant.get("/board?port=a").text


def test_a_renamed_axis_leaves_no_series_behind(plant):
    station = plant.add("a", "old")
    plant.poll()
    assert {each.labels["axis"] for each in plant.samples()} == {"old"}
    station.board.configure(axes.axis(name="new"))
    plant.poll()
    assert {each.labels["axis"] for each in plant.samples()} == {"new"}


def labels_of(look, **status):
    changed = replace(look, reading=replace(look.reading, status=look.reading.status | status))
    text = generate_latest(registry(lambda: [changed])).decode()
    families = [each for each in text_string_to_metric_families(text) if each.name.startswith("splinelife")]
    return [sample.labels for family in families for sample in family.samples]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(name=st.text("\"'\\n{},=# <&é軸", min_size=1, max_size=60))
def test_any_name_comes_out_of_the_label_as_it_went_in(plant, name):
    if not plant.fleet.pollers:
        plant.add("a", "arm")
        plant.poll()
    assert {labels["axis"] for labels in labels_of(plant.look("a"), name=name)} == {name}


def test_odd_firmware_does_not_fail_the_scrape(plant):
    plant.add("a", "arm")
    plant.poll()
    labels = labels_of(plant.look("a"), name="a\ud800", alarms=["from_the_future"])
    assert {"axis": "a?", "port": "a", "alarm": "from_the_future"} in labels
