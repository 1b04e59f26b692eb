"""Which of the places that a Review names may be looked at.

On Windows, merely asking for `\\\\host\\share` connects to that machine and offers it the user's
login. So a Review leads only to its own share, and to those from which the user has chosen a file.
"""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from core.base.folders import config_folder
from core.base.scratch import write_whole

_SHARE = re.compile(r"(//\?/unc/|//|/\?\?/)[^/]*/*[^/]*")


def places_of(location: Iterable[str | None], review: Path) -> list[Path]:
    folder = review.absolute().parent
    return [
        folder / place
        for place in location
        if place and (_share(place) in ("", _share(str(folder))) or _share(place) in _trusted())
    ]


def trust_share_of(chosen: Path) -> None:
    if (share := _share(str(chosen.absolute()))) and share not in (trusted := _trusted()):
        write_whole(_list(), "\n".join([*trusted, share]).encode(errors="replace"))


def is_file(path: Path) -> bool:
    """False also for a device, a pipe, a name that is too long, and a folder that is shut."""
    return os.path.isfile(path)  # noqa: PTH113 (pathlib raises for the last two)


def _share(place: str) -> str:
    found = _SHARE.match(place.replace("\\", "/").lower())
    return found[0] if found else ""


def _trusted() -> list[str]:
    with suppress(OSError, ValueError):
        return _list().read_text(encoding="utf-8").splitlines()
    return []


def _list() -> Path:
    return config_folder() / "shares.txt"
