"""Telling whether a folder in the cache is as it was written, without reading gigabytes."""

import json
import os
import zlib
from contextlib import suppress
from pathlib import Path

from core.base.scratch import remove, write_whole

SEAL = "seal.json"
CHECKED_BYTES = 2**20  # from the start of each file


def seal(folder: Path) -> None:
    """Record a folder's state so that later damage shows, unless it has a seal already."""
    with suppress(OSError):
        if not (folder / SEAL).exists():
            names = [path.name for path in folder.iterdir() if not path.name.startswith(".")]
            marks = {name: _mark(folder / name) for name in names if name != SEAL}
            write_whole(folder / SEAL, json.dumps(marks).encode())


def is_broken(folder: Path) -> bool:
    """Whether a folder differs from its seal. One with no seal yet counts as sound."""
    try:
        text = (folder / SEAL).read_bytes()
    except OSError:
        return False
    try:
        marks = json.loads(text)
        return not marks or any(_mark(folder / name) != mark for name, mark in marks.items())
    except (OSError, ValueError, AttributeError):
        return True


def discard_if_broken(folder: Path) -> None:
    """Remove a folder that differs from its seal. Raises `OSError` if it cannot."""
    if is_broken(folder):
        with suppress(FileNotFoundError):
            remove(folder)


def _mark(path: Path) -> list[int]:
    with path.open("rb") as file:
        status = os.fstat(file.fileno())
        return [status.st_size, status.st_mtime_ns, zlib.crc32(file.read(CHECKED_BYTES))]
