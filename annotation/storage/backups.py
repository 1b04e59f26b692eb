"""A few rotating copies of a Review, each checked before it may push out an older one."""

import os
import re
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from annotation.storage.database import DamagedReview, backup_folder, make_backup_folder
from annotation.storage.rescue import keep_if_lacking
from annotation.storage.snapshot import Snapshot
from annotation.storage.store import Store
from core.base.errors import ReachmarkError
from core.base.scratch import rename_patiently, scratch_name, sweep

KEPT = 4
EVERY_S = 60  # between backups, while a Review is being edited
APART_S = 3600  # the least time between the older backups
_SPARE_BYTES = 10**6  # of the disk, beyond room for the largest Edit
_NAME = re.compile(r"[0-9]{1,12}\.backup")


def backups_of(review: Path) -> list[Path]:
    """List a Review's backups, newest first. Each has the Review's modification time then."""
    with suppress(OSError):
        found = (p for p in backup_folder(review).iterdir() if _NAME.fullmatch(p.name))
        return sorted(found, key=lambda path: -int(path.stem))
    return []


def back_up(review: Path, snapshot: Snapshot, changed_ns: int, is_changed: bool = True) -> None:
    """Write a backup, and drop old ones that hold nothing more. Raises `OSError` if that fails.

    A snapshot of a damaged Review raises `DamagedReview`, and drops none.
    """
    if shutil.disk_usage(backup_folder(review).parent).free < 3 * snapshot.size + _SPARE_BYTES:
        raise OSError("the disk is nearly full")
    folder = make_backup_folder(review)
    sweep(folder)
    scratch = scratch_name(folder / "copy")
    try:
        scratch.touch(review.stat().st_mode & 0o666 | 0o600 if review.exists() else 0o600)
        snapshot.write_to(scratch)
        try:
            with closing(Store(scratch)) as copy:
                copy.check_quickly()
                work = copy.work()
        except DamagedReview as error:
            raise DamagedReview.by(review, error.__cause__) from error
        older = backups_of(review)
        if is_changed or not older or older[0].stat().st_mtime_ns != changed_ns:
            os.utime(scratch, ns=(changed_ns, changed_ns))
            rename_patiently(scratch, folder / f"{int(older[0].stem) + 1 if older else 1}.backup")
            _rotate([each for each in older if not keep_if_lacking(each, work)])
    finally:
        scratch.unlink(missing_ok=True)


def _rotate(older: list[Path]) -> None:
    if len(older) > 1 and abs(older[0].stat().st_mtime - older[1].stat().st_mtime) < APART_S:
        older.pop(0).unlink()
    for path in older[KEPT - 1 :]:
        path.unlink()


class Backups:
    """Backs an open Review up: at opening, now and then after Edits, and at closing.

    The file is read into memory by the thread that edits it, and so never during an edit. Another
    thread checks that snapshot and writes it.
    """

    def __init__(self, store: Store, found_damage: Callable[[DamagedReview], None]) -> None:
        self.store, self._found_damage = store, found_damage
        self._is_changed = False
        self._thread: threading.Thread | None = None
        self._start()

    def note_edit(self) -> None:
        self._is_changed = True
        is_busy = self._thread and self._thread.is_alive()
        if time.monotonic() - self._started_s > EVERY_S and not is_busy:
            self._start()

    def wait(self) -> None:
        if self._thread:
            self._thread.join()

    def close(self) -> None:
        self.wait()
        if self._is_changed and self.store.snapshot:
            self._start()
            self.wait()

    def keep_what_was_open(self) -> None:
        """Back up the Review as it was before something else changed its file."""
        self.wait()
        if self.store.snapshot:
            back_up(self.store.path, self.store.snapshot, time.time_ns())
            self._is_changed = False

    def _start(self) -> None:
        is_changed, self._is_changed, self._started_s = self._is_changed, False, time.monotonic()
        with self._trying():
            path = self.store.path
            arguments = [path, self.store.take_snapshot(), path.stat().st_mtime_ns, is_changed]
            take = self._trying()(back_up)
            self._thread = threading.Thread(target=take, args=arguments, name="reachmark-copy")
            self._thread.start()

    @contextmanager
    def _trying(self) -> Iterator[None]:
        try:
            yield
        except DamagedReview as error:
            self._found_damage(error)
        except (OSError, sqlite3.Error, ReachmarkError):
            self._is_changed = True  # the Review itself is safe, and there will be another try
