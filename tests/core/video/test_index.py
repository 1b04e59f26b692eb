import json
import subprocess
import sys
import wave
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.support.clips import KINDS, REAL_CLIPS, write_clip
from benchmarks.support.real_data import real
from core.base.errors import Cancelled, ReachmarkError
from core.base.progress import Progress
from core.video import scan
from core.video.index import FrameIndex, creation_time, is_video, read_index


@pytest.mark.parametrize("name", REAL_CLIPS)
def test_the_index_of_a_real_file_agrees_with_a_full_decode(name, monkeypatch):
    monkeypatch.delattr(scan, "_decode_order")  # packets have to be enough for these
    expected = json.loads(real("formats/expected.json").read_text("utf-8"))[f"videos/{name}"]
    index = read_index(real(f"formats/videos/{name}"))
    summary = json.loads(json.dumps(index.summary()))
    for key in ("frames", "rotation", "variable_rate", "codec"):
        assert summary[key] == expected[key]
    span_s = expected["last_pts_s"] - expected["first_pts_s"]
    steps_s = np.diff(index.times_us) / 1e6
    assert index.times_us[[0, -1]] / 1e6 == pytest.approx([0, span_s], abs=2e-6)
    assert [steps_s.min(), steps_s.max()] == pytest.approx(expected["step_range_s"], abs=1e-5)
    assert summary["duration_s"] == pytest.approx(span_s + np.median(steps_s), abs=2e-3)


@pytest.mark.parametrize("name", KINDS)
def test_frames_have_the_times_they_were_written_with(clip, name):
    path, times_us = clip(name)
    index = read_index(path)
    # Matroska stores whole milliseconds.
    tolerance_us = 500 if path.suffix in (".mkv", ".webm") else 0
    np.testing.assert_allclose(index.times_us, times_us, rtol=0, atol=tolerance_us)
    assert (index.width, index.height) == (160, 96)


def test_only_uneven_steps_count_as_a_variable_rate(clip):
    assert read_index(clip("variable.mp4")[0]).variable_rate
    assert not read_index(clip("constant.mp4")[0]).variable_rate


def test_a_frame_is_on_show_from_its_time_until_the_next(clip):
    path, times_us = clip("variable.mp4")
    index = read_index(path)
    ends_us = [*times_us[1:], index.duration_us]

    @given(st.integers(0, len(times_us) - 1), st.floats(0, 1))
    def holds(frame, share):
        time_us = times_us[frame] + round(share * (ends_us[frame] - 1 - times_us[frame]))
        assert index.frame_at(time_us) == frame

    holds()
    assert index.frame_at(-1) is None
    assert index.frame_at(index.duration_us) is None


def test_a_single_frame_is_a_clip(tmp_path):
    write_clip(tmp_path / "one.mp4", 1, rate=25)
    index = read_index(tmp_path / "one.mp4")
    assert (len(index), index.duration_us, index.variable_rate) == (1, 40_000, False)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (
            {
                "com.apple.quicktime.creationdate": "2024-03-01T10:00:00+0100",
                "creation_time": "2024-03-05T17:00:00.000000Z",
            },
            (datetime(2024, 3, 1, 10, tzinfo=timezone(timedelta(hours=1))), "start"),
        ),
        (
            {"creation_time": "2024-03-01T10:00:00.000000Z", "com.android.version": "14"},
            (datetime(2024, 3, 1, 10, tzinfo=UTC), "end"),
        ),
        ({"creation_time": "2024-03-01T10:00:00.000000Z"}, (datetime(2024, 3, 1, 10), "unknown")),
        ({"creation_time": "1970-01-01T00:00:00.000000Z"}, (None, "unknown")),
        ({"creation_time": "2024-03-01"}, (None, "unknown")),
        ({"creation_time": "yesterday"}, (None, "unknown")),
    ],
)
def test_a_clock_has_a_zone_only_where_the_file_can_be_believed(tags, expected):
    assert creation_time(tags) == expected


def test_a_saved_index_loads_unchanged(tmp_path):
    tags = {"creation_time": "2024-03-01T10:00:00Z"}
    write_clip(tmp_path / "a.mp4", 30, tags=tags, rotation=90, variable=True)
    index = read_index(tmp_path / "a.mp4")
    index.save(tmp_path / "a.index")
    loaded = FrameIndex.load(tmp_path / "a.index")
    assert loaded.created == datetime(2024, 3, 1, 10)
    np.testing.assert_equal(vars(loaded), vars(index))

    whole = (tmp_path / "a.index").read_bytes()
    for broken in (b"", b"text", whole[: len(whole) // 2]):
        (tmp_path / "a.index").write_bytes(broken)
        with pytest.raises(ReachmarkError, match="not a frame index"):
            FrameIndex.load(tmp_path / "a.index")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "not found"),
        (b"", "is empty"),
        (b"time_s,acc_x\n0,1\n" * 50, "not a video"),
        (np.random.default_rng(0).bytes(50_000), "not a video"),
    ],
    ids=["missing", "empty", "table", "noise"],
)
@pytest.mark.parametrize("name", ["bad.mp4", "bad.mts"])
def test_a_file_that_is_no_video_is_refused_by_name(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(ReachmarkError, match=f"`{name}` .*{cause}"):
        read_index(tmp_path / name)


def test_a_sound_file_is_refused(tmp_path):
    with wave.open(str(tmp_path / "sound.avi"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(8000))
    with pytest.raises(ReachmarkError, match="not a video"):
        read_index(tmp_path / "sound.avi")


@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("index_last.mp4", {}),
        ("index_first.mp4", {"container_options": {"movflags": "faststart"}}),
        ("mjpeg.avi", KINDS["mjpeg.avi"]),
    ],
)
def test_a_half_copied_file_is_refused(tmp_path, name, how):
    path = tmp_path / name
    write_clip(path, **how)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(ReachmarkError, match=f"`{name}` .*cut short"):
        read_index(path)


def test_joined_recordings_whose_clock_restarts_are_refused(clip, tmp_path):
    (tmp_path / "joined.ts").write_bytes(clip("transport.ts")[0].read_bytes() * 2)
    with pytest.raises(ReachmarkError, match="starts again"):
        read_index(tmp_path / "joined.ts")


def test_a_name_with_accents_and_signs_is_only_a_name(clip, tmp_path):
    path = tmp_path / "séance 100%d #1.mp4"
    path.write_bytes(clip("constant.mp4")[0].read_bytes())
    assert len(read_index(path)) == 90


def test_indexing_reports_progress_and_can_be_cancelled(clip):
    fractions = []
    progress = Progress(lambda fraction, _: fractions.append(fraction))
    read_index(clip("b_frames.avi")[0], progress)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    progress.cancelled.set()
    with pytest.raises(Cancelled):
        read_index(clip("constant.mp4")[0], progress)


def test_videos_are_told_by_name_without_loading_a_codec():
    assert is_video(Path("CLIP.MTS"))
    assert not is_video(Path("left_wrist.csv"))
    code = "import sys, core.video.index; sys.exit('av' in sys.modules or 'cv2' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[3], check=True)
