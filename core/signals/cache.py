"""Grids and blocks in the cache. All can be made again from the sources."""

import hashlib
import io
import os
import re
import weakref
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from core.base.arrays import FloatArray
from core.base.code import code_digest
from core.base.errors import ReachmarkError
from core.base.memo import Memo
from core.base.scratch import measure, write_whole
from core.base.scratch import scratch_name as scratch_name
from core.cache.budget import Budget
from core.cache.claims import Claim
from core.cache.seals import discard_if_broken, seal
from core.signals.grid import Grid, open_grid

BLOCK_BYTES = 64 * 2**20
RESULT_BYTES = 256 * 2**20
_CODE = ("core/base", "core/tables", "core/readers", "core/signals", "core/video/index.py")
_CRC_BYTES = 4
_LONGEST_HEADER = 512
# NumPy reads a header with `ast`, which on Python 3.11 can fail when two threads use it at once.
_HEADER = re.compile(rb"'descr': '([^']+)', 'fortran_order': (\w+), 'shape': \(([\d, ]*)\).*\n")


def cache_key(*parts: object) -> str:
    """A name for a result, from all that it depends on: bytes, or values with a full `repr`."""
    digest = hashlib.blake2b(code_digest(*_CODE).encode(), digest_size=16)
    for part in parts:
        data = part if isinstance(part, bytes) else repr(part).encode()
        digest.update(len(data).to_bytes(8, "little") + data)
    return digest.hexdigest()


class BlockStore:
    """Arrays by key: the recent ones in memory, all of them on disk.

    A key begins with a `cache_key`. What was asked for stays in the cache until this is closed.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._recent = Memo(BLOCK_BYTES)
        self._seen: set[str] = set()
        self.results = Memo(RESULT_BYTES)  # for what is worked out from the blocks
        self._claim, self._budget = Claim(folder.parent), Budget(folder.parent)
        self._leave = weakref.finalize(self, _leave, self._claim, self._budget)

    def close(self) -> None:
        self._leave()
        # Results point back at this store, and would keep their grids mapped.
        self._recent, self.results = Memo(BLOCK_BYTES), Memo(RESULT_BYTES)

    def __contains__(self, key: str) -> bool:
        if key not in self._seen and (path := self._folder / f"{key}.npy").exists():
            self._claim.add(path)
            self._seen.add(key)
        return key in self._seen

    def get(self, key: str, make: Callable[[], FloatArray]) -> FloatArray:
        return self._recent.get(key, lambda: self._load_or_make(key, make))

    def grid(self, key: str, write: Callable[[Path], Grid], again: bool = False) -> Grid:
        """From the cache, or else from `write`, which makes it in the folder that it is given.

        `again` is for when something that the reader leaves in the cache beside it has gone.
        """
        folder = self._folder.with_name("grids") / key
        self._claim.add(folder)
        try:
            discard_if_broken(folder)
        except OSError as error:
            raise ReachmarkError(
                f"The working copy in `{folder}` is damaged, and could not be replaced: "
                f"{error.strerror}. Close other windows on this Recording, or delete that folder."
            ) from error
        found = None if again else open_grid(folder)
        grid = found or write(folder)
        seal(folder)
        if not found:
            with suppress(OSError):
                self._budget.add(measure(folder)[0], and_more=True)
        return grid

    def _load_or_make(self, key: str, make: Callable[[], FloatArray]) -> FloatArray:
        path = self._folder / f"{key}.npy"
        self._claim.add(path)
        with suppress(OSError, ValueError):
            return _read(path)
        array = make()
        self._seen.add(key)
        if _write(path, array):  # a full or read-only cache costs time, not results
            self._budget.add(array.nbytes)
        return array


def _leave(claim: Claim, budget: Budget) -> None:
    """Trim the cache before releasing the claim, so that the Review used last stays cached."""
    budget.settle()
    claim.release()


def _write(path: Path, array: FloatArray) -> bool:
    """Write an array in NumPy's format, followed by a checksum of its name and content."""
    facts, header = npy.header_data_from_array_1_0(array), io.BytesIO()
    npy.write_array_header_1_0(header, facts)
    body = array.ravel("F" if facts["fortran_order"] else "C").view(np.uint8).data
    crc = zlib.crc32(body, zlib.crc32(path.name.encode() + header.getvalue()))
    return write_whole(path, header.getvalue(), body, crc.to_bytes(_CRC_BYTES, "little"))


def _read(path: Path) -> FloatArray:
    with path.open("rb") as file:
        data = np.empty(os.fstat(file.fileno()).st_size, np.uint8)
        file.readinto(data.data)
    crc = zlib.crc32(data[:-_CRC_BYTES].data, zlib.crc32(path.name.encode()))
    if crc.to_bytes(_CRC_BYTES, "little") != data[-_CRC_BYTES:].tobytes():
        raise ValueError("not as it was written")
    header = _HEADER.search(data[:_LONGEST_HEADER].tobytes())
    if header is None:
        raise ValueError("not a plain array")
    dtype, is_fortran, sides = (part.decode() for part in header.groups())
    shape = [int(side) for side in sides.split(",") if side]
    body = data[header.end() : -_CRC_BYTES].view(dtype)
    return body.reshape(shape, order="F" if is_fortran == "True" else "C")
