import json
import os
import platform
import sysconfig
from dataclasses import dataclass

import pytest
from hypothesis import settings

from splinelife.cli import main
from splinelife.commission.build import compile_firmware
from support.micropython import SOURCE_PATH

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


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """The firmware as `deploy` compiles it, for MicroPython on this PC: a module path."""
    if platform.machine() != "x86_64":
        pytest.skip("mpy-cross builds native code for no PC but x86-64")
    folder = tmp_path_factory.mktemp("compiled")
    compile_firmware("x64", folder)
    return (folder,)


@pytest.fixture(params=["sources", "compiled"])
def firmware_path(request):
    return SOURCE_PATH if request.param == "sources" else request.getfixturevalue("compiled")
