import json
import os
import sysconfig
from dataclasses import dataclass

import pytest
from hypothesis import settings

from splinelife.cli import main

settings.register_profile("quick", max_examples=50, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

# Programs that pip installed beside this interpreter, such as micropython.
os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep backups and other per-user files out of the real user's folders."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("SPLINELIFE_HOME", str(home))
    return home


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command in this process: cli("status", "--json").json, or .code, .out and .err."""

    def run(*args):
        capsys.readouterr()
        code = main([str(arg) for arg in args])
        return Outcome(code, *capsys.readouterr())

    return run
