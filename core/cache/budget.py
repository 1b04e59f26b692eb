"""Counting what is written to the cache, so that it is measured only when it may be too large."""

import shutil
import threading
import time
from contextlib import suppress
from pathlib import Path

from core.base.scratch import write_whole
from core.cache.claims import FOLDER
from core.cache.limit import GB, limit_gb, trim

_STEPS = 20  # a writer reports each time that it has added this part of the limit
_TRUSTED_S = 24 * 3600
# What can be done without leaves this share of the limit, and this much of the disk, to the rest.
_RESERVED_SHARE, _RESERVED_BYTES = 0.1, GB


class Budget:
    """Counts one writer's bytes into a tally that all share: the last measured size, and each
    addition since.
    """

    def __init__(self, root: Path) -> None:
        self._root, self._tally = root, root / FOLDER / "reachmark.tally"
        self._added, self._is_counted = 0, True
        self._step = limit_gb() * GB / _STEPS
        self._settling = threading.Lock()

    def add(self, size_bytes: int, and_more: bool = False) -> None:
        """Count written bytes. `and_more` says that a reader may also have unpacked an archive."""
        self._added += size_bytes
        self._is_counted &= not and_more
        if self._added > self._step:
            self.settle()

    def settle(self) -> None:
        if not self._added or not self._settling.acquire(blocking=False):
            return
        try:
            added, self._added, limit = self._added, 0, limit_gb() * GB
            self._step = limit / _STEPS
            if not self._is_counted or self._size_with(added) > limit:
                self._is_counted = True
                write_whole(self._tally, f"{time.time()} {trim(self._root, limit)}".encode())
        finally:
            self._settling.release()

    def make_room(self, size_bytes: int) -> bool:
        """Count bytes that can be done without, before they are written, if they fit.

        Unused entries are dropped for them. Returns False if what is in use leaves no room.
        """
        with suppress(OSError):
            if shutil.disk_usage(self._root).free - size_bytes < _RESERVED_BYTES:
                return False
        allowed = limit_gb() * GB * (1 - _RESERVED_SHARE)
        if size_bytes >= allowed - self._step:
            return False
        if self._size_with(size_bytes) <= allowed:
            return True
        # A step more than is needed, so that the cache is not measured again at once.
        left = trim(self._root, allowed - self._step - size_bytes)
        fits = left + size_bytes <= allowed
        write_whole(self._tally, f"{time.time()} {left + size_bytes * fits}".encode())
        return fits

    def _size_with(self, added: int) -> float:
        """The cache's size by the tally; infinite if the tally is absent or old."""
        with suppress(OSError, ValueError):
            measured_s, *sizes = map(float, self._tally.read_bytes().split())
            if abs(time.time() - measured_s) < _TRUSTED_S and not self._tally.is_symlink():
                with self._tally.open("ab") as file:
                    file.write(f" {added}".encode())
                return sum(sizes) + added
        return float("inf")
