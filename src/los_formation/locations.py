"""Where the package's data and caches are."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def data_path(relative: str) -> Path:
    """A shipped file or folder, named by its path in the source tree."""
    installed = PACKAGE / "_data" / relative
    return installed if installed.exists() else PACKAGE.parents[1] / relative


def cache_folder() -> Path:
    """Holds compiled kernels and built messages. Deleting it costs time and nothing else."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "los_formation"
