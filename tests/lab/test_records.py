"""A life table that holds up: each spline once, what was not measured, and the names in any code page."""

import csv
import shutil

import pandas as pd
import pytest
from pytest import approx

from splinelife.errors import InputError
from splinelife.lab import campaign, closing, recorder
from splinelife.sim.preset import preset
from splinelife.weibull import read_lives
from support import ROOT
from support.axes import DIRECT, axis
from support.bench import Bench, served

RELEASED = ROOT / "tests" / "released" / "fixtures"


def start(lab, file, **options):
    lab.path = lab.folder / file
    lab.path.parent.mkdir(exist_ok=True)
    lab.start(lab.path.stem, **options)
    return lab.specimen


def close(lab, specimen, at_km=None):
    news = recorder.catch_up(specimen, lab.board, False)
    row = closing.close(specimen, lab.folder / "t.csv", "failed", "", at_km, news, int(lab.bench.pc_time_s()))
    lab.warnings += news.warnings
    return row


def entered(lab):
    return pd.read_csv(lab.folder / "t.csv").specimen.tolist()


@pytest.mark.parametrize("between", ["nothing", "travel", "power cut", "grease"])
@pytest.mark.parametrize("marked", [True, False], ids=["configured", "as the simulator presets it"])
def test_two_logs_of_one_spline_give_one_row(lab, between, marked):
    if not marked:
        (lab.folder / "plain").mkdir()
        lab.bench = Bench(lab.folder / "plain")
        preset(lab.bench.rig, [axis(DIRECT)])
    first, second = start(lab, "one/a.csv"), start(lab, "two/b.csv")
    lab.run(2)
    close(lab, first)
    {
        "nothing": lambda: None,
        "travel": lambda: lab.run(1),
        "power cut": lambda: (lab.bench.wait(120), lab.bench.cut_power()),
        "grease": lab.board.lubricated,
    }[between]()
    with pytest.raises(InputError, match="'b' is the spline that .* has as 'a', on line 2"):
        close(lab, second)
    assert entered(lab) == ["a"] and second.closed is None


def test_a_log_that_starts_later_is_a_twin_if_it_shares_travel(lab):
    first = start(lab, "a.csv")
    lab.run(2)
    second = start(lab, "b.csv", earlier="ignore")
    lab.run(2)
    close(lab, first)
    with pytest.raises(InputError, match="One spline gives one life"):
        close(lab, second)


def test_a_row_that_names_no_log_is_found_by_the_log_beside_it_until_it_is_deleted(lab):
    first, second = start(lab, "a.csv"), start(lab, "b.csv")
    lab.run(2)
    close(lab, first)
    table = pd.read_csv(lab.folder / "t.csv").iloc[:, :9]
    table.to_csv(lab.folder / "t.csv", index=False)
    with pytest.raises(InputError, match="One spline"):
        close(lab, second)
    table[:0].to_csv(lab.folder / "t.csv", index=False)
    close(lab, second)
    assert entered(lab) == ["b"]


def test_a_row_that_was_renamed_still_closes_its_log_and_bars_its_twin(lab):
    second, first = start(lab, "b.csv"), start(lab, "a.csv")
    lab.run(2)
    close(lab, first)
    pd.read_csv(lab.folder / "t.csv").assign(specimen="Lot 7").to_csv(lab.folder / "t.csv", index=False)
    with pytest.raises(InputError, match="was closed"):
        lab.resume()
    with pytest.raises(InputError, match="has as 'Lot 7'"):
        close(lab, second)


@pytest.mark.parametrize("between", ["replaced", "ignored", "zeroed", "another board"])
def test_another_spline_with_the_very_same_life_is_entered(lab, between):
    first = start(lab, "a.csv")
    lab.run(2)
    close(lab, first)
    if between == "replaced":
        lab.board.replaced()
    elif between == "zeroed":
        lab.board.correct(0, add=False)
    elif between == "another board":
        lab.bench = lab.new_bench("other")
    second = start(lab, "b.csv", earlier="ignore" if between == "ignored" else None)
    lab.run(2)
    assert close(lab, second)["life_km"] == approx(0.002)
    assert entered(lab) == ["a", "b"] and not lab.warned("same spline")


def test_typed_travel_shows_in_the_log_the_table_the_fit_and_both_reports(lab, cli, monkeypatch):
    monkeypatch.chdir(lab.folder)
    specimen = start(lab, "a.csv")
    lab.run(10)
    lab.board.correct(0.09, add=True)
    assert lab.look()["entered_km"] == approx(0.09)
    row = close(lab, specimen)
    assert (row["life_km"], row["entered_km"], row["unmeasured_km"]) == approx((0.1, 0.09, 0))
    assert lab.warned("90 % entered by hand")
    fit = cli("weibull", "t.csv", "--json").json
    assert fit["entered_km"] == approx(0.09)
    assert any("'a' has 90 m (90 %) entered by hand" in warning for warning in fit["warnings"])
    shutil.copy("a.csv", "alone.csv")
    for source in ("a.csv", "alone.csv", "t.csv"):
        cli("report", source, "-o", "r.html")
        assert "90 m (90 %) entered by hand" in (lab.folder / "r.html").read_text(encoding="utf-8")


def test_travel_under_a_computed_load_shows_in_the_table_and_the_fit(lab, cli):
    mass = {"name": "arm", "mass_kg": 30, "arm_mm": 300}
    lever = {"type": "lever", "force": "axial", "drive_arm_mm": 50}
    lab.bench = lab.new_bench("motion", load={"driver": "motion"}, mounting=lever, mass=[mass])
    with served(lab.bench.state, speed=50) as server:
        cli("log", lab.path, "--port", server.url, "--interval", 0.02, "--stop-km", 0.001)
    row = cli("log", lab.path, "--close", "failed", "--offline", "--json").json
    assert row["computed_km"] == approx(row["life_km"]) and row["life_km"] >= 0.001
    assert "(100 %) with a computed load" in cli("weibull", row["campaign"]).err


def test_travel_that_was_typed_after_the_failure_is_no_part_of_the_life(lab):
    specimen = start(lab, "a.csv")
    lab.run(10)
    lab.look()
    lab.board.correct(5, add=True)
    lab.look()
    assert close(lab, specimen, at_km=0.008)["entered_km"] == 0


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
@pytest.mark.parametrize("torn", [b"", b"7,2026-12-21T16:0"])
def test_a_released_log_gains_its_columns_and_keeps_every_cell(tmp_path, ending, torn):
    shutil.copy(RELEASED / "running.csv.json", tmp_path)
    (tmp_path / "running.csv").write_bytes(
        (RELEASED / "running.csv").read_bytes().replace(b"\n", ending) + torn
    )
    warnings = []
    recorder.load_specimen(tmp_path / "running.csv", None, warnings).add_row(0, [], warnings)
    before, after = (pd.read_csv(folder / "running.csv", dtype=str) for folder in (RELEASED, tmp_path))
    assert after[before.columns][:-1].equals(before) and warnings == []
    assert after.entered_km.fillna("unknown").tolist() == ["unknown"] * len(before) + ["0"]
    assert len(list(tmp_path.iterdir())) == 2


def test_a_released_log_that_another_program_has_saved_loses_no_row(tmp_path):
    shutil.copy(RELEASED / "running.csv.json", tmp_path)
    before = pd.read_csv(RELEASED / "running.csv")
    before.astype({"row": float}).to_csv(tmp_path / "running.csv", index=False)
    recorder.load_specimen(tmp_path / "running.csv", None, [])
    assert pd.read_csv(tmp_path / "running.csv")[before.columns].equals(before)


def life(name, **more):
    values = (name, 12.5, "failed", 2500, "SLF25", 9836, "", "", 1)
    return dict(zip(campaign.COLUMNS, values, strict=False)) | more


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text,
        lambda text: text.replace("groove 2, outer", "groove 2,\nouter"),
        lambda text: "Rig 2\n\n" + text.replace("\n", ",\n"),
        lambda text: text.replace(",1\n", ",1,checked\n", 1),
    ],
    ids=["as written", "notes of two lines", "title and padding", "a cell without a heading"],
)
def test_a_released_table_gains_its_columns_and_keeps_every_cell(tmp_path, edit):
    table = tmp_path / "t.csv"
    text = edit((RELEASED / "campaign.csv").read_text())
    table.write_bytes(text.encode())
    campaign.add_row(table, life("new", entered_km=5))
    with open(table, newline="") as file:
        *kept, _ = csv.reader(file)
    for before, after in zip(csv.reader(text.splitlines(True)), kept, strict=True):
        assert after[: len(before)] == before
    assert [each.entered_km for each in read_lives(table).specimens] == [0, 0, 0, 0, 5]


@pytest.mark.parametrize(
    ("name", "other", "code_page"),
    [
        ("試験ポ1", "試験2", "cp932"),  # ポ ends in the byte of '|'
        ("试样1", "试样2", "gbk"),
        ("試樣1", "試樣2", "cp950"),
        ("시편1", "시편2", "cp949"),
        ("Образец1", "Образец2", "cp1251"),
        ("łożysko1", "łożysko2", "cp1250"),
    ],
)
def test_a_table_in_a_legacy_code_page_keeps_its_specimens_closed(lab, name, other, code_page):
    specimen = start(lab, f"{name}.csv")
    lab.run(1)
    close(lab, specimen)
    table = lab.folder / "t.csv"
    table.write_bytes(table.read_text(encoding="utf-8-sig").encode(code_page))
    with pytest.raises(InputError, match="was closed as failed"):
        lab.resume()
    campaign.add_row(table, life(other))
    assert pd.read_csv(table, encoding=code_page).specimen.tolist() == [name, other]
    lives = read_lives(table)
    assert [each.name for each in lives.specimens] == [name, other] and lives.warnings == []


def test_a_name_that_a_spreadsheet_turned_into_question_marks_stays_closed(lab):
    lab.start("試験1")
    lab.run(1)
    closing.close(lab.specimen, lab.folder / "t.csv", "failed", "", None, lab.recorder.look(), 0)
    table = lab.folder / "t.csv"
    table.write_bytes(table.read_text(encoding="utf-8-sig").encode("cp1252", "replace"))
    with pytest.raises(InputError, match="was closed"):
        lab.resume()


def test_a_code_page_that_nothing_settles_is_guessed_aloud(tmp_path):
    (tmp_path / "t.csv").write_bytes("specimen,life_km,status\n試験体1,5,F\n試験体2,6,F\n".encode("cp932"))
    lives = read_lives(tmp_path / "t.csv")
    assert lives.specimens[0].name == "試験体1" and "Shift-JIS" in lives.warnings[0]
