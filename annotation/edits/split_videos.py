"""Telling from their names which files a camera split one film into."""

import re
from collections.abc import Iterable
from pathlib import Path

# GoPro puts the chapter before the film's number: GH010042, GH020042; or GOPR0042, GP010042.
_GOPRO = re.compile(r"(?:GOPR|(G[HXP])(\d\d))(\d{4})\.MP4")
_AVCHD = re.compile(r"(\d{5})\.(M2?TS)")


def in_filming_order(paths: Iterable[Path]) -> list[Path]:
    """By name, with numbers in their order and each film's parts together."""

    def key(path: Path) -> tuple[Path, str, int]:
        padded = re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name.upper())
        return path.absolute().parent, *(_part(path.name) or (padded, 0))

    return sorted(paths, key=key)


def continues(earlier: Path, later: Path) -> bool:
    """Whether they are parts of one camera's film, with none missing in between."""
    is_beside = earlier.absolute().parent == later.absolute().parent
    return is_beside and _is_next(earlier.name, later.name)


def is_next_chapter(earlier: str, later: str) -> bool:
    """A GoPro's chapters have no gap, whatever their clocks say."""
    return bool(_GOPRO.fullmatch(later.upper())) and _is_next(earlier, later)


def _is_next(earlier: str, later: str) -> bool:
    part = _part(earlier)
    return part is not None and _part(later) == (part[0], part[1] + 1)


def _part(name: str) -> tuple[str, int] | None:
    """The film, and the file's place in it."""
    if found := _GOPRO.fullmatch(name.upper()):
        return f"{found[1] or 'GP'}{found[3]}", int(found[2] or 0)
    if found := _AVCHD.fullmatch(name.upper()):
        return found[2], int(found[1])
    return None
