"""The Reader of workbooks: it chooses the sheet, and leaves the rest to the table reader."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from core.base.errors import ReachmarkError
from core.readers.interface import Guess, Reader
from core.readers.names import placement_in
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import table_reader
from core.tables.workbook import WhichSheet, is_workbook, sheet_question


def _open(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    from core.readers.tabular.sheet_table import SheetTable, sheets_with_samples

    sheet = sheets_with_samples(path, str(stored["sheet"]) if stored else None)[0]
    return SheetTable(path, sheet, stored)


def _guess(hints: Callable[[Path], Hints], path: Path, answers: Mapping[str, str]) -> Guess:
    from core.readers.tabular.sheet_table import SheetTable, sheets_with_samples

    sheets = sheets_with_samples(path, answers.get("sheet"))
    table = SheetTable(path, sheets[0])
    try:
        reader = table_reader("workbook", is_workbook, lambda _: hints(path), lambda *_: table)
        guess = reader.guess(path, answers)
    except ReachmarkError as error:
        if len(sheets) > 1:
            raise ReachmarkError(f"{error} {WhichSheet(sheet_question(path, sheets))}") from error
        raise
    if len(sheets) > 1:
        return replace(guess, questions=(sheet_question(path, sheets), *guess.questions))
    return replace(guess, placement=placement_in(sheets[0].name) or guess.placement)


def workbook_reader(hints: Callable[[Path], Hints]) -> Reader:
    """`hints` gives what a workbook's other sheets say about its samples."""
    reader = table_reader("workbook", is_workbook, opener=_open)
    return replace(reader, guess=partial(_guess, hints))
