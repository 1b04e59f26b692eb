"""Backups that hold work which their Review lacks. They are never dropped, and are offered.

That happens when an older copy takes the file's place, or a new Review takes a deleted one's name.
"""

import os
import re
from collections.abc import Iterable
from contextlib import closing, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from annotation.storage.database import backup_folder
from annotation.storage.files import explained
from annotation.storage.history import Work
from annotation.storage.store import Store
from core.base.errors import ReachmarkError
from core.base.scratch import rename_patiently
from core.base.wording import counted

_NAME = re.compile(r"rescued-[0-9]{1,12}\.reachmark")


class Rescued(NamedTuple):
    """An ordinary Review among the backups of another, which lacks some of its work."""

    path: Path
    steps: int  # that the Review lacks
    can_be_merged: bool  # False where it is another Review that had the same name
    changed: datetime
    is_of_format_1: bool

    def describe(self, review: Path) -> str:
        when = f"{self.changed:%Y-%m-%d %H:%M}"
        if self.can_be_merged:
            return (
                f"`{review.name}` lacks {counted(self.steps, 'step')} that it had at {when}. "
                "Another copy was put in its place, perhaps by a program that syncs folders"
                + ", or they were undone in Reachmark 0.1, which did not keep such steps"
                * self.is_of_format_1
                + "."
            )
        return (
            f"Until {when}, the name `{review.name}` belonged to another Review, with work in it."
        )

    def warning(self, review: Path) -> str:
        """For scripts and commands."""
        if self.can_be_merged:
            remedy = f'`reachmark merge "{review}" "{self.path}"` brings it back'
        else:
            remedy = f'`reachmark restore "{review}"` puts it beside this one'
        return f"{self.describe(review)} That work is kept: {remedy}."


def work_in(path: Path) -> Work | None:
    """None where the file cannot be read as a Review."""
    with suppress(ReachmarkError, OSError), closing(Store(path)) as store:
        return store.work()
    return None


def keep_if_lacking(backup: Path, work: Work) -> bool:
    """Take a backup out of the rotation if it has more than `work`. Returns whether it had."""
    if not ((own := work_in(backup)) and own.has_more_than(work)):
        return False
    rename_patiently(backup, _free(backup.with_name(f"rescued-{n}.reachmark") for n in count(1)))
    return True


def rescued_files(review: Path) -> list[Path]:
    with suppress(OSError):
        return [path for path in backup_folder(review).iterdir() if _NAME.fullmatch(path.name)]
    return []


def rescued_work(work: Work, paths: Iterable[Path]) -> list[Rescued]:
    """Those of these files that have more than `work`, and than each other. Newest first."""
    works = {path: own for path in paths if (own := work_in(path)) and own.has_more_than(work)}
    found: list[Rescued] = []
    for path, own in sorted(works.items(), key=lambda item: -len(item[1].steps)):
        if all(own.has_more_than(works[larger.path]) for larger in found):
            with suppress(OSError, ReachmarkError), closing(Store(path)) as store:
                changed = datetime.fromtimestamp(path.stat().st_mtime)
                is_same = own.review == work.review
                steps = len(own.steps - work.steps)
                found.append(Rescued(path, steps, is_same, changed, store.version() == 1))
    return sorted(found, key=lambda each: each.changed, reverse=True)


def put_beside(review: Path, rescued: Rescued, backups: Iterable[Path] = ()) -> Path:
    """Move rescued work out of the backups, and drop the lesser copies of it there."""
    endings = (" (rescued)", *(f" (rescued {n})" for n in range(2, 1000)))
    with explained(review):
        target = _free(review.with_stem(review.stem + ending) for ending in endings)
        rename_patiently(rescued.path, target)
        if (whole := work_in(target)) and (present := work_in(review)):
            for path in {*backups, *rescued_files(review)}:
                own = work_in(path)
                if own and own.has_more_than(present) and not own.has_more_than(whole):
                    path.unlink()
    return target


def _free(names: Iterable[Path]) -> Path:
    return next(name for name in names if not os.path.lexists(name))
