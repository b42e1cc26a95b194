"""Archives and binary formats. Each holds the same three samples."""

import bz2
import ctypes
import datetime
import gzip
import io
import lzma
import struct
import sys
import tempfile
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io
import xlwt
from pytest import approx

from splinelife.logs import archives

TEXT = b"time_s,position_mm,load_n\n0,0,100\n1,10,200\n2,30,400\n"
COLUMNS = {"time_s": [0.0, 1, 2], "position_mm": [0.0, 10, 30], "load_n": [100.0, 200, 400]}
START = datetime.datetime(2024, 3, 1, 8)
STAMPS = [START + datetime.timedelta(seconds=s) for s in range(3)]


def check(outcome):
    result = outcome.json
    assert (result["distance_km"], result["powered_h"]) == approx((30e-6, 2 / 3600))
    assert result["mean_load_n"] == approx(((200**3 + 2 * 400**3) / 3) ** (1 / 3))
    assert result["warnings"] == []


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The temporary folder."""
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    return tmp_path / "scratch"


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped(**{"a/log": data, "README": "", "__MACOSX/x": ""}),
    ],
    ids=["gzip", "bzip2", "xz", "zip"],
)
def test_an_archive_is_read_and_leaves_no_copy(pack, write, run, scratch):
    check(run(write(pack(TEXT.decode().encode("utf-16")))))
    assert list(scratch.iterdir()) == []


def test_a_zip_of_several_logs_asks_which(write, run):
    path = write(zipped(one=b"position_mm,load_n\n0,1\n", two=TEXT))
    assert "--sheet: 'one', 'two'" in run(path).err
    check(run(path, "--sheet", "two"))


def packed_mat(size):
    variable = zlib.compress(struct.pack("<II", 14, size))
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(variable)) + variable


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(bytes(2_000_000)), "unpacks to more than 1 MB"),
        (zipped(log=bytes(2_000_000)), "unpacks to more than 1 MB"),
        (
            zipped(**{"[Content_Types].xml": "", "xl/sheet.xml": bytes(2_000_000)}),
            "unpacks to more than 1 MB",
        ),
        (packed_mat(2_000_000), "unpacks to more than 1 MB"),
        (gzip.compress(TEXT)[:-12], "cannot be unpacked"),
        (gzip.compress(gzip.compress(TEXT)), "an archive inside an archive"),
        (gzip.compress(b"words"), "log.csv has no rows of numbers"),
        (zipped(README=""), "no file that could be a log"),
        (b"MATLAB 5.0 broken", "damaged MATLAB file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, cause, write, run, scratch, monkeypatch):
    monkeypatch.setattr(archives, "ALWAYS_UNPACKED_BYTES", 1_000_000)
    outcome = run(write(content))
    assert outcome.code == 2 and cause in outcome.err
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize(
    ("start", "module", "extra"),
    [
        (b"PAR1", "pyarrow.parquet", "parquet"),
        (b"MDF     4.10", "asammdf", "mdf"),
        (b"MATLAB 7.3", "h5py", "matlab"),
    ],
)
def test_a_missing_reader_is_named(start, module, extra, write, run, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install "splinelife[{extra}]"' in run(write(start + bytes(200))).err


def test_xls(tmp_path, run):
    book = xlwt.Workbook()
    book.add_sheet("Notes").write(0, 0, "Axis 3")
    sheet = book.add_sheet("Data")
    clock = xlwt.easyxf(num_format_str="DD.MM.YYYY hh:mm:ss")
    for column, (name, values) in enumerate((COLUMNS | {"time_s": STAMPS}).items()):
        sheet.write(0, column, name)
        for row, value in enumerate(values, 1):
            sheet.write(row, column, value, xlwt.Style.default_style if column else clock)
    book.save(tmp_path / "a.xls")
    check(run(tmp_path / "a.xls"))


@pytest.mark.parametrize(
    "time", [COLUMNS["time_s"], STAMPS, [str(at) for at in STAMPS], [at - START for at in STAMPS]]
)
def test_parquet(time, tmp_path, run):
    parquet = pytest.importorskip("pyarrow.parquet")
    from pyarrow import table

    columns = COLUMNS | {"time_s": time, "load_n": [100, 200, 400], "remark": ["a", None, "c"]}
    parquet.write_table(table(columns), tmp_path / "a.parquet", row_group_size=2)
    check(run(tmp_path / "a.parquet"))


BY_NUMBER = "--time 1 --position 2 --load 3 --time-unit s --position-unit mm --load-unit N"


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        (COLUMNS | {"rate": 1.0, "operator": "A"}, ""),
        ({"run": {"signals": COLUMNS}}, ""),
        ({"data": np.array(list(COLUMNS.values())).T}, BY_NUMBER),
    ],
    ids=["vectors", "a structure", "a matrix"],
)
def test_mat(variables, options, tmp_path, run):
    scipy.io.savemat(tmp_path / "a.mat", variables, do_compression=True)
    check(run(tmp_path / "a.mat", *options.split()))


def test_mat_of_version_7_3(tmp_path, run):
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip("h5py needs a C function that Wine lacks")
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        for name, values in COLUMNS.items():
            file[f"run/{name}"] = np.array([values])
    with open(tmp_path / "a.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    check(run(tmp_path / "a.mat"))


def test_vectors_of_two_lengths_are_not_paired(tmp_path, run):
    scipy.io.savemat(tmp_path / "a.mat", COLUMNS | {"load_n": [1.0, 2]})
    assert "differ in length" in run(tmp_path / "a.mat").err
