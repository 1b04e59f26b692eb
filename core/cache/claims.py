"""Which entries are in use. Each open Review lists its own in a file that it keeps locked."""

import os
import re
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path

from core.base.locks import take_lock

FOLDER = "in-use"
_NAME = re.compile(r"[0-9a-f]{32}\.claim")
_BEYOND_THE_LIST = 2**30
_NOT_YET_LOCKED_S = 60
_open: set["Claim"] = set()


class Claim:
    """Marks entries of the cache at `root` as in use, until it is released or its process dies."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.names: set[str] = set()
        self._file: tuple[Path, int] | None = None
        self._owner = os.getpid()
        self._guard = threading.Lock()
        _open.add(self)

    def add(self, path: Path) -> None:
        """Claim an entry, which need not exist yet, and mark it as just used."""
        name = f"{path.parent.name}/{path.name}"
        if name in self.names:
            return
        with self._guard, suppress(OSError):
            self.names.add(name)
            if self in _open:
                self._file = self._file or self._begin()
                os.write(self._file[1], f"{name}\n".encode())
        touch(path)

    def release(self) -> None:
        with self._guard:
            _open.discard(self)
            file, self._file = self._file, None
        if file:
            os.close(file[1])
            if os.getpid() == self._owner:
                with suppress(OSError):
                    file[0].unlink()

    def _begin(self) -> tuple[Path, int]:
        (self.root / FOLDER).mkdir(parents=True, exist_ok=True)
        while True:
            path = self.root / FOLDER / f"{uuid.uuid4().hex}.claim"
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
            if take_lock(descriptor, _BEYOND_THE_LIST):
                return path, descriptor
            os.close(descriptor)  # another process was just asking whether it is held


def touch(path: Path) -> None:
    """Mark an entry as just used, by its time of change: many disks keep no time of access."""
    with suppress(OSError):
        os.utime(path)


def note_use(path: Path) -> None:
    """Claim an entry for every Review open in this process, as a reader does not know its own."""
    touch(path)
    for claim in list(_open):
        claim.add(path)


def claimed(root: Path) -> set[str]:
    """The entries that any living process uses, as `kind/name`. Dead ones' lists are removed."""
    own = [claim for claim in list(_open) if claim.root == root]
    names = {name for claim in own for name in claim.names.copy()}
    # On some shares, closing any handle on a file drops this process's lock on it.
    own_files = {file[0] for claim in own if (file := claim._file)}
    with suppress(OSError):
        for path in (root / FOLDER).iterdir():
            if _NAME.fullmatch(path.name) and path not in own_files:
                with suppress(OSError):
                    names.update(_listed(path))
    return names


def _listed(path: Path) -> list[str]:
    with path.open("r+b", buffering=0) as file:
        if not take_lock(file.fileno(), _BEYOND_THE_LIST):
            return file.readall().decode(errors="replace").split()
    status = path.stat()
    if status.st_size or time.time() - status.st_mtime > _NOT_YET_LOCKED_S:
        path.unlink()
    return []
