import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from annotation.exchange.catalogue import label_lines, read_labels
from annotation.model.labels import Label
from core.base.errors import ReachmarkError

AWKWARD = [
    "Zoë 手",
    'said "stop"',
    "a\tb",
    "a\nb\r\nc\r",
    "=1+1",
    "'=1+1",
    "-",
    " x ",
    "#1",
    "NA",
    "0,5",
]
words = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["Cs", "Cc"], include_characters="\t\r\n"), max_size=12
)


def read(tmp_path, text):
    path = tmp_path / "labels.csv"
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return read_labels(path)


@given(st.lists(st.tuples(words, words, words, st.integers(0, 5 * 10**12)), max_size=4))
@example([(word, word, word, 12_345_000) for word in AWKWARD])
@example([("0,5", "1,5", "2,5", 1_234_000)])
def test_any_words_come_back_unchanged(tmp_path, rows):
    labels = tuple(
        Label("task", start_us, start_us + 1000, value, rater=rater, note=note)
        for value, rater, note, start_us in rows
    )
    assert read(tmp_path, "".join(label_lines(labels, "tsv"))).labels == labels


def test_a_spreadsheet_is_given_no_formula_and_pandas_reads_every_row(tmp_path):
    read(tmp_path, "".join(label_lines((Label("task", 0, 1, note=x) for x in AWKWARD), "tsv")))
    notes = pd.read_csv(tmp_path / "labels.csv", sep="\t", keep_default_na=False)["note"]
    assert notes[:5].tolist() == [*AWKWARD[:4], "'=1+1"]
    assert len(notes) == len(AWKWARD)


@pytest.mark.parametrize(
    "text",
    [
        "Tier;Start (s);End (s);Comment\r\ntask;1,25;2,5;café\r\n".encode("cp1252"),
        "track\tstart_s\tend_s\tnote\ntask\t1.25\t2.5\tcafé\n".encode("utf-16"),
        "\ufeffVisit 3\n\nnote,end,start,track\ncafé,2.5 s,1.25s,task\n,,,\n",
        "track,start,end,note\n,[s],sec,\ntask,1.25,2.5,café\n",
    ],
)
def test_tables_are_read_as_people_save_them(tmp_path, text):
    expected = Label("task", 1_250_000, 2_500_000, origin="imported", note="café")
    assert read(tmp_path, text).labels == (expected,)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("track,from,until\ntask,1,2\n", "no `start_s` and `end_s`"),
        ("track,start,end\n,ms,ms\ntask,10,20\n", "gives `start` in `ms`"),
        ("track,start,end\ntask,10 ms,20 ms\n", "line 2: `start_s` is '10 ms'"),
        ("track,start,end\ntask,1,2\ntask,3,\n", "line 3: `end_s` is ''"),
        ("track,start,end\ntask,2,1\n", "before it starts"),
        ("track,start,end,state\ntask,1,2,maybe\n", "`state` is 'maybe'"),
        ("track,start,end,confidence\ntask,1,2,80\n", "from 0 to 1"),
        ("track,start,end,note\ntask,1,2,a,b\n", "more cells than the header"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, text, words):
    with pytest.raises(ReachmarkError, match=words):
        read(tmp_path, text)
