"""Letting one process at a time edit a Review, with a system lock that ends with the process.

The lock is on a file beside the Review: on the Review itself it would clash with SQLite's locks.
"""

import os
import sys
import threading
import weakref
from contextlib import suppress
from itertools import count
from pathlib import Path

from core.base.locks import take_lock
from core.base.scratch import hide


class EditLock:
    """A lock that is held as long as anything in this process refers to this object."""

    def __init__(self, path: Path, descriptor: int) -> None:
        weakref.finalize(self, _release, path, descriptor, os.getpid())


_held: weakref.WeakValueDictionary[Path, EditLock] = weakref.WeakValueDictionary()
_guard = threading.Lock()
_MOST_TRIES = 20  # beyond these, it is the share that cannot tell one file from another


def lock_for(review: Path) -> EditLock | None:
    """Take the lock; None if another process has it. Raises `OSError` in a read-only folder."""
    real = review.resolve()
    path = real.with_name(f".{real.name}.lock")
    with _guard:
        lock = _held.get(path)
        tries = count(1)
        while lock is None:
            descriptor = _open(path)
            # A share with no locks is still edited safely: each Edit first rereads what changed.
            if not take_lock(descriptor):
                os.close(descriptor)
                return None
            if _is_still_at(path, descriptor) or next(tries) == _MOST_TRIES:
                lock = _held[path] = EditLock(path, descriptor)
                hide(path)
            else:  # its last holder removed it just now
                os.close(descriptor)
        return lock


def _is_still_at(path: Path, descriptor: int) -> bool:
    """Not by its count of links, which some network shares always give as 0."""
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False


def _open(path: Path) -> int:
    flags = getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_NONBLOCK", 0)
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT | flags, 0o666)
    except PermissionError:  # a colleague's, which a crash may have left in a shared folder
        if not os.access(path.parent, os.W_OK):
            raise
        return os.open(path, os.O_RDONLY | flags)


def _release(path: Path, descriptor: int, owner: int) -> None:
    # Windows cannot remove an open file; elsewhere it must go while it is still locked.
    if sys.platform == "win32":
        os.close(descriptor)
    if os.getpid() == owner:
        with suppress(OSError):
            path.unlink()
    if sys.platform != "win32":
        os.close(descriptor)
