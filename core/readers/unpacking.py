"""Unpacking a `.gz` or `.zip` into the cache, since readers seek about in their files."""

import gzip
import hashlib
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from core.errors import ReachmarkError
from core.folders import cache_folder
from core.progress import SILENT, Progress

LARGEST_BYTES = 32 * 10**9
MOST_MEMBERS = 2000
GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
_SPARE_BYTES = 2**28  # of the cache's disk, never used
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeError)
# Workbooks and ActiGraph files are zips too, and have readers of their own.
_OTHER_FORMATS = {"[Content_Types].xml", "mimetype", "log.bin", "activity.bin"}


def is_archive(path: Path, head: bytes) -> bool:
    if not head.startswith(ZIP):
        return head.startswith(GZIP)
    try:
        with zipfile.ZipFile(path) as archive:
            return not _OTHER_FORMATS & set(archive.namelist())
    except (*_DAMAGE, OSError, NotImplementedError):
        return path.suffix.lower() == ".zip"  # unpacking says what is wrong with it


def unpacked(path: Path, progress: Progress = SILENT) -> Path:
    """The folder in the cache that holds the archive's files. It appears whole or not at all."""
    stat = path.stat()
    stamp = repr((str(path.resolve()), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))
    folder = cache_folder() / "unpacked" / hashlib.sha256(stamp.encode()).hexdigest()[:24]
    if folder.is_dir():
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(".part", ".", folder.parent) as scratch:
            _unpack(path, Path(scratch) / "files", progress)
            try:
                (Path(scratch) / "files").rename(folder)
            except OSError:
                if not folder.is_dir():  # else another thread was quicker
                    raise
    except _DAMAGE as error:
        raise ReachmarkError(
            f"`{path.name}` is a damaged or incomplete archive. Copy or export it again."
        ) from error
    except RuntimeError as error:
        raise ReachmarkError(
            f"`{path.name}` has a password or an unusual compression. Unpack it yourself, and "
            "give its folder."
        ) from error
    except OSError as error:
        raise ReachmarkError(
            f"`{path.name}` could not be unpacked into `{folder.parent}`: "
            f"{error.strerror or error}. Free some space there, or set REACHMARK_CACHE to "
            "another folder."
        ) from error
    return folder


def _unpack(path: Path, folder: Path, progress: Progress) -> None:
    folder.mkdir()
    room = min(LARGEST_BYTES, shutil.disk_usage(folder).free - _SPARE_BYTES)
    size = max(path.stat().st_size, 1)
    with path.open("rb") as packed:
        for name, member in _members(path, packed):
            target = folder.joinpath(*_safe_parts(name))
            if target.exists():
                raise ReachmarkError(
                    f"`{path.name}` holds two files called `{target.name}`. Unpack it yourself, "
                    "and give the files that you want."
                )
            target.parent.mkdir(parents=True, exist_ok=True)
            with member, target.open("wb") as file:
                # Counted as it is written: the sizes that an archive states can be wrong.
                while piece := member.read(2**20):
                    if (room := room - len(piece)) < 0:
                        raise ReachmarkError(
                            f"`{path.name}` unpacks to more than {LARGEST_BYTES / 1e9:g} GB, or "
                            "more than the cache's disk has free. Unpack it yourself, and give "
                            "its files."
                        )
                    file.write(piece)
                    progress.report(packed.tell() / size)


def _members(path: Path, packed: IO[bytes]) -> Iterator[tuple[str, IO[bytes] | BufferedIOBase]]:
    is_gzip = packed.read(len(GZIP)) == GZIP
    packed.seek(0)
    if is_gzip:
        yield re.sub(r"(?i)\.gz$", "", path.name), gzip.GzipFile(fileobj=packed)
        return
    with zipfile.ZipFile(packed) as archive:
        files = [
            info
            for info in archive.infolist()
            if not info.is_dir() and not re.search(r"(^|/)(__MACOSX/|\.[^./])", info.filename)
        ]
        if len(files) > MOST_MEMBERS:
            raise ReachmarkError(
                f"`{path.name}` holds {len(files):,} files, and the limit is {MOST_MEMBERS:,}. "
                "Unpack it yourself, and give the files of one recording."
            )
        for info in files:
            yield info.filename, archive.open(info)


def _safe_parts(name: str) -> list[str]:
    """The same on every system, and never above the folder, on another drive or a device."""
    parts = (re.sub(r'[<>:"|?*\x00-\x1f]', "_", p).rstrip(". ") for p in re.split(r"[/\\]", name))
    device = re.compile(r"(?i)^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$))")
    return [device.sub("_", part) for part in parts if part] or ["_"]
