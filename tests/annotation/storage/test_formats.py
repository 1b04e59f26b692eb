"""Each released format version has a small Review in `formats`, which must open whole for good."""

import shutil
from pathlib import Path

import pytest

import reachmark
from annotation.storage.schema import FORMAT_VERSION
from benchmarks.support.clips import number_in

FOLDER = Path(__file__).parents[1] / "formats"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_review_of_every_format_version_opens_whole(version, tmp_path):
    folder = shutil.copytree(FOLDER / str(version), tmp_path / "copy")
    with reachmark.open(folder / "visit.reachmark") as review:
        labels = review.labels(rejected=True)
        assert list(zip(labels.track, labels.state, strict=True)) == [
            ("grasp", "accepted"),
            ("p2p_left", "accepted"),
            ("p2p_left", "rejected"),
            ("p2p_left", "proposed"),
            ("fault_left_wrist", "accepted"),
        ]
        assert (labels.value.iloc[0], labels.note.iloc[0]) == ("power", 'Größe\t"=1+1"')
        details = review.details()
        assert (details["participant"], details["rater"]) == ("P01", "AB")
        assert details["start"] == "2026-03-29T12:25:00+00:00"
        assert details["forearm_axes"] == {"left_wrist": "-x"}
        assert review.settings()["counts"]["active_g"] == 0.04
        assert number_in(review.frame(1.6)) == 2  # 29.97 frames a second, from 1.5 s
        assert review.metrics()["left.valid_s"] == 7.5
        assert review.movements().distance_m.tolist() == pytest.approx([0.3, 0.3], rel=0.03)

        assert review.redo()
        assert len(review.labels("checked")) == 1
        assert sum(1 for _ in iter(review.undo, None)) == 9
        assert review.labels(rejected=True).empty
