from pathlib import Path

import pytest

from annotation.edits import cameras
from annotation.importing.creation import create
from annotation.importing.planning import PlannedVideo, ReviewPlan, by_camera, gather
from annotation.model.recording import Camera, Clip
from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import review_of, shaking, times
from core.base.errors import ReachmarkError
from core.base.progress import SILENT


@pytest.mark.parametrize(
    "films",
    [
        [["GH010042.MP4", "GH020042.MP4"], ["GH010043.MP4"]],
        [["GOPR0007.MP4", "GP010007.MP4", "GP020007.MP4"]],
        [["a/00001.MTS", "a/00002.MTS"], ["a/00004.MTS"], ["b/00005.MTS"]],
        [["camera1.mp4"], ["camera2.mp4"]],
    ],
)
def test_only_the_parts_of_one_film_become_one_camera(films):
    videos = [PlannedVideo(Path(name)) for film in films for name in reversed(film)]
    assert [[v.path.as_posix() for v in film] for film in by_camera(videos)] == films


@pytest.mark.parametrize(
    ("name", "clock", "offset_s"),
    [
        ("b.mp4", "10:01:00", 65),
        ("b.mp4", "09:59:00", -55),
        ("b.mp4", "10:00:05", 9),
        ("b.mp4", "10:00:00", 9),
        ("b.mp4", None, 9),
        ("GH020001.MP4", "10:01:00", 9),
    ],
)
def test_a_clip_goes_by_its_clock_or_else_end_to_end(tmp_path, name, clock, offset_s):
    first, second = tmp_path / "GH010001.MP4", tmp_path / name
    write_clip(first, 20, rate=5, tags={"creation_time": "2024-05-01T10:00:00Z"})
    write_clip(second, 21, rate=5, tags=clock and {"creation_time": f"2024-05-01T{clock}Z"})
    source, index = cameras._read(first, SILENT)
    camera = Camera(1, "Front", (Clip(source, 4, 5),))
    (clip,), _ = cameras.further_clips(camera, index, [second], SILENT)
    assert clip.offset_s == pytest.approx(offset_s)
    with pytest.raises(ReachmarkError, match="already a clip"):
        cameras.further_clips(camera, index, [first], SILENT)


def test_a_new_review_says_that_it_joined_five_chapters_and_refuses_five_cameras(tmp_path):
    with review_of(tmp_path, {"left_wrist": shaking(times(21))}):
        sensors = gather([tmp_path / "left_wrist.parquet"]).sensors
    paths = [tmp_path / f"GH0{n}0001.MP4" for n in range(1, 6)]
    for frames, path in enumerate(paths, 3):
        write_clip(path, frames)
    notes = create(tmp_path / "a.reachmark", ReviewPlan(sensors, tuple(map(PlannedVideo, paths))))
    assert sum("became one camera" in note for note in notes) == 1
    assert sum("straight after" in note for note in notes) == 4
    named = tuple(PlannedVideo(path, f"View {n}") for n, path in enumerate(paths))
    with pytest.raises(ReachmarkError, match="4 is the most"):
        create(tmp_path / "b.reachmark", ReviewPlan(sensors, named))
