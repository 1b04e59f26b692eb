"""Recognising source files by their content, and finding them again after a move."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from annotation.model.recording import Source
from annotation.storage.files import is_file, places_of, trust_share_of
from annotation.storage.store import Location
from core.base.errors import Cancelled, ReachmarkError
from core.base.folders import cache_folder
from core.base.progress import SILENT, Progress
from core.cache.notes import keep_note, kept_note
from core.signals.cache import cache_key

T = TypeVar("T")


class SourceError(ReachmarkError):
    """A source is missing or has changed."""

    def __init__(self, source: Source, message: str) -> None:
        super().__init__(message)
        self.source = source


def identify(path: Path, progress: Progress = SILENT) -> Source:
    """Hash a file. The hash is cached until the file's size or times change."""
    try:
        before = _stamp(path)
        trust_share_of(path)
        size, note = before[0], cache_folder() / "hashes" / cache_key(str(path.resolve()), *before)
        if known := kept_note(note):
            return Source(path.name, size, known)
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while piece := file.read(2**22):
                digest.update(piece)
                progress.report(file.tell() / max(size, 1))
        if _stamp(path) != before:
            raise ReachmarkError(_unsteady(path, "changed"))
    except OSError as error:
        raise ReachmarkError(
            f"`{path}` cannot be read: {error.strerror}. Check the name and your access to it."
        ) from error
    keep_note(note, digest.hexdigest())
    return Source(path.name, size, digest.hexdigest())


def while_unchanged(
    chunks: Iterable[T], sources: Sequence[Source], paths: Sequence[Path]
) -> Iterator[T]:
    """Pass on chunks read from `paths`, then raise `SourceError` if those files have changed.

    Otherwise wrong samples would be cached under a source's hash, for every Review of it.
    """

    def check() -> None:
        for source, path in zip(sources, paths, strict=True):
            if not is_same(path, source):
                what = "changed" if path.exists() else "vanished"
                raise SourceError(source, _unsteady(path, what))

    try:
        yield from chunks
    except Cancelled:
        raise
    except Exception:
        check()  # the likelier cause of whatever the reader met
        raise
    check()


def location_of(path: Path, review: Path) -> Location:
    absolute = Path(os.path.abspath(path))  # noqa: PTH100 (a link keeps its own name)
    try:
        relative = Path(os.path.relpath(absolute, review.absolute().parent)).as_posix()
    except ValueError:  # another drive
        return Location(None, str(absolute))
    return Location(relative, str(absolute))


def is_same(path: Path, source: Source, progress: Progress = SILENT) -> bool:
    with suppress(OSError):
        if is_file(path) and path.stat().st_size == source.size:
            return identify(path, progress).sha256 == source.sha256
    return False


def find(source: Source, location: Location | None, review: Path, progress: Progress) -> Path:
    """Look for a source at its relative path, at its absolute path, then beside the Review."""
    places = places_of([*(location or ()), Path(source.name).name], review)
    for path in places:
        if is_same(path, source, progress):
            return path
    if changed := next((path for path in places if is_file(path)), None):
        raise SourceError(
            source,
            f"`{os.path.normpath(changed)}` has changed since `{review.name}` was made from it, "
            "so the labels may not fit it. Put the original back, or point to a copy of it with "
            "`reachmark relink`. The labels are safe, and `reachmark labels` still exports them.",
        )
    where = places[0] if places else review.parent
    raise SourceError(
        source,
        f"`{source.name}`, a source of `{review.name}`, is no longer at "
        f"`{os.path.normpath(where)}`. Say where it went with `reachmark relink`. The labels "
        "are safe, and `reachmark labels` still exports them.",
    )


def files_under(place: Path, depth: int = 3) -> list[Path]:
    """List the files down to `depth` folders below, skipping folders that cannot be read."""
    if not place.is_dir():
        return [place]
    with suppress(OSError):
        inside = sorted(place.iterdir()) if depth >= 0 else []
        return [file for each in inside for file in files_under(each, depth - 1)]
    return []


def _stamp(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _unsteady(path: Path, what: str) -> str:
    return (
        f"`{path}` {what} while it was being read, so nothing of it was kept. Wait until it has "
        "been copied whole, check that its drive is connected, and try again."
    )
