"""A small table that a person keeps, from text or a workbook, as a grid of cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from annotation.exchange.spreadsheet import spelling, unguarded
from core.base.errors import ReachmarkError
from core.tables import workbook
from core.tables.encoding import decoded, first_bytes, unreadable
from core.tables.text_table import sniff, split_rows

MOST_BYTES = 20_000_000
MOST_CELLS = 2_000_000  # of all sheets together, empty ones too

_USUAL_HEADINGS = ("participant", "subject", "patient", "id", "visit", "file", "path")
_STATED_SEPARATOR = re.compile(r'\A"?sep=."?[,;\t ]*(?=[\r\n])', re.IGNORECASE)

Place = tuple[int, int]  # row and column, from 0


@dataclass(frozen=True)
class CellGrid:
    name: str  # empty for a text file
    rows: list[list[str]]  # trimmed and equally long; `rows[0]` is the user's row 1, even if blank
    numbers: dict[Place, float] = field(default_factory=dict)  # a workbook's true numbers
    merged: dict[Place, Place] = field(default_factory=dict)  # a covered cell: the one that shows
    separator: str = "\t"
    notes: tuple[str, ...] = ()  # what was guessed about the file


def _is_usual_heading(cell: str) -> bool:
    return spelling(cell) in _USUAL_HEADINGS


def read_sheets(
    path: Path, is_heading: Callable[[str], bool] = _is_usual_heading
) -> list[CellGrid]:
    """The one table of a text file, or each visible sheet of a workbook that is not empty.

    `is_heading` knows a cell of the header, which helps to tell a text file's separator.
    """
    data = first_bytes(path, MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise _too_large(path, f"{MOST_BYTES / 1e6:.0f} MB")
    if not workbook.is_workbook(path, data):
        return [_text_sheet(path, data, is_heading)]
    try:
        sheets = workbook.sheets_with_table(path, lambda cells: 0, 0)
    except OSError as error:
        raise unreadable(path, error) from error
    _require_few(path, sum((s.cells.end[0] + 1) * (s.cells.end[1] + 1) for s in sheets))
    return [_workbook_sheet(sheet) for sheet in sheets]


def _text_sheet(path: Path, data: bytes, is_heading: Callable[[str], bool]) -> CellGrid:
    def score(cells: Sequence[str]) -> int:
        return any(map(is_heading, cells))

    layout = sniff(path, data, score)
    text = _STATED_SEPARATOR.sub("", decoded(data, layout.encoding))
    written: dict[int, tuple[str, ...]] = {}
    width = 0
    for line, cells in split_rows(text, layout.separator):
        written[line], width = cells, max(width, len(cells))
        _require_few(path, line * width)
    if not written:
        raise ReachmarkError(f"`{path.name}` is empty. Copy or export it again.")
    rows = [[""] * width for _ in range(max(written))]
    for line, cells in written.items():
        rows[line - 1][: len(cells)] = (unguarded(cell).strip() for cell in cells)
    notes = []
    if not layout.encoding.startswith("utf"):
        notes.append(
            f"`{path.name}` does not say how its letters are encoded, and was read as "
            f"{layout.encoding}. If accents look wrong, save it as UTF-8."
        )
    if "\ufffd" in text:
        notes.append(f"`{path.name}` has damaged letters, which are shown as \ufffd.")
    return CellGrid("", rows, separator=layout.separator, notes=tuple(notes))


def _workbook_sheet(sheet: workbook.Worksheet) -> CellGrid:
    cells = sheet.cells.to_python(skip_empty_area=False)
    numbers = {
        (r, c): float(cell)
        for r, row in enumerate(cells)
        for c, cell in enumerate(row)
        if type(cell) in (int, float)
    }
    rows = [[str(cell).strip() for cell in row] for row in cells]
    for (r, c), number in numbers.items():
        rows[r][c] = f"{number:.15g}"  # the digits that a spreadsheet shows
    merged: dict[Place, Place] = {}
    spans = getattr(sheet.cells, "merged_cell_ranges", None) or ()  # older calamines have none
    for (top, left), (bottom, right) in spans:
        if len(merged) > MOST_CELLS:
            break
        for r in range(top, min(bottom + 1, len(rows))):
            for c in range(left, min(right + 1, len(rows[r]))):
                if (r, c) != (top, left):
                    merged[r, c] = (top, left)
    return CellGrid(sheet.name, rows, numbers, merged)


def _require_few(path: Path, cells: int) -> None:
    if cells > MOST_CELLS:
        raise _too_large(path, f"{MOST_CELLS:,} cells")


def _too_large(path: Path, limit: str) -> ReachmarkError:
    return ReachmarkError(
        f"`{path.name}` has more than {limit}, too much for a table of participants. Check that "
        "it is the right file, or copy the table into a new one."
    )
