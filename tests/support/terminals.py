"""Pseudo-terminals, which pyserial takes for real serial ports."""

import contextlib
import os
import select
import subprocess
import sys
import threading

import pytest


@contextlib.contextmanager
def terminal():
    """Yields the descriptor of the far end, and the port's name."""
    if sys.platform == "win32":
        pytest.skip("needs pseudo-terminals")
    import tty

    far, near = os.openpty()
    tty.setraw(near)
    try:
        yield far, os.ttyname(near)
    finally:
        os.close(far)
        os.close(near)


@contextlib.contextmanager
def program_on_port(command, env):
    """Runs a program with its standard input and output behind a port. Yields the port's name."""
    with terminal() as (far, name), subprocess.Popen(command, env=env, stdin=far, stdout=far) as process:
        try:
            yield name
        finally:
            process.kill()


@contextlib.contextmanager
def null_modem():
    """Yields the names of two ports that are wired to each other."""
    with terminal() as (one, one_name), terminal() as (other, other_name):
        stop = threading.Event()

        def carry():
            while not stop.is_set():
                for end in select.select([one, other], [], [], 0.02)[0]:
                    os.write(one + other - end, os.read(end, 4096))

        thread = threading.Thread(target=carry)
        thread.start()
        try:
            yield one_name, other_name
        finally:
            stop.set()
            thread.join()
