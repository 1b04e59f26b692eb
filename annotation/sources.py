"""Knowing source files by their content, and finding them again."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from annotation.recording import Source
from annotation.store import Location
from core.errors import ReachmarkError
from core.folders import cache_folder
from core.progress import SILENT, Progress
from core.signals.cache import cache_key


class SourceError(ReachmarkError):
    """A source is missing or has changed."""

    def __init__(self, source: Source, message: str) -> None:
        super().__init__(message)
        self.source = source


def identify(path: Path, progress: Progress = SILENT) -> Source:
    """A file's hash is worked out once, and again when its size or its times change."""
    try:
        stat = path.stat()
        stamp = cache_key(str(path.resolve()), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
        note = cache_folder() / "hashes" / stamp
        with suppress(OSError, ValueError):
            if len(known := bytes.fromhex(note.read_text("ascii"))) == hashlib.sha256().digest_size:
                return Source(path.name, stat.st_size, known.hex())
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while piece := file.read(2**22):
                digest.update(piece)
                progress.report(file.tell() / max(stat.st_size, 1))
    except OSError as error:
        raise ReachmarkError(
            f"`{path}` cannot be read: {error.strerror}. Check the name and your access to it."
        ) from error
    with suppress(OSError):
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text(digest.hexdigest(), "ascii")
    return Source(path.name, stat.st_size, digest.hexdigest())


def location_of(path: Path, review: Path) -> Location:
    absolute = Path(os.path.abspath(path))  # noqa: PTH100 (a link keeps its own name)
    try:
        relative = Path(os.path.relpath(absolute, review.absolute().parent)).as_posix()
    except ValueError:  # another drive
        return Location(None, str(absolute))
    return Location(relative, str(absolute))


def is_same(path: Path, source: Source, progress: Progress = SILENT) -> bool:
    return (
        path.is_file()
        and path.stat().st_size == source.size
        and identify(path, progress).sha256 == source.sha256
    )


def find(source: Source, location: Location | None, review: Path, progress: Progress) -> Path:
    """Where it was from the Review, where it was on the disk, or beside the Review."""
    relative, absolute = location or (None, None)
    folder = review.absolute().parent
    places = [folder / place for place in (relative, absolute, Path(source.name).name) if place]
    for path in places:
        if is_same(path, source, progress):
            return path
    if changed := next((path for path in places if path.is_file()), None):
        raise SourceError(
            source,
            f"`{os.path.normpath(changed)}` has changed since `{review.name}` was made from it, "
            "so the labels may not fit it. Put the original back, or point to a copy of it with "
            "`reachmark relink`. The labels are safe, and `reachmark labels` still exports them.",
        )
    raise SourceError(
        source,
        f"`{source.name}`, a source of `{review.name}`, is no longer at "
        f"`{os.path.normpath(places[0])}`. Say where it went with `reachmark relink`. The labels "
        "are safe, and `reachmark labels` still exports them.",
    )


def files_under(place: Path, depth: int = 3) -> list[Path]:
    """A phone's or a BIDS data set's files lie a few folders down. Shut ones are skipped."""
    if not place.is_dir():
        return [place]
    with suppress(OSError):
        inside = sorted(place.iterdir()) if depth >= 0 else []
        return [file for each in inside for file in files_under(each, depth - 1)]
    return []
