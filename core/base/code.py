"""A hash of our own source code for cache keys, so that a corrected method is computed afresh."""

import functools
import hashlib
from pathlib import Path

from core.base.plugins import VERSIONS

_ROOT = Path(__file__).parents[2]


@functools.cache
def code_digest(*places: str) -> str:
    """A hash of the source in these files or folders, whatever the system's line ends.

    Raises `FileNotFoundError` for a place without source. A path that went stale when a file was
    moved would otherwise give a constant, and the cache would serve results of older code.
    """
    digest = hashlib.blake2b(digest_size=16)
    for place in places:
        paths = sorted(
            _ROOT.glob(place if place.endswith(".py") else f"{place}/**/*.py"), key=Path.as_posix
        )
        if not paths:
            raise FileNotFoundError(f"There is no source code at `{_ROOT / place}`.")
        for path in paths:
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    if "core" in places:  # the whole of it includes the plug-ins that it runs
        digest.update(repr(VERSIONS).encode())
    return digest.hexdigest()
