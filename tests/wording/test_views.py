"""What the status, the page and the reports say of a life and of what it rests on."""

import html
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from prometheus_client import generate_latest

from splinecore.status import status_of
from splinecore.totals import Totals
from splinelife.cli.status_view import print_status
from splinelife.client import Reading
from splinelife.report import life
from splinelife.report.board import _moments, board_report
from splinelife.report.page import Report
from splinelife.serve import metrics, page
from splinelife.serve.poller import Look
from splinelife.serve.trends import Plots
from splinelife.wording.figures import distance, duration, figure, percent
from splinelife.wording.status import leading_forecast, status_rows
from support import axes
from support.bench import Bench

SETTINGS = axes.settings()
RUNNING = status_of(Totals(), SETTINGS) | {
    "name": "arm",
    "model": "SLF25",
    "warnings": [],
    "distance_km": 1000.0,
    "powered_h": 500.0,
    "mean_load_n": 1120.0,
    "life_km": 8100.0,
    "life_used": 1000 / 8100,
    "remaining_km": 7100.0,
    "remaining_h": 3550.0,
}
NEWER_KEYS = ("entered_km", "computed_km", "load_source", "life_without_preload_km", "design_load_n")


def look_of(status):
    return Look("a", Reading(status, Totals(), SETTINGS, 0, "boot", {}), age_s=0)


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", markup, flags=re.S)).split())


@pytest.fixture(params=["status", "page", "report"])
def view(request, capsys):
    def show(status):
        if request.param == "status":
            print_status(status)
            return " ".join(capsys.readouterr().out.split())
        if request.param == "page":
            return text_of(page.board(look_of(status), [], Plots()))
        sections = [life.design(status)]
        return text_of(
            Report("board", "", "", life.verdict(status), life.figures(status), [], sections, []).html()
        )

    return show


def test_the_shorter_forecast_leads(view):
    text = view(RUNNING | {"recent_remaining_km": 988.0, "recent_remaining_h": 494.0}).lower()
    assert text.index("988 km") < text.index("7,100 km") and text.index("recent duty") < text.index(
        "mean duty"
    )
    text = view(RUNNING | {"recent_remaining_km": 9880.0, "recent_remaining_h": 4940.0}).lower()
    assert text.index("7,100 km") < text.index("9,880 km") and text.index("mean duty") < text.index(
        "recent duty"
    )


def test_at_one_load_the_faster_pace_leads():
    forecast = leading_forecast(RUNNING | {"recent_remaining_km": 7100.0, "recent_remaining_h": 1200.0})
    assert (forecast.recent, forecast.hours) == (True, 1200)


@given(st.floats(0, 1e7), st.none() | st.floats(0, 1e7))
def test_the_leading_forecast_is_never_the_longer(mean_km, recent_km):
    forecast = leading_forecast(RUNNING | {"remaining_km": mean_km, "recent_remaining_km": recent_km})
    assert forecast.km == pytest.approx(mean_km if recent_km is None else min(mean_km, recent_km), rel=0.002)


def test_the_recent_figures_reach_prometheus():
    look = look_of(RUNNING | {"recent_remaining_km": 988.0, "recent_remaining_h": 494.0})
    text = generate_latest(metrics.registry(lambda: [look])).decode()
    values = {name: float(value) for name, value in re.findall(r"^splinelife_(\w+){.*} (.*)", text, re.M)}
    assert values["life_forecast_meters"] == values["recent_life_remaining_meters"] == 988_000
    assert values["life_forecast_seconds"] == values["recent_life_remaining_seconds"] == 494 * 3600
    assert values["life_remaining_meters"] == 7_100_000


def test_what_the_life_rests_on_shows(view):
    travel = {"entered_km": 600.0, "unmeasured_km": 30.0, "computed_km": 370.0, "load_source": "motion"}
    preload = {"life_without_preload_km": 21_000.0, "preload_estimated_km": 250.0}
    text = view(RUNNING | travel | preload | {"design_load_n": 1000.0, "design_life_km": 11_380.0})
    for words in (
        *("600 km", "entered by hand", "30 km", "without a reading", "370 km", "with a computed load"),
        *("process forces", "crashes", "sideways acceleration"),
        *("21,000 km", "an estimate for 250 km"),
        "1,000 N; the computed load is 12 % higher",
        "11,380 km; the life at the computed load is 29 % shorter",
    ):
        assert words in text


def test_a_status_without_the_newer_keys_and_an_alarm_from_the_future(view):
    old = {key: value for key, value in RUNNING.items() if key not in NEWER_KEYS}
    text = view(old | {"alarms": ["from_the_future"]})
    assert "'from_the_future', which this splinelife does not know" in text
    assert not re.search("entered|computed|preload|esigned", text)


@pytest.mark.parametrize(
    ("alarm", "state", "level"),
    [
        *((name, "warning", "warn") for name in ("no_travel", "no_load", "short_stroke", "unsaved")),
        ("counting_stopped", "warning", "warn"),
        ("history_behind", "alarm", "bad"),
        ("from_the_future", "alarm", "bad"),
    ],
)
def test_each_alarm_has_its_level(alarm, state, level):
    status = RUNNING | {"alarms": [alarm]}
    assert (page.Row(look_of(status)).state, life.verdict(status).level) == (state, level)


@given(st.floats(-11, 14))
def test_no_figure_has_an_exponent(power):
    value = 10**power
    assert not re.search(
        r"\de[-+]", " ".join([percent(value / 100), figure(value), distance(value), duration(value)])
    )


def test_a_retrofit_reads_as_people_write_it(tmp_path):
    bench = Bench(tmp_path, axes.axis(axes.DIRECT))
    bench.move(12_000, 50_000, seconds=267)
    rows = dict(status_rows(bench.board.status()))
    assert (rows["Life used"], rows["Distance"]) == ("< 0.000001 %", "0.06 m")
    bench.board.correct(14_000, add=True, mean_load_n=500)
    _, value, remark = board_report(bench.board).figures[0]
    assert (value, remark) == ("14,000 km", "14,000 km entered by hand, and 0.06 m counted in 4.45 min")


def test_a_wrong_configure_and_its_repair_are_steps_and_no_slow_climb(tmp_path):
    bench = Bench(tmp_path, axes.axis())
    bench.board.correct(17_307 / 2, add=True, mean_load_n=933.92)
    for load_factor in (1, 1.5):
        bench.wait(3600)
        bench.board.configure(axes.axis(factors={"load": load_factor}))
    bench.wait(3600)
    moments = _moments(bench.board.history()["events"], bench.board.status())
    used = [round(each.life_used, 2) for each in moments if each.hours > 0.5]
    assert used == [0.5, 0.15, 0.15, 0.5, 0.5]  # f_W 1 in the place of 1.5 divides it by 3.375


def test_an_estimated_grease_age_is_not_called_a_bound():
    rows = dict(status_rows(RUNNING | {"lube_age_exact": False, "lube_age_estimated": True}))
    assert rows["Relubrication"] == "in 100 km or about 180 days" and rows["Grease age"].startswith("about")
