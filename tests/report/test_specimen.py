"""A specimen's report after a failure and after wrong settings, and a report as a PDF."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from splinelife.lab import closing, recorder
from splinelife.report import pdf
from support import need_program
from support.axes import DIRECT, axis
from support.bench import Bench


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("flash").mkdir()
    return Bench(tmp_path / "flash", axis(DIRECT))


@pytest.fixture
def log(bench):
    specimen, news = recorder.new_specimen(Path("s.csv"), bench.board, "s", "", None)
    log = recorder.Recorder(specimen, bench.board, recorder.Plan(), bool, bench.pc_time_s)
    log.write(news, True)
    return log


def run(bench, metres):
    bench.move(metres * 200_000, 500_000, stroke=200_000, seconds=metres)


def page(cli):
    result = cli("report", "s.csv", "--json").json
    return result, Path(result["file"]).read_text(encoding="utf-8")


@pytest.mark.parametrize(("outcome", "level"), [("failed", "warn"), ("suspended", "good")])
def test_past_its_rated_life_only_a_survivor_is_green_and_neither_has_a_forecast(
    cli, bench, log, outcome, level
):
    bench.board.correct(20_000, add=True, mean_load_n=1000, since_lube_km=0)
    closing.close(log.specimen, Path("t.csv"), outcome, "", None, log.look(), 0)
    result, html = page(cli)
    assert result["level"] == level
    assert "forecast" not in html.partition("<body>")[2].lower() and "without a valid reading" in html


def test_wrong_settings_and_their_repair_are_steps_and_no_slope(cli, bench, log):
    """f_W of 3 for 1.5 is eight times the wear. Between the steps, the curve rises as the travel does."""
    for load_factor in (1.5, 3, 1.5):
        run(bench, 4)
        bench.board.configure(axis(DIRECT, factors={"load": load_factor}))
        log.write(log.look(), True)
    curve = page(cli)[1].partition('aria-label="Life used so far"')[2]
    points = [
        tuple(map(float, pair.split(","))) for pair in re.search('"main" points="([^"]*)', curve)[1].split()
    ]
    (x0, y0), (x1, y1) = points[:2]
    scaled = [((x - x0) / (x1 - x0), (y - y0) / (y1 - y0)) for x, y in points]
    assert [x for x, _ in scaled] == approx([0, 1, 2, 2, 3, 3], abs=0.05)
    assert [y for _, y in scaled] == approx([0, 1, 2, 16, 24, 3], rel=0.05)


def test_a_pdf_is_a_pdf_and_replaces_none_but_our_own(cli, log, tmp_path):
    need_program("chromium", "chromium-browser", "google-chrome")
    reader = need_program("pdftotext")
    assert cli("report", "s.csv", "-o", "r.PDF", "--title", "Rig 7").code == 0
    read = subprocess.run([reader, "r.PDF", "-"], capture_output=True, encoding="utf-8", check=True)
    assert "Rig 7" in read.stdout and "page.html" not in read.stdout and read.stderr == ""
    pdf.check_output("r.PDF")
    assert not list(tmp_path.glob("splinelife-*"))
    Path("drawing.pdf").write_bytes(b"%PDF-1.4\n%%EOF\n")
    assert "is not a report" in cli("report", "s.csv", "-o", "drawing.pdf").err


def test_without_a_browser_no_file_is_written_and_the_way_is_shown(cli, log, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(pdf, "_usual_places", list)
    outcome = cli("report", "s.csv", "-o", "r.pdf")
    assert outcome.code == 2 and "print it to PDF" in outcome.err and not Path("r.pdf").exists()


def test_a_browser_that_prints_nothing_is_named(cli, log, monkeypatch):
    monkeypatch.setenv(pdf.BROWSER_VARIABLE, sys.executable)
    outcome = cli("report", "s.csv", "-o", "r.pdf")
    assert outcome.code == 5 and "printed no PDF" in outcome.err and not Path("r.pdf").exists()
