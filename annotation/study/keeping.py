"""Summaries kept in the cache, by all that they depend on. This is how a run resumes."""

import os
import zlib
from contextlib import closing, suppress
from pathlib import Path

from annotation.store import Store
from annotation.study.stamps import digest_of, is_settled, stamp_of
from annotation.study.summary import Summary
from core.folders import cache_folder
from core.signals.cache import scratch_name


def fingerprint_of(path: Path) -> str:
    """Read from the Review only where its file has been written since it was last read."""
    stamp = stamp_of(path)
    note, trusted = digest_of(str(path.absolute()), stamp), is_settled(stamp) and any(stamp)
    if trusted and (known := _read(note)):
        return known
    with closing(Store(path)) as store:
        fingerprint = store.fingerprint()
    if trusted and stamp_of(path) == stamp:
        keep(note, fingerprint)
    return fingerprint


def kept_summary(key: str) -> Summary | None:
    text = _read(key)
    return Summary.from_json(text) if text else None


def keep(key: str, text: str) -> None:
    """A full or read-only cache costs time, not results."""
    path = _path(key)
    scratch = scratch_name(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.write_bytes(zlib.compress(text.encode(), 1))
        scratch.replace(path)
    except OSError:
        with suppress(OSError):
            scratch.unlink()


def _read(key: str) -> str | None:
    with suppress(OSError, zlib.error):  # its checksum tells a damaged one
        text = zlib.decompress(_path(key).read_bytes()).decode()
        with suppress(OSError):
            os.utime(_path(key))
        return text
    return None


def _path(key: str) -> Path:
    return cache_folder() / "summaries" / key
