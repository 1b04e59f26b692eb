"""What every container gives: its arrays by name, and those of one length as a table."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.readers.names import words_in
from core.readers.table import SAMPLE_PLACES, Batch
from core.tables.limits import TooLarge, is_rate
from core.tables.numbers import NumberStyle

MOST_VARIABLES = 20_000
DEEPEST = 32
MOST_CELLS = 256  # a longer struct or cell array is a list of events
RATE_NAME = re.compile(r"(?:fs|sr|srate|(?:sampl(?:e|ing))?(?:rate|freq|frequency))(?:hz)?")
WIDEST_MATRIX = 64  # a wider one is no sensor's
_BATCH_ROWS = 1 << 17
_SAMPLE_ROWS = 1 << 12

Column = tuple[str, int]  # a variable's name, and a position in it


@dataclass(frozen=True)
class Variable:
    """A vector or a matrix of numbers, whose longer side is time."""

    rows: int
    width: int
    read: Callable[[int, int], Any]  # the rows from one to before another
    unit: str = ""
    rate_hz: float | None = None


@dataclass
class Contents:
    """A file's arrays and single values. Names are paths, such as `data/left/acc`."""

    path: Path
    variables: dict[str, Variable] = field(default_factory=dict)
    facts: dict[str, float | str] = field(default_factory=dict)
    start_s: float | None = None  # local time
    warnings: list[str] = field(default_factory=list)
    objects: set[str] = field(default_factory=set)  # variables with MATLAB objects, not yet read
    most_variables: int = MOST_VARIABLES
    _seen: int = 0

    def count(self, name: str) -> None:
        """Hold the walk through a file to the limits. To be called for everything that it meets."""
        self._seen += 1
        if self._seen > self.most_variables or name.count("/") > DEEPEST:
            limit = f"{self.most_variables:,} variables or {DEEPEST} levels of them"
            raise TooLarge(self.path.name, limit, "Save only the sensors' variables")

    def add(self, name: str, array: Any, unit: str = "") -> None:
        """Keep an array of NumPy or h5py, if it is one number, a vector or a narrow matrix."""
        shape = array.shape
        if array.dtype.kind not in "fiu" or shape is None or len(shape) > 2 or 0 in shape:
            return
        if max(shape, default=1) == 1:
            self.facts[name] = float(np.ravel(array[()])[0])
        elif len(shape) == 1:
            self.variables[name] = Variable(shape[0], 1, lambda a, b: array[a:b], unit)
        elif shape[1] <= min(shape[0], WIDEST_MATRIX):
            self.variables[name] = Variable(shape[0], shape[1], lambda a, b: array[a:b], unit)
        elif shape[0] <= WIDEST_MATRIX:
            self.variables[name] = Variable(shape[1], shape[0], lambda a, b: array[:, a:b].T, unit)

    def add_texts(self, name: str, texts: Any) -> None:
        """Keep one text under its name, or a short list as `name/1`, `name/2` and so on."""
        if texts.size <= MOST_CELLS:
            for number, text in enumerate(np.ravel(texts[()]), 1):
                self.facts[f"{name}/{number}" if texts.size > 1 else name] = text_of(text)

    def text_in(self, group: str, *keys: str) -> str:
        """A group's first text under one of these names, with or without a capital."""
        names = (f"{group}/{name}".lstrip("/") for key in keys for name in (key, key.capitalize()))
        return next((text for name in names if isinstance(text := self.facts.get(name), str)), "")

    def rate_in(self, start: str, quantity: str = "") -> float | None:
        """The one rate among the names with this start: `fs`, or for a quantity `fs_acc`."""
        rates = set()
        for name, value in self.facts.items():
            if name.startswith(start) and isinstance(value, float) and is_rate(value):
                words = words_in(name.removeprefix(start))
                rest = [word for word in words if not (quantity and word.startswith(quantity))]
                if RATE_NAME.fullmatch("".join(rest)) and (rest != words or not quantity):
                    rates.add(value)
        return rates.pop() if len(rates) == 1 else None


def text_of(value: Any) -> str:
    data = value if isinstance(value, bytes) else str(value).encode("utf-8", "replace")
    return data.partition(b"\0")[0].decode("utf-8", "replace").strip()


@contextmanager
def library_errors(path: Path) -> Iterator[None]:
    """The libraries raise errors of every kind for a damaged file."""
    try:
        yield
    except ReachmarkError:
        raise
    except Exception as error:
        raise ReachmarkError(
            f"`{path.name}` is damaged or cut off ({str(error)[:120] or type(error).__name__}). "
            "Copy or export it again."
        ) from error


class VariableTable:
    """Columns of equal length, taken from a file's variables."""

    def __init__(self, contents: Contents, columns: Sequence[Column], names: Sequence[str]) -> None:
        self.path, self.style, self.names = contents.path, NumberStyle(), tuple(names)
        self.preamble: tuple[str, ...] = ()
        self.columns, self._variables = columns, contents.variables
        self.units = tuple(self._variables[name].unit for name, _ in columns)
        self.rows = self._variables[columns[0][0]].rows

    def stored(self) -> dict[str, Any]:
        return {"columns": [list(column) for column in self.columns], "names": list(self.names)}

    def sample(self, numbers: Sequence[int], others: Sequence[int]) -> list[Batch]:
        wanted = [*numbers, *others]
        if self.rows <= SAMPLE_PLACES * _SAMPLE_ROWS:
            return [self._batch(wanted, 0, self.rows)]
        starts = np.linspace(0, self.rows - _SAMPLE_ROWS, SAMPLE_PLACES).astype(int).tolist()
        return [self._batch(wanted, start, start + _SAMPLE_ROWS) for start in starts]

    def batches(
        self, numbers: Sequence[int], others: Sequence[int], progress: Progress, tally: Counter[str]
    ) -> Iterator[Batch]:
        for start in range(0, self.rows, _BATCH_ROWS):
            progress.report(start / self.rows)
            yield self._batch([*numbers, *others], start, min(start + _BATCH_ROWS, self.rows))

    def _batch(self, wanted: Sequence[int], start: int, stop: int) -> Batch:
        with library_errors(self.path), np.errstate(all="ignore"):
            read = {
                name: np.asarray(self._variables[name].read(start, stop), np.float64)
                for name in {self.columns[column][0] for column in wanted}
            }
            return {
                at: pa.array(read[name].reshape(stop - start, -1)[:, position] + 0.0)
                for at, (name, position) in ((at, self.columns[at]) for at in wanted)
            }
