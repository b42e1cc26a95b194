"""A folder for a board's flash, with MicroPython on the PC to run the scripts that `deploy` sends."""

import json
import subprocess

from splinelife.errors import LinkError
from support import micropython


class FolderFlash:
    """Stands in for mpremote. `edit` may change the lines on their way to the board."""

    def __init__(self, folder, files):
        self.folder, self.edit, self.lines = folder, None, []
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)

    def run_scripts(self, port, scripts, listener):
        self.lines = "\n".join(scripts).splitlines()
        lines = self.edit(self.lines) if self.edit and len(scripts) > 1 else self.lines
        script = self.folder.with_suffix(".py")
        script.write_text("\n".join(lines))
        command, env = micropython.command(script, path=[self.folder / "lib"])
        result = subprocess.run(command, env=env, capture_output=True, text=True, timeout=30)
        if result.returncode:
            raise LinkError(result.stdout + result.stderr)
        for line in result.stdout.splitlines():
            listener(json.loads(line.removeprefix("splinelife says ")))

    def files(self):
        paths = filter(lambda path: path.is_file(), self.folder.rglob("*"))
        return {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in paths}

    def empty_folders(self):
        return [path for path in self.folder.rglob("*") if path.is_dir() and not any(path.iterdir())]
