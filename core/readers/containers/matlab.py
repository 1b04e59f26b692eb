"""The arrays of a MATLAB file. Versions 5 to 7 can only be loaded whole; 7.3 is HDF5."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from core.readers.containers.variables import Contents, library_errors
from core.tables.encoding import first_bytes
from core.tables.limits import TooLarge

LARGEST_BYTES = 10**9
_HEADER_BYTES = 128
_COMPRESSED = 15
_BLOCK_BYTES = 1 << 16


@contextmanager
def opened(path: Path) -> Iterator[Contents]:
    if first_bytes(path, 516)[512:] == b"\x89HDF":
        from core.readers.containers import hdf5

        with hdf5.opened(path) as contents:
            yield contents
        return
    contents = Contents(path)
    with library_errors(path), warnings.catch_warnings(action="ignore"):
        _require_small(path)
        for name, value in loadmat(path, appendmat=False).items():
            if not name.startswith("__"):
                _walk(contents, name, value)
    yield contents


def _walk(contents: Contents, name: str, value: Any) -> None:
    contents.count(name)
    if not isinstance(value, np.ndarray):
        return
    if not value.dtype.names and value.dtype != object:
        contents.add(name, value)
    elif value.size <= 256:  # a longer struct or cell array is a list of events
        for number, item in enumerate(value.ravel(order="F"), 1):
            inner = name if value.size == 1 and value.dtype.names else f"{name}/{number}"
            for key in value.dtype.names or ():
                _walk(contents, f"{inner}/{key}", item[key])
            if not value.dtype.names:
                _walk(contents, inner, item)


def _require_small(path: Path) -> None:
    """Add up the variables' unpacked sizes, which each states in its first bytes."""
    total = 0
    with path.open("rb") as file:
        order = "<" if file.read(_HEADER_BYTES)[-2:] == b"IM" else ">"
        while len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            end = file.tell() + size
            if kind == _COMPRESSED:
                tag = zlib.decompressobj().decompress(file.read(min(size, _BLOCK_BYTES)), 8)
            total += struct.unpack(f"{order}II", tag)[1]
            if total > LARGEST_BYTES:
                remedy = "Save it with `-v7.3`, which is read piece by piece"
                raise TooLarge(path.name, f"{LARGEST_BYTES / 1e9:g} GB of variables", remedy)
            file.seek(end)
