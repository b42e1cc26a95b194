"""A PC on which polars cannot run gives the same results."""

import json
import os
import platform
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from pytest import approx

from splinelife.logs import fast
from support import ROOT, need_program

# Longer than the size from which polars is asked for.
LOG = "position_mm,load_n\n" + "0.000000000000,100.000000000000\n2.000000000000,300.000000000000\n" * 5000
NUMPY_CHOOSES = pytest.mark.skipif(
    "OPENBLAS_CORETYPE" in os.environ,
    reason="OPENBLAS_CORETYPE ties NumPy to this PC's CPU, so it cannot start on an older one",
)


def check(result):
    assert result["distance_km"] == approx(9999 * 2e-6)
    assert result["mean_load_n"] == approx(((5000 * 300**3 + 4999 * 100**3) / 9999) ** (1 / 3))


def test_without_polars(write, run, monkeypatch):
    monkeypatch.setitem(sys.modules, "polars", None)
    monkeypatch.setattr(fast, "polars_runs", fast.polars_runs.__wrapped__)  # without its cache
    check(run(write(LOG)).json)


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="emulates this PC's own code"
)
@pytest.mark.parametrize(
    "cpu",
    [
        pytest.param("Denverton", id="no AVX2", marks=NUMPY_CHOOSES),
        pytest.param("Haswell,-bmi2", id="no BMI2"),  # too little for polars, but enough for any NumPy
    ],
)
def test_on_a_cpu_that_polars_cannot_use(write, cpu):
    old_python = [need_program("qemu-x86_64"), "-cpu", cpu, sys.executable]
    replay = ["-m", "splinelife", "replay", write(LOG), "--model", "SLF25", "--fw", "1", "--json"]
    done = subprocess.run(old_python + replay, capture_output=True, text=True, timeout=300, check=True)
    check(json.loads(done.stdout))
    assert "polars" not in done.stderr.lower()


@pytest.mark.parametrize(
    ("machine", "release", "wanted"),
    [
        ("x86_64", "6.1.0-18-amd64", True),
        ("AMD64", "10", True),
        ("arm64", "23.4.0", True),
        ("aarch64", "6.8.0-1009-aws", True),
        ("armv7l", "6.6.31+rpt-rpi-v7", False),
        ("aarch64", "6.6.31+rpt-rpi-v8", False),  # a 32-bit Raspberry Pi OS on its 64-bit kernel
        ("i686", "6.1.0-18-686", False),
    ],
)
def test_polars_is_asked_for_only_where_it_has_a_wheel(machine, release, wanted):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    [polars] = [each for each in map(Requirement, listed) if each.name == "polars"]
    assert polars.marker.evaluate({"platform_machine": machine, "platform_release": release}) == wanted
