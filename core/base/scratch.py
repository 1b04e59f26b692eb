"""Hidden names for what is being written, and clearing those that a dead process left."""

import os
import re
import shutil
import stat
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

# Beside the user's files, a writer may only be asleep with its laptop.
ABANDONED_S = 24 * 3600
RENAME_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)
_SCRATCH = re.compile(r"\.[0-9a-f]{12}\.part(\.\w+|-journal)?")


def scratch_name(final: Path) -> Path:
    """Where to build `final`, so that a half-written one never passes for a whole one."""
    return final.with_name(f".{uuid.uuid4().hex[:12]}.part")


def is_scratch(name: str) -> bool:
    return bool(_SCRATCH.fullmatch(name))


def hide(path: Path) -> None:
    """Hide a file or folder on Windows, where a leading dot does not. A failure does no harm."""
    if sys.platform == "win32":
        import ctypes

        with suppress(OSError):
            attributes = path.lstat().st_file_attributes
            if not attributes & stat.FILE_ATTRIBUTE_HIDDEN:
                hidden = attributes | stat.FILE_ATTRIBUTE_HIDDEN
                ctypes.windll.kernel32.SetFileAttributesW(str(path), hidden)


def rename_patiently(path: Path, target: Path) -> Path:
    """Rename a file or folder, replacing a file. A virus scanner may hold it for a moment."""
    for pause_s in RENAME_PAUSES_S:
        with suppress(PermissionError):
            return path.replace(target)
        time.sleep(pause_s)
    return path.replace(target)


def sweep(folder: Path) -> None:
    """Remove the scratch files and folders here that nothing has written to for a day."""
    with suppress(OSError):
        for name in filter(_SCRATCH.fullmatch, os.listdir(folder)):  # noqa: PTH208 (much quicker)
            with suppress(OSError):
                if time.time() - measure(folder / name)[1] > ABANDONED_S:
                    remove(folder / name)


def measure(path: str | Path) -> tuple[int, float]:
    """The bytes of a file or of all in a folder, and the latest time of change among them."""
    status = os.lstat(path)
    if not stat.S_ISDIR(status.st_mode):
        return status.st_size, status.st_mtime
    with os.scandir(path) as entries:
        inside = [measure(entry.path) for entry in entries]
    return sum(size for size, _ in inside), max([status.st_mtime, *(at for _, at in inside)])


def remove(path: Path) -> None:
    """Delete a file or folder entirely, or raise `OSError`, as Windows does while it is open."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path.rename(scratch_name(path)), ignore_errors=True)
    else:
        path.unlink()


def write_whole(path: Path, *pieces: bytes | memoryview) -> bool:
    """Write a file that is not essential, atomically. Returns False if that fails."""
    scratch = scratch_name(path)
    try:
        try:
            file = scratch.open("wb")
        except FileNotFoundError:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = scratch.open("wb")
        with file:
            file.writelines(pieces)
        scratch.replace(path)
    except OSError:
        with suppress(OSError):
            scratch.unlink()
        return False
    return True
