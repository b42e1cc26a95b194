import pytest

from splinelife.logs import delimited, fast


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as a log, and give its path."""

    def save(content, name="log.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def run(cli):
    """Replay a log for an SLF25 with --json."""
    return lambda path, *more: cli("replay", path, "--model", "SLF25", "--fw", 1, "--json", *more)


@pytest.fixture
def polars_always(monkeypatch):
    """Send even small blocks down the fast path."""
    monkeypatch.setattr(delimited, "WORTH_POLARS_BYTES", 0)


@pytest.fixture(params=["singly", "polars", "numpy"])
def either_parser(request, monkeypatch):
    if request.param != "singly":
        request.getfixturevalue("polars_always")
    if request.param == "numpy":
        monkeypatch.setattr(fast, "polars_runs", lambda: False)
