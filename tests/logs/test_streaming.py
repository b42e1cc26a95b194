"""A log gives one result, wherever it is cut and whichever parser reads it."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from splinelife.axis import axis_for_model
from splinelife.errors import InputError
from splinelife.logs import delimited, fast, open_log
from splinelife.logs.replay import replay_log

shared_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
HEADER = ["time_s", "position_mm", "load_n", "other"]
FLAWS = [
    [],
    ["", "", "", ""],
    ["paused"],
    ["Mean", "5", "5", "5"],
    ["{t}", "", "7", "1"],
    ["{t}", "nan", "7", "1"],
    ["{t}", "3", "", "1"],
    ["{t}", "3", "OVER", "1"],
    ["", "3", "7", "1"],
    ["0", "3", "7", "1"],
    ["{t}", "3", "7", '"a\nb"'],
    ["{t}", "3"],
    ["{t}", "3", "7", "1", "9"],
    ["nan", "nan", "nan", "nan"],
    HEADER,
]


@settings(shared_folder, max_examples=25)
@given(
    seed=st.integers(0, 1000),
    flaws=st.lists(st.tuples(st.integers(3, 99), st.sampled_from(FLAWS)), max_size=3),
    dialect=st.sampled_from([",.", ";,", "\t."]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-16"]),
    block_bytes=st.integers(50, 3000),
    chunk_rows=st.integers(1, 50),
    with_polars=st.booleans(),
)
def test_cuts_leave_no_trace(
    seed, flaws, dialect, line_end, encoding, block_bytes, chunk_rows, with_polars, write
):
    random = np.random.default_rng(seed)
    rows = [[f"{n * 0.02:.2f}", *(f"{v:.2f}" for v in random.normal(0, 90, 3))] for n in range(100)]
    for at, flaw in flaws:
        rows[at] = [cell.format(t=f"{at * 0.02:.2f}") for cell in flaw]
    text = "".join(dialect[0].join(row).replace(".", dialect[1]) + "\n" for row in [HEADER, *rows])
    log = open_log(write(text.replace("\n", line_end), encoding=encoding))
    axis = axis_for_model("SLF25", 1, load=True, torque=False)
    whole = replay_log(log, axis)
    log.block_bytes = block_bytes
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "WORTH_POLARS_BYTES", 0)
        patch.setattr(fast, "polars_runs", lambda: with_polars)
        cut = replay_log(log, axis, chunk_rows=chunk_rows)
    for key, value in whole.status.items():
        assert cut.status[key] == (approx(value, rel=1e-9) if isinstance(value, float) else value)
    assert (cut.rows, cut.skipped, cut.warnings) == (whole.rows, whole.skipped, whole.warnings)


@pytest.mark.parametrize(
    "row",
    [
        "{t},{x}.5,{f}\n",
        '"{t}";"{x},5";"{f}"\r\n',
        "  {t}   {x}.5  {f} \n",
        "{t}, {x}.5, {f},\n",
        "01.03.2024 00:00:{t:02d},0;{x},5;{f}\n",
    ],
)
@pytest.mark.parametrize("with_polars", [True, False])
def test_common_dialects_take_the_fast_path(row, with_polars, write, polars_always, monkeypatch):
    monkeypatch.setattr(fast, "polars_runs", lambda: with_polars)
    parsed = []
    parse_block = delimited.parse_block

    def spy(block, lines, *more):
        values = parse_block(block, lines, *more)
        parsed.append(lines if values else 0)
        return values

    monkeypatch.setattr(delimited, "parse_block", spy)
    separator = ";" if ";" in row else "," if "," in row else " "
    names = ["time_s", "position_mm", "load_n"] + [""] * row.endswith(",\n")
    text = separator.join(names) + "\n" + "".join(row.format(t=n, x=n, f=2 * n) for n in range(60))
    chunks = list(open_log(write(text)))
    time_s, position_mm, load_n = (
        np.concatenate([getattr(chunk, name) for chunk in chunks])
        for name in ("time_s", "position_mm", "load_n")
    )
    assert sum(parsed) > 50
    assert np.array([time_s - time_s[0], position_mm - 0.5, load_n / 2]).tolist() == [list(range(60))] * 3


def test_the_fast_path_does_not_take_a_thousands_point_for_a_decimal_mark(write, polars_always):
    text = "position_mm;load_n\n" + "0,5;1,5\n" * 40 + "0,5;1.234\n" + "0,5;1,5\n" * 40
    assert max(chunk.load_n.max() for chunk in open_log(write(text))) == 1234


@settings(shared_folder, max_examples=150)
@given(
    st.lists(
        st.sampled_from([*'\n\n\n\r,,,;\t ".0159-e\0', "load_n", "position_mm", "mm", "\xb5"]), max_size=40
    )
)
def test_any_text_is_read_or_refused(write, pieces):
    for start in ("", "position_mm,load_n\n0,1\n", "LabVIEW Measurement\nX_Value\tposition_mm\tload_n\n"):
        try:
            chunks = list(open_log(write(start + "".join(pieces), encoding="cp1252")))
        except InputError:
            continue
        assert chunks and all(np.isfinite(chunk.position_mm).all() for chunk in chunks)
