"""Short texts in the cache. zlib's checksum tells a damaged one."""

import zlib
from contextlib import suppress
from pathlib import Path

from core.base.scratch import write_whole
from core.cache.claims import touch


def keep_note(path: Path, text: str) -> None:
    """Store a short text. If the cache is full or read-only, it is simply not stored."""
    write_whole(path, zlib.compress(text.encode(), 1))


def kept_note(path: Path) -> str | None:
    with suppress(OSError, zlib.error):
        text = zlib.decompress(path.read_bytes()).decode()
        touch(path)
        return text
    return None
