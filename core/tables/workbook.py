"""The sheets of an Excel or OpenDocument workbook, as rows of text like those of a text table."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from core.base.errors import Question, ReachmarkError
from core.tables import workbook_trial, zips
from core.tables.limits import require_few_columns
from core.tables.numbers import NumberStyle, number_style

HEAD_ROWS = 2000

_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"


class WhichSheet(ReachmarkError):
    """Several sheets could hold the table."""

    def __init__(self, question: Question) -> None:
        super().__init__(f"{question.text} {question.remedy}")
        self.question = question


@dataclass(frozen=True)
class Worksheet:
    name: str
    style: NumberStyle
    cells: Any  # calamine's sheet

    def rows(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Every row that is not empty, with the number that a spreadsheet shows beside it."""
        for number, row in enumerate(_rows_of(self.cells), 1):
            if any(texts := tuple(_text(cell, self.style.decimal) for cell in row)):
                yield number, texts


def is_workbook(path: Path, head: bytes) -> bool:
    if not head.startswith(zips.MARK):
        return head.startswith(_OLD_EXCEL)
    if names := zips.member_names(path):
        is_excel = bool({"xl/workbook.xml", "xl/workbook.bin"} & names)
        return is_excel or {"mimetype", "content.xml"} <= names
    return head[30:].startswith((b"[Content_Types].xml", b"docProps/", b"xl/", _OPEN_DOCUMENT))


def sheets_with_table(
    path: Path, score: Callable[[Sequence[str]], int], enough: int, wanted: str | None = None
) -> list[Worksheet]:
    """The sheet called `wanted`; or else those with a row that scores `enough`, or the best."""
    with _opened(path) as book:
        kinds = [kind for kind in book.sheets_metadata if str(kind.typ).endswith("WorkSheet")]
        names = [kind.name for kind in kinds if str(kind.visible).endswith(".Visible")]
        if wanted is not None:
            names = [kind.name for kind in kinds if _folded(kind.name) == _folded(wanted)]
            if not names:
                raise ReachmarkError(
                    f"`{path.name}` has no sheet `{wanted}`. Choose one of: "
                    f"{', '.join(kind.name for kind in kinds)}."
                )
        scored = []
        for name in names:
            cells = book.get_sheet_by_name(name)
            if wanted is None:  # what a Review holds already stays readable
                require_few_columns(path, cells.width)
            sheet = Worksheet(name, _style(cells), cells)
            if scores := [score(row) for _, row in islice(sheet.rows(), 200)]:
                scored.append((min(max(scores), enough), sheet))
    if not scored:
        raise ReachmarkError(f"`{path.name}` is empty. Copy or export it again.")
    best = max(points for points, _ in scored)
    return [sheet for points, sheet in scored if points == best]


def sheet_question(path: Path, sheets: Sequence[Worksheet]) -> Question:
    names = tuple(sheet.name for sheet in sheets)
    return Question(
        "sheet",
        f"Several sheets of `{path.name}` could hold the table: {', '.join(names)}.",
        f'Choose one (`--sheet "{names[0]}"`), or save it as a file of its own.',
        names,
    )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError

    # From an open file calamine tells the format by content, and from a path by extension.
    with path.open("rb") as file:
        try:
            workbook_trial.require_safe(path)
            yield CalamineWorkbook.from_filelike(file)
        except PasswordError as error:
            raise zips.locked(path) from error
        except BaseException as error:
            if not isinstance(
                error, (CalamineError, *zips.ZIP_ERRORS, OSError, OverflowError)
            ) and not is_panic(error):
                raise
            raise workbook_trial.damaged(path) from error


def is_panic(error: BaseException) -> bool:
    """Whether a library in Rust gave up. That error is no Exception, and cannot be imported."""
    return type(error).__name__ == "PanicException"


def _folded(name: str) -> str:
    return name.strip().casefold()


def _rows_of(cells: Any) -> Iterator[list[Any]]:
    return iter(cells.iter_rows() if cells.start else ())


def _style(cells: Any) -> NumberStyle:
    """The sheet's decimal mark. If numbers typed as text have a comma, true numbers get one too."""
    rows = [[_text(cell, ".") for cell in row] for row in islice(_rows_of(cells), HEAD_ROWS)]
    return number_style(rows, "\t")


def _text(cell: object, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    if isinstance(cell, timedelta):
        minutes, rest = divmod(abs(cell), timedelta(minutes=1))
        sign = "-" * (cell < timedelta())
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{rest.total_seconds():09.6f}"
    return str(cell).strip()
