"""What archives, workbooks and ActiGraph files share as zips."""

import struct
import zipfile
import zlib
from pathlib import Path

from core.base.errors import ReachmarkError
from core.tables.limits import TooLarge

MARK = b"PK\x03\x04"
MOST_MEMBERS = 2000
MOST_PACKING = 200  # samples and sheets shrink to a twentieth at best
# A ValueError is a name that cannot be decoded, or a position before the file's start.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)

_HARMLESS_BYTES = 1 << 26
_LONGEST_LIST_BYTES = 1 << 22  # ample for `MOST_MEMBERS`, with macOS's hidden twin of each
_END_BYTES = 1 << 17


def member_names(path: Path) -> set[str]:
    """The names in a zip, or none if it is damaged. Call it first: it refuses a huge list."""
    try:
        if _list_bytes(path) > _LONGEST_LIST_BYTES:
            raise too_many_members(path)
        with zipfile.ZipFile(path) as archive:
            return set(archive.namelist())
    except (*ZIP_ERRORS, OSError, struct.error):
        return set()


def too_many_members(path: Path) -> TooLarge:
    remedy = "Unpack it yourself, and give the files of one recording"
    return TooLarge(path.name, f"{MOST_MEMBERS:,} files", remedy)


def unpacked_bytes(path: Path, archive: zipfile.ZipFile) -> int:
    """The unpacked size of a zip. Raises if it is locked, or unreasonably large."""
    members = archive.infolist()
    if any(member.flag_bits & 1 for member in members):
        raise locked(path)
    if not all(map(is_usual, members)):
        raise ReachmarkError(
            f"`{path.name}` was packed again by another program. Use the original."
        )
    size = sum(member.file_size for member in members)
    if size > max(_HARMLESS_BYTES, MOST_PACKING * path.stat().st_size):
        raise ReachmarkError(
            f"`{path.name}` would unpack to {size / 1e6:,.0f} MB, far more than a real file of "
            "its size holds, so it was not opened. Get it again from where it was made."
        )
    return size


def is_usual(member: zipfile.ZipInfo) -> bool:
    return member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def locked(path: Path) -> ReachmarkError:
    return ReachmarkError(f"`{path.name}` is locked with a password. Save a copy without one.")


def _list_bytes(path: Path) -> int:
    """The size of the list of members, which `zipfile` turns into objects before it tells."""
    with path.open("rb") as file:
        file.seek(max(file.seek(0, 2) - _END_BYTES, 0))
        end = file.read()
    if (at := end.rfind(b"PK\x05\x06")) < 0:
        return 0
    if end[:at][-76:].startswith(b"PK\x06\x06"):  # the record for large archives stands before
        return int(struct.unpack_from("<Q", end, at - 36)[0])
    return int(struct.unpack_from("<I", end, at + 12)[0])
