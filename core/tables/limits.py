"""Limits that several readers share. docs/limits.md lists them with the others."""

from pathlib import Path

from core.base.errors import ReachmarkError

MOST_COLUMNS = 4096
LONGEST_LINE = 250_000  # in characters; less than is sniffed of a file
DEEPEST_XML = 100
WIDEST_OFFSET_S = 14 * 3600
LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 0.01, 100_000
# Of a file that is held whole, as those of labels are. A sensor's table is streamed.
LARGEST_WHOLE_BYTES = 250 * 10**6
MOST_ROWS = 1_000_000
MOST_CELLS = 20_000_000

RIGHT_FILE = "Check that it is the right file"


class TooLarge(ReachmarkError):
    """A file is past a limit, whatever its format."""

    def __init__(self, name: str, limit: str, remedy: str = RIGHT_FILE) -> None:
        super().__init__(f"`{name}` has more than {limit}, which is the limit. {remedy}.")
        self._parts = name, limit, remedy

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), self._parts  # so that it can come back from a worker process


def is_rate(rate_hz: float) -> bool:
    return LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ


def require_few_columns(path: Path, count: int) -> None:
    if count > MOST_COLUMNS:
        remedy = "Save only the columns that are needed, with a row for each sample or label"
        raise TooLarge(path.name, f"{MOST_COLUMNS:,} columns", remedy)


def require_few_cells(path: Path, rows: int, columns: int = 1) -> None:
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        limit = f"{MOST_ROWS:,} rows or labels" if rows > MOST_ROWS else f"{MOST_CELLS:,} cells"
        raise TooLarge(path.name, limit, f"{RIGHT_FILE}, or split it")


def require_short_lines(path: Path, text: str) -> None:
    start = 0
    while (stop := start + LONGEST_LINE + 1) <= len(text):
        start = max(text.rfind(end, start, stop) for end in "\n\r") + 1
        if not start:
            raise TooLarge(path.name, f"{LONGEST_LINE:,} characters in one line")


def require_shallow(path: Path, depth: int) -> None:
    if depth > DEEPEST_XML:
        raise TooLarge(path.name, f"{DEEPEST_XML} levels of elements inside one another")


def line_count(text: str) -> int:
    return max(text.count("\n"), text.count("\r") - text.count("\r\r\n"))
