"""Keeps numba from loading a damaged cache file, which it would trust, and crash on."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def sealed(folder: Path) -> Iterator[None]:
    """Drops numba's files here unless they are as the last such block left them.

    It needs no lock. numba writes whole files only, so a race costs a compilation at worst.
    """
    folder.mkdir(exist_ok=True)
    if not os.access(folder, os.W_OK):  # numba would turn to a folder beside the source
        raise PermissionError(folder)
    if not (folder / _seal_name(folder)).exists():
        for path in _files(folder):
            path.unlink(missing_ok=True)
    yield
    with suppress(OSError):  # unsealed, it is compiled again next time
        (folder / _seal_name(folder)).touch()


def _files(folder: Path) -> list[Path]:
    return sorted(folder.glob("*/*.nb[ci]"))


def _seal_name(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in _files(folder):
        with suppress(FileNotFoundError):
            digest.update(path.read_bytes())
    return f"{digest.hexdigest()[:16]}.seal"
