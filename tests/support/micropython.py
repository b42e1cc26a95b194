"""Running firmware under real MicroPython on the PC: the unix port, with viper, 64-bit words and doubles."""

import json
import os
import platform
import subprocess
import sys

import pytest

from support import ROOT, need_program

SOURCE_PATH = (ROOT / "firmware", ROOT / "shared")


def command(script, *args, path=SOURCE_PATH, heap="8m"):
    """The command line and the environment that run a script with `path` on its module path."""
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        pytest.skip("the MicroPython unix port is packaged for x86-64 Linux only")
    line = [need_program("micropython"), "-X", f"heapsize={heap}", str(script), *map(str, args)]
    return line, os.environ | {"MICROPYPATH": ":".join([*map(str, path), ".frozen"])}


def run(script, data=None, *, cwd=None, timeout=120, **options):
    """Run a script with `data` as JSON on standard input. Returns the JSON of the last line that it prints."""
    line, env = command(script, **options)
    result = subprocess.run(
        line, input=json.dumps(data) + "\n", capture_output=True, text=True, env=env, cwd=cwd, timeout=timeout
    )
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return json.loads(result.stdout.splitlines()[-1])
