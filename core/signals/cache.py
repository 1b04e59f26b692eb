"""The cache folder. All in it can be made again from the sources, so it is safe to delete."""

import hashlib
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from core.arrays import FloatArray
from core.code import code_digest
from core.memo import Memo

BLOCK_BYTES = 64 * 2**20
RESULT_BYTES = 256 * 2**20
_CODE = ("core/*.py", "core/readers", "core/signals", "core/video/index.py")


def cache_key(*parts: object) -> str:
    """A name for a result, from all that it depends on: bytes, or values with a full `repr`."""
    digest = hashlib.blake2b(code_digest(*_CODE).encode(), digest_size=16)
    for part in parts:
        data = part if isinstance(part, bytes) else repr(part).encode()
        digest.update(len(data).to_bytes(8, "little") + data)
    return digest.hexdigest()


def scratch_name(final: Path) -> Path:
    """Where to build `final`, so that a half-written one never passes for a whole one."""
    return final.with_name(f".{uuid.uuid4().hex[:12]}.part")


class BlockStore:
    """Arrays by key: the recent ones in memory, all of them on disk."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._recent = Memo(BLOCK_BYTES)
        self._seen: set[str] = set()
        self.results = Memo(RESULT_BYTES)  # for what is worked out from the blocks

    def __contains__(self, key: str) -> bool:
        if key not in self._seen and (self._folder / f"{key}.npy").exists():
            self._seen.add(key)
        return key in self._seen

    def get(self, key: str, make: Callable[[], FloatArray]) -> FloatArray:
        return self._recent.get(key, lambda: self._load_or_make(key, make))

    def _load_or_make(self, key: str, make: Callable[[], FloatArray]) -> FloatArray:
        path = self._folder / f"{key}.npy"
        with suppress(OSError, ValueError, EOFError):
            loaded: FloatArray = np.load(path, allow_pickle=False)
            return loaded
        array = make()
        self._seen.add(key)
        scratch = scratch_name(path)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with scratch.open("wb") as file:
                np.save(file, array, allow_pickle=False)
            scratch.replace(path)
        except OSError:
            # A full or read-only cache costs time, not results.
            with suppress(OSError):
                scratch.unlink()
        return array
