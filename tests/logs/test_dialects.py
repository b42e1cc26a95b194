"""The same four samples, in every spelling that a file may have."""

import datetime

import numpy as np
import openpyxl
import pytest
from nptdms import ChannelObject, TdmsWriter
from pytest import approx

PLAIN = "time_s,position_mm,load_n\n0,0,100\n0.5,1000.5,200\n1,1500.5,-1250.5\n2,500.5,400\n"
DATA = PLAIN.split("\n", 1)[1]
TRAVEL_MM = 1000.5 + 500 + 1000
MEAN_N = ((200**3 * 1000.5 + 1250.5**3 * 500 + 400**3 * 1000) / TRAVEL_MM) ** (1 / 3)
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
ROWS = [[float(cell) for cell in line.split(",")] for line in DATA.split()]


def check(result, skipped=0, seconds=2):
    assert result["distance_km"] == approx(TRAVEL_MM / 1e6)
    assert result["mean_load_n"] == approx(MEAN_N)
    assert result["powered_h"] == approx(seconds / 3600)
    assert (result["rows"], result["skipped_rows"]) == (4, skipped)


def each_line(change, text=PLAIN):
    return "".join(change(line) + "\n" for line in text.splitlines())


SPELLINGS = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-le"),
    "utf-32": PLAIN.encode("utf-32"),
    "cp1252": ("Temps [s],Déplacement [mm],Force [N]\n" + DATA).encode("cp1252"),
    "cp1251": ("Время (с),Перемещение (мм),Нагрузка (Н)\n" + DATA).encode("cp1251"),
    "cp1250": ("Czas [s],Położenie [mm],Obciążenie [N]\n" + DATA).encode("cp1250"),
    "gbk": ("时间（s）,位移（mm）,载荷（N）\n" + DATA).encode("gbk"),
    "cp932": ("時間,変位,試験力\nsec,mm,N\n" + DATA).encode("cp932"),
    "old mac": PLAIN.replace("\n", "\r"),
    "doubled returns": PLAIN.replace("\n", "\r\r\n"),
    "no last line end": PLAIN.rstrip(),
    "power cut": PLAIN.encode() + bytes(4096),
    "semicolons": PLAIN.replace(",", ";"),
    "bars": PLAIN.replace(",", " | "),
    "spaces": "# Time (s) Position (mm) Load (N)\n" + each_line(lambda s: " " + s.replace(",", "   "), DATA),
    "decimal commas": GERMAN,
    "commas in the names too": "Time, s;Position, mm;Load, N\n" + GERMAN.split("\n", 1)[1],
    "quoted decimal commas": each_line(lambda s: '"' + s.replace(";", '","') + '"', GERMAN),
    "thousands commas": PLAIN.replace("1000.5", '"1,000.5"').replace("-1250.5", '"-1,250.5"'),
    "thousands points": GERMAN.replace("1000,5", "1.000,5"),
    "thousands spaces, true minus": GERMAN.replace("-1250", "−1\xa0250"),
    "exponents": PLAIN.replace("200", "2E+002"),
    "units beside numbers": "time_s,position_mm,load\n" + each_line(lambda s: s + " N", DATA),
    "capitals": PLAIN.upper(),
    "words": "Time S,Position Mm,Load N\n" + DATA,
    "camel case": "timeSec,positionMm,forceN\n" + DATA,
    "units row": 'Time,Extension,Load\n"(s)","(mm)","(N)"\n' + DATA,
    "symbols": "t/s,x/mm,F/N\n" + DATA,
    "title": "Load test of axis 3,,\n,,\n" + PLAIN,
    "preamble": 'sep=,\nOperator,"A, B"\nLoad cell,5,kN\nShaft 1" long\n"Note","two\nlines"\n\n' + PLAIN,
    "group row": "Values,,\n" + PLAIN,
    "blank rows": PLAIN.replace("\n", "\n\n  \n,,\n"),
    "trailing separators": each_line(lambda s: s + ","),
    "reversed": each_line(lambda s: ",".join(s.split(",")[::-1])),
    "remarks": PLAIN.replace("load_n", "load_n,Remarks").replace("200", '200,"a\n1,2,3\nb"'),
    "unit columns": "Time,Unit,Position,Unit,Load,Unit\n"
    + each_line(lambda s: "{},s,{},mm,{},N".format(*s.split(",")), DATA),
    "labels in the cells": each_line(
        lambda s: "Time: {} s, Pos: {} mm, Force: {} N".format(*s.split(",")), DATA
    ),
    "labels, decimal commas": each_line(
        lambda s: "t={}s Weg={}mm Kraft={}N".format(*s.split(";")), GERMAN.split("\n", 1)[1]
    ),
    "labels in colour, in two cases": each_line(
        lambda s: "\x1b[32mTime:\xa0{} s\x1b[0m, Pos: {} mm, Force: {} N\n,,".format(*s.split(",")), DATA
    ).replace("Force", "FORCE", 1),
    "lines of JSON": each_line(
        lambda s: '{{"time_s": {}, "pos_mm": {}, "load_n": {}}}'.format(*s.split(",")), DATA
    ),
    "set point first": "Load setpoint (N),time_s,position_mm,load_n\n" + each_line(lambda s: "7," + s, DATA),
}


@pytest.mark.parametrize("name", SPELLINGS)
@pytest.mark.usefixtures("either_parser")
def test_spelling(name, write, run):
    check(run(write(SPELLINGS[name])).json)


@pytest.mark.parametrize(
    ("text", "skipped"),
    [
        (PLAIN + "\nResults\nSpecimen,Max load,At\n,(N),(mm)\n1,9000,70\n2,9100,80\n", 5),
        (PLAIN + "Mean,750,480\nMax,1500.5,400\n", 2),
        ("Specimen,Maximum load,Extension\n1,9000,70\n\n" + PLAIN, 1),
        (PLAIN.replace("1,1500", "Warning: low battery, check it\n1,1500"), 1),
        (PLAIN.replace("1,1500", '0.7,12\n0.8,n/a,5\n0.9,"7,5\n1,1500'), 3),
        (PLAIN.replace("1,1500", "0.7,1200,30.8,1300,5\n1,1500"), 1),
        (PLAIN.replace("1,1500", "0.7,9.9e37,5\n1,1500"), 1),
    ],
)
@pytest.mark.usefixtures("either_parser")
def test_rows_that_are_not_data_are_counted_and_shown(text, skipped, write, run):
    outcome = run(write(text))
    check(outcome.json, skipped)
    assert "skipped" in outcome.err and "line" in outcome.err


@pytest.mark.parametrize(
    "times",
    [
        [
            "2024-02-29T23:59:59Z",
            "2024-02-29T23:59:59.5Z",
            "2024-03-01T01:00:00+01:00",
            "2024-03-01T00:00:01Z",
        ],
        ["31.12.2023 23:59:59", "31.12.2023 23:59:59.5", "01.01.2024 00:00:00", "01.01.2024 00:00:01"],
        [
            "1/2/2024 11:59:59 PM",
            "1/2/2024 11:59:59.5 PM",
            "1/3/2024 12:00:00 AM",
            "1/3/2024 12:00:01\u202fAM",
        ],
        ["23:59:59", "23:59:59.5", "00:00:00", "00:00:01"],
    ],
)
@pytest.mark.usefixtures("either_parser")
def test_clock_times(times, write, run):
    rows = [f"{time},{row[1]},{row[2]}\n" for time, row in zip(times, ROWS, strict=True)]
    check(run(write("Timestamp,position_mm,load_n\n" + "".join(rows))).json)


def test_doubtful_decimal_mark_stops_until_it_is_stated(write, run):
    path = write("position_mm;load_n\n1.000;2.500\n3.000;2.500\n")
    assert "'1.000' on line 2 may be 1 or 1000" in run(path).err
    assert run(path, "--decimal", "point").json["mean_load_n"] == approx(2.5)
    assert run(path, "--decimal", "comma").json["mean_load_n"] == approx(2500)


def test_decimal_mark_may_first_show_far_down(write, run):
    path = write("position_mm;load_n\n" + "0;0\n" * 40_000 + "1,000;2,5\n")
    assert run(path).json["distance_km"] == approx(1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        ("time_s,position_mm,load_n\n", "no rows of numbers"),
        (bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "Save it as .xlsx"),
        (b"PK\x03\x04 broken", "not a readable .xlsx"),
        (b"TDSm" + bytes(range(90)), "TDMS"),
        (b"1," * 2**20, "has a line of over"),
        (GERMAN.replace(";", ","), "line 1 names 3 columns"),
        (GERMAN.replace("400", "400.5"), "'400.5' on line 5 does not fit the decimal comma"),
        (PLAIN.replace("400", "0.4 kN"), "'0.4 kN' on line 5 is not in the unit"),
        ("Pos,Unit,Load,Unit\n0,mm,1,N\n1,mm,1,N\n2,mm,1,kN\n", "'1 kN' on line 4 is not in the unit"),
        ("Pos: 0 mm, Load: 1 N\nPos: 1 mm, Load: 1 N\nPos: 2 mm, Load: 1 kN\n", "'1 kN' on line 3"),
        ("Millis,Load,Travel\n" + "".join("1," * n + "1\n" for n in range(5, 12)), "line 1 names 3 columns"),
        (PLAIN + DATA * 3 + "3,1,000.5,7\n" * 4, "4 rows with too few or too many cells"),
        (PLAIN + "\nCycle,Top,Bottom\n" + "1,2,3\n" * 101, "line 7 starts a second long table"),
        (f"t,x,F\ns,mm,N\n{DATA}t,x,F\ns,mm,kN\n{DATA}", "the units change at line 8"),
        ("time_utc,distance_km,mean_load_n,life_used\n2026-01-01T00:00:00Z,1,2,0.1\n", "splinelife report"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_refusal_names_the_cause(content, cause, write, run):
    outcome = run(write(content))
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err


def test_an_endless_number_is_no_number(write, run):
    check(run(write(PLAIN + "1" * 200_000 + "x,1,1\n")).json, skipped=1)


def test_missing_file_and_folder(tmp_path, run):
    assert "cannot read" in run(tmp_path / "none.csv").err
    assert "is a folder" in run(tmp_path).err


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbook_takes_the_sheet_with_the_log(tmp_path, run):
    start = datetime.datetime(2024, 1, 1)
    rows = [[None, start + datetime.timedelta(seconds=t), x, str(f)] for t, x, f in ROWS]
    log = [["Axis 3"], [], [None, "Time", "Position (mm)", "Load (N)"], *rows]
    check(run(workbook(tmp_path / "a.xlsx", Setup=[["Width", 5], ["Depth", 7]], Data=log)).json)


def test_workbook_with_two_logs_asks_which(tmp_path, run):
    header = ["time_s", "position_mm", "load_n"]
    path = workbook(tmp_path / "a.xlsx", One=[header, [0, 0, 1], [1, 1, 1]], Two=[header, *ROWS])
    assert "--sheet: 'One', 'Two'" in run(path).err
    check(run(path, "--sheet", "two").json)


def lvm_segment(rows, timed, unit="Newtons"):
    head = (
        f"\t\nChannels\t2\t\t\nSamples\t2\t2\t\nY_Unit_Label\tmm\t{unit}\t\nX_Dimension\tTime\tTime\t\n"
        "X0\t0,0E+0\t0,0E+0\t\nDelta_X\t2,5E-1\t2,5E-1\t\n***End_of_Header***\t\t\t\n"
        "X_Value\tStroke\tCell 1\tComment\n"
    )
    return head + "".join(f"{t if timed else ''}\t{x}\t{f}\n".replace(".", ",") for t, x, f in rows)


LVM = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\t\n"


@pytest.mark.parametrize(("timed", "seconds"), [(True, 2), (False, 0.75)])
def test_lvm_runs_on_through_its_segments(timed, seconds, write, run):
    path = write(LVM + lvm_segment(ROWS[:2], timed) + lvm_segment(ROWS[2:], timed), "a.lvm")
    check(run(path).json, seconds=seconds)


def test_lvm_whose_unit_changes(write, run):
    path = write(LVM + lvm_segment(ROWS[:2], True) + lvm_segment(ROWS[2:], True, "kN"))
    assert "Y_Unit_Label changes" in run(path).err


def tdms(path):
    _, position_mm, load_n = np.array(ROWS).T
    channels = [("Position", position_mm / 1000, "m", 0.25), ("Force", load_n, "N", 0.25)]
    with TdmsWriter(path) as writer:
        for part in (slice(0, 3), slice(3, 4)):
            writer.write_segment(
                [
                    ChannelObject(
                        "Run", name, values[part].copy(), {"unit_string": unit, "wf_increment": step}
                    )
                    for name, values, unit, step in channels
                ]
            )
    return path


def test_tdms(tmp_path, run):
    check(run(tdms(tmp_path / "a.tdms")).json, seconds=0.75)
