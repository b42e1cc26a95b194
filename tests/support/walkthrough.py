"""Runs the commands of a walkthrough in docs/ as they are printed, and checks the output that it shows.

In a ```console block, a line that starts with "$ " is a command, and a backslash continues it. The lines below
a command must appear in its output, in order. Spacing is ignored, lines may be left out, and "..." stands for
any text. Besides `splinelife`, a command may be `cd`, `cp` or `mkdir`.

A comment on a line of its own, which the reader does not see, applies to the next block:

    <!-- exit 6 -->         its commands end with this exit code
    <!-- retry -->          each is repeated until its output fits, as when a simulator needs time
    <!-- background -->     its last command runs on, as in a second terminal, once it has printed what is shown
    <!-- skip -->           it needs hardware, so only its options are checked
    <!-- write FILE -->     the block is saved as FILE
    <!-- append FILE -->    the block is added to the end of FILE
    <!-- edit FILE -->      the keys of this TOML block are set in FILE
    <!-- excerpt FILE -->   the block's lines stand in FILE

Two more act at once: <!-- stop --> presses Ctrl-C in the latest background command, and <!-- wait --> waits for
it to end by itself. Each loopback port on the page is swapped for a free one, so that tests can run side by side.
"""

import argparse
import contextlib
import importlib
import io
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import tomlkit

from splinelife.cli import main
from support import ROOT

PATIENCE_S = 60
_DEFAULT_LISTEN = {"simulate": "127.0.0.1:7700", "serve": "127.0.0.1:8770"}
_PIECES = re.compile(r"^<!-- (?P<note>.*?) -->$|^```(?P<language>\w*)\n(?P<body>.*?)^```$", re.M | re.S)
_COMMAND_NOTES = ("", "exit", "retry", "background", "skip")
_FILE_NOTES = ("write", "append", "edit", "excerpt")


def run_walkthrough(page, folder):
    """Follow a page in `folder`, which gets a copy of docs/examples. Returns each command with its output."""
    shutil.copytree(ROOT / "docs" / "examples", folder / "docs" / "examples")
    with contextlib.chdir(folder), contextlib.closing(_Reader(folder)) as reader:
        reader.follow((ROOT / "docs" / page).read_text(encoding="utf-8"))
    assert reader.transcript, f"{page} has no command"
    return reader.transcript


def first_missing(shown, output):
    """The first of the lines shown that the output lacks, or None."""
    remaining = iter(" ".join(line.split()) for line in output.splitlines())
    for line in shown:
        if not line.strip(" ."):
            continue
        pattern = ".*".join(re.escape(part.strip()) for part in " ".join(line.split()).split("..."))
        if not any(re.fullmatch(pattern, candidate) for candidate in remaining):
            return line
    return None


def _commands(body):
    """Each command of a block, with the lines shown below it."""
    commands = []
    for line in body.replace("\\\n", " ").splitlines():
        if line.startswith("$ "):
            commands.append((line[2:], []))
        else:
            assert commands, f"a console block must start with '$ ', not {line!r}"
            commands[-1][1].append(line)
    return commands


def _set_keys(table, changes):
    for key, value in changes.items():
        if isinstance(value, dict) and key in table:
            _set_keys(table[key], value)
        else:
            table[key] = value


def _use_file(note, path, body):
    if note == "write":
        path.write_text(body, encoding="utf-8")
        return
    text = path.read_text(encoding="utf-8")
    if note == "append":
        path.write_text(f"{text}\n{body}", encoding="utf-8")
    elif note == "edit":
        document = tomlkit.parse(text)
        _set_keys(document, tomlkit.parse(body).unwrap())
        path.write_text(tomlkit.dumps(document), encoding="utf-8")
    else:
        missing = first_missing(body.splitlines(), text)
        assert missing is None, f"{path} lacks the line {missing!r}"


def _check_options(words):
    if words[0] == "splinelife":
        parser = argparse.ArgumentParser(allow_abbrev=False)
        importlib.import_module(f"splinelife.cli.{words[1]}").add_arguments(parser)
        parser.parse_args(words[2:])


def _execute(words):
    """The exit code and the output. `splinelife` runs in this process, which saves its start-up time."""
    program, *arguments = words
    if program == "splinelife":
        output = io.StringIO()
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            code = main(arguments)
        return code, output.getvalue()
    programs = {"cd": os.chdir, "cp": shutil.copy, "mkdir": os.mkdir}
    assert program in programs, f"a walkthrough cannot run {program}; mark the block with <!-- skip -->"
    programs[program](*arguments)
    return 0, ""


class _Reader:
    """Someone who follows the page, with a terminal for each background command."""

    def __init__(self, folder):
        self.transcript = []
        self._folder = folder
        self._ports = {}
        self._terminals = []

    def follow(self, text):
        note = argument = ""
        for piece in _PIECES.finditer(text):
            if piece["note"] in ("stop", "wait"):
                self._end(interrupt=piece["note"] == "stop")
            elif piece["note"]:
                note, _, argument = piece["note"].partition(" ")
                assert note in _COMMAND_NOTES + _FILE_NOTES, f"unknown note {piece[0]}"
            else:
                self._block(piece["language"], self._on_free_ports(piece["body"]), note, argument)
                note = argument = ""

    def close(self):
        for process, _, _ in self._terminals:
            process.kill()
            process.wait()

    def _block(self, language, body, note, argument):
        if note in _FILE_NOTES:
            _use_file(note, Path(argument), body)
            return
        if language != "console":
            assert not re.search(r"^(\$ )?splinelife ", body, re.M), f"not in a console block:\n{body}"
            return
        commands = _commands(body)
        for number, (command, shown) in enumerate(commands, 1):
            words = shlex.split(command, comments=True)
            if note == "skip":
                _check_options(words)
            elif note == "background" and number == len(commands):
                self._start(words, shown)
            else:
                self._run(words, shown, int(argument) if note == "exit" else 0, retry=note == "retry")

    def _on_free_ports(self, text):
        def free_address(match):
            if match[0] not in self._ports:
                with socket.create_server(("127.0.0.1", 0)) as probe:
                    self._ports[match[0]] = probe.getsockname()[1]
            return f"127.0.0.1:{self._ports[match[0]]}"

        return re.sub(r"127\.0\.0\.1:\d+", free_address, text)

    def _run(self, words, shown, expected_code, retry):
        deadline = time.monotonic() + (PATIENCE_S if retry else 0)
        while True:
            code, output = _execute(words)
            missing = first_missing(shown, output)
            if (code == expected_code and missing is None) or time.monotonic() >= deadline:
                break
            time.sleep(0.2)
        command = shlex.join(words)
        assert code == expected_code, f"{command} ended with {code}:\n{output}"
        assert missing is None, f"{command} did not print {missing!r}:\n{output}"
        self.transcript.append((command, output))

    def _start(self, words, shown):
        assert words[0] == "splinelife" and shown, "a background command must show what it prints when ready"
        if words[1] in _DEFAULT_LISTEN and "--listen" not in words:
            words = [*words, "--listen", self._on_free_ports(_DEFAULT_LISTEN[words[1]])]
        screen = self._folder / f".terminal-{len(self.transcript)}-{len(self._terminals)}"
        with screen.open("wb") as file:
            process = subprocess.Popen(
                [sys.executable, "-u", "-X", "utf8", "-m", *words],
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.STDOUT,
            )
        command = shlex.join(words)
        self._terminals.append((process, command, screen))
        deadline = time.monotonic() + PATIENCE_S
        while True:
            running = process.poll() is None and time.monotonic() < deadline
            output = screen.read_text(encoding="utf-8", errors="replace")
            missing = first_missing(shown, output)
            if missing is None:
                return
            assert running, f"{command} did not print {missing!r}:\n{output}"
            time.sleep(0.05)

    def _end(self, interrupt):
        process, command, screen = self._terminals[-1]
        killed = interrupt and sys.platform == "win32"  # Windows has no Ctrl-C for one process alone
        if interrupt:
            process.send_signal(signal.SIGTERM if killed else signal.SIGINT)
        code = process.wait(PATIENCE_S)
        self._terminals.pop()
        output = screen.read_text(encoding="utf-8", errors="replace")
        assert killed or code in (0, 130), f"{command} ended with {code}:\n{output}"
        self.transcript.append((command, output))
