"""Helpers shared by the tests."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
IN_CI = bool(os.environ.get("CI"))


def need_program(*names):
    """The first of these programs on the PATH. Without one the test skips, except in CI, where it fails."""
    for name in names:
        if found := shutil.which(name):
            return found
    if IN_CI:
        pytest.fail(f"{names[0]} is not installed; .ci/run must install it")
    pytest.skip(f"needs {names[0]} on the PATH")


def reference_case(name):
    """A third-party file that is kept beside the checkout and not in it. Without it the test skips."""
    path = ROOT.parent / "shared" / "cases" / name
    if not path.exists():
        pytest.skip(f"needs the third-party file {name}")
    return path
