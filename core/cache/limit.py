"""The cache's size, and keeping it under a limit by dropping what was least recently used."""

import json
import os
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from core.base.errors import ReachmarkError
from core.base.folders import cache_folder, config_folder
from core.base.scratch import measure, remove, write_whole
from core.cache.claims import claimed

GB = 10**9
USUAL_LIMIT_GB = 20.0
LOWEST_LIMIT_GB, HIGHEST_LIMIT_GB = 0.001, 100_000
_ABANDONED_S = 3600
_KEY = "[0-9a-f]{32}"
# REACHMARK_CACHE may be a folder of the user's, so only these names in these folders are ours.
_ENTRIES = {
    "grids": rf"(mvnx-[0-9a-f]{{8}}-)?{_KEY}",
    "unpacked": "[0-9a-f]{24}",
    "blocks": rf"{_KEY}.*\.npy",
    "picture_motion": rf"{_KEY}.*\.npy",
    "frames": _KEY,
    "video_copies": _KEY,
    "hashes": _KEY,
    "summaries": _KEY,
    "sound_peaks": _KEY,
}
_FOLDERS = ("grids", "unpacked", "video_copies")  # the kinds whose entries are folders
_SMALL_AND_SLOW_TO_MAKE = ("hashes", "summaries")
_UNFINISHED = re.compile(rf"\.([0-9a-f]{{12}}|[a-z0-9_]{{8}})\.part|{_KEY}\.partial")


class Usage(NamedTuple):
    size_bytes: int
    in_use_bytes: int  # by open Reviews, or still being written


class _Entry(NamedTuple):
    """A file or folder in the cache. Entries sort in the order in which they are dropped."""

    goes_last: bool
    used_s: float
    kind: str
    name: str
    size_bytes: int
    is_unfinished: bool


def limit_gb() -> float:
    with suppress(OSError, ValueError, TypeError, LookupError, RecursionError):
        chosen = json.loads(_limit_file().read_bytes())["limit_gb"]
        if LOWEST_LIMIT_GB <= chosen <= HIGHEST_LIMIT_GB:
            return float(chosen)
    return USUAL_LIMIT_GB


def set_limit_gb(limit: float) -> None:
    if not LOWEST_LIMIT_GB <= limit <= HIGHEST_LIMIT_GB:
        raise ReachmarkError(
            f"The cache's limit must be from {LOWEST_LIMIT_GB:g} to {HIGHEST_LIMIT_GB:,} GB, not "
            f"{limit:g}."
        )
    if not write_whole(_limit_file(), json.dumps({"limit_gb": limit}).encode()):
        raise ReachmarkError(
            f"The limit could not be saved in `{config_folder()}`. Check that the disk has space "
            "and that you may write there."
        )


def usage() -> Usage:
    root = cache_folder()
    entries, in_use = list(_entries(root)), claimed(root)
    spared = (entry for entry in entries if _is_spared(entry, in_use))
    return Usage(sum(e.size_bytes for e in entries), sum(e.size_bytes for e in spared))


def trim(root: Path, limit_bytes: float) -> int:
    """Drop entries until the rest fit or are in use. Gives the bytes that are left."""
    entries = sorted(_entries(root), key=lambda entry: (not entry.is_unfinished, entry))
    size, in_use = sum(entry.size_bytes for entry in entries), claimed(root)
    # Where what is in use is itself too much, the loss of the summaries would gain nothing.
    is_hopeless = 0 < limit_bytes < sum(e.size_bytes for e in entries if _is_spared(e, in_use))
    for entry in entries:
        if size <= limit_bytes and limit_bytes and not entry.is_unfinished:
            break
        if _is_spared(entry, in_use) or (entry.goes_last and is_hopeless):
            continue
        path = root / entry.kind / entry.name
        with suppress(OSError):
            if path.lstat().st_mtime <= entry.used_s:  # else it was taken up just now
                remove(path)
                size -= entry.size_bytes
    return size


def clear() -> None:
    """Remove everything that no open Review is using."""
    trim(cache_folder(), 0)


def enforce() -> None:
    trim(cache_folder(), limit_gb() * GB)


def size_text(size_bytes: int) -> str:
    return f"{size_bytes / GB:.1f} GB" if size_bytes >= GB else f"{size_bytes / 1e6:.1f} MB"


def _is_spared(entry: _Entry, in_use: set[str]) -> bool:
    if entry.is_unfinished:
        return time.time() - entry.used_s < _ABANDONED_S
    return f"{entry.kind}/{entry.name}" in in_use


def _entries(root: Path) -> Iterator[_Entry]:
    for kind, pattern in _ENTRIES.items():
        is_entry = re.compile(pattern).fullmatch
        with suppress(OSError), os.scandir(root / kind) as found:
            for each in found:
                with suppress(OSError):
                    is_folder = each.is_dir(follow_symlinks=False)
                    is_whole = bool(is_entry(each.name)) and is_folder == (kind in _FOLDERS)
                    if each.is_symlink() or not (is_whole or _UNFINISHED.fullmatch(each.name)):
                        continue
                    status = each.stat()
                    size, used_s = measure(each.path) if is_folder else (status.st_size, 0)
                    goes_last = is_whole and kind in _SMALL_AND_SLOW_TO_MAKE
                    used_s = max(used_s, status.st_mtime)
                    yield _Entry(goes_last, used_s, kind, each.name, size, not is_whole)


def _limit_file() -> Path:
    return config_folder() / "cache.json"
