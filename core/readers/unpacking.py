"""Unpacking a `.gz` or `.zip` into the cache, since readers seek about in their files."""

import errno
import gzip
import hashlib
import lzma
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO

from core.base.errors import ReachmarkError
from core.base.folders import cache_folder
from core.base.progress import SILENT, Progress
from core.cache.claims import note_use
from core.tables import zips

LARGEST_BYTES = 32 * 10**9
ANY_PACKING_BYTES = 10**9  # a sensor that lies still can repeat one row for days
GZIP = b"\x1f\x8b"
_PIECE_BYTES = 2**20
# Python unpacks all that it has read of bzip2 and LZMA, and 50 bytes can hold 45 MB.
_PACKED_PIECE_BYTES = 128
_SPARE_BYTES = 2**28  # of the cache's disk, never used
_DAMAGE = (*zips.ZIP_ERRORS, gzip.BadGzipFile, lzma.LZMAError, MemoryError)
_NOT_THE_DISK = (None, errno.EINVAL, errno.ENAMETOOLONG)
_SIZES = ".sizes"  # no member is unpacked under a hidden name
# Workbooks and ActiGraph files are zips too, and have readers of their own.
_OTHER_FORMATS = {"[Content_Types].xml", "mimetype", "log.bin", "activity.bin"}


def is_archive(path: Path, head: bytes) -> bool:
    if not head.startswith(zips.MARK):
        return head.startswith(GZIP)
    if names := zips.member_names(path):
        return not _OTHER_FORMATS & names
    return path.suffix.lower() == ".zip"  # unpacking says what is wrong with it


def unpacked(path: Path, progress: Progress = SILENT) -> Path:
    """The folder in the cache that holds the archive's files. It appears whole or not at all."""
    stat = path.stat()
    stamp = repr((str(path.resolve()), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))
    folder = cache_folder() / "unpacked" / hashlib.sha256(stamp.encode()).hexdigest()[:24]
    note_use(folder)
    if _is_whole(folder):
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(".part", ".", folder.parent) as scratch:
            files = Path(scratch, "files")
            _unpack(path, files, progress)
            (files / _SIZES).write_text(_sizes(files), encoding="utf-8")
            try:
                if folder.exists() and not _is_whole(folder):
                    folder.rename(Path(scratch, "damaged"))
                files.rename(folder)
            except OSError:
                if not _is_whole(folder):  # else another thread was quicker
                    raise
    except (*_DAMAGE, RuntimeError, OSError) as error:
        raise _refusal(path, folder, error) from error
    return folder


def unpacked_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file() and path.name != _SIZES)


def _sizes(folder: Path) -> str:
    return " ".join(str(file.stat().st_size) for file in unpacked_files(folder))


def _is_whole(folder: Path) -> bool:
    """Whether an unpacked copy is complete. One cut short would pass for a shorter recording."""
    try:
        return (folder / _SIZES).read_text("utf-8", "replace") == _sizes(folder)
    except OSError:
        return False


def _refusal(path: Path, folder: Path, error: Exception) -> ReachmarkError:
    if isinstance(error, RuntimeError):
        cause = "has a password or an unusual compression. Unpack it yourself, and give its folder"
    elif isinstance(error, OSError) and error.errno not in _NOT_THE_DISK:
        cause = (
            f"could not be unpacked into `{folder.parent}`: {error.strerror}. Free some space "
            "there, or set REACHMARK_CACHE to another folder"
        )
    else:
        cause = "is a damaged or incomplete archive. Copy or export it again"
    return ReachmarkError(f"`{path.name}` {cause}.")


def _unpack(path: Path, folder: Path, progress: Progress) -> None:
    folder.mkdir()
    free = shutil.disk_usage(folder).free - _SPARE_BYTES
    size, written = max(path.stat().st_size, 1), 0
    with path.open("rb") as packed:
        for name, pieces in _members(path, packed, free):
            target = folder.joinpath(*_safe_parts(name))
            if target.exists() or any(parent.is_file() for parent in target.parents):
                raise ReachmarkError(
                    f"`{path.name}` holds two files called `{target.name}`. Unpack it yourself, "
                    "and give the files that you want."
                )
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("wb") as file:
                # Counted as it is written, since a `.gz` does not state its size.
                for piece in pieces:
                    _require_room(path, written + len(piece), packed.tell(), free)
                    if written % _PIECE_BYTES + len(piece) >= _PIECE_BYTES:
                        progress.report(packed.tell() / size)
                    written += file.write(piece)


def _require_room(path: Path, size: int, packed_bytes: int, free: int) -> None:
    if size > ANY_PACKING_BYTES + zips.MOST_PACKING * packed_bytes:
        cause = f"{zips.MOST_PACKING} times its size, which no recording does"
    elif size > min(LARGEST_BYTES, free):
        cause = f"{LARGEST_BYTES / 1e9:g} GB, or more than the cache's disk has free"
    else:
        return
    raise ReachmarkError(
        f"`{path.name}` unpacks to more than {cause}. If you trust it, unpack it yourself, and "
        "give its files."
    )


def _members(path: Path, packed: IO[bytes], free: int) -> Iterator[tuple[str, Iterator[bytes]]]:
    is_gzip = packed.read(len(GZIP)) == GZIP
    packed.seek(0)
    if is_gzip:
        with gzip.GzipFile(fileobj=packed) as whole:
            yield re.sub(r"(?i)\.gz$", "", path.name), iter(partial(whole.read, _PIECE_BYTES), b"")
        return
    with zipfile.ZipFile(packed) as archive:
        # Folders, and hidden files such as macOS adds.
        unwanted = re.compile(r"(^|[/\\])(__MACOSX/|\.[^./\\]|$)")
        files = [info for info in archive.infolist() if not unwanted.search(info.filename)]
        if len(files) > zips.MOST_MEMBERS:
            raise zips.too_many_members(path)
        _require_room(path, sum(info.file_size for info in files), path.stat().st_size, free)
        for info in files:
            with archive.open(info) as member:
                assert isinstance(member, zipfile.ZipExtFile)
                count = _PIECE_BYTES if zips.is_usual(info) else _PACKED_PIECE_BYTES
                member.MIN_READ_SIZE = count
                yield info.filename, iter(partial(member.read1, count), b"")


def _safe_parts(name: str) -> list[str]:
    """A member's path, made the same on every system, and safe: never outside the folder."""
    parts = (re.sub(r'[<>:"|?*\x00-\x1f]', "_", p).rstrip(". ") for p in re.split(r"[/\\]", name))
    device = re.compile(r"(?i)^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$))")
    return [device.sub("_", part) for part in parts if part] or ["_"]
