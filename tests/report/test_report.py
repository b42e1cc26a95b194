"""Reports of each kind: their figures against print, their plots read back from the SVG, and users' text."""

import math
import re
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinecore.totals import FM_PER_KM, Totals
from splinelife.lab import closing, recorder
from splinelife.lab.ledger import News
from splinelife.logs import Chunk
from splinelife.report.chart import linear, logarithmic
from splinelife.report.plots import bands
from splinelife.report.profile import Profile
from splinelife.sim.motion import Stretch
from support import reference_case
from support.axes import DIRECT, axis, settings, write_axis
from support.bench import Bench, served
from support.browser import browser_page

NASTY = "<script>document.title=1</script><b>&amp;"
LIVES = "specimen,life_km,status,load_n,model,c_n,closed,note,format\n"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def report(cli):
    """The command's JSON, with the page as `html` and its words as `text`."""

    def make(*arguments):
        result = cli("report", *arguments, "--json").json
        html = Path(result["file"]).read_text(encoding="utf-8")
        assert not re.search(r"\b(nan|inf|None)\b", html)
        return result | {"html": html, "text": unescape(" ".join(re.sub("<[^>]*>", " ", html).split()))}

    return make


@pytest.fixture
def bench(tmp_path):
    (tmp_path / "flash").mkdir()
    return Bench(tmp_path / "flash", axis(DIRECT, name=NASTY))


def run(bench, metres, load_n):
    bench.move(metres * 200_000, load_n * 500, stroke=200_000, seconds=metres)


@pytest.fixture
def specimen(bench):
    """30 m at 1,100 N and 10 m at 2,200 N: mean 1,541 N, L10 3,852 km. The 10 m do 8/11 of the damage."""
    specimen, news = recorder.new_specimen(Path("s.csv"), bench.board, NASTY, NASTY, None)
    log = recorder.Recorder(specimen, bench.board, recorder.Plan(), bool, bench.pc_time_s)
    log.write(news, True)
    for metres, load_n in ((30, 1100), (10, 2200)):
        run(bench, metres, load_n)
        bench.board.lubricated(NASTY)
        log.write(log.look(), True)
    bench.board.backup().save("board.json")
    return specimen


def plotted(html, name, style):
    """The points of a chart's line, as fractions of its frame."""
    svg = html[html.index(f'aria-label="{name}"') :]
    left, top, bottom, right = map(float, re.search(r'"frame" d="M(\d+) (\d+)V(\d+)H(\d+)"', svg).groups())
    pairs = [pair.split(",") for pair in re.search(f'class="{style}" points="([^"]*)"', svg)[1].split()]
    return np.array(
        [[(float(x) - left) / (right - left), (bottom - float(y)) / (bottom - top)] for x, y in pairs]
    )


@pytest.mark.parametrize(
    ("file", "kind"), [("s.csv", "totals_log"), ("s.csv.json", "totals_log"), ("board.json", "backup")]
)
def test_a_specimen_and_its_board_give_the_same_figures(report, specimen, file, kind):
    result = report(file)
    assert (result["kind"], result["level"]) == (kind, "good")
    assert result["verdict"] == "0.00104 % of the rated life is used"
    for words in (
        "1,541 N",
        "3,852 km",
        "2,048 to 3,072 N 10 m 25.0 % 72.7 %",
        "lubricated 0.03 km",
        NASTY,
    ):
        assert words in result["text"]
    assert "<script" not in result["html"] and "<b>" not in result["html"]
    past = plotted(result["html"], "Life used so far", "main")
    assert next(point for point in past if point[1] > 0) / past[-1] == approx([3 / 4, 3 / 11], abs=0.01)
    assert plotted(result["html"], "Forecast of the life used", "forecast")[-1] == approx(
        [1070 / 1500, 1], abs=0.01
    )


def test_a_log_without_its_record_and_saved_by_a_spreadsheet(report, specimen):
    pd.read_csv("s.csv")[::-1].to_csv("copy.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    result = report("copy.csv")
    assert result["verdict"] == "0.00104 % of the rated life is used" and "1,541 N" in result["text"]
    assert "no settings and no spectrum" in result["warnings"][0]


def test_the_forecast_shows_a_recent_change_of_duty(report, specimen, bench):
    """A metre a day at 4,400 N, where L10 is 165.5 km, takes 165,500 days."""
    log = recorder.Recorder(specimen, bench.board, recorder.Plan(), bool, bench.pc_time_s)
    run(bench, 1, 4400)
    bench.wait(24 * 3600, step_s=480)
    log.write(log.look(), True)
    hours = re.search(r"last day or two, the rated life ends in ([\d,]+) h", report("s.csv")["text"])[1]
    assert int(hours.replace(",", "")) == approx(165_500 * 24, rel=1e-3)


def test_a_closed_specimen_has_no_forecast(report, specimen, bench):
    closing.close(specimen, Path("t.csv"), "failed", "pitting", 0.03, News(), int(bench.pc_time_s()))
    result = report("s.csv")
    assert (result["verdict"], result["level"]) == ("Failed at 0.03 km", "bad")
    assert "rated life of 10,59" in result["text"] and "pitting" in result["text"]
    assert "Forecast" not in result["html"]


@pytest.mark.parametrize(
    ("km", "level", "verdict"),
    [
        (0, "unknown", "There is no life figure yet"),
        (12_000, "warn", "Plan a replacement; 85.1 % of the rated life is used"),
        (15_000, "bad", "The rated life is used up: 106 %"),
    ],
)
def test_the_verdict_on_a_live_board(report, bench, km, level, verdict):
    if km:
        bench.board.correct(km, add=True, mean_load_n=1000, since_lube_km=0)
    with served(bench.state, moves=lambda settings: iter([still()] * 9)) as server:
        result = report("--port", server.url)
    assert (result["kind"], result["level"], result["verdict"]) == ("board", level, verdict)
    assert ("entered by a correction" in result["text"]) == bool(km)


def still():
    return Stretch(np.full(1, 1000.0), np.zeros(1), np.zeros(1), None)


def test_lost_totals_are_never_called_a_young_part(report, bench):
    for file in (bench.state / "splinelife-data").iterdir():
        file.write_bytes(b"")
    bench.cut_power()
    bench.board.configure(axis(DIRECT))
    run(bench, 2, 1000)
    bench.board.backup().save("board.json")
    result = report("board.json")
    assert result["level"] == "bad" and "life used is not known" in result["verdict"]


def test_the_makers_arm_as_a_load_log(report, tmp_path):
    out = np.linspace(0, 300, 601)
    log = pd.DataFrame({"position_mm": [*out, *out[::-1]], "load_n": 294.3, "torque_nm": 8.829})
    log.to_csv("arm.csv", index=False)
    result = report("arm.csv", "--axis", write_axis(tmp_path / "arm.toml"))
    assert (result["kind"], result["verdict"]) == ("load_log", "This duty gives a rated life of 17,307 km")
    x, y = plotted(result["html"], "Load against position", "main").T
    assert y * 1500 == approx(294.3 * (300 + 300 * x) / 200 + 57.62 * 8.829 / 2, rel=0.005)


@pytest.mark.parametrize(
    ("text", "options", "verdict"),
    [
        (
            "time_s,load_n\n0,1000\n1,1000\n",
            ("--speed-mm-s", 10),
            "This duty gives a rated life of 14,098 km",
        ),
        ("position_mm,load_n\n5,1000\n5,1000\n", (), "There is no life figure yet"),
        ("position_mm,load_n\n0,0\n5,0\n", (), "0 % of the rated life is used"),
        (
            "position_mm,load_n\n0,20000\n5,20000\n",
            (),
            "This duty gives a rated life of 1.762 km, but overloads the part",
        ),
    ],
)
def test_odd_load_logs(report, text, options, verdict):
    Path("log.csv").write_text(text)
    assert report("log.csv", "--model", "SLF25", "--fw", 1.5, *options)["verdict"] == verdict


@pytest.mark.parametrize(
    ("factor", "status", "level"),
    [
        (10, "failed", "good"),
        (1, "failed", "warn"),
        (0.1, "failed", "bad"),
        (10, "suspended", "good"),
        (0.1, "suspended", "warn"),
    ],
)
def test_a_campaign_is_judged_against_the_catalogue(report, factor, status, level):
    """The catalogue gives 400 km at C/2, and these lives have a B10 of about 400 km times the factor."""
    lives = 400 * factor * (np.log(1 - (np.arange(8) + 0.5) / 8) / math.log(0.9)) ** (1 / 2)
    rows = [f"s{n},{life},{status},4918,SLF25,9836,,{NASTY},1\n" for n, life in enumerate(lives)]
    Path("t.csv").write_text(LIVES + "".join(rows))
    result = report("t.csv")
    assert (result["kind"], result["level"]) == ("life_table", level)
    assert "L10 of 400 km" in result["text"] and NASTY in result["text"] and "<script" not in result["html"]


def test_published_lives(report):
    result = report(reference_case("life/shock_absorber_38.csv"))
    assert result["verdict"] == "B10 is 13,600 km" and "9,371 to 17,291 km" in result["text"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time_s,load_n\n1,500\n2,600\n3,700\n", (), "looks like a load log"),
        ("time_s,position_mm,load_n,status\n1,1,500,1\n", (), "looks like a load log"),
        ("life_km\n1\n2\n", ("--port", "loop://"), "--port does not apply"),
        ("life_km\n1\n2\n", ("--rate-hz", 5), "--rate-hz does not apply"),
        ("life_km\n1\n2\n", ("-o", "data.csv"), "is not a report"),
        ('{"kind": "other"}', (), "not a whole splinelife backup"),
        ('// rig 2\n{"kind": "splinelife backup"}', (), "not a whole splinelife backup"),
        ("distance_km,life_used\n1,2\n", (), "lacks the columns"),
    ],
)
def test_refusals_write_nothing(cli, tmp_path, text, options, message):
    (tmp_path / "data.csv").write_text(text)
    outcome = cli("report", "data.csv", *options)
    assert outcome.code == 2 and message in outcome.err
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]


@given(st.lists(st.floats(-1e15, 1e15), min_size=1, max_size=4), st.booleans())
def test_a_linear_scale_holds_its_values_and_no_two_ticks_read_alike(values, zero):
    scale = linear("", values, zero=zero)
    assert all(-0.01 <= scale.fraction(value) <= 1.01 for value in values)
    assert 2 <= len(scale.ticks) == len({label for _, label in scale.ticks}) <= 8


@given(st.floats(1e-30, 1e30), st.floats(1, 1e30))
def test_a_logarithmic_scale_holds_its_values(low, spread):
    scale = logarithmic("", low, low * spread)
    assert -1e-9 <= scale.fraction(low) <= scale.fraction(low * spread) <= 1 and len(scale.ticks) <= 14


@given(st.dictionaries(st.integers(1, 50), st.integers(1, 10**6), min_size=1))
def test_joining_bands_loses_no_distance_and_no_damage(kilometres):
    totals = Totals()
    for band, km in kilometres.items():
        totals.charge(band, km * FM_PER_KM, km * FM_PER_KM * 3**band)
    shown = bands(totals)
    assert sum(band.distance_km for band in shown) == approx(sum(kilometres.values()))
    assert sum(band.damage for band in shown) == approx(1)


@given(st.integers(1, 400))
def test_the_profile_does_not_depend_on_where_chunks_split(rows):
    x = np.abs(np.arange(400.0) - 150) * 1.1
    profiles = Profile(settings()), Profile(settings())
    for profile, size in zip(profiles, (rows, 400), strict=True):
        for start in range(0, 400, size):
            part = x[start : start + size]
            profile.add(Chunk(None, part, part % 7, part % 3, False, 0))
    assert np.array(profiles[0].points(), float) == approx(np.array(profiles[1].points(), float), nan_ok=True)


def test_in_a_browser_text_stays_text_nothing_is_fetched_and_it_prints(report, specimen):
    address, fetched = Path(report("s.csv")["file"]).resolve().as_uri(), []
    with browser_page() as page:
        page.on("request", lambda request: fetched.append(request.url))
        page.goto(address)
        assert page.inner_text("h1") == NASTY and page.title().startswith(NASTY)
        assert page.locator("script, b").count() == 0 and fetched == [address]
        assert page.locator("main > :first-child").get_attribute("id") == "verdict"
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) in (2, 3)
        page.set_viewport_size({"width": 390, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
