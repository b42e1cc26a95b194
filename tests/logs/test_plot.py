"""`replay --plot`."""

from xml.etree import ElementTree

import numpy as np
from pytest import approx

SVG = "{http://www.w3.org/2000/svg}"


def shapes(chart, style):
    """The corners of each shape, as fractions of the chart's width and height."""
    window = chart.find(f"{SVG}svg")
    left, top, width, height = map(float, window.get("viewBox").split())
    found = []
    for shape in window.iterfind(f"*[@class='{style}']"):
        x, y = np.array([point.split(",") for point in shape.get("points").split()], float).T
        found.append(((x - left) / width, 1 - (y - top - 2) / (height - 4)))
    return found


def test_the_plot_marks_what_is_missing_and_keeps_a_spike(write, run, tmp_path):
    """Ten seconds at 1 kHz, with no rows from 2 to 4 s, a remark at 5 s and a spike at 8 s."""
    rows = [
        f"{ms / 1000},{ms / 100},{1000 if ms == 8001 else 250}"
        for ms in range(10_001)
        if not 2000 < ms < 4000
    ]
    rows.insert(3001, "door open")
    log = write("time_s,position_mm,<b>load</b> (N)\n" + "\n".join(rows))
    assert run(log, "--plot", tmp_path / "plot.svg").code == 0
    root = ElementTree.parse(tmp_path / "plot.svg").getroot()
    position, load = root.iterfind(f".//{SVG}svg[@role='img']")
    assert "Load: column 3 '<b>load</b> (N)', in N" in root.itertext()
    for x, y in shapes(position, "band"):
        assert y == approx(x, abs=0.002)
    gap_x = shapes(load, "gap")[0][0]
    assert (gap_x.min(), gap_x.max()) == approx((0.2, 0.4), abs=0.001)
    (before, _), (x, y) = shapes(load, "band")
    assert (before.max(), x.min(), x[y.argmax()], y.max()) == approx((0.2, 0.4, 0.8, 1), abs=0.002)
    mark = float(load.find(f"{SVG}circle[@class='mark']").get("cx"))
    left, _, width, _ = map(float, load.find(f"{SVG}svg").get("viewBox").split())
    assert (mark - left) / width == approx(0.5, abs=0.002)


def test_a_page_for_a_log_of_one_row_without_time(write, run, tmp_path):
    assert run(write("position_mm,load_n\n5,1\n"), "-o", tmp_path / "plot.html").code == 0
    assert ">Row</text>" in (tmp_path / "plot.html").read_text(encoding="utf-8")


def test_the_plot_cannot_replace_the_log(write, run):
    log = write("position_mm,load_n\n5,1\n")
    assert ".svg or .html" in run(log, "--plot", log).err
    assert log.read_text() == "position_mm,load_n\n5,1\n"
