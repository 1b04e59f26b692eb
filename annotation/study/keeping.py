"""Summaries kept in the cache, by all that they depend on. This is how a run resumes."""

from contextlib import closing
from pathlib import Path

from annotation.storage.store import Store
from annotation.study.stamps import digest_of, is_settled, stamp_of
from annotation.study.summary import Summary
from core.base.folders import cache_folder
from core.cache.notes import keep_note, kept_note


def fingerprint_of(path: Path) -> str:
    """Read from the Review only where its file has been written since it was last read."""
    stamp = stamp_of(path)
    note, trusted = digest_of(str(path.absolute()), stamp), is_settled(stamp) and any(stamp)
    if trusted and (known := kept_note(_path(note))):
        return known
    with closing(Store(path)) as store:
        fingerprint = store.fingerprint()
    if trusted and stamp_of(path) == stamp:
        keep(note, fingerprint)
    return fingerprint


def kept_summary(key: str) -> Summary | None:
    text = kept_note(_path(key))
    return Summary.from_json(text) if text else None


def keep(key: str, text: str) -> None:
    keep_note(_path(key), text)


def _path(key: str) -> Path:
    return cache_folder() / "summaries" / key
