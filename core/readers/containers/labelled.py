"""Channels whose names are kept beside their numbers, as text."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.readers.columns import count_known_names, names_a_quantity
from core.readers.containers.variables import RATE_NAME, Contents, Variable
from core.readers.names import words_in

_VALUES = re.compile(r"(?i)(.*)/(?:data|values|samples)")
_PADDING_ROWS = 16


def named_channels(contents: Contents) -> dict[str, Variable]:
    """A variable for each such channel, under the name that the file gives it."""
    found: dict[str, Variable] = {}
    for group, label, variable in (*_of_structs(contents), *_of_matrices(contents)):
        name = f"{group}/{label.replace('/', ' per ')}".lstrip("/")
        is_taken = name in found or name in contents.variables
        found[name + f" {len(found) + 1}" * is_taken] = variable
    return found


def _of_structs(contents: Contents) -> Iterator[tuple[str, str, Variable]]:
    """A struct for each channel, with fields such as `name`, `data`, `units` and `frequency`."""
    for name, variable in contents.variables.items():
        if not (found := _VALUES.fullmatch(name)) or variable.width != 1:
            continue
        struct = found[1]
        if label := contents.text_in(struct, "name", "label", "title"):
            unit = variable.unit or contents.text_in(struct, "units", "unit")
            named = replace(variable, unit=unit, rate_hz=contents.rate_in(f"{struct}/"))
            yield struct.rpartition("/")[0], label, named


def _of_matrices(contents: Contents) -> Iterator[tuple[str, str, Variable]]:
    """A matrix beside a list with a name for each column, if no other matrix could be meant."""
    lists: dict[str, list[str]] = {}
    for name, value in contents.facts.items():
        parent, _, leaf = name.rpartition("/")
        if leaf.isdigit() and isinstance(value, str):
            lists.setdefault(parent, []).append(value)
    headers = [(n.rpartition("/")[0], tuple(v)) for n, v in lists.items() if count_known_names(v)]
    for group, labels in dict.fromkeys(headers):
        beside = {
            name: variable
            for name, variable in contents.variables.items()
            if group in (name, name.rpartition("/")[0])
        }
        fitting = [
            name
            for name, variable in beside.items()
            if variable.width == len(labels) and "time" not in name.rpartition("/")[2].lower()
        ]
        rivals = {other for at, other in headers if at == group and len(other) == len(labels)}
        if len(fitting) != 1 or len(rivals) != 1 or names_a_quantity(fitting[0].split("/")[-1]):
            continue
        matrix, units, rates = beside[fitting[0]], [""] * len(labels), None
        for name, texts in lists.items():
            parent, _, leaf = name.rpartition("/")
            if parent == group and "unit" in leaf.lower() and len(texts) == len(labels):
                units = texts
        for name, variable in beside.items():
            is_rate = RATE_NAME.fullmatch("".join(words_in(name.rpartition("/")[2])))
            if is_rate and (variable.rows, variable.width) == (len(labels), 1):
                rates = np.ravel(variable.read(0, len(labels))).astype(float)
        for at, label in enumerate(labels):
            column = _column(matrix, at, units[at])
            if rates is not None and np.isfinite(rates).all() and rates[at] > 0:
                column = _at_own_rate(column, float(rates[at]), float(rates.max()))
            yield group, label, column


def _column(matrix: Variable, at: int, unit: str) -> Variable:
    return Variable(matrix.rows, 1, lambda start, stop: matrix.read(start, stop)[:, at], unit)


def _at_own_rate(column: Variable, rate_hz: float, fastest_hz: float) -> Variable:
    """A slower channel fills only the start of its column. One that fills it was resampled."""
    end = column.read(max(column.rows - _PADDING_ROWS, 0), column.rows)
    if np.nan_to_num(end).any():
        return replace(column, rate_hz=fastest_hz)
    return replace(column, rows=int(column.rows * rate_hz / fastest_hz + 1e-6), rate_hz=rate_hz)
