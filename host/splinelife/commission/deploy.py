"""Putting the firmware on a board. Every step can be repeated, and none touches the stored totals."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from splinelife.axis import Axis
from splinelife.client import Board, connect
from splinelife.client.ports import SerialStream
from splinelife.client.relay import Guest
from splinelife.commission import mpremote
from splinelife.commission.build import architecture, compile_firmware, compiler
from splinelife.commission.install import Progress, install, kept_main_name
from splinelife.commission.survey import Survey, survey
from splinelife.errors import InputError, LinkError
from splinelife.files import bundled

_STOP_MARK = "splinelife-data.stopped"
_BOOT_S = 150  # a real board needs a second or two, and an emulated one a hundred times that


@dataclass(frozen=True)
class Target:
    """A board whose program is stopped, ready for the files."""

    port: str
    found: Survey
    architecture: str
    standalone: bool
    backup: Path | None
    own_stop: str | None  # the file that our stopping the board leaves, which is to raise no alarm

    @property
    def kept_main(self) -> str | None:
        """The name that the user's own main.py is given, if ours takes its place."""
        if self.standalone and self.found.has_own_main:
            return kept_main_name(self.found)
        return None


def check_standalone(axis: Axis) -> None:
    """Raise InputError if a board could not count this axis by itself."""
    settings = axis.settings
    sections = {"position": settings["position"], "load": settings["load"], "torque": settings["torque"]}
    external = [
        f"[{name}]" for name, section in sections.items() if section and section["driver"] == "external"
    ]
    if external:
        raise InputError(
            f"the driver of {' and '.join(external)} is 'external', so a board that runs by itself would take no "
            "samples. Nothing was changed. Name the sensor's driver in the axis file, or give --library-only "
            "if your own program passes the readings in."
        )


def prepare(port: str, *, standalone: bool, may_replace_main: Callable[[], bool]) -> Target:
    """Back the board up, stop it, and see what it holds. A board that is refused is started again."""
    compiler()  # so that a PC without one leaves the board counting
    check_port(port)
    was_running, backup = back_up_and_stop(port)
    found = survey(port)
    own_stop = found.root + _STOP_MARK if was_running else None
    try:
        march = architecture(found.mpy)
        if standalone and found.has_own_main and not may_replace_main():
            raise InputError(
                "the board has a main.py of your own, so nothing was changed. Give --library-only or --replace-main."
            )
    except BaseException:
        mpremote.reset(port, own_stop)
        raise
    return Target(port, found, march, standalone, backup, own_stop)


def upload(target: Target, progress: Progress) -> int:
    """Compile, install and reset. Returns the number of files in the library."""
    progress(f"Compiling for {target.architecture}", 0, 1)
    with tempfile.TemporaryDirectory() as scratch:
        compiled = compile_firmware(target.architecture, Path(scratch))
        library = {name: path.read_bytes() for name, path in compiled.items()}
    main = bundled("firmware/main.py").read_bytes() if target.standalone else None
    install(target.port, target.found, library, main, progress)
    progress("Resetting the board", 0, 1)
    mpremote.reset(target.port, target.own_stop)
    return len(library)


def check_port(port: str) -> None:
    """Raise LinkError unless mpremote can have the port to itself."""
    try:
        Guest(port).close()
    except OSError:
        SerialStream(port).close()
    else:
        raise LinkError(f"{port} is held by 'splinelife serve', 'log' or 'watch'. Stop that first.")


def interrupt(port: str) -> str:
    """Press Ctrl-C, and wait for the prompt: our firmware saves first. Returns what the board printed."""
    stream, heard = SerialStream(port), b""
    give_up = time.monotonic() + _BOOT_S
    try:
        stream.write(b"\x03")
        while b">>> " not in heard and time.monotonic() < give_up:
            heard += stream.read(0.5)
    finally:
        stream.close()
    return heard.decode(errors="replace")


def back_up_and_stop(port: str) -> tuple[bool, Path | None]:
    """If our firmware is running, back each axis up and let it save its totals.

    Returns whether it was, and the first backup.
    """
    try:
        with connect(port) as board:
            backups = [each.backup() for each in board.each_axis()]
    except LinkError:
        return False, None
    paths = [
        backup.save_aside("before-deploy") for backup in backups if backup.settings or backup.totals.distance
    ]
    interrupt(port)  # mpremote would press Ctrl-C too, but not wait for a slow flash
    return True, paths[0] if paths else None


def wait_for_board(port: str) -> Board:
    """Connect once the board has come up again."""
    give_up = time.monotonic() + _BOOT_S
    while True:
        time.sleep(0.5)
        try:
            return connect(port, timeout_s=30)
        except LinkError as error:
            if time.monotonic() > give_up:
                raise LinkError(f"the files are installed, but after the reset {error}") from None


def is_counting(board: Board) -> bool:
    """Whether the board takes samples."""
    first = board.samples().first
    time.sleep(0.2)
    return board.samples().first != first
