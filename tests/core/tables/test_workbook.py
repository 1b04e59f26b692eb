from datetime import datetime, time, timedelta

import pytest

from benchmarks.support.file_formats import ods, xlsx
from core.base.errors import ReachmarkError
from core.readers import catalogue
from core.tables.text_table import read_rows
from core.tables.workbook import WhichSheet

KNOWN = ("track", "start_s", "end_s", "note")
LABELS = [KNOWN, ("walking", 1.234, 20.25, "café\n=1+1"), ("sleep", 1200.5, 4000, None)]
START = datetime(2024, 3, 15, 23, 59, 58)


def rows_of(table):
    return [list(table.columns), *table.to_numpy().tolist()]


def with_commas(row):
    return [str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row]


FORMS = {
    "plain": lambda rows: xlsx(Data=rows),
    "open document": ods,
    "title and margins": lambda rows: xlsx(
        Data=[[], [None, "Visit 2"], [], *([None, *row] for row in rows)]
    ),
    "empty rows": lambda rows: xlsx(Data=[*rows[:2], [], [], *rows[2:]]),
    "numbers as text": lambda rows: xlsx(Data=[[c and str(c) for c in row] for row in rows]),
    "decimal commas": lambda rows: xlsx(Data=map(with_commas, rows)),
    "one row as text": lambda rows: xlsx(Data=[*rows[:-1], with_commas(rows[-1])]),
    "all but one as text": lambda rows: xlsx(Data=[*rows[:2], *map(with_commas, rows[2:])]),
    "behind other sheets": lambda rows: xlsx(Empty=[], About=[["Note", "P07"]], Data=rows),
}


@pytest.fixture
def labels(tmp_path):
    def save_and_read(content, **options):
        (tmp_path / "labels").write_bytes(content)
        return read_rows(tmp_path / "labels", KNOWN, **options)

    return save_and_read


@pytest.mark.parametrize("form", FORMS)
def test_a_workbook_gives_the_samples_of_the_clean_table(swing, read, form):
    table = swing(300)
    result = read(FORMS[form](rows_of(table)))
    result.assert_holds(table)
    assert result.warnings == []


@pytest.mark.parametrize("form", FORMS)
def test_a_workbook_gives_the_labels_of_the_clean_table(labels, form):
    table = labels(FORMS[form](LABELS))
    assert table.header == KNOWN
    assert [
        (c[0], table.number(c[1]), table.number(c[2]), c[3] or None) for _, c in table.rows
    ] == (LABELS[1:])


@pytest.mark.parametrize(
    ("cell", "start_s"),
    [
        (lambda passed: START + passed, 1_710_547_198),
        (lambda passed: (START + passed).time(), 86_398),
        (lambda passed: timedelta(hours=30) + passed, 108_000),
    ],
)
def test_dates_times_and_spans_in_cells_are_a_clock_past_midnight(swing, read, cell, start_s):
    table = swing(300)
    header, *rows = rows_of(table)
    rows = [[cell(timedelta(seconds=row[0])), *row[1:]] for row in rows]
    read(xlsx(Data=[["Time", *header[1:]], *rows])).assert_holds(table, start_s=start_s)


def test_dates_and_times_in_a_small_table_are_iso_text_on_their_own_rows(labels):
    table = labels(xlsx(Data=[[], ["Visit"], KNOWN, ("a", START, time(1, 2, 3), START.date())]))
    assert table.rows == ((4, ("a", "2024-03-15 23:59:58", "01:02:03", "2024-03-15")),)


def test_of_several_sheets_with_samples_none_is_chosen_silently(swing, read, tmp_path):
    content = xlsx(LeftWrist=rows_of(swing(200)), RightWrist=rows_of(swing(300)))
    result = read(content, "P07.xlsx", sheet="rightwrist")
    result.assert_holds(swing(300))
    assert result.guess.placement == "right_wrist"
    question = catalogue.guess(tmp_path / "P07.xlsx").questions[0]
    assert (question.key, question.guess) == ("sheet", None)
    assert question.choices == ("LeftWrist", "RightWrist")


def test_of_several_sheets_with_labels_none_is_chosen_silently(labels):
    content = xlsx(Ann=LABELS, Bo=LABELS[:2])
    with pytest.raises(WhichSheet, match="Ann, Bo"):
        labels(content)
    assert len(labels(content, sheet="Bo").rows) == 1
    with pytest.raises(ReachmarkError, match="no sheet `Cy`"):
        labels(content, sheet="Cy")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: xlsx(Data=[]), "empty"),
        (lambda: xlsx(Data=LABELS)[:-200], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(2000), "damaged"),
        (lambda: xlsx(Data=[KNOWN, *[[]] * 3000, {"XFD": 1}]), "stray cells"),
    ],
)
def test_a_workbook_that_cannot_be_read_is_refused_with_the_cause(labels, content, cause):
    with pytest.raises(ReachmarkError, match=cause):
        labels(content())
