"""The arrays of a MATLAB file. Versions 5 to 7 can only be loaded whole; 7.3 is HDF5."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np
from scipy.io import loadmat

from core.base.errors import ReachmarkError
from core.readers.containers.variables import (
    MOST_CELLS,
    Contents,
    Variable,
    library_errors,
    text_of,
)
from core.tables.encoding import first_bytes
from core.tables.limits import TooLarge

LARGEST_BYTES = 10**9
MOST_LOADED_VARIABLES = 500_000  # gait results keep dozens for each bout of walking
_HEADER_BYTES = 128
_OBJECTS_OFFSET = slice(116, 124)  # blank in the header of a file with no objects
_COMPRESSED = 15
_BLOCK_BYTES = 1 << 16
_LARGEST_HELD_BYTES = 1 << 20
_DAY_MS, _DAY_OF_1970 = 86_400_000, 719_529


@contextmanager
def opened(path: Path) -> Iterator[Contents]:
    stat = path.stat()
    stamp = stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns
    if first_bytes(path, 516)[512:] != b"\x89HDF":
        yield _loaded(path.absolute(), None, stamp)
        return
    from core.readers.containers import hdf5

    with hdf5.opened(path) as contents:
        if not contents.objects or not hdf5.can_be_loaded(path, LARGEST_BYTES):
            yield contents
            return
    # HDF5 does not let the other library open a file that is open here.
    tables = _loaded(path.absolute(), tuple(sorted(contents.objects)), stamp)
    with hdf5.opened(path) as contents:
        contents.variables |= tables.variables
        contents.facts |= tables.facts
        contents.objects = tables.objects
        yield contents


@lru_cache(2)
def _loaded(path: Path, objects: tuple[str, ...] | None, stamp: object) -> Contents:
    """A whole older file, or the variables of a 7.3 file that hold objects.

    An import opens a file several times, so the result is kept, with its large arrays on disk.
    """
    contents = Contents(path, most_variables=MOST_LOADED_VARIABLES)
    with library_errors(path), warnings.catch_warnings(action="ignore"):
        values = {}
        if objects is None:
            _require_small(path)
        if objects or first_bytes(path, _HEADER_BYTES)[_OBJECTS_OFFSET].strip(b" \0"):
            contents.objects = set(objects or ["table"])
            # Without its objects, the rest of a file can still be read.
            with suppress(Exception):
                values = _with_objects(path, objects)
                contents.objects.clear()
        if objects is None and not values:
            values = loadmat(path, appendmat=False)
        for name in [name for name in values if not name.startswith("__")]:
            _walk(contents, name, values.pop(name))
    return contents


def _with_objects(path: Path, names: tuple[str, ...] | None) -> Any:
    import pandas as pd

    # Importing the library sets this option for the whole program.
    with pd.option_context("future.infer_string", pd.get_option("future.infer_string")):
        from matio import load_from_mat
    return load_from_mat(str(path), variable_names=list(names) if names else None, raw_data=True)


def _walk(contents: Contents, name: str, value: Any, unit: str = "") -> None:
    contents.count(name)
    if isinstance(getattr(value, "properties", None), dict):
        _add_object(contents, name, value.classname, value.properties)
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.kind == "U":
        contents.add_texts(name, value)
    elif not value.dtype.names and value.dtype != object:
        contents.add(name, _on_disk(contents.path, value), unit)
    elif value.size <= MOST_CELLS:
        for number, item in enumerate(value.ravel(order="F"), 1):
            inner = name if value.size == 1 and value.dtype.names else f"{name}/{number}"
            for key in value.dtype.names or ():
                _walk(contents, f"{inner}/{key}", item[key])
            if not value.dtype.names:
                _walk(contents, inner, item)


def _add_object(contents: Contents, name: str, kind: str, saved: dict[str, Any]) -> None:
    """Tables count as structs of their columns, and times as numbers."""
    if kind == "table":
        details = _fields(saved.get("props"))
        names = details.get("VariableNamesOriginal", saved.get("varnames", ()))
        _add_columns(contents, name, saved.get("data"), names, details.get("VariableUnits", ()))
    elif kind == "timetable":
        table = _fields(saved.get("any"))
        names = table.get("varNamesOrig", table.get("varNames", ()))
        _add_columns(contents, name, table.get("data"), names, table.get("varUnits", ()))
        times = table.get("rowTimes")
        if steps := _fields(times):
            _add_even_times(contents, f"{name}/Time", steps, int(table["numRows"].item()))
        else:
            _walk(contents, f"{name}/Time", times)
    elif kind == "duration" and "millis" in saved:
        _walk(contents, name, saved["millis"] / 1000, "s")
    elif kind == "datetime" and "data" in saved:
        values, unit = _dates(contents, name, saved, saved["data"].real)
        _walk(contents, name, values, unit)


def _add_columns(contents: Contents, table: str, columns: Any, names: Any, units: Any) -> None:
    spelt = [text_of("".join(np.ravel(unit))) for unit in np.ravel(units)]
    for at, (name, values) in enumerate(zip(np.ravel(names), np.ravel(columns), strict=False)):
        leaf = "".join(np.ravel(name)).replace("/", " per ")
        _walk(contents, f"{table}/{leaf}", values, spelt[at] if at < len(spelt) else "")


def _add_even_times(contents: Contents, name: str, steps: dict[str, Any], rows: int) -> None:
    """The times of a timetable that keeps only its start and its rate."""
    origin, rate_hz = steps["origin"], float(steps["sampleRate"].item())
    if not rate_hz > 0:  # a step of calendar months has no rate
        return

    def read(start: int, stop: int) -> tuple[Any, str]:
        elapsed_ms = np.arange(start, stop) * 1000 / rate_hz
        if origin.classname == "datetime":
            time_ms = origin.properties["data"].real.item() + elapsed_ms
            return _dates(contents, name, origin.properties, time_ms)
        return (origin.properties["millis"].item() + elapsed_ms) / 1000, "s"

    contents.variables[name] = Variable(rows, 1, lambda a, b: read(a, b)[0], read(0, 0)[1])


def _dates(contents: Contents, name: str, saved: dict[str, Any], time_ms: Any) -> tuple[Any, str]:
    """Unix seconds where a datetime has a zone. Without one it is local, as a day number is."""
    if zone := "".join(np.ravel(saved.get("tz", ())).astype(str)):
        contents.facts[f"{name}/TimeZone"] = zone
        return time_ms / 1000, "s"
    return time_ms / _DAY_MS + _DAY_OF_1970, ""


def _fields(value: Any) -> dict[str, Any]:
    """The fields of a single struct that are not empty."""
    if not (isinstance(value, np.ndarray) and value.dtype.names and value.size):
        return {}
    return {key: value.flat[0][key] for key in value.dtype.names if np.size(value.flat[0][key])}


def _on_disk(path: Path, array: Any) -> Any:
    """A large array as a view of a temporary file, which goes when the view does."""
    if array.nbytes <= _LARGEST_HELD_BYTES or array.dtype.kind not in "fiu":
        return array
    try:
        with TemporaryFile() as file:
            array.T.tofile(file)
            file.flush()
            return np.memmap(file, array.dtype, "r", shape=array.shape, order="F")
    except OSError as error:
        raise ReachmarkError(
            f"`{path.name}` cannot be unpacked: {error.strerror or error}. Make room on the disk "
            "that holds temporary files."
        ) from error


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
