"""The sheets of an Excel or OpenDocument workbook, as rows of text like those of a text table."""

import re
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import IO, Any

from core.errors import ReachmarkError
from core.readers.interface import Question
from core.readers.numbers import NumberStyle, number_style

HEAD_ROWS = 2000
MOST_CELLS = 30_000_000  # a sheet is held whole, at 32 bytes a cell, empty ones too
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)

_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"
_FILLED_CELL = re.compile(rb'[<:]c r="([A-Z]{1,3})(\d{1,7})"[^<>]*+(?<!/)>')
_HARMLESS_BYTES = 1 << 26
_MOST_PACKING = 200  # samples and sheets shrink to a twentieth at best
_TRIAL = """
import sys, python_calamine as calamine
try:
    book = calamine.CalamineWorkbook.from_filelike(sys.stdin.buffer)
except calamine.PasswordError:
    sys.exit()
sys.exit(any(book.get_sheet_by_name(name).total_width > 256 for name in book.sheet_names))
"""
_TRIAL_S = 20


class WhichSheet(ReachmarkError):
    """Several sheets could hold the table."""

    def __init__(self, question: Question) -> None:
        super().__init__(f"{question.text} {question.remedy}")
        self.question = question


@dataclass(frozen=True)
class Sheet:
    name: str
    style: NumberStyle
    cells: Any  # calamine's sheet

    def rows(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Every row that is not empty, with the number that a spreadsheet shows beside it."""
        for number, row in enumerate(_rows_of(self.cells), 1):
            if any(texts := tuple(_text(cell, self.style.decimal) for cell in row)):
                yield number, texts


def is_workbook(path: Path, head: bytes) -> bool:
    if not head.startswith(b"PK\x03\x04"):
        return head.startswith(_OLD_EXCEL)
    if names := member_names(path):
        is_excel = bool({"xl/workbook.xml", "xl/workbook.bin"} & names)
        return is_excel or {"mimetype", "content.xml"} <= names
    return head[30:].startswith((b"[Content_Types].xml", b"docProps/", b"xl/", _OPEN_DOCUMENT))


def member_names(path: Path) -> set[str]:
    """What a zip archive holds; nothing if it is damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            return set(archive.namelist())
    except (*ZIP_ERRORS, OSError):
        return set()


def require_honest_zip(path: Path, archive: zipfile.ZipFile) -> None:
    """Raise for an archive that is locked, or that would swell beyond reason."""
    members = archive.infolist()
    if any(member.flag_bits & 1 for member in members):
        raise _locked(path)
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise ReachmarkError(
            f"`{path.name}` was packed again by another program. Use the original."
        )
    size = sum(member.file_size for member in members)
    if size > max(_HARMLESS_BYTES, _MOST_PACKING * path.stat().st_size):
        raise ReachmarkError(
            f"`{path.name}` would unpack to {size / 1e6:,.0f} MB, far more than a real file of "
            "its size holds, so it was not opened. Get it again from where it was made."
        )


def sheets_with_table(
    path: Path, score: Callable[[Sequence[str]], int], enough: int, wanted: str | None = None
) -> list[Sheet]:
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
            sheet = Sheet(name, _style(cells), cells)
            if scores := [score(row) for _, row in islice(sheet.rows(), 200)]:
                scored.append((min(max(scores), enough), sheet))
    if not scored:
        raise ReachmarkError(f"`{path.name}` is empty. Copy or export it again.")
    best = max(points for points, _ in scored)
    return [sheet for points, sheet in scored if points == best]


def sheet_question(path: Path, sheets: Sequence[Sheet]) -> Question:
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
            if file.read(2) == b"PK":
                _require_fitting(path)
            elif not _survives_trial(path):
                raise CalamineError
            file.seek(0)
            yield CalamineWorkbook.from_filelike(file)
        except PasswordError as error:
            raise _locked(path) from error
        except BaseException as error:
            if not isinstance(error, (CalamineError, *ZIP_ERRORS)) and not is_panic(error):
                raise
            raise ReachmarkError(
                f"`{path.name}` is damaged, or is not a workbook. Open it in a spreadsheet "
                "program and save it again, or as CSV."
            ) from error


def is_panic(error: BaseException) -> bool:
    """Whether a library in Rust gave up. That error is no Exception, and cannot be imported."""
    return type(error).__name__ == "PanicException"


def _survives_trial(path: Path) -> bool:
    """An `.xls` has no checksums, and a damaged one can make calamine hang or end the process,
    so another process opens it first. The format has 256 columns.
    """
    with path.open("rb") as file:
        try:
            trial = subprocess.run(
                [sys.executable, "-P", "-c", _TRIAL],
                stdin=file,
                capture_output=True,
                timeout=_TRIAL_S,
            )
        except subprocess.TimeoutExpired:
            return False
    return trial.returncode == 0


def _require_fitting(path: Path) -> None:
    """calamine ends the process if it cannot allot the rectangle around a sheet's cells."""
    with zipfile.ZipFile(path) as archive:
        require_honest_zip(path, archive)
        for name in archive.namelist():
            with archive.open(name) as member:
                if name.endswith(".xml") and _cells_spanned(member) > MOST_CELLS:
                    raise ReachmarkError(
                        f"A sheet of `{path.name}` spans more than {MOST_CELLS:,} cells. Delete "
                        "stray cells far from the table, or save the table as CSV."
                    )


def _cells_spanned(xml: IO[bytes]) -> int:
    rows, columns, rest = 0, 0, b""
    while data := xml.read(1 << 22):
        if found := _FILLED_CELL.findall(rest + data):
            letters, numbers = map(set, zip(*found, strict=True))
            rows = max(rows, *map(int, numbers))
            for name in letters:
                columns = max(columns, sum((c - 64) * 26**i for i, c in enumerate(name[::-1])))
        rest = data[-200:]
    return rows * columns


def _locked(path: Path) -> ReachmarkError:
    return ReachmarkError(f"`{path.name}` is locked with a password. Save a copy without one.")


def _folded(name: str) -> str:
    return name.strip().casefold()


def _rows_of(cells: Any) -> Iterator[list[Any]]:
    return iter(cells.iter_rows() if cells.start else ())


def _style(cells: Any) -> NumberStyle:
    """Numbers typed as text may have a decimal comma. True numbers are then written so too."""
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
