"""Installing the firmware. Every step can be repeated, and none touches the stored totals."""

import hashlib
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from splinelife.client import Board, connect
from splinelife.client.ports import SerialStream
from splinelife.client.relay import Guest
from splinelife.commission import mpremote
from splinelife.commission.build import PACKAGES, architecture, compile_firmware
from splinelife.errors import LinkError
from splinelife.files import bundled

OUR_MAIN = "# splinelife standalone board"
KEPT_MAIN = "main_before_splinelife"
_BOOT_S = 150  # a real board needs a second or two, and an emulated one a hundred times that

Progress = Callable[[str, int, int], None]
"""What is being done, and how many of how many steps are done."""

_SURVEY = f"""
import hashlib,binascii
lib=[p for p in sys.path if p.endswith('/lib')][0]
root=lib[:-3]
def digest(path):
 h=hashlib.sha256()
 with open(path,'rb') as f:
  while True:
   b=f.read(1024)
   if not b:return binascii.hexlify(h.digest()).decode()
   h.update(b)
def walk(name):
 try:entries=list(os.ilistdir(lib+'/'+name))
 except OSError:return
 for e in entries:
  path=name+'/'+e[0]
  if e[1]==0x4000:walk(path)
  else:files[path]=digest(lib+'/'+path)
files={{}}
for name in {PACKAGES!r}:walk(name)
main=head=None
if 'main.py' in os.listdir(root):
 main=digest(root+'main.py')
 with open(root+'main.py','rb') as f:head=f.read({len(OUR_MAIN)})=={OUR_MAIN.encode()!r}
"""
_SURVEY_RESULT = "[getattr(sys.implementation,'_mpy',0),lib,files,main,head,os.listdir(root)]"


@dataclass(frozen=True)
class Survey:
    """What is on a board. Files are given by their SHA-256."""

    mpy: int
    library: str
    files: dict[str, str]
    main: str | None
    main_is_ours: bool | None
    top_level: list[str]

    @property
    def root(self) -> str:
        return self.library.removesuffix("lib")

    @property
    def has_own_main(self) -> bool:
        return self.main is not None and not self.main_is_ours


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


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


def back_up_and_stop(port: str) -> Path | None:
    """If our firmware is running, save a backup on the PC and let the firmware save its totals."""
    try:
        with connect(port) as board:
            backup = board.backup()
    except LinkError:
        return None
    path = backup.save_aside("before-deploy") if backup.settings or backup.totals.distance else None
    interrupt(port)  # mpremote would press Ctrl-C too, but not wait for a slow flash
    return path


def survey(port: str) -> Survey:
    """Stops the board's program."""
    return Survey(*mpremote.run(port, [mpremote.script(_SURVEY, _SURVEY_RESULT)]))


def reset(port: str) -> None:
    """A hard reset: after mpremote's soft one, main.py would not run."""
    mpremote.run(port, [["reset"]])


def install(port: str, found: Survey, *, main: bool, progress: Progress) -> int:
    """Copy what differs, remove what is left over, and verify all. Returns the number of library files."""
    march = architecture(found.mpy)
    progress(f"Compiling for {march}", 0, 1)
    with tempfile.TemporaryDirectory() as scratch:
        files = compile_firmware(march, Path(scratch))
        wanted = {name: _digest(path) for name, path in files.items()}
        copies = {
            f"{found.library}/{name}": files[name] for name in files if found.files.get(name) != wanted[name]
        }
        main_py = bundled("firmware/main.py")
        new_main = main and found.main != _digest(main_py)
        if new_main:
            copies[f"{found.root}main.new"] = main_py
        folders = [found.library, *sorted({f"{found.library}/{name.rpartition('/')[0]}" for name in files})]
        stale = [
            f"{found.library}/{name}" for name in found.files if name not in files
        ]  # a .py would hide our .mpy
        prepare = (
            f"for p in {stale!r}:os.remove(p)\nfor p in {folders!r}:\n try:os.mkdir(p)\n except OSError:pass"
        )
        steps = [
            mpremote.script(prepare),
            *(["cp", "-f", str(path), f":{to}"] for to, path in copies.items()),
        ]
        if new_main:
            steps.append(mpremote.script(_swap_main(found)))
        copied = 0

        def count(line: str) -> None:
            nonlocal copied
            if line.startswith("cp "):
                progress(f"Copying {line.rpartition('/')[2]}", copied, len(copies))
                copied += 1

        after = Survey(*mpremote.run(port, [*steps, mpremote.script(_SURVEY, _SURVEY_RESULT)], count))
    wrong = sorted(name for name in wanted | after.files if wanted.get(name) != after.files.get(name))
    if wrong or (main and after.main != _digest(main_py)):
        raise LinkError(f"{(wrong or ['main.py'])[0]} did not arrive whole. Run 'splinelife deploy' again.")
    return len(files)


def kept_main_name(found: Survey) -> str:
    """A free name on the board for the user's own main.py."""
    names = (f"{KEPT_MAIN}{f'_{number}' if number else ''}.py" for number in range(len(found.top_level) + 1))
    return next(name for name in names if name not in found.top_level)


def _swap_main(found: Survey) -> str:
    """By renames, so that no cut leaves half a main.py, which the next deploy would take for the user's."""
    keep = (
        f"os.rename('{found.root}main.py','{found.root}{kept_main_name(found)}')\n"
        if found.has_own_main
        else ""
    )
    return f"{keep}os.rename('{found.root}main.new','{found.root}main.py')"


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
