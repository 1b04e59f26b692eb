"""Label files and videos with a trait that is easily read wrongly."""

import io
import json
import zipfile
from datetime import datetime

import pandas as pd
import pytest

import reachmark
from annotation.edits.cameras import clip_from
from annotation.exchange.catalogue import read_labels
from annotation.model.recording import Recording, Source, WornSensor
from benchmarks.support.misread_files import everyday
from core.base.progress import SILENT

pytestmark = pytest.mark.filterwarnings("ignore::reachmark.ReachmarkWarning")


@pytest.fixture
def review(tmp_path):
    """60 s, with `a1.mp4` and `a2.mp4` of 20 s each as camera 1, and `b1.mp4` as camera 2."""
    sensors = {"left_wrist": everyday("sensors/dot_wrap.csv")}
    with reachmark.new(tmp_path / "r.reachmark", sensors=sensors) as review:
        review.add_video(everyday("video/a1.mp4"))
        review.add_video(everyday("video/a2.mp4"), camera=1)
        review.add_video(everyday("video/b1.mp4"))
        yield review


def spans(review):
    return review.labels()[["start_s", "end_s"]].round(3).to_numpy().tolist()


@pytest.mark.parametrize(
    ("name", "clock", "span"),
    [
        ("twoplayers.tsv", 1, [25, 28]),
        ("p1offset.boris", None, [10, 12]),
        ("created.boris", None, [5, 8]),
        ("plain.boris.gz", None, [5, 8]),
    ],
)
def test_boris_times(review, name, clock, span):
    review.import_labels(everyday(f"labels/{name}"), clock=clock)
    assert spans(review) == [span]


def test_a_boris_export_by_a_camera_leaves_out_the_gap_between_its_clips(review, tmp_path):
    review.sync(1, clip=2, offset_s=30)
    review.add_label("walking", 22, 24)
    review.add_label("walking", 35, 38)
    with pytest.warns(reachmark.ReachmarkWarning, match="Left out 1 label"):
        review.write_labels(tmp_path / "b.tsv", format="boris", camera=1)
    assert [x[1:3] for x in read_labels(tmp_path / "b.tsv").labels] == [(25e6, 28e6)]
    rows = review.preview_import(tmp_path / "b.tsv", clock=1)
    assert rows[["start_s", "end_s"]].to_numpy().tolist() == [[35, 38]]


def test_a_boris_export_has_the_times_that_boris_shows_and_imports_back(review, tmp_path):
    review.sync(1, offset_s=3)
    review.sync(1, clip=2, offset_s=30)
    for span in [(1, 2), (5, 6), (22, 31), (35, 38), (55, 56)]:
        review.add_label("walking", *span)
    kept = spans(review)
    review.add_label("reach_left", 25, 26)
    with pytest.warns(reachmark.ReachmarkWarning) as said:
        review.write_labels(tmp_path / "b.tsv", format="boris")
    assert all(any(x in str(w.message) for w in said) for x in ("of 3.000 s", "Left out 1 label"))
    # The gap from 23 to 30 s is not played.
    times = pd.read_csv(tmp_path / "b.tsv", sep="\t")["time"].tolist()
    assert times == [1, 2, 5, 6, 22, 24, 28, 31, 48, 49]
    assert review.preview_import(tmp_path / "b.tsv")[["start_s", "end_s"]].values.tolist() == kept


def test_a_boris_project_before_version_7_keeps_its_second_players_offset(tmp_path):
    files = {"1": ["a.mp4"], "2": ["b.mp4"]}
    observation = {"events": [], "file": files, "time offset second player": 20.0}
    project = {"observations": {"a": observation}, "behaviors_conf": {}}
    (tmp_path / "a.boris").write_text(json.dumps(project))
    media = read_labels(tmp_path / "a.boris").observation("a").media
    assert media == (("a.mp4", 0), ("b.mp4", 20e6))


def test_elan_counts_from_the_start_of_a_file_whose_picture_is_late(review):
    review.sync(review.add_video(everyday("video/late.mp4")), offset_s=7)
    review.import_labels(everyday("labels/late.eaf"))
    assert spans(review) == [[7, 7.4]]
    assert 'TIME_ORIGIN="1000"' in review.labels_as_text(format="eaf", camera=3)


def test_elans_export_of_several_files_is_never_merged(review):
    with pytest.raises(reachmark.ReachmarkError, match=r"P01\.eaf.*P02\.eaf"):
        review.import_labels(everyday("labels/elan_two_files.txt"))
    review.import_labels(everyday("labels/elan_two_files.txt"), observation="P02.eaf")
    assert spans(review) == [[5, 6]]


def test_datavyu_counts_milliseconds(review):
    review.import_labels(everyday("labels/datavyu_export.csv"))
    rows = review.labels()[["track", "start_s", "end_s", "value"]].to_numpy().tolist()
    assert rows == [["reach", 2, 5, "left"], ["reach", 8, 9.5, "right"]]


@pytest.mark.parametrize(("separator", "case"), [(",", str.lower), (";", str.upper), ("\t", str)])
def test_datavyus_columns_side_by_side(tmp_path, separator, case):
    header = "Reach.ordinal,Reach.onset,Reach.offset,Reach.hand,Look.ordinal,Look.onset,Look.offset"
    rows = '0,2000,5000,"left",0,00:01:01:500,00:01:02:000\n1,8000,9500,"<hand>",,,\n'
    (tmp_path / "d.csv").write_text(f"{case(header)}\n{rows}".replace(",", separator))
    assert [label[:4] for label in read_labels(tmp_path / "d.csv").labels] == [
        ("reach", 2e6, 5e6, "left"),
        ("look", 61.5e6, 62e6, ""),
        ("reach", 8e6, 9.5e6, ""),
    ]


def test_datavyus_export_ends_each_row_in_a_comma_and_may_have_codes_named_like_headers(tmp_path):
    header = "look.ordinal,look.onset,look.offset,look.at,reach.ordinal,reach.onset,reach.offset,"
    rows = '0,100,900,"toy",0,2000,5000,"left","a, b",\n,,,,1,8000,9500,"start","<note>",\n'
    (tmp_path / "d.csv").write_text(f"{header}reach.hand,reach.note,\n{rows}")
    assert [label[:4] for label in read_labels(tmp_path / "d.csv").labels] == [
        ("look", 0.1e6, 0.9e6, "toy"),
        ("reach", 2e6, 5e6, "left, a, b"),
        ("reach", 8e6, 9.5e6, "start"),
    ]


def test_datavyus_export_by_frame_is_refused_where_an_empty_column_shifts_the_others(tmp_path):
    path, rows = tmp_path / "d.csv", '1,2000,1,2000,2050,"x",\n2,2033,1,2000,2050,"x",\n'
    empty, reach = (f"{c}.ordinal,{c}.onset,{c}.offset,{c}.code," for c in ("look", "reach"))
    path.write_text(f"nFrame,time,{reach}\n{rows}")
    assert [label[:4] for label in read_labels(path).labels] == [("reach", 2e6, 2.05e6, "x")]
    path.write_text(f"nFrame,time,{empty}{reach}\n{rows}")
    with pytest.raises(reachmark.ReachmarkError, match="empty columns"):
        read_labels(path)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_datavyu_spreadsheet(tmp_path, line_end):
    text = (
        "#4\nReach (MATRIX,true,)-hand|NOMINAL,note|NOMINAL\n"
        "00:00:02:000,00:00:05:000,(left,up\\, then\\\nhalf\\-way)\n"
        "00:00:08:000,00:00:09:500,(right,)\n"
        "empty (MATRIX,false,)-code01|NOMINAL\n"
        "talk (TEXT,true,)\n01:00:00:000,01:00:01:000,(laughs)\n"
    ).replace("\n", line_end)
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("db", text)
    path = tmp_path / "d.opf"
    for content in (data.getvalue(), text.encode()):
        path.write_bytes(content)
        assert [label[:4] for label in read_labels(path).labels] == [
            ("reach", 2e6, 5e6, "left, up, then\nhalf-way"),
            ("reach", 8e6, 9.5e6, "right"),
            ("talk", 3600e6, 3601e6, "(laughs)"),
        ]
    for content, cause in [(data.getvalue()[:-30], "cut off"), (f"{text}01:0".encode(), "line 9")]:
        path.write_bytes(content)
        with pytest.raises(reachmark.ReachmarkError, match=cause):
            read_labels(path)


def test_a_hero12_writes_true_utc():
    day = WornSensor("left_wrist", Source("a", 0, ""), {}, 0, 0, 50, False, True, length_s=20_000)
    start = datetime.fromisoformat("2024-08-21T12:00:00+02:00").isoformat()
    recording = Recording((day,), start=start, timezone="Europe/Berlin")
    assert clip_from(everyday("video/GX010001.MP4"), recording, SILENT)[0].offset_s == 9689
