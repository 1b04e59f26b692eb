"""The cache folder. Everything in it can be made again from the sources, so it is safe to delete."""

import functools
import hashlib
import os
import threading
import uuid
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from core.arrays import FloatArray

MEMORY_BYTES = 128 * 2**20


def cache_folder() -> Path:
    chosen = os.environ.get("REACHMARK_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("reachmark", appauthor=False)


def cache_key(*parts: object) -> str:
    """A name for a result, from all that it depends on: bytes, or values with a full `repr`."""
    digest = hashlib.blake2b(_code_digest(), digest_size=16)
    for part in parts:
        data = part if isinstance(part, bytes) else repr(part).encode()
        digest.update(len(data).to_bytes(8, "little") + data)
    return digest.hexdigest()


@functools.cache
def _code_digest() -> bytes:
    """The code is an input too: a corrected method must never meet results of the old one."""
    digest = hashlib.blake2b()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


def scratch_name(final: Path) -> Path:
    """Where to build `final`, so that a half-written one never passes for a whole one."""
    return final.with_name(f".{uuid.uuid4().hex[:12]}.part")


class BlockStore:
    """Arrays by key: the recent ones in memory, all of them on disk."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._recent: OrderedDict[str, FloatArray] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()
        self._making: dict[str, threading.Lock] = {}

    def get(self, key: str, make: Callable[[], FloatArray]) -> FloatArray:
        """The array under `key`, made only once even when several threads want it."""
        with self._lock:
            if key in self._recent:
                self._recent.move_to_end(key)
                return self._recent[key]
            making = self._making.setdefault(key, threading.Lock())
        with making:
            array = self._recent.get(key)
            if array is None:
                array = self._load_or_make(key, make)
                self._remember(key, array)
            return array

    def _load_or_make(self, key: str, make: Callable[[], FloatArray]) -> FloatArray:
        path = self._folder / f"{key}.npy"
        with suppress(OSError, ValueError, EOFError):
            loaded: FloatArray = np.load(path, allow_pickle=False)
            return loaded
        array = make()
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

    def _remember(self, key: str, array: FloatArray) -> None:
        with self._lock:
            self._making.pop(key, None)
            if key not in self._recent:
                self._recent[key] = array
                self._bytes += array.nbytes
            while self._bytes > MEMORY_BYTES:
                self._bytes -= self._recent.popitem(last=False)[1].nbytes
