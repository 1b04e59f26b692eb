import contextlib
import csv
import io
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annotation.study.files import find_scores
from annotation.study.scores.matching import match
from annotation.study.scores.table import read_scores
from benchmarks.support.real_data import real
from core.base.errors import ReachmarkError


@pytest.fixture
def matched(tmp_path):
    def matched(text, *people):
        path = tmp_path / "scores.csv"
        path.write_text(text, "utf-8")
        return match(read_scores(path), [(*who.split("@"), "")[:2] for who in people])

    return matched


def said(result, *parts):
    return any(all(part in note for part in parts) for note in result.notes)


def workbook(path, merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for span in merged:
        sheet.merge_cells(span)
    book.save(path)
    return path


def test_lees_table_2_as_typed_gives_its_correlations(tmp_path):
    paper = real("../papers/lee-2024-point-to-point.txt").read_text("utf-8")
    start = paper.index("Table 2. The demographic")
    path = tmp_path / "scores.txt"
    path.write_text(paper[start : paper.index("####", start)], "utf-8")
    result = match(read_scores(path), [(f"P{n:02}", "") for n in range(1, 18)])
    assert result.names == ("Age (yrs)", "Chronicity (months)", "FMA-UE", "WMFT- FA", "WMFT-PT")
    r = np.corrcoef([[row[name] for row in result.values] for name in result.names[2:]])
    assert r[0, 1:] == pytest.approx([0.944, -0.710], abs=5e-4)
    assert all({"Sex", "Affected Side"} <= own.keys() for own in result.texts)


def test_a_plain_table_needs_no_note(matched):
    result = matched("participant,FMA_pre,FMA_post\np1,40,44\nP-002,50,51\n", "P02", "P01")
    assert result.values == [{"FMA_pre": 50, "FMA_post": 51}, {"FMA_pre": 40, "FMA_post": 44}]
    assert result.notes == ()


def test_all_that_is_around_the_table_is_named(matched):
    result = matched(
        "Trial of 2024\nStudy ID;17\n\nNr;Proband;Sex;Datum;FMA;Zeit\n;;;;(0-66);s\n"
        "1;P2;m;01.02.2024;45;3,5\n2;P9;f;02.02.2024;47;2\n;;;;12;\n\n"
        ";Mean (SD);;;46 (1);2,75\n* second rater\n",
        "P02",
        "P03",
    )
    assert result.values == [{"FMA": 45, "Zeit": 3.5}, {}]
    for parts in [
        ("above the header", "row 2"),
        ("part of the header", "row 5"),
        ("No Review", "`P9` (row 7)"),
        ("no participant", "`12` (row 8)", "row 11"),
        ("summary", "row 10"),
        ("No row", "`P03`"),
        ("dates", "`Datum`"),
        ("Not scores", "`Nr`"),
    ]:
        assert said(result, *parts), parts


@pytest.mark.parametrize(
    ("cell", "other", "value"),
    [
        *((cell, "30", None) for cell in ("", "n/a", "NA", "-", "#N/A", "inf", "refused")),
        *((cell, "30", None) for cell in (">120", "1+", "4-", "(4)", "2 min", "1,234")),
        ("45/66", "30", 45),
        ("120/80", "30", None),
        ("45/66", "30/36", None),
        ("45*", "30", 45),
        ("45%", "30%", 45),
        ("45%", "0.3", None),
        ("3.5 s", "2 s", 3.5),
        ("999", "30", 999),
        ("1,234", "2,5", 1.234),
        ("1,234", "2.5", None),
        ("1,234", "987", 1234),
        ("1.234", "987", None),
        ("1,234", "2,500.5", 1234),
    ],
)
def test_a_cell_that_is_no_plain_number_gets_a_note(matched, cell, other, value):
    result = matched(f'id,x,y\nP1,"{cell}",1\nP2,"{other}",2\n', "P1", "P2")
    assert result.values[0].get("x") == value
    if other == "30/36":  # then no cell of the column is a number
        assert said(result, "kept as text", "`x`")
    else:
        assert said(result, "`x`", f"`{cell}`" if cell else "empty", "row 2")


def test_a_point_among_semicolons_is_not_assumed_to_be_decimal(matched):
    assert matched("id;x;y\nP1;1.234;1\n", "P1").values == [{"y": 1}]
    assert matched("id,x,y\nP1,1.234,1\n", "P1").values == [{"x": 1.234, "y": 1}]


@pytest.mark.parametrize(
    "text", ["id,a,b\nP1,3,5,40\nP2,4,41\n", "id,a,b,sex\nP1,3,5,40,m\nP2,4,41,f\n"]
)
def test_an_unquoted_decimal_comma_shifts_no_value(matched, text):
    result = matched(text, "P1", "P2")
    assert result.values == [{}, {"a": 4, "b": 41}]
    assert said(result, "line up", "row 2")


def test_a_remark_in_the_margin_costs_no_row(matched):
    result = matched("id,a\nP1,3,tired\nP2,4\n", "P1")
    assert result.values == [{"a": 3}]
    assert said(result, "Column C", "`tired` (row 2)")


@pytest.mark.parametrize(
    ("ids", "people", "values"),
    [
        (["1.0", "2.0"], ["2", "01"], [1, 0]),
        (["1", "sub-02", "Patient 3"], ["P01", "P02", "P03"], [0, 1, 2]),
        (["P01", "C01"], ["sub-C01", "sub-P01"], [1, 0]),
        (["1", "2"], ["P01", "C01", "P02"], [None, None, 1]),
        (["P1", "C1"], ["1"], [None]),
        (["C01"], ["P01"], [None]),
        (["1-11"], ["11-1"], [None]),
        (["AB", "SD", "Max"], ["SD", "max"], [1, 2]),
    ],
)
def test_ids_match_only_where_there_is_no_doubt(matched, ids, people, values):
    result = matched("id,x\n" + "".join(f"{id},{n}\n" for n, id in enumerate(ids)), *people)
    assert [row.get("x") for row in result.values] == values


@pytest.mark.parametrize("heading", ["", "Who"])
def test_codes_under_an_unknown_heading_are_participants(matched, heading):
    result = matched(f"{heading},x\nP1,3\nP2,4\n", "P2")
    assert result.values == [{"x": 4}]
    assert said(result, "Participants were read from")


def test_a_title_of_names_and_values_is_no_header(matched):
    result = matched("Study ID,ABC\nYear,2024\nSex,ID,FMA\nm,P1,40\n", "P1")
    assert result.values == [{"FMA": 40}]


def test_a_row_that_starts_with_n_a_is_no_count(matched):
    result = matched("id,a,b,visit\nP1,1,2,pre\n,n/a,3,post\n", "P1@post")
    assert result.values == [{"b": 3}]


def test_words_are_kept_in_one_spelling_and_hold_for_a_participants_other_visits(matched):
    text = "id,visit,group,x\nP1,pre,Control,1\nP1,post,,2\nP2,pre,control,3\nP3,pre,Control,4\n"
    result = matched(
        text + "P4,pre,None,5\nP5,pre,n/a,6\n", "P1@post", "P2@pre", "P4@pre", "P5@pre"
    )
    assert [own.get("group") for own in result.texts] == ["Control", "Control", "None", None]
    assert matched("id,group\nP1,A\n", "P1").texts == [{"group": "A"}]
    torn = matched("id,group\nP1,A\nP1,B\n", "P1")
    assert torn.texts == [{}]
    assert said(torn, "different values", "`B` (row 3)")


@pytest.mark.parametrize("heads", ["measure,value", "name,value", "Assessment,Score (raw)"])
def test_the_long_layout_reads_as_the_wide_one(matched, heads):
    rows = (
        "pre,A,FMA,45/66,pts\npre,A,WMFT,3.5,s\npost,A,fma,50/66,pts\npost,A,WMFT,n/a,s\n,,sex,F,"
    )
    text = f"id,visit,group,{heads},unit\n" + "".join(f"P1,{row}\n" for row in rows.split("\n"))
    result = matched(text, "P1@pre", "P1@post")
    assert result.values == [{"FMA": 45, "WMFT": 3.5}, {"FMA": 50}]
    assert result.texts == [{"group": "A", "sex": "F"}] * 2


def test_a_side_is_part_of_a_long_scores_name_and_a_rater_is_not(matched):
    text = "id,test,side,score\nP1,BBT,left,20\nP1,BBT,right,50\nP1,FMA,,40\n"
    assert matched(text, "P1").values == [{"BBT left": 20, "BBT right": 50, "FMA": 40}]
    assert matched("id,rater,score\nP1,AB,3\nP1,CD,3\n", "P1").values == [{"score": 3}]
    assert matched("id,assessment,score\nP1,FMA,3\nP1,ARAT,4\n", "P1").names == ("FMA", "ARAT")


def test_a_group_called_patient_is_no_header(matched):
    result = matched("id,group,x\nP1,patient,n/a\nP2,control,4\nP3,patient,5\n", "P2", "P3")
    assert result.values == [{"x": 4}, {"x": 5}]


@pytest.mark.parametrize("heading", ["Visit", "Time"])
def test_a_row_without_a_visit_holds_for_every_visit(matched, heading):
    text = f"id,{heading},x,age\nP1,,,60\nP1,pre,40,\n,post,44,\nP2,pre,1,\nP2,post,2,\n"
    result = matched(text, "P1@Pre", "P1@post", "P1@late")
    assert result.values == [{"x": 40, "age": 60}, {"x": 44, "age": 60}, {"age": 60}]
    assert said(result, "one above", "row 4")


def test_numbered_visits_match_only_if_they_count_alike(matched):
    text = "id,visit,x\nP1,1,40\nP1,2,44\n"
    assert matched(text, "P1@V1", "P1@V2").values == [{"x": 40}, {"x": 44}]
    assert matched(text, "P1@T0", "P1@T1").values == [{}, {}]
    assert matched(text, "P1").values == [{}]
    assert matched("id,visit,x\nP1,pre,40\n", "P1").values == [{"x": 40}]


def test_values_that_conflict_are_used_for_neither(matched):
    result = matched("id,a,b\nP1,3,40\np01,3,41\n", "P1")
    assert result.values == [{"a": 3}]
    assert said(result, "`b`", "40 (row 2), 41 (row 3)")


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("id,FMA,FMA,Age", ("FMA", "FMA (2)", "Age")),
        ("id,FMA,,Age\n,pre,post,years", ("FMA pre", "FMA post", "Age")),
        (",Left,Right,\nid,FMA,FMA,Age", ("Left FMA", "Right FMA", "Age")),
    ],
)
def test_every_column_gets_a_name_of_its_own(matched, header, names):
    result = matched(f"{header}\nP1,1,2,3\n", "P1")
    assert result.values == [dict(zip(names, (1, 2, 3), strict=True))]


def test_a_second_table_below_has_its_own_header(matched):
    result = matched("id,a\nP1,1\n\nid,b,c\nP1,2,3\n", "P1")
    assert result.values == [{"a": 1, "b": 2, "c": 3}]


def test_merged_cells_hold_for_each_visit(tmp_path):
    rows = [["Visit", "Subject", "Age", "x"], ["pre", 1, 60, 1.234], ["post", None, None, "2,5"]]
    path = workbook(tmp_path / "scores.xlsx", ["B2:B3", "C2:C3"], Data=rows)
    result = match(read_scores(path), [("1", "pre"), ("1", "post")])
    assert result.values == [{"Age": 60, "x": 1.234}, {"Age": 60, "x": 2.5}]


def test_sheets_add_scores_or_visits(tmp_path):
    path = workbook(
        tmp_path / "scores.xlsx",
        Readme=[["Kept by the ward"]],
        People=[["ID", "Age"], ["P1", 60]],
        Pre=[["ID", "x"], ["P1", 40]],
        Post=[["ID", "x"], ["P1", 44]],
    )
    result = match(read_scores(path), [("P1", "pre")])
    assert result.values == [{"Age": 60, "x": 40}]
    assert said(result, "`Readme`", "left out")
    assert said(result, "`Post`", "No Review", "row 2")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("FMA,WMFT\n40,3\n", "no column of participants"),
        ("P1,40\nP2,41\n", "no column of participants"),
        ("id,FMA\n", "no column of numbers"),
        ("Participant,P1,P2,P3\nFMA,1,2,3\n", "Transpose"),
        ("", "empty"),
    ],
)
def test_a_table_of_no_use_is_an_error(matched, text, cause):
    with pytest.raises(ReachmarkError, match=rf"`scores\.csv`.*{cause}"):
        matched(text)


def test_only_one_evident_table_is_found(tmp_path):
    for name in ("files.csv", "underscores.csv", "~$Scores.xlsx", "._scores.csv", "scores.pdf"):
        (tmp_path / name).touch()
    assert find_scores(tmp_path) is None
    (tmp_path / "Clinical_Scores.XLSX").touch()
    assert find_scores(tmp_path) == tmp_path / "Clinical_Scores.XLSX"
    (tmp_path / "scores.csv").touch()
    assert find_scores(tmp_path) is None
    assert find_scores(tmp_path / "absent") is None


NAMES = ["FMA-UE", "WMFT (s)", "Côté $x$", "MAL, AoU", "6MWT", "a;b"]
VALUES = st.none() | st.integers(-9000, 50000).map(lambda n: n / 100)


@settings(max_examples=120)
@given(st.data())
def test_a_table_in_any_style_reads_back(tmp_path, data):
    def one(*choices):
        return data.draw(st.sampled_from(choices))

    names = data.draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=3, unique=True))
    visits = one([""], ["pre", "post"])
    people = [(n, visit) for n in range(1, one(2, 3, 5)) for visit in visits]
    truth = [dict.fromkeys(names, 7.5)]
    truth += [{name: data.draw(VALUES) for name in names} for _ in people[1:]]
    separator, decimal = one(",", ";", "\t", "xlsx"), one(".", ",")
    missing, spelt = one("", "n/a", "-", "NA", "#N/A"), one("P{:02}", "p{}", "sub-{:02}", "{}.0")
    id, omit_repeats = one("participant_id", "Subject", "ID", "Proband", "Patient No."), one(0, 1)
    columns = data.draw(st.permutations([id, "Sex", *names, *["Visit"] * len(visits[1:])]))

    def typed(value):
        if value is None:
            return missing
        return value if separator == "xlsx" else f"{value:g}".replace(".", decimal)

    rows = [*one([], [["Patient scores, 2024"], []], [[], ["Code", "A7"], []]), columns]
    rows += one([], [["(points)" if column in names else "" for column in columns]])
    for (n, visit), values in zip(people, truth, strict=True):
        cells = {name: typed(value) for name, value in values.items()}
        cells[id] = "" if omit_repeats and visit == "post" else spelt.format(n)
        rows.append([(cells | {"Sex": "f", "Visit": visit})[column] for column in columns])
    mean = [{id: "Mean", "Sex": "", "Visit": ""}.get(column, typed(1.5)) for column in columns]
    rows += one([], [mean], [[], mean, ["Note: scored twice, by two raters"]])
    path = tmp_path / "scores"
    if separator == "xlsx":
        workbook(path, Data=rows)
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(rows)
        path.write_bytes(text.getvalue().encode(one("utf-8", "utf-8-sig", "utf-16", "cp1252")))

    result = match(read_scores(path), [(f"P{n:02}", visit) for n, visit in people])
    assert result.names == tuple(column for column in columns if column in names)
    assert result.values == [{k: v for k, v in row.items() if v is not None} for row in truth]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    text = 'Title\nNr;ID;Visit;a;a\n;;;s;s\n1;P1;pre;1,5;"45/66"\n2;;post;1.234;>3\n;Mean;;2;3\n'
    rows = list(csv.reader(io.StringIO(text), delimiter=";"))
    path = workbook(tmp_path_factory.mktemp("scores") / "a.xlsx", ["B4:B5"], Data=rows)
    return text.encode(), text.replace(";", ",").encode(), path.read_bytes()


@settings(max_examples=200)
@given(st.data())
def test_damaged_bytes_give_a_result_or_a_clear_error(tmp_path, samples, data):
    content = bytearray(data.draw(st.sampled_from(samples)))
    pieces = st.binary(max_size=3) | st.text('\n;,"\t .-/9²٣', max_size=4).map(str.encode)
    for _ in range(data.draw(st.integers(1, 5))):
        at = data.draw(st.integers(2, len(content) + 2))
        content[at : at + data.draw(st.integers(0, 6))] = data.draw(pieces)
    (tmp_path / "scores").write_bytes(content)
    with contextlib.suppress(ReachmarkError):
        result = match(read_scores(tmp_path / "scores"), [("P1", "pre"), ("", "")])
        assert len(result.values) == 2
        for row in result.values:
            assert set(row) <= set(result.names)
            assert all(map(math.isfinite, row.values()))
