"""The file of an open Review: its lock, its upgrade, its backups, and noticing its replacement."""

import errno
import os
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from annotation.storage import rescue
from annotation.storage.backups import Backups, backups_of
from annotation.storage.database import DamagedReview, SaveError
from annotation.storage.history import Work
from annotation.storage.lock import EditLock, lock_for
from annotation.storage.store import Store
from core.base.errors import ReachmarkError


class OpenFile:
    """Only one thread at a time may use it. `store` is another one after `was_changed`."""

    def __init__(
        self, path: Path, read_only: bool, found_damage: Callable[[DamagedReview], None]
    ) -> None:
        self.path, self._found_damage = path.absolute(), found_damage
        self.store = Store(path)
        self._lock: EditLock | None = None
        self._is_closed = False
        self.backups: Backups | None = None
        self.why_read_only = "it was opened that way" if read_only else self._take_lock()
        self.upgrade_note: str | None = None  # for the user, where opening it upgraded the file
        self.rescued: list[rescue.Rescued] = []  # work among its backups that the file lacks
        self.was_replaced = False  # by a copy that lacks work; cleared once the user knows

    def close(self, is_damaged: bool) -> None:
        if self.backups:
            if self.store.was_touched:
                with suppress(ReachmarkError):
                    self._keep_if_lacking(rescue.work_in(self.path))
            elif not is_damaged:
                self.backups.close()
            self.backups.wait()
        self.store.close()
        self.backups = self.store.snapshot = self._lock = None
        self._is_closed = True

    def upgrade(self) -> None:
        """Upgrade a file of an earlier format, or fall back to read-only if that fails."""
        try:
            self.upgrade_note = None if self.why_read_only else self.store.upgrade()
        except DamagedReview:
            raise
        except SaveError:
            self._lock = None
            self.why_read_only = (
                "it is of an earlier format, and could not be upgraded. Free some space, or copy "
                "it to a folder that you can write to, then open it again"
            )

    def start_backups(self) -> None:
        """First take the backups with work that the file lacks out of the rotation."""
        if not self.why_read_only and (backups := backups_of(self.path)):
            work = self.store.work()
            with suppress(OSError):
                for backup in backups:
                    rescue.keep_if_lacking(backup, work)
        self.find_rescued()
        if not self.why_read_only:
            self.backups = Backups(self.store, self._found_damage)

    def find_rescued(self) -> None:
        backups = backups_of(self.path) if self.why_read_only else []
        paths = [*backups, *rescue.rescued_files(self.path)]
        self.rescued = rescue.rescued_work(self.store.work(), paths) if paths else []

    def was_changed(self) -> bool:
        """Whether something else has changed the file, which must then be loaded again.

        It is opened anew, as SQLite does not notice a copy that is written over it. Work that the
        file no longer has is first written to a backup.
        """
        old = self.store
        if self._is_closed or not (old.was_touched or old.is_outdated):
            return False
        present = rescue.work_in(self.path)
        is_lacking = self._keep_if_lacking(present)
        if not self.path.exists():
            return False  # the labels stay on show, and the next edit says what happened
        # A network share may set a file's time of change some while after the write.
        is_same = old.snapshot and present == old.snapshot.work() and not old.is_outdated
        self.store = Store(self.path)
        old.close()
        if self.backups and is_same:
            self.store.take_over_from(old)
            self.backups.store = self.store
            return False
        if self.backups:
            self.backups.wait()
        self.backups = None
        self.upgrade()
        self.start_backups()
        self.was_replaced |= is_lacking and bool(self.rescued)
        return True

    def _keep_if_lacking(self, present: Work | None) -> bool:
        """Back up what was open, if the file has lost any of it or cannot be read."""
        snapshot = self.store.snapshot
        if not (self.backups and snapshot):
            return False
        try:
            if present and not snapshot.work().has_more_than(present):
                return False
            self.backups.keep_what_was_open()
        except (OSError, sqlite3.Error) as error:
            raise SaveError(
                f"`{self.path}` was moved, replaced or deleted while it was open, and its work "
                f"could not be written to a backup: {error}. Keep it open, free some space or "
                "reconnect its drive, and try again."
            ) from error
        if not present:
            self.store.snapshot = None  # once is enough
        return True

    def _take_lock(self) -> str | None:
        """Take the edit lock. Returns why that failed, or None."""
        no_access = "you may not write to it or to its folder. Copy it elsewhere to edit it"
        try:
            if not os.access(self.path, os.W_OK):
                return no_access
            self._lock = lock_for(self.path)
        except OSError as error:
            if error.errno == errno.ENOSPC:
                return "its disk is full. Free some space, then open it again"
            return no_access
        if self._lock is None:
            return "another window or script is editing it. Close that one, then open it again"
        return None
