import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import ReachmarkError
from core.tables.text_table import read_rows

KNOWN = ("track", "start_s", "end_s", "note")
CLEAN = "track,start_s,end_s,note\nwalking,1.5,20.25,café\nsleep,1200.5,4000,\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def table(tmp_path):
    def make(content):
        path = tmp_path / "labels.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_rows(path, KNOWN)

    return make


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS,
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"')
    .replace("20.25", '"20,25"')
    .replace("1200.5", '"1200,5"'),
    "thousands marks": SEMICOLONS.replace("1200,5", "1.200,5").replace("4000", "4.000"),
    "capitals": CLEAN.replace("track,start_s,end_s,note", "TRACK,Start_S,END_S,Note"),
    "bars": CLEAN.replace(",", "|"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "title": "Note: visit 2, left track\n\n" + CLEAN,
    "comments": "# track,start_s,end_s,note\n" + CLEAN.replace("sleep", "# night\nsleep"),
    "units row": CLEAN.replace("note\n", "note\n,s,s,\n"),
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "padding": CLEAN.replace(",", " , ").replace("track", " TRACK"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "short row": CLEAN.replace("4000,", "4000"),
    "total row": CLEAN + "Total,1202,4020.25,\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_means_the_same_however_it_was_saved(table, form):
    read = table(FORMS[form])
    assert read.header == KNOWN
    assert [(c[0], read.number(c[1]), read.number(c[2]), c[3]) for _, c in read.rows] == [
        ("walking", 1.5, 20.25, "café"),
        ("sleep", 1200.5, 4000, ""),
    ]


@given(
    st.lists(st.text('ab ,;\t"\n\r#é', max_size=8), min_size=1, max_size=5), st.sampled_from(",;\t")
)
def test_any_quoted_note_survives(table, notes, separator):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([KNOWN, *(("#1", 1.5, 2, note) for note in notes)])
    assert [row.cells[3] for row in table(text.getvalue()).rows] == notes


def test_rows_know_their_lines_past_a_note_of_two_lines(table):
    read = table('Title\ntrack,start_s,note\na,1,"two\nlines"\n\nb,2,x\n')
    assert [row.line for row in read.rows] == [3, 6]


def test_a_quote_that_never_closes_swallows_no_rows(table):
    read = table('track,start_s,note\na,1,"oops\nb,2,5" tall\n' + "c,3,x\n")
    assert [row.cells[2] for row in read.rows] == ['"oops', '5" tall', "x"]


def test_a_table_with_no_header_keeps_its_first_row(table):
    read = table("1.5\t2.5\treach out\n3\t4\tback\n")
    assert read.header == ()
    assert [row.cells for row in read.rows] == [("1.5", "2.5", "reach out"), ("3", "4", "back")]


@pytest.mark.parametrize("cell", ["", "n/a", "nan", "inf", "1e999", "1_000", "1,2,3", "1.234"])
def test_what_is_not_surely_a_number_is_refused(table, cell):
    with pytest.raises(ValueError, match=r"number|mark"):
        table(SEMICOLONS).number(cell)


@pytest.mark.parametrize("cell", ["-1,5", "−1,5", "(1,5)", "1,5-", "-15E-1", "-１，５"])
def test_minus_is_read_in_every_spelling(table, cell):
    assert table(SEMICOLONS).number(cell) == -1.5


def test_a_guessed_code_page_is_said(table):
    assert "cp1252" in table(CLEAN.encode("cp1252")).warnings[0]


def test_one_stray_byte_does_not_spoil_the_other_accents(table):
    read = table((CLEAN + "sleep,1,2,Müller Zoë\n").encode() + b"sleep,3,4,\xff\n")
    assert read.rows[0].cells[3] == "café"
    assert "damaged" in read.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"), [(" \n", "empty"), (bytes(range(256)), "not a text")]
)
def test_what_is_no_table_is_refused(table, content, cause):
    with pytest.raises(ReachmarkError, match=cause):
        table(content)


@pytest.mark.parametrize("last", ["Total,30,40,", "Total,1,2,\nTotal,1203,4022.25,"])
def test_a_track_called_total_keeps_its_last_label(table, last):
    assert len(table(CLEAN + last).rows) == 2 + len(last.splitlines())


def test_control_characters_in_a_note_do_not_make_a_small_table_binary(table):
    assert table(CLEAN.replace("café", "a\x01\x02\x07\x1b\x08b")).rows[0].cells[3][1] == "\x01"


@pytest.mark.parametrize(
    ("note", "encoding"),
    [(note, "gbk") for note in ("步行", "左手", "好", "喝水，休息", "用cup喝水")]
    + [(note, "cp1252") for note in ("Größe", "AÇÃO", "±5°", "été à", "«ÉTÉ»", "ääni")]
    + [("환자가 왼손으로 컵을 들고 물을 마신다", "cp949")],
)
def test_a_short_note_is_read_in_its_own_code_page(table, note, encoding):
    assert table(CLEAN.replace("café", note).encode(encoding)).rows[0].cells[3] == note


def test_a_last_line_that_may_be_cut_off_is_said(table):
    assert "Line 3" in table(CLEAN[:-3]).warnings[0]
    assert table(CLEAN.rstrip()).warnings == ()
