"""Finding out what is on a board's flash."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from splinelife.commission import mpremote
from splinelife.commission.build import PACKAGES

OUR_MAIN = "# splinelife standalone board"

# It reports each file as it goes: a small heap has no room for them all in one message.
SCRIPT = f"""
import binascii, hashlib, os, sys
library = [path for path in sys.path if path.endswith('/lib')][0]
root = library[:-3]
folders = []
def digest(path):
    state = hashlib.sha256()
    with open(path, 'rb') as file:
        while True:
            piece = file.read(1024)
            if not piece:
                return binascii.hexlify(state.digest()).decode()
            state.update(piece)
def walk(folder):
    try:
        entries = list(os.ilistdir(library + '/' + folder))
    except OSError:
        return
    folders.append(folder)
    for entry in entries:
        name = folder + '/' + entry[0]
        if entry[1] == 0x4000:
            walk(name)
        else:
            entry = [name, digest(library + '/' + name)]
            {mpremote.say("entry")}
for package in {PACKAGES!r}:
    walk(package)
found = dict(mpy=getattr(sys.implementation, '_mpy', 0), library=library, folders=folders)
found.update(top_level=os.listdir(root), main=None, main_is_ours=False)
if 'main.py' in found['top_level']:
    found['main'] = digest(root + 'main.py')
    with open(root + 'main.py', 'rb') as file:
        found['main_is_ours'] = file.read({len(OUR_MAIN)}) == {OUR_MAIN.encode()!r}
{mpremote.say("found")}
"""


@dataclass(frozen=True)
class Survey:
    """What SCRIPT reports. Files are given by their SHA-256."""

    mpy: int
    library: str
    files: dict[str, str]  # in our packages, by their path under `library`
    folders: list[str]  # likewise
    main: str | None
    main_is_ours: bool
    top_level: list[str]

    @property
    def root(self) -> str:
        return self.library.removesuffix("lib")

    @property
    def has_own_main(self) -> bool:
        return self.main is not None and not self.main_is_ours


def from_messages(said: Sequence[Any]) -> Survey:
    """From all that SCRIPT has said."""
    *files, rest = said
    return Survey(files=dict(files), **rest)


def survey(port: str) -> Survey:
    """Stops the board's program."""
    said: list[object] = []
    mpremote.run_scripts(port, [SCRIPT], said.append)
    return from_messages(said)
