"""The trend from the record, on the page and in the report, and the search for a lasting rise in load."""

import re
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splinecore.upkeep import DAY_S
from splinelife.plant.load_trend import lasting_rise
from splinelife.report.board import board_report
from splinelife.report.calendar import calendar
from splinelife.report.trend import Trend, rise_text
from support import axes
from support.browser import browser_page
from support.pasts import daily_points

WEEK = [500] * 5 + [None] * 2


def test_a_rise_is_dated_and_sized():
    points = daily_points(WEEK * 8 + [load and 650 for load in WEEK * 2])
    rise = lasting_rise(points)
    assert (rise.before_n, rise.after_n) == pytest.approx((500, 650))
    assert rise.since_s == points[56].time_s
    assert "30 % higher since about 2024-01-09: 650 N, against 500 N" in rise_text(rise)
    assert "2.2 times as fast" in rise_text(rise)  # 1.3³


def test_a_slow_creep_is_a_rise():
    assert lasting_rise(daily_points([500 + day for day in range(300)]))


@pytest.mark.parametrize(
    "loads_n",
    [
        pytest.param([500] * 60 + [900] * 9, id="not yet lasting"),
        pytest.param([500] * 60 + [900] * 20 + [500] * 10, id="over again"),
        pytest.param([500] * 60 + [550] * 60, id="small"),
        pytest.param([500] * 60 + [500] * 12 + [5000] + [500] * 3, id="one crash"),
        pytest.param(([500] * 40 + [800] * 20) * 3, id="a job that comes round"),
        pytest.param([200] * 5 + [500] * 60, id="a light first week"),
        pytest.param([800] * 60 + [500] * 60, id="a fall"),
        pytest.param([500] * 60 + [800] * 400, id="the usual load for a year now"),
        pytest.param([None] * 60, id="parked"),
    ],
)
def test_what_is_no_lasting_rise(loads_n):
    assert lasting_rise(daily_points(loads_n)) is None


@given(st.lists(st.floats(465, 534) | st.none(), max_size=80))
def test_loads_within_15_percent_of_each_other_never_rise(loads_n):
    assert lasting_rise(daily_points(loads_n)) is None


@given(st.integers(0, 4_000_000_000), st.floats(0, 9), st.integers(3, 9))
def test_a_calendar_axis_has_a_few_ticks_inside_it(start_s, digits, most):
    scale = calendar(start_s, start_s + int(10**digits), most)
    assert len(scale.ticks) <= most + 1
    assert all(0 <= scale.fraction(at_s) <= 1 for at_s, _ in scale.ticks)


def test_ten_years_make_a_small_picture():
    trend = Trend(daily_points([500 + day % 50 for day in range(3650)]), [], None)
    assert sum(map(len, trend.charts(580))) < 20_000


def test_the_page_and_the_report_show_the_trend_and_a_spare_does_not_hide_it(recording_plant):
    plant = recording_plant
    station = plant.add("a", "press", base=axes.DIRECT)
    station.pc_error_s = time.time() - 30 * DAY_S - station.pc_time_s()
    for day in range(28):
        plant.poll(after_s=DAY_S)
        station.work_a_day(1000 if day < 16 else 1400)
        if day == 5:
            station.board.lubricated()
        if day == 10:
            station.board.replaced()
    plant.poll(after_s=DAY_S)

    report = board_report(plant.fleet.pollers["a"].board).html()
    assert "40 % higher" in report and len(re.findall('aria-label="[^"]* over calendar time', report)) == 2
    with browser_page() as page:
        page.goto(plant.web.url)
        assert page.inner_text(".axis.ok .chip.rise") == "load up 40 %"
        page.click(".axis")
        assert "1,400 N, against 1,000 N before" in page.inner_text("#rise")
        assert page.locator("form, button, input").count() == 0
        for width in (1100, 320):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") == width
            life, load = page.locator("#trend .plots > svg:visible").all()
            line = life.locator("polyline.main").bounding_box()
            for style, day in (("greased", 6), ("replaced", 11)):
                mark = life.locator(f"svg .{style}").bounding_box()
                assert (mark["x"] - line["x"]) / line["width"] == pytest.approx(day / 28, abs=0.03)
            assert load.locator("svg .risen").is_visible()

        spare = plant.add("spare", "press", base=axes.DIRECT)
        spare.pc_error_s = time.time() - spare.pc_time_s()
        del plant.fleet.pollers["spare"]
        spare.board.port = "a"
        plant.fleet.add(spare.board)
        plant.poll()
        page.reload()
        assert "history behind" in page.inner_text(".board.alarm .advice")
        assert "restore --last" in page.inner_text(".advice") and "%" not in page.inner_text(".lead")
        assert page.locator("#trend .plots > svg:visible").count() == 2
    assert plant.metrics("a")["alarm:history_behind"] == 1
