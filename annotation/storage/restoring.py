"""Replacing a damaged Review with a sound one. The damaged file is kept under another name."""

import os
import shutil
import time
from contextlib import closing, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from annotation.storage import migrations, store
from annotation.storage.backups import backups_of
from annotation.storage.database import DamagedReview, journal_of
from annotation.storage.files import explained
from annotation.storage.lock import lock_for
from annotation.storage.schema import Provenance
from annotation.storage.store import Store
from core.base.errors import ReachmarkError
from core.base.scratch import rename_patiently, scratch_name
from core.base.wording import counted


class Remedy(NamedTuple):
    """How a damaged Review can be restored."""

    backup: Path | None  # None where the Review's own labels are sound, and newer than any backup
    description: str


def is_damaged(path: Path) -> bool:
    """Check a Review thoroughly. Raises for what no backup would cure, such as a newer format."""
    try:
        with closing(Store(path)) as opened:
            opened.check_thoroughly()
    except DamagedReview:
        return True
    return False


def remedy_for(path: Path) -> Remedy | None:
    """Choose what loses least: the newest sound backup, or the file's own readable labels."""
    own, labels = None, 0
    with suppress(ReachmarkError), closing(Store(path)) as damaged:
        labels, own = len(damaged.salvage().labels), damaged.fingerprint()
    for backup in (*backups_of(path), *migrations.kept_copies(path)):
        with suppress(ReachmarkError, OSError), closing(Store(backup)) as copy:
            contents = copy.check_thoroughly()
            if own not in (None, copy.fingerprint()):
                break
            changed_s = backup.stat().st_mtime
            text = (
                f"Its newest sound backup is {_age_text(time.time() - changed_s)} old "
                f"({datetime.fromtimestamp(changed_s):%Y-%m-%d %H:%M}) and holds "
                f"{counted(len(contents.labels), 'label')}."
            )
            loss = "No label is missing from it." if own else "Any later edit is not in it."
            return Remedy(backup, f"{text} {loss}")
    if own is None:
        return None
    text = f"Its {counted(labels, 'label')} and its settings can be read, and no backup is as new."
    return Remedy(None, f"{text} They are all kept, and only the undo history is lost.")


def no_remedy(path: Path) -> str:
    return (
        f"There is no sound backup beside `{path.name}`. Keep the file, and open a copy from your "
        "own backups."
    )


def restore(path: Path, remedy: Remedy) -> Path | None:
    """Apply a remedy. Returns the new name of the damaged file, or None if there was none."""
    path = path.resolve()
    scratch = scratch_name(path)
    with explained(path):
        lock = lock_for(path)
        if lock is None:
            raise ReachmarkError(
                f"`{path.name}` is open in another window or script. Close that one, then restore "
                "it."
            )
        try:
            if path.exists() and not is_damaged(path):  # someone else was quicker
                return None
            if remedy.backup:
                shutil.copy(remedy.backup, scratch)
                with scratch.open("r+b") as file:
                    os.fsync(file.fileno())
            else:
                with closing(Store(path)) as damaged:
                    store.create(scratch, damaged.salvage(), damaged.locations(), _origin(damaged))
            renamed = _set_aside(path)
            rename_patiently(scratch, path)
        finally:
            scratch.unlink(missing_ok=True)
            del lock
    return renamed


def _origin(damaged: Store) -> Provenance | None:
    """Keep the identity of a salvaged Review, if it can still be read."""
    with suppress(ReachmarkError):
        review, step = damaged.identity()
        return Provenance("salvaged", review, review, step)
    return None


def _set_aside(path: Path) -> Path | None:
    names = (path.with_name(f"{path.name}.damaged-{number}") for number in count(1))
    renamed = next(name for name in names if not os.path.lexists(name))
    was_there = path.exists()
    if was_there:
        rename_patiently(path, renamed)
    with suppress(FileNotFoundError):  # it would be played back into the restored file
        journal_of(path).rename(journal_of(renamed))
    return renamed if was_there else None


def _age_text(seconds: float) -> str:
    for unit, length_s in (("day", 86400), ("hour", 3600), ("minute", 60)):
        if seconds >= length_s * (1 if unit == "minute" else 2):
            return counted(int(seconds // length_s), unit)
    return "less than a minute"
