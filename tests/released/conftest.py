import shutil

import pytest
from pin_release import FIXTURES

from released.pinned import need_release


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    return need_release(tmp_path_factory.mktemp("release"))


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    """Each test works in a copy of the fixtures."""
    folder = shutil.copytree(FIXTURES, tmp_path / "stored")
    monkeypatch.chdir(folder)
    return folder
