"""The release, and the figures that it reported."""

import json

import pytest
from pin_release import FIXTURES, NoHistory, export

from support import IN_CI

_PROSE = ("warnings", "problems", "notes")  # sentences, which may be reworded


def need_release(folder):
    """The released tree. Without git's history the test skips, except in CI, where it fails."""
    try:
        return export(folder)
    except NoHistory as error:
        if IN_CI:
            pytest.fail(str(error))
        pytest.skip(str(error))


def reported(name):
    return json.loads((FIXTURES / "reported" / f"{name}.json").read_text(encoding="utf-8"))


def departures(released, today, rel=1e-9, path=""):
    """Where today's JSON differs from the release's. A key that has been added is no departure."""
    if isinstance(released, dict) and isinstance(today, dict):
        found = [f"{path}/{key} is gone" for key in released if key not in today]
        for key in released:
            if key in today and key not in _PROSE:
                found += departures(released[key], today[key], rel, f"{path}/{key}")
        return found
    if isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        found = []
        for index, (then, now) in enumerate(zip(released, today, strict=True)):
            found += departures(then, now, rel, f"{path}/{index}")
        return found
    expected = pytest.approx(released, rel=rel, abs=0) if isinstance(released, float) else released
    if today == expected:
        return []
    return [f"{path} was {released!r}, and is {today!r}"]
