"""What the parts of the public `Review` share: the open file, and taking in arguments."""

import numbers
from collections.abc import Iterable
from pathlib import Path
from types import TracebackType
from typing import Self, cast

from annotation.live.live_review import LiveReview
from annotation.storage.database import DamagedReview
from annotation.storage.files import PathLike
from core.base.errors import ReachmarkError, warn
from core.base.units import checked_us, to_s

Ids = int | Iterable[int]
Names = str | Iterable[str]


class OpenReview:
    def __init__(self, path: PathLike, *, read_only: bool = False) -> None:
        self._live = LiveReview(Path(path), read_only=read_only)
        self._told_of_damage = False  # a backup can find some at any time
        if self._live.why_read_only and not read_only:
            warn(f"`{self.path.name}` was opened read-only: {self._live.why_read_only}.")
        if self._live.upgrade_note:
            warn(self._live.upgrade_note)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._told_of_damage |= isinstance(error, DamagedReview)
        self.close()

    def __repr__(self) -> str:
        return f"<Review {str(self.path)!r}>"

    def close(self) -> None:
        """Let other processes edit it. Nothing needs saving."""
        self._live.close()
        if self._live.damage and not self._told_of_damage:
            self._told_of_damage = True
            warn(str(self._live.damage))

    @property
    def path(self) -> Path:
        return self._live.path

    @property
    def read_only(self) -> bool:
        return self._live.why_read_only is not None

    @property
    def duration_s(self) -> float:
        return to_s(self._live.refresh().recording.duration_us)

    @property
    def placements(self) -> list[str]:
        return self._live.refresh().recording.placements


def bound_us(seconds: float | None) -> int | None:
    return None if seconds is None else checked_us(seconds)


def id_list(ids: Ids) -> list[int]:
    is_one = isinstance(ids, str) or not isinstance(ids, Iterable)
    return [_id(ids)] if is_one else [_id(each) for each in cast(Iterable[object], ids)]


def _id(given: object) -> int:
    """A mask of True and False, or a time, would otherwise pass for the ids of other labels."""
    if isinstance(given, str) and given.strip().isdecimal():
        return int(given)
    if isinstance(given, numbers.Real) and not isinstance(given, bool) and given % 1 == 0:
        return int(float(given))
    raise ReachmarkError(f"`{given}` is not a label's id. Give the index of `labels()`.")


def name_list(names: Names | None) -> list[str] | None:
    return None if names is None else [names] if isinstance(names, str) else list(names)
