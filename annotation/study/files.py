"""Finding a Study's files, and telling without opening them whether they have changed."""

import hashlib
import os
import re
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from core.base.code import code_digest
from core.base.errors import ReachmarkError

SCHEME_FILE = "scheme.json"  # the scheme that a Study's folder holds for all of its Reviews
KEPT_FILE = "analyses.json"  # the analyses that were kept for the report
FileStamp = tuple[int, int, int]
Refused = Callable[[OSError], object] | None  # hears of each folder that cannot be listed
_SECOND_NS = 10**9
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_NAME = re.compile(r"(?:(?<![a-z])|clinical)scores?(?![a-z])|\Aclinical(?:[-_ ]?data)?\Z", re.I)


def visible_files(folder: Path, refused: Refused = None) -> Iterator[Path]:
    """Yield the files in a folder and below it, except hidden ones such as backups.

    Links are followed, but not to where the search has been, nor up and out of the folder.
    """
    top = folder.resolve()
    visited = set(top.parents)
    for root, folders, names in os.walk(folder, onerror=refused, followlinks=True):
        if (real := Path(root).resolve()) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(root, name) for name in sorted(names) if not name.startswith("."))


def review_files(folder: Path, refused: Refused = None) -> list[Path]:
    if not folder.is_dir():
        raise ReachmarkError(f"`{folder}` is not a folder. Give the one that holds the Reviews.")
    return sorted(p for p in visible_files(folder, refused) if p.suffix.lower() == ".reachmark")


def stamp_of(path: Path) -> FileStamp:
    """A file's size and times, or zeros if it cannot be looked at."""
    try:
        stat = path.stat()
    except OSError:
        return 0, 0, 0
    return stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns


def is_settled(stamp: FileStamp) -> bool:
    """Whether a stamp is old enough for another write to change it. Some disks count seconds."""
    tick_ns = _SECOND_NS // 10 if stamp[1] % _SECOND_NS else 3 * _SECOND_NS
    return abs(time.time_ns() - stamp[1]) > tick_ns


def digest_of(*parts: object) -> str:
    """Hash these values together with Reachmark's source code, as a key for a result."""
    text = ascii((code_digest("core", "annotation"), *parts))
    return hashlib.blake2b(text.encode(), digest_size=16).hexdigest()


def find_scores(folder: Path) -> Path | None:
    """The one table directly in a Study's folder that is named like `clinical_scores.xlsx`."""
    try:
        found = [
            path
            for path in folder.iterdir()
            if path.suffix.lower() in _SUFFIXES
            and not path.name.startswith((".", "~"))  # what Excel and macOS leave beside a file
            and _NAME.search(path.stem)
            and path.is_file()
        ]
    except OSError:
        return None
    return found[0] if len(found) == 1 else None
