"""One editing process per Review, by a lock of the operating system's that dies with it.

The lock is on a file beside the Review: on the Review itself it would clash with SQLite's locks.
"""

import errno
import os
import sys
import threading
import weakref
from contextlib import suppress
from pathlib import Path


class EditLock:
    """Held as long as anything in this process refers to it."""

    def __init__(self, path: Path, descriptor: int) -> None:
        weakref.finalize(self, _release, path, descriptor, os.getpid())


_held: weakref.WeakValueDictionary[Path, EditLock] = weakref.WeakValueDictionary()
_guard = threading.Lock()


def lock_for(review: Path) -> EditLock | None:
    """None where another process has it. Raises `OSError` where the folder cannot be written."""
    real = review.resolve()
    path = real.with_name(f".{real.name}.lock")
    with _guard:
        lock = _held.get(path)
        while lock is None:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)
            if not _take(descriptor):
                os.close(descriptor)
                return None
            if os.fstat(descriptor).st_nlink:
                lock = _held[path] = EditLock(path, descriptor)
            else:  # its last holder removed it just now
                os.close(descriptor)
        return lock


def _take(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # A share with no locks is still edited safely: each Edit first rereads what has changed.
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
    return True


def _release(path: Path, descriptor: int, owner: int) -> None:
    # Windows cannot remove an open file; elsewhere it must go while it is still locked.
    if sys.platform == "win32":
        os.close(descriptor)
    if os.getpid() == owner:
        with suppress(OSError):
            path.unlink()
    if sys.platform != "win32":
        os.close(descriptor)
