"""mpremote, run as a process: its Python API is declared unstable."""

import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from splinelife.errors import LinkError

_SILENCE_S = 90  # for any one script
_MARK = "splinelife says "

Listener = Callable[[Any], None]


def say(expression: str) -> str:
    """A line of a script, which sends the value of an expression to the PC."""
    return f"import json;print({_MARK!r}+json.dumps({expression}))"


def run_scripts(port: str, scripts: Sequence[str], listener: Listener) -> None:
    """Stop the board's program, and run scripts one after the other. They share their global names."""
    with tempfile.TemporaryDirectory() as folder:
        steps: list[str] = []
        for number, script in enumerate(scripts):  # as files, since a command line has a limited length
            path = Path(folder, f"{number}.py")
            path.write_text(script, encoding="utf-8")
            steps += ["run", str(path), "+"]
        _run(port, steps[:-1], listener)


def reset(port: str, remove_first: str | None = None) -> None:
    """A hard reset: after mpremote's soft one, main.py would not run. The file need not exist."""
    removal = (
        ["exec", f"import os\ntry:os.remove({remove_first!r})\nexcept OSError:pass", "+"]
        if remove_first
        else []
    )
    _run(port, [*removal, "reset"], lambda said: None)


def _run(port: str, steps: list[str], listener: Listener) -> None:
    last_line = "it stopped answering"
    with subprocess.Popen(
        [sys.executable, "-u", "-m", "mpremote", "connect", f"port:{port}", *steps],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
    ) as process:
        try:
            while line := _next_line(process):
                if line.startswith(_MARK) and line.endswith("\n"):
                    listener(json.loads(line.removeprefix(_MARK)))
                elif line.strip():
                    last_line = line.strip()
        except BaseException:
            process.kill()
            raise
    if process.returncode:
        raise _failure(port, last_line)


def _next_line(process: subprocess.Popen[str]) -> str:
    """Empty at the end. A process that stays silent for too long is ended."""
    assert process.stdout
    watchdog = threading.Timer(_SILENCE_S, process.kill)
    watchdog.daemon = True
    watchdog.start()
    try:
        return process.stdout.readline()
    finally:
        watchdog.cancel()


def _failure(port: str, cause: str) -> LinkError:
    if "could not enter raw repl" in cause:
        return LinkError(
            f"no MicroPython answers on {port}. Install it from micropython.org, or check the port."
        )
    if cause == "OSError: 28" or "ENOSPC" in cause:
        return LinkError(
            f"the flash of the board on {port} is full. The totals are safe; delete some of your own files "
            "there, and run 'splinelife deploy' again."
        )
    return LinkError(
        f"mpremote failed on {port}: {cause}. The totals are safe; run 'splinelife deploy' again."
    )
