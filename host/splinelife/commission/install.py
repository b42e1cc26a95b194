"""Making a board's library equal to the compiled firmware. It may be cut short anywhere, and run again."""

import base64
import hashlib
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath

from splinelife.commission import mpremote, survey
from splinelife.commission.survey import Survey
from splinelife.errors import LinkError

KEPT_MAIN = "main_before_splinelife"
# Every program imports this file. It goes first and comes back last, so a mix of two versions never runs.
_ENTRY = "splinemon/__init__"
_MAIN_ON_ITS_WAY = "main.new"
_SPACER = "splinemon/spacer"  # in the library, so that the next deploy removes one that a cut has left
_INLINE_BYTES = 512  # littlefs gives a file up to this size no block of its own
_LINE_BYTES = 768
_SCRIPT_CHARACTERS = 6000  # a board holds a whole script in its heap

Progress = Callable[[str, int, int], None]
"""What is being done, and how many of how many steps are done."""


def kept_main_name(found: Survey) -> str:
    """A free name on the board for the user's own main.py."""
    name, number = f"{KEPT_MAIN}.py", 0
    while name in found.top_level:
        number += 1
        name = f"{KEPT_MAIN}_{number}.py"
    return name


def install(
    port: str, found: Survey, library: dict[str, bytes], main: bytes | None, progress: Progress
) -> None:
    """Remove what is left over, copy what differs, and verify all. Without `main`, main.py is left alone."""
    stale, to_copy = _differences(found, library)
    copies = {f"{found.library}/{name}": library[name] for name in to_copy}
    last_steps = []
    if main is not None and found.main != _digest(main):
        copies[found.root + _MAIN_ON_ITS_WAY] = main
        last_steps = _swap_main(found)
    lines = [
        *_prepare(found, stale, _folders(library)),
        *_copy(copies, f"{found.library}/{_SPACER}"),
        *last_steps,
    ]
    paths = list(copies)
    surveyed: list[object] = []

    def listen(said: object) -> None:
        if isinstance(said, int):
            progress(f"Copying {paths[said].removeprefix(found.library + '/')}", said, len(paths))
        elif said is not None:
            surveyed.append(said)

    mpremote.run_scripts(port, [*_in_scripts(lines), survey.SCRIPT], listen)
    _verify(survey.from_messages(surveyed), library, main)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _folders(library: dict[str, bytes]) -> set[str]:
    return {str(folder) for name in library for folder in PurePosixPath(name).parents[:-1]}


def _is_entry(name: str) -> bool:
    return name.rpartition(".")[0] == _ENTRY


def _differences(found: Survey, library: dict[str, bytes]) -> tuple[list[str], list[str]]:
    """The files to remove and those to copy, each in the order in which that is to be done."""
    stale = {name for name in found.files if name not in library}  # a .py would hide our .mpy
    to_copy = {name for name, content in library.items() if found.files.get(name) != _digest(content)}
    if stale or to_copy:
        stale.update(filter(_is_entry, found.files))
        to_copy.update(filter(_is_entry, library))
    return (
        sorted(stale, key=lambda name: (not _is_entry(name), name)),
        sorted(to_copy, key=lambda name: (_is_entry(name), name)),
    )


def _prepare(found: Survey, stale: list[str], folders: set[str]) -> Iterator[str]:
    yield "import os"
    for name in stale:
        yield f"os.remove({f'{found.library}/{name}'!r})"
    # Even an empty folder hides a module of the same name.
    for name in sorted(set(found.folders) - folders, reverse=True):
        yield f"os.rmdir({f'{found.library}/{name}'!r})"
    if "lib" not in found.top_level:
        yield f"os.mkdir({found.library!r})"
    for name in sorted(folders - set(found.folders)):
        yield f"os.mkdir({f'{found.library}/{name}'!r})"


def _copy(copies: dict[str, bytes], spacer: str) -> Iterator[str]:
    """In base64, which is half as long as the escapes that `mpremote cp` sends, and needs fewer turns.

    A spacer leaves a free block after each file. At a boot littlefs starts at a random block and takes the next
    free one, so the block behind a long run of files would wear out in a few years; see docs/performance.md.
    """
    yield "from binascii import a2b_base64"
    for number, (path, content) in enumerate(copies.items()):
        yield mpremote.say(str(number))
        yield f"file = open({path!r}, 'wb')"
        for start in range(0, len(content), _LINE_BYTES):
            yield f"file.write(a2b_base64({base64.b64encode(content[start : start + _LINE_BYTES])!r}))"
        yield "file.close()"
        if len(content) > _INLINE_BYTES:
            yield f"file = open({spacer!r}, 'wb'); file.write(bytes({_INLINE_BYTES + 1})); file.close()"
            yield f"os.remove({spacer!r})"


def _swap_main(found: Survey) -> list[str]:
    """By renames, so that no cut leaves half a main.py, which the next deploy would take for the user's."""
    renames = [(_MAIN_ON_ITS_WAY, "main.py")]
    if found.has_own_main:
        renames.insert(0, ("main.py", kept_main_name(found)))
    return [f"os.rename({found.root + old!r}, {found.root + new!r})" for old, new in renames]


def _in_scripts(lines: list[str]) -> Iterator[str]:
    """Each ends by saying something, which tells the PC that the board is still at work."""
    script = ""
    for line in lines:
        if len(script) + len(line) > _SCRIPT_CHARACTERS:
            yield script + mpremote.say("None")
            script = ""
        script += line + "\n"
    yield script + mpremote.say("None")


def _verify(after: Survey, library: dict[str, bytes], main: bytes | None) -> None:
    wanted = {name: _digest(content) for name, content in library.items()}
    wrong = sorted(name for name in wanted | after.files if wanted.get(name) != after.files.get(name))
    wrong += sorted(set(after.folders) - _folders(library))
    if main is not None and after.main != _digest(main):
        wrong.append("main.py")
    if wrong:
        raise LinkError(f"{wrong[0]} is not on the board as it should be. Run 'splinelife deploy' again.")
