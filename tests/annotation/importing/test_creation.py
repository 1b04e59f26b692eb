import threading

import pandas as pd
import pytest

import reachmark
from annotation.export.dataset import ExportOptions, export
from annotation.importing.creation import create
from annotation.importing.planning import ReviewPlan, gather
from annotation.live.live_review import LiveReview
from benchmarks.support.reviews import at_rest, quietly, review_of, shaking, times
from benchmarks.support.sensors import ACC, write_sensor
from core.base.errors import Cancelled
from core.base.progress import Progress


def cancelling_from(fraction):
    cancelled = threading.Event()
    return Progress(lambda done, _: done >= fraction and cancelled.set(), cancelled)


@pytest.mark.parametrize("fraction", [0, 0.3, 0.9])
def test_cancelling_a_new_review_leaves_nothing(tmp_path, monkeypatch, fraction):
    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
    files = [
        write_sensor(tmp_path / f"{s}_wrist.csv", *shaking(times(20))) for s in ("left", "right")
    ]
    with pytest.raises(Cancelled):
        create(
            tmp_path / "out" / "a.reachmark",
            ReviewPlan(gather(files).sensors),
            cancelling_from(fraction),
        )
    assert not (tmp_path / "out").exists()
    assert not list(tmp_path.rglob("*.part"))


def test_cancelling_detection_or_an_export_leaves_nothing(review, tmp_path):
    live = LiveReview(review.path)
    with pytest.raises(Cancelled):
        live.detect(progress=cancelling_from(0.5))
    with pytest.raises(Cancelled):
        export(live, tmp_path / "export", ExportOptions(), cancelling_from(0.25))
    assert (len(review.labels()), len(review.history())) == (0, 0)
    assert [path.name for path in tmp_path.iterdir()] == ["visit"]


def test_a_review_that_appears_while_another_is_being_made_is_not_overwritten(tmp_path):
    file, path = write_sensor(tmp_path / "left_wrist.csv", *shaking(times(20))), tmp_path / "a"
    with pytest.raises(reachmark.ReachmarkError, match="never overwritten"):
        reachmark.new(path, file, progress=lambda *_: path.write_text("theirs"))
    assert path.read_text() == "theirs"


def test_local_and_unix_time_are_lined_up_by_the_sites_zone_across_a_clock_change(tmp_path):
    start = pd.Timestamp("2026-03-29 01:59:50", tz="Europe/Zurich")
    time_s, acc, _ = shaking(times(20))
    local = (start + pd.to_timedelta(time_s, "s")).tz_localize(None)
    pd.DataFrame(acc, pd.Index(local, name="time"), ACC).to_csv(tmp_path / "left_wrist.csv")
    write_sensor(tmp_path / "right_wrist.csv", start.timestamp() + 5 + time_s, acc)
    with pytest.raises(reachmark.ReachmarkError, match="--timezone"):
        reachmark.new(tmp_path / "a.reachmark", tmp_path)
    review = quietly(reachmark.new, tmp_path / "a.reachmark", tmp_path, timezone="Europe/Zurich")
    assert review.details()["start"] == "2026-03-29T00:59:50+00:00"
    assert (review.sync(sensor="right_wrist")["offset_s"], review.duration_s) == (5, 25)


def test_no_time_of_day_is_made_up(tmp_path):
    arms = {"left_wrist": at_rest(times(5, start_s=76_845))}
    assert review_of(tmp_path / "a", arms).details()["start"] is None
    given = review_of(tmp_path / "b", arms, start="2026-07-01 14:00", timezone="Asia/Tokyo")
    assert given.details()["start"] == "2026-07-01T05:00:00+00:00"


def test_an_offset_moves_a_sensors_samples(review):
    before = review.signals("left_wrist", 10, 11)["acc_x_mps2"].tolist()
    review.sync(sensor="left_wrist", offset_s=2)
    assert review.signals("left_wrist", 12, 13)["acc_x_mps2"].tolist() == before
    assert review.duration_s == 122


def test_a_file_named_for_its_placement_wins_over_a_near_synonym_in_a_folder(tmp_path):
    for name in ("pelvis", "lower_back"):
        write_sensor(tmp_path / f"{name}.csv", *at_rest(times(3)))
    with pytest.warns(reachmark.ReachmarkWarning, match="lower_back.csv"):
        assert reachmark.new(tmp_path / "visit.reachmark", tmp_path).placements == ["pelvis"]


def test_matlab_files_that_an_analysis_left_in_a_folder_are_passed_over(review, tmp_path):
    from scipy.io import savemat

    folder, time_s = review.path.parent, times(120)
    signal = {"time": time_s, "acc": at_rest(time_s)[1]}
    for name in ("left_wrist_filtered.mat", "sternum.mat"):
        savemat(folder / name, signal)
    (folder / "right_wrist_results.mat").write_bytes(b"not what it says")
    with quietly(reachmark.new, tmp_path / "folder.reachmark", folder) as made:
        assert list(made.placements) == ["left_wrist", "right_wrist"]
    named = [folder, folder / "sternum.mat"]
    with quietly(reachmark.new, tmp_path / "named.reachmark", named) as made:
        assert "sternum" in made.placements
