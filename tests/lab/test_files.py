"""What crashes and spreadsheets do to the log and to the life table."""

import codecs
import errno
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from splinelife.errors import InputError
from splinelife.lab import campaign, storage
from splinelife.weibull import read_lives


@pytest.fixture
def logged(lab):
    lab.start()
    for _ in range(2):
        lab.run(2)
        lab.look()
    lab.run(1)
    return lab


def is_whole(lab):
    frame = lab.frame()
    return frame.row.tolist() == [1, 2, 3, 4] and frame.distance_km.tolist() == [0, 0.002, 0.004, 0.005]


@pytest.mark.parametrize(("cut", "junk"), [(1, b""), (2, b""), (40, b""), (40, b"\0" * 99), (None, b"")])
def test_a_row_that_a_crash_cut_short_is_written_again(logged, cut, junk):
    data = logged.path.read_bytes()
    logged.path.write_bytes(data[: -(cut or len(data.splitlines(True)[-1]))] + junk)
    logged.resume()
    assert is_whole(logged) and not logged.warnings


def test_a_record_that_is_one_row_behind_after_a_power_cut_resumes(lab):
    lab.start()
    lab.run(2)
    lab.look()
    record = (lab.folder / "s1.csv.json").read_bytes()
    lab.run(2)
    lab.look()
    (lab.folder / "s1.csv.json").write_bytes(record)
    lab.run(1)
    lab.resume()
    assert is_whole(lab)


RESAVES = {
    "german": lambda frame: frame.to_csv(index=False, sep=";", decimal=",").encode("cp1252"),
    "unicode text": lambda frame: frame.to_csv(index=False, sep="\t").encode("utf-16"),
    "own column": lambda frame: frame.assign(remark="x").to_csv(index=False).encode(),
    "newest first": lambda frame: frame[::-1].to_csv(index=False).encode(),
    "title": lambda frame: b"Rig 2\n\n" + frame.to_csv(index=False).encode(),
}


@pytest.mark.parametrize("resave", RESAVES)
def test_a_log_that_a_spreadsheet_saved_goes_on_and_that_version_is_kept(logged, resave):
    data = RESAVES[resave](logged.frame())
    logged.path.write_bytes(data)
    logged.look()
    assert is_whole(logged) and (logged.folder / "s1-resaved-1.csv").read_bytes() == data


def test_a_byte_order_mark_and_windows_line_ends_need_no_repair(logged):
    logged.path.write_bytes(codecs.BOM_UTF8 + logged.path.read_bytes().replace(b"\n", b"\r\n"))
    logged.resume()
    assert is_whole(logged) and not logged.warnings


def test_rows_lost_to_an_old_copy_are_named(logged):
    logged.path.write_bytes(b"".join(logged.path.read_bytes().splitlines(True)[:2]))
    assert logged.look()["distance_km"] == 0.005 and logged.warned("rows 2 to 3 are gone")


@pytest.mark.parametrize("restart", [False, True])
def test_rows_wait_while_excel_holds_the_log(lab, monkeypatch, restart):
    def held(path, mode="r", **options):
        if "a" in mode:
            raise PermissionError(errno.EACCES, "Permission denied")
        return io.open(path, mode, **options)  # noqa: UP020, SIM115

    lab.start()
    with monkeypatch.context() as patch:
        patch.setattr(storage, "open", held, raising=False)
        for _ in range(2):
            lab.run(2)
            lab.look()
    assert len(lab.frame()) == 1 and len(lab.warnings) == 1 and lab.warned("open in another program")
    lab.run(1)
    lab.resume() if restart else lab.look()
    assert is_whole(lab)


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda log, record: record.unlink(), "exists, but not"),
        (lambda log, record: log.unlink(), "is gone"),
        (lambda log, record: log.write_text("a,b\n1,2\n"), "not a totals log"),
        (lambda log, record: record.write_text(record.read_text().replace("1.5", "1.2")), "was edited"),
        (lambda log, record: record.write_text("[]"), "is damaged"),
        (lambda log, record: record.write_text(record.read_text().replace(": 1,", ": 2,", 1)), "newer"),
    ],
)
def test_files_that_do_not_belong_together_are_left_alone(logged, harm, message):
    harm(logged.path, logged.folder / "s1.csv.json")
    before = {path: path.read_bytes() for path in logged.folder.glob("s1*")}
    with pytest.raises(InputError, match=message):
        logged.resume()
    assert {path: path.read_bytes() for path in logged.folder.glob("s1*")} == before


def life(name, km=1234.5, note=""):
    values = (name, km, "failed", 2500.25, "SLF25", 9836.07, "2027-01-15T08:00:00Z", note, 1)
    return dict(zip(campaign.COLUMNS, values, strict=False))


@pytest.mark.parametrize("resave", RESAVES)
def test_a_life_table_is_extended_in_the_spelling_that_it_has(tmp_path, resave):
    table = tmp_path / "lives.csv"
    campaign.add_row(table, life("Prüfling-1"))
    table.write_bytes(RESAVES[resave](pd.read_csv(table)))
    campaign.add_row(table, life("Prüfling-2", 1.234))
    found = [(each.name, each.life, each.load_n) for each in read_lives(table).specimens]
    assert found == [("Prüfling-1", 1234.5, approx(2500.25)), ("Prüfling-2", 1.234, approx(2500.25))]


@pytest.mark.parametrize("below", ["\nGrease,Amount\nlithium,2\n", None])
def test_a_table_that_would_hide_the_row_is_not_touched(tmp_path, below):
    table = tmp_path / "lives.csv"
    campaign.add_row(table, life("a"))
    table.write_text(text := table.read_text() + below if below else "time_s,load_n\n1,2\n")
    with pytest.raises(InputError, match="lives.csv"):
        campaign.add_row(table, life("b"))
    assert table.read_text() == text and [path.name for path in tmp_path.iterdir()] == ["lives.csv"]


@settings(max_examples=30)
@given(st.text("=+-@';\", aü1", min_size=1, max_size=6).map(str.strip).filter(bool))
def test_no_text_becomes_a_formula_and_all_comes_back(text):
    line = storage.csv_line([text, 1])
    cell = pd.read_csv(io.StringIO(line), header=None, dtype=str)[0][0]
    assert not any(piece.startswith(tuple("=+-@")) for piece in [cell, *line.split(";")])
    assert storage.unguarded(cell) == text
