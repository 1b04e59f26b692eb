"""A few rotating copies of a Review, each checked before it may push out an older one."""

import os
import re
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from annotation.storage.database import DamagedReview, backup_folder
from annotation.storage.store import Store
from core.base.errors import ReachmarkError
from core.base.scratch import scratch_name, sweep

KEPT = 4
EVERY_S = 60  # between backups, while a Review is being edited
APART_S = 3600  # the least time between the older backups
QUICK_BYTES = 10**7  # closing waits for a last backup of a Review up to this size
_SPARE_BYTES = 10**6  # of the disk, beyond room for the largest Edit
_NAME = re.compile(r"[0-9]{1,12}\.backup")


def backups_of(review: Path) -> list[Path]:
    """List a Review's backups, newest first. Each has the Review's modification time then."""
    with suppress(OSError):
        found = (p for p in backup_folder(review).iterdir() if _NAME.fullmatch(p.name))
        return sorted(found, key=lambda path: -int(path.stem))
    return []


def back_up(review: Path, is_changed: bool = True) -> None:
    """Take a backup and drop old ones. A damaged Review raises `DamagedReview`, and drops none."""
    folder, status = backup_folder(review), review.stat()
    free = shutil.disk_usage(folder.parent).free
    if folder.is_symlink() or free < 3 * status.st_size + _SPARE_BYTES:
        return
    folder.mkdir(exist_ok=True)
    sweep(folder)
    scratch = scratch_name(folder / "copy")
    try:
        with closing(Store(review)) as store:
            scratch.touch(status.st_mode & 0o666 | 0o600)
            store.copy_to(scratch)
        try:
            with closing(Store(scratch)) as copy:
                copy.check_quickly()
        except DamagedReview as error:
            raise DamagedReview.by(review, error.__cause__) from error
        older = backups_of(review)
        if is_changed or not older or older[0].stat().st_mtime_ns != status.st_mtime_ns:
            os.utime(scratch, ns=(status.st_mtime_ns, status.st_mtime_ns))
            scratch.replace(folder / f"{int(older[0].stem) + 1 if older else 1}.backup")
            _rotate(older)
    finally:
        scratch.unlink(missing_ok=True)


def _rotate(older: list[Path]) -> None:
    if len(older) > 1 and abs(older[0].stat().st_mtime - older[1].stat().st_mtime) < APART_S:
        older.pop(0).unlink()
    for path in older[KEPT - 1 :]:
        path.unlink()


class Backups:
    """Backs a Review up on its own thread: at opening, now and then after Edits, and at closing."""

    def __init__(self, review: Path, found_damage: Callable[[DamagedReview], None]) -> None:
        self._review, self._found_damage = review, found_damage
        self._is_changed = False
        self._start()

    def note_edit(self) -> None:
        self._is_changed = True
        if time.monotonic() - self._started_s > EVERY_S and not self._thread.is_alive():
            self._start()

    def wait(self) -> None:
        self._thread.join()

    def close(self) -> None:
        self.wait()
        with suppress(OSError):
            if self._is_changed and self._review.stat().st_size <= QUICK_BYTES:
                self._is_changed = False
                self._take(True)

    def _start(self) -> None:
        is_changed, self._is_changed, self._started_s = self._is_changed, False, time.monotonic()
        self._thread = threading.Thread(target=self._take, args=[is_changed], name="reachmark-copy")
        self._thread.start()

    def _take(self, is_changed: bool) -> None:
        try:
            back_up(self._review, is_changed)
        except DamagedReview as error:
            self._found_damage(error)
        except (OSError, sqlite3.Error, ReachmarkError):
            self._is_changed = True  # the Review itself is safe, and there will be another try
