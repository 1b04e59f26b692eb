"""Label files and videos with a trait that is easily read wrongly."""

from datetime import datetime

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
    with pytest.warns(reachmark.ReachmarkWarning, match="--camera 1"):
        review.labels_as_text(format="boris")
    with pytest.warns(reachmark.ReachmarkWarning, match="Left out 1 label"):
        review.write_labels(tmp_path / "b.tsv", format="boris", camera=1)
    assert [x[1:3] for x in read_labels(tmp_path / "b.tsv").labels] == [(25e6, 28e6)]
    rows = review.preview_import(tmp_path / "b.tsv", clock=1)
    assert rows[["start_s", "end_s"]].to_numpy().tolist() == [[35, 38]]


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


def test_a_hero12_writes_true_utc():
    day = WornSensor("left_wrist", Source("a", 0, ""), {}, 0, 0, 50, False, True, length_s=20_000)
    start = datetime.fromisoformat("2024-08-21T12:00:00+02:00").isoformat()
    recording = Recording((day,), start=start, timezone="Europe/Berlin")
    assert clip_from(everyday("video/GX010001.MP4"), recording, SILENT)[0].offset_s == 9689
