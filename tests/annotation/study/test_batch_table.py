import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annotation.study.batch.entry import BatchEntry
from annotation.study.batch.plan import FAILED, NEW, plan_rows
from annotation.study.batch.table import table_entries, with_details
from core.base.errors import ReachmarkError


@pytest.fixture
def table(tmp_path):
    def written(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_text(text, encoding=encoding)
        return tmp_path / "t.csv"

    return written


@pytest.mark.parametrize(
    "text",
    [
        "participant,affected,placement,file\nP1,L,left_wrist,a/l.csv\nP1,,Right wrist,a/r.csv\n",
        "Our files\n\nSubject ID;Affected side (L/R);Left Wrist;RW\nP1;links;a\\l.csv;a\\r.csv\n",
        "id\tfolder\tleft_wrist\tright_wrist\taffected\nP1\ta\tl.csv\tr.csv\tLEFT\n",
    ],
)
def test_each_layout_names_the_same_files(table, tmp_path, text):
    (entry,), notes = table_entries(table(text))
    assert (entry.participant, entry.affected, entry.files, notes) == ("P1", "left", (), [])
    assert dict(entry.sensors) == {
        "left_wrist": str(tmp_path / "a" / "l.csv"),
        "right_wrist": str(tmp_path / "a" / "r.csv"),
    }


def test_a_merged_cell_names_each_of_its_rows_and_other_sheets_are_mentioned(tmp_path):
    book = openpyxl.Workbook()
    for row in (["participant", "file", "age"], [7, "l.csv", 61], [None, "r.csv"]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.create_sheet("Other").append(["a", "b"])
    book.save(tmp_path / "t.xlsx")
    (entry,), notes = table_entries(tmp_path / "t.xlsx")
    assert (entry.participant, len(entry.files)) == ("7", 2)
    assert "`age`" in notes[0]
    assert "`Other`" in notes[1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (",left,left_wrist,a.csv", "No participant is named for row 2"),
        ("P1,1,left_wrist,a.csv", "given as `1`"),
        ("P1,left,left_wrist,a.csv\nP1,right,right_wrist,b.csv", "`left / right`"),
        ("P1,left,wrist,a.csv", "`wrist` in row 2 is not a placement"),
        ("P1,left,left_wrist,", "Row 2 names no file"),
    ],
)
def test_a_doubtful_row_fails_alone_with_its_reason(table, rows, words):
    text = f"participant,affected,placement,file\n{rows}\nP2,right,left_wrist,c.csv\n"
    bad, good = plan_rows(table_entries(table(text))[0], [])
    assert (bad.status, good.status) == (FAILED, NEW)
    assert words in bad.reason


def test_visits_and_raters_get_a_review_each_and_share_the_side(table):
    text = "participant,visit,rater,affected,folder\nP1,a,X,R,f\nP1,a,Y,,f\nP1,b,,,g\n"
    rows = plan_rows(table_entries(table(text))[0], [])
    assert [row.file for row in rows] == [f"P1_{n}.reachmark" for n in ("a_X", "a_Y", "b")]
    assert {row.entry.affected for row in rows} == {"right"}


def test_another_spelling_of_a_visit_or_a_rater_splits_no_recording(table):
    text = "participant,visit,rater,file\nZo\u00eb,Home,AB,l.csv\nZoe\u0308,home,ab.,r.csv\n"
    (entry,), _ = table_entries(table(text))
    assert (entry.visit, entry.rater, len(entry.files), entry.problem) == ("Home", "AB", 2, "")


def test_two_folders_for_one_visit_are_pointed_out(table, tmp_path):
    for name in "fg":
        (tmp_path / name).mkdir()
    (entry,), _ = table_entries(table("participant,folder\nP1,f\nP1,g\n"))
    assert "joined" in entry.doubts[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,score\nP1,3\n", "no row of headings"),
        ("participant,file\n", "no rows"),
        ("participant,visit,session,file\nP1,a,b,c\n", "two columns"),
    ],
)
def test_a_table_that_cannot_be_used_says_why(table, text, words):
    with pytest.raises(ReachmarkError, match=words):
        table_entries(table(text))


def test_details_match_other_spellings_and_list_what_is_left_over(table):
    entries = [BatchEntry("a", "P01", "home"), BatchEntry("b", "P02")]
    (first, second), notes = with_details(entries, table("id;affected\np1;R\np9;L\n"))
    assert (first.affected, second.affected) == ("right", "")
    assert "no row" in second.doubts[0]
    assert notes == ["Row 3 of `t.csv` (`p9`) matches nobody's files."]


NAMES = st.text("aA/_ .é1", min_size=1, max_size=3) | st.text(min_size=1) | st.just("CON")


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.lists(st.tuples(NAMES, NAMES | st.just("")), unique=True, max_size=8))
def test_different_people_get_different_plain_file_names(people):
    files = [row.file for row in plan_rows([BatchEntry("", *who) for who in people], [])]
    assert len({file.casefold() for file in files}) == len(people)
    for file in files:
        assert not set(file) & set('/\\:*?"<>|\0')
        assert not file.upper().startswith((".", "CON."))
        assert len(file.encode()) < 220
