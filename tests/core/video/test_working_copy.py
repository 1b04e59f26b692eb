from dataclasses import replace

import av
import cv2
import numpy as np
import pytest

from benchmarks.support.clips import KINDS, number_in, write_clip
from benchmarks.support.real_data import real
from core.base.errors import ReachmarkError
from core.base.progress import SILENT
from core.video.decoder import Decoder
from core.video.index import read_index
from core.video.working_copy import CopyReader, QuickDecoder, WorkingCopy, needs_copy

JUMPS_THEN_STEPS = [*np.random.default_rng(1).integers(0, 90, 20), *range(90), *range(89, -1, -1)]


@pytest.mark.parametrize("name", KINDS)
def test_seeks_and_steps_in_a_copy_show_the_frame_with_that_number(clip, copied, name):
    reader = CopyReader(copied(clip(name)[0], [1, 0]))
    assert [number_in(reader.picture(frame)) for frame in JUMPS_THEN_STEPS] == JUMPS_THEN_STEPS


@pytest.mark.parametrize(
    "name",
    ["b_frames_edit_list.mp4", "iphone_hevc_rotated.MOV", "android_variable_rate.mp4"],
)
def test_each_frame_of_a_real_files_copy_looks_like_the_sources(copied, monkeypatch, name):
    monkeypatch.setattr("core.video.working_copy.LARGEST", (320, 320))
    path = real(f"formats/videos/{name}")
    copy = copied(path)
    reader = CopyReader(copy)
    with Decoder(path, copy.index) as decoder:
        for frame in range(len(copy.index)):
            ours, source = reader.picture(frame), decoder.picture(frame, (320, 320))
            assert cv2.PSNR(ours, source) > 26
            assert ours.mean(axis=(0, 1)) == pytest.approx(source.mean(axis=(0, 1)), abs=2.5)


@pytest.mark.parametrize(("rotation", "mirrored"), [(90, True), (180, False), (0, True)])
def test_a_copy_is_upright_and_may_have_odd_sides(
    tmp_path, copied, monkeypatch, rotation, mirrored
):
    monkeypatch.setattr("core.video.working_copy.LARGEST", (75, 75))
    write_clip(tmp_path / "turned.mp4", 6, rotation=rotation, mirrored=mirrored)
    picture = CopyReader(copied(tmp_path / "turned.mp4")).picture(5)
    assert (number_in(picture), picture.shape) == (5, (45, 75, 3))


def test_the_copy_of_a_stream_cut_off_at_both_ends_has_what_is_left(clip, tmp_path, copied):
    whole, path = clip("transport.ts")[0].read_bytes(), tmp_path / "cut.ts"
    fifth = len(whole) // 188 // 5 * 188
    path.write_bytes(whole[fifth:-fifth])
    with av.open(str(path)) as file:
        truth = [number_in(frame.to_ndarray(format="rgb24")) for frame in file.decode(video=0)]
    reader = CopyReader(copied(path))
    assert truth[0] > 0
    assert [number_in(reader.picture(frame)) for frame in range(len(truth))] == truth


def test_a_destroyed_frame_is_left_out_and_no_other_takes_its_place(damaged_clip, copied):
    reader = CopyReader(copied(damaged_clip))
    assert reader.picture(50) is None
    others = [frame for frame in JUMPS_THEN_STEPS if frame != 50]
    assert [number_in(reader.picture(frame)) for frame in others] == others


def test_a_source_that_goes_away_is_not_copied_as_damage(clip, tmp_path, monkeypatch):
    path = clip("constant.mp4")[0]
    copy = WorkingCopy(tmp_path, read_index(path))

    def unplugged(*_):
        raise ReachmarkError("its drive was disconnected")

    with Decoder(path, copy.index) as decoder:
        monkeypatch.setattr(decoder, "step_towards", unplugged)
        monkeypatch.setattr("core.video.decoder.size_bytes", unplugged)
        with pytest.raises(ReachmarkError, match="disconnected"):
            copy.encode(0, decoder, SILENT)


@pytest.mark.parametrize("harm", ["empty", "zeros", "cut short", "a bit flipped", "another piece"])
def test_a_harmed_piece_is_dropped_and_the_source_is_used(clip, copied, harm):
    path = clip("constant.mp4")[0]
    copy = copied(path)
    whole = copy.path_of(1).read_bytes()
    harmed = {
        "empty": b"",
        "zeros": bytes(len(whole)),
        "cut short": whole[:-40],
        "a bit flipped": whole[:-40] + bytes([whole[-40] ^ 1]) + whole[-39:],
        "another piece": copy.path_of(0).read_bytes(),
    }
    copy.path_of(1).write_bytes(harmed[harm])
    assert CopyReader(copy).picture(61) is None
    assert copy.present().tolist() == [True, False]
    with QuickDecoder(path, copy.index, copy) as decoder:
        assert [number_in(decoder.picture(frame)) for frame in (59, 61)] == [59, 61]


def test_the_source_is_opened_only_for_a_picture_larger_than_the_copy(clip, copied, monkeypatch):
    monkeypatch.setattr("core.video.working_copy.LARGEST", (80, 80))
    path = clip("constant.mp4")[0]
    copy = copied(path)
    with QuickDecoder(path.with_name("absent.mp4"), copy.index, copy) as decoder:
        assert number_in(decoder.picture(70, (80, 200))) == 70
    with QuickDecoder(path, copy.index, copy) as decoder:
        assert decoder.picture(70, (100, 100)).shape == (60, 100, 3)


@pytest.mark.parametrize(
    ("width", "height", "codec", "key_every", "expected"),
    [
        (640, 480, "h264", 60, False),
        (1280, 720, "h264", 30, False),
        (1280, 720, "h264", 250, True),
        (720, 1280, "hevc", 30, True),
        (1920, 1080, "mjpeg", 1, True),
    ],
)
def test_only_a_large_or_slow_video_needs_a_copy(clip, width, height, codec, key_every, expected):
    index, entries = read_index(clip("constant.mp4")[0]), np.arange(500) // key_every
    index = replace(index, width=width, height=height, codec=codec, entries=entries)
    assert needs_copy(index) == expected
