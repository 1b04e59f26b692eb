"""What several dialects look for in a file."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path

from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from core.readers.table import Axes, SampleTable
from core.tables.encoding import decoded, encoding_of, first_bytes
from core.tables.text_table import LINE_END, read_rows

_HEADER_BYTES = 4096


def starts_like(pattern: str, within: int = _HEADER_BYTES) -> Callable[[Path, bytes], bool]:
    """Recognises a text file in whose first lines a regular expression is found."""

    def recognises(path: Path, head: bytes) -> bool:
        encoding = encoding_of(head[:_HEADER_BYTES])
        text = decoded(head[:within], encoding).lstrip("\ufeff") if encoding else ""
        return re.search(pattern, text) is not None

    return recognises


def mentions(path: Path, key: str) -> bool:
    """Whether a lower-case word is anywhere in a file, in any case. Far quicker than parsing."""
    encoding = encoding_of(first_bytes(path, 4096)) or "utf-8"
    word, last = key.encode(encoding), b""
    with path.open("rb") as file:
        while data := file.read(1 << 22).lower():
            if word in last + data:
                return True
            last = data[-len(word) :]
    return False


def axes(table: SampleTable, template: str, letters: Sequence[str] = "XYZ") -> Axes | None:
    """The columns named by a template such as `Acc_{}`, if all three are there."""
    before, _, after = template.rpartition("{}")
    x, y, z = (position(table, before + letter + after) for letter in letters)
    return None if x is None or y is None or z is None else (x, y, z)


def position(table: SampleTable, name: str) -> int | None:
    names = [column.lower() for column in table.names]
    return names.index(name.lower()) if name.lower() in names else None


def stated(table: SampleTable, pattern: str) -> str:
    """The group of a regular expression in the lines above the header, or nothing."""
    match = re.search(pattern, "\n".join(table.preamble), re.IGNORECASE)
    return match[1].strip() if match else ""


def stretches(table: SampleTable, columns: Sequence[int]) -> list[FloatArray]:
    """The numbers in some columns, from places spread over the file."""
    from core.readers.tabular.table_stream import values_of

    return [values_of(batch, columns) for batch in table.sample(columns, [])]


def sidecar_rows(path: Path, *headers: str) -> list[dict[str, str]]:
    """A small table that describes a neighbour. No rows if it is missing or empty."""
    if not path.is_file() or not path.stat().st_size:
        return []
    table = read_rows(path, headers)
    return [dict(zip(table.header, row.cells, strict=False)) for row in table.rows]


def wall_clock_s(fields: Sequence[str]) -> float | None:
    """Year, month, day, hour, minute and second, counted like Unix time; None if no such time."""
    try:
        year, month, day, hour, minute, second = map(int, fields)
        moment = datetime(year, month, day, hour, minute, second)
    except (ValueError, OverflowError):
        return None
    return (moment - datetime(1970, 1, 1)).total_seconds()


def offset_in(text: str) -> int | None:
    """The offset that ends a time, such as `+0100` or `UTC-03:30`."""
    match = re.search(r"([+-])(\d\d?):?(\d\d)?$", text)
    if match is None:
        return None
    return (-1 if match[1] == "-" else 1) * (int(match[2]) * 3600 + int(match[3] or 0) * 60)


def refuse_other_quantities(table: SampleTable) -> None:
    """Refuse a file of gravity or the like, which apps save under acceleration's column names."""
    pattern = r"(?i)(?:^|_)(gravity|magnetometer|orientation)(?:uncalibrated)?(?:_|$)"
    stem = table.path.stem
    if (match := re.search(pattern, stem)) and not re.search("(?i)acc|gyr|with", stem):
        raise ReachmarkError(
            f"`{table.path.name}` holds the {match[1].lower()} signal, not acceleration. "
            "Choose the accelerometer's file from the same export."
        )


def first_lines(path: Path, encoding: str | None = None) -> tuple[str, list[str]]:
    """A text file's encoding, and the lines that it starts with."""
    head = first_bytes(path)
    encoding = encoding or encoding_of(head) or "utf-8"
    return encoding, re.split(LINE_END, decoded(head, encoding))
