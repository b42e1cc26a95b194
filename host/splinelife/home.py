"""Where splinelife keeps its own files on the PC."""

import os
from pathlib import Path

from splinelife.errors import OutputError


def home_path(name: str) -> Path:
    """A folder in SPLINELIFE_HOME, or else in the user's data folder. It may not exist yet."""
    if root := os.environ.get("SPLINELIFE_HOME"):
        return Path(root) / name
    from platformdirs import user_data_path

    return user_data_path("splinelife", appauthor=False) / name


def home_folder(name: str) -> Path:
    """The same folder, made if need be, for this user alone."""
    folder = home_path(name)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            f"cannot make {folder}: {error.strerror}. Set SPLINELIFE_HOME to a folder you can write."
        ) from None
    return folder
