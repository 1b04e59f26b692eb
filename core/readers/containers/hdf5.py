"""The arrays of an HDF5 file, which a MATLAB 7.3 file also is. Attributes count as values."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from core.readers.containers.variables import (
    MOST_CELLS,
    Contents,
    Variable,
    library_errors,
    text_of,
)
from core.tables.limits import TooLarge

LARGEST_CHUNK_BYTES = 500 * 10**6
_LONGEST_TEXT = 1 << 16
_WANTED_ATTRIBUTES = ("rate", "fs", "freq", "unit", "label", "zone", "column", "channel", "name")


@contextmanager
def opened(path: Path) -> Iterator[Contents]:
    with library_errors(path):
        file = h5py.File(path, "r", locking=False)
    with file:
        contents = Contents(path)
        with library_errors(path):
            _walk(contents, "", file)
            _name_opals(contents, file)
        yield contents


def can_be_loaded(path: Path, most_bytes: int) -> bool:
    """Whether a file is small enough to be loaded whole, and refers to no other file."""
    with library_errors(path), h5py.File(path, "r", locking=False) as file:
        names: list[str] = []
        file.visit_links(names.append)
        if not all(isinstance(file.get(name, getlink=True), h5py.HardLink) for name in names):
            return False
        total = 0
        for node in (file[name] for name in names):
            if isinstance(node, h5py.Dataset):
                total += most_bytes + 1 if node.external or node.is_virtual else node.nbytes
        return total <= most_bytes


def _walk(contents: Contents, name: str, node: Any) -> None:
    contents.count(name)
    for key in node.attrs:
        if any(word in str(key).lower() for word in _WANTED_ATTRIBUTES):
            with suppress(OSError, TypeError):
                _add_fact(contents, f"{name}/{key}".lstrip("/"), node.attrs[key])
    if isinstance(node, h5py.Dataset):
        _add_dataset(contents, name, node)
    elif isinstance(node, h5py.Group):
        for key in node:
            # A link may name another file. MATLAB keeps what cells refer to under `#refs#`.
            if isinstance(node.get(key, getlink=True), h5py.HardLink) and key[:1] != "#":
                _walk(contents, f"{name}/{key}".lstrip("/"), node[key])


def _add_dataset(contents: Contents, name: str, dataset: Any) -> None:
    if dataset.external or dataset.is_virtual or not dataset.size:
        return
    most_bytes = 10**8 + 200 * contents.path.stat().st_size
    chunk_bytes = np.prod(dataset.chunks or (1,), dtype=float) * dataset.dtype.itemsize
    if dataset.nbytes > most_bytes or chunk_bytes > LARGEST_CHUNK_BYTES:
        limit = "100 MB + 200 times its size in one array, or 500 MB in one chunk"
        raise TooLarge(contents.path.name, limit)
    kind = text_of(dataset.attrs.get("MATLAB_class", ""))
    if "MATLAB_object_decode" in dataset.attrs:
        if kind in ("table", "timetable", "datetime", "duration"):
            contents.objects.add(name.partition("/")[0])
    elif kind == "char" or h5py.check_string_dtype(dataset.dtype):
        if dataset.nbytes <= _LONGEST_TEXT:
            contents.add_texts(name, _rows_of_letters(dataset) if kind == "char" else dataset)
    elif h5py.check_ref_dtype(dataset.dtype) is h5py.Reference:
        for number, reference in enumerate(_cells(dataset), 1):
            # MATLAB stores `imu(2).acc` as the second reference in `imu/acc`.
            parent, _, leaf = name.rpartition("/")
            is_cell = "MATLAB_class" in dataset.attrs
            inner = f"{name}/{number}" if is_cell else f"{parent}/{number}/{leaf}"
            _walk(contents, inner, dataset.file[reference])
    elif dataset.dtype.names and dataset.ndim == 1:
        for key in (key for key in dataset.dtype.names if dataset.dtype[key].kind in "fiu"):
            contents.variables[f"{name}/{key}"] = _field(dataset, key)
    else:
        units = (contents.facts.get(f"{name}/{key}") for key in ("Units", "units", "Unit", "unit"))
        contents.add(name, dataset, str(next(filter(None, units), "")))


def _rows_of_letters(dataset: Any) -> Any:
    rows = np.atleast_2d(dataset[()]).T.astype("<u2")
    return np.array([row.tobytes().decode("utf-16-le", "replace") for row in rows])


def _cells(dataset: Any) -> list[Any]:
    return [cell for cell in np.ravel(dataset[()]) if cell] if dataset.size <= MOST_CELLS else []


def _field(dataset: Any, key: str) -> Variable:
    return Variable(len(dataset), 1, lambda start, stop: dataset.fields(key)[start:stop])


def _add_fact(contents: Contents, name: str, value: Any) -> None:
    values = np.ravel(value)
    if values.dtype.kind in "SUO":
        contents.add_texts(name, values)
    elif len(values) == 1 and values.dtype.kind in "fiu":
        contents.facts[name] = float(values[0])


def _name_opals(contents: Contents, file: Any) -> None:
    """APDM's older files list the sensors' labels at the top. Put them where newer files do."""
    ids, labels = (np.ravel(file.attrs.get(key, [])) for key in ("CaseIdList", "MonitorLabelList"))
    for case, label in zip(ids, labels, strict=False):
        contents.facts[f"{text_of(case)}/Configuration/Label 0"] = text_of(label)
