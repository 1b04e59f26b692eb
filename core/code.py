"""The code is an input too: a corrected method must never meet results of the old one."""

import functools
import hashlib
from pathlib import Path

_ROOT = Path(__file__).parents[1]


@functools.cache
def code_digest(*places: str) -> str:
    """Of the source in these folders or patterns, whatever the system's line ends."""
    digest = hashlib.blake2b(digest_size=16)
    for place in places:
        paths = _ROOT.glob(place if place.endswith(".py") else f"{place}/**/*.py")
        for path in sorted(paths, key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
