"""mpremote, run as a process: its Python API is declared unstable."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from typing import Any

from splinelife.errors import LinkError

_SILENCE_S = 90  # for any one step
_MARK = "splinelife says "


def run(port: str, steps: Sequence[Sequence[str]], on_line: Callable[[str], None] = lambda line: None) -> Any:
    """Run mpremote commands in one session. Returns what the last script made by `script` printed."""
    command = [sys.executable, "-u", "-m", "mpremote", "connect", f"port:{port}"]
    for step in steps:
        command += [*step, "+"]
    lines: list[str] = []
    with subprocess.Popen(
        command[:-1],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
    ) as process:
        assert process.stdout
        try:
            while True:
                watchdog = threading.Timer(_SILENCE_S, process.kill)
                watchdog.daemon = True
                watchdog.start()
                line = process.stdout.readline()
                watchdog.cancel()
                if not line:
                    break
                lines.append(line.strip())
                on_line(line.strip())
        except BaseException:
            process.kill()
            raise
    if process.returncode:
        cause = next((line for line in reversed(lines) if line), "it stopped answering")
        if "could not enter raw repl" in cause:
            raise LinkError(
                f"no MicroPython answers on {port}. Install it from micropython.org, or check the port."
            )
        raise LinkError(
            f"mpremote failed on {port}: {cause}. The totals are safe; run 'splinelife deploy' again."
        )
    said = [line.removeprefix(_MARK) for line in lines if line.startswith(_MARK)]
    return json.loads(said[-1]) if said else None


def script(code: str, result: str = "None") -> list[str]:
    """A step that runs code on the board, and reports an expression."""
    return ["exec", f"import json,os,sys\n{code}\nprint({_MARK!r}+json.dumps({result}))"]
