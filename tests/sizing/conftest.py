import json

import pytest

from support import ROOT

HEAD = '[spline]\nmodel = "SLF25"\n[factors]\nload = 1\n[target]\nlife_km = 1\n'


@pytest.fixture
def arm():
    return ROOT / "docs" / "examples" / "arm-duty.toml"


@pytest.fixture
def lift():
    return ROOT / "docs" / "examples" / "lift-duty.toml"


@pytest.fixture
def write(tmp_path):
    def save(text, name="duty.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def duty(write):
    """A duty file for an SLF25 at f_W 1. The text continues its [target] table."""
    return lambda text: write(HEAD + text)


@pytest.fixture
def size(cli):
    """The JSON of `size`, with its checks by name and its exit code."""

    def run(*args):
        outcome = cli("size", *args, "--json")
        assert outcome.code in (0, 6), outcome.err
        result = json.loads(outcome.out)
        return result | {"checks": {check["name"]: check for check in result["checks"]}, "code": outcome.code}

    return run
