"""Locks of the operating system's, which die with their process."""

import errno
import os
import sys


def take_lock(descriptor: int, byte: int = 0) -> bool:
    """Lock an open file, or return False if another process holds it. On a share without locks it
    always succeeds. Windows locks one `byte`, which nobody else can then read.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, byte, os.SEEK_SET)
            try:
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            finally:
                os.lseek(descriptor, 0, os.SEEK_SET)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
    return True
