import datetime

import openpyxl
import pytest

from annotation.study import sheets
from annotation.study.sheets import read_sheets
from core.base.errors import ReachmarkError


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_rows_of_text_keep_their_place(tmp_path, encoding):
    path = tmp_path / "files.csv"
    path.write_text('sep=;\nTitle\n\nID;Côté\n P1 ;"a;b"\n', encoding)
    (sheet,) = read_sheets(path)
    assert sheet.rows == [["", ""], ["Title", ""], ["", ""], ["ID", "Côté"], ["P1", "a;b"]]
    assert bool(sheet.notes) == (encoding == "cp1252")


def test_blanks_in_paths_do_not_part_cells(tmp_path):
    path = tmp_path / "files.csv"
    path.write_text("participant,file\nP 1,day 1 of 2.csv\n")
    assert read_sheets(path)[0].rows[1] == ["P 1", "day 1 of 2.csv"]


def test_cells_of_a_workbook_keep_their_place_and_kind(tmp_path):
    book = openpyxl.Workbook()
    for cell, value in {"B2": 1.0, "C2": "1.5", "C3": datetime.date(2024, 2, 1)}.items():
        book.active[cell] = value
    book.active.merge_cells("B2:B3")
    book.create_sheet("Empty")
    book.save(tmp_path / "a.xlsx")
    (sheet,) = read_sheets(tmp_path / "a.xlsx")
    assert sheet.rows == [["", "", ""], ["", "1", "1.5"], ["", "", "2024-02-01"]]
    assert sheet.numbers == {(1, 1): 1.0}
    assert sheet.merged == {(2, 1): (1, 1)}


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_CELLS"])
def test_a_large_file_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(sheets, limit, 50)
    path = tmp_path / "signal.csv"
    path.write_text("id,x\n" + "1,2\n" * 30)
    with pytest.raises(ReachmarkError, match=r"`signal\.csv` has more than"):
        read_sheets(path)
