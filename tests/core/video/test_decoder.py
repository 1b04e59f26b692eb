import queue
import zlib
from contextlib import closing
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

from benchmarks.support.clips import KINDS, REAL_CLIPS, number_in, numbered_picture, write_clip
from benchmarks.support.real_data import real
from core.base.errors import ReachmarkError
from core.video.container import Container
from core.video.decoder import Decoder, save_picture
from core.video.feed import FrameFeed
from core.video.index import read_index
from core.video.picture import Converter, fitted


def seeks_then_walk(count):
    steps = list(range(count))
    return [*np.random.default_rng(1).integers(0, count, 100).tolist(), *steps, *steps[::-1]]


def numbers_shown(path, frames):
    with Decoder(path, read_index(path)) as decoder:
        return [number_in(decoder.picture(frame)) for frame in frames]


@pytest.mark.parametrize("name", KINDS)
def test_seeks_and_steps_show_the_frame_with_that_number(clip, name):
    frames = seeks_then_walk(90)
    assert numbers_shown(clip(name)[0], frames) == frames


@pytest.mark.parametrize(
    "name",
    [f"formats/videos/{name}" for name in REAL_CLIPS] + ["utd-mhad-wrist/s4_a04_clap/video.avi"],
)
def test_seeks_and_steps_in_a_real_file_match_a_plain_decode(name):
    path, box = real(name), (320, 320)
    index = read_index(path)
    converter = Converter(index.rotation, index.mirrored)
    size = fitted((index.width, index.height), box)
    with av.open(str(path)) as file:
        file.streams.video[0].thread_type = "AUTO"
        truth = [
            zlib.crc32(converter.upright(converter.scaled(frame, size)))
            for frame in file.decode(video=0)
        ]
    assert len(set(truth)) > 0.9 * len(index), "the frames have to be told apart"
    frames = seeks_then_walk(len(index))

    shown = queue.Queue()
    with closing(FrameFeed(path, index, lambda _, p: shown.put(zlib.crc32(p)), shown.put)) as feed:
        for frame in frames:
            feed.request(frame, 0, box)
            assert shown.get(timeout=60) == truth[frame], frame

    # Without the feed's cache every jump is a seek, which takes long in the larger files.
    with Decoder(path, index) as decoder:
        for frame in frames[: 100 if index.width <= 720 else 12]:
            assert zlib.crc32(decoder.picture(frame, box)) == truth[frame], frame


@pytest.mark.parametrize(
    "name", ["iphone_hevc_rotated.MOV", "camera_mjpeg.AVI", "starts_at_10_s.mp4"]
)
def test_a_real_picture_looks_as_opencv_shows_it(name):
    path = real(f"formats/videos/{name}")
    index = read_index(path)
    capture = cv2.VideoCapture(str(path))
    theirs = cv2.resize(capture.read()[1][..., ::-1], (index.width, index.height))
    capture.release()
    with Decoder(path, index) as decoder:
        ours = decoder.picture(0)
    # The two treat HDR tones differently, so this compares the layout of each colour.
    for colour in range(3):
        assert np.corrcoef(ours[..., colour].ravel(), theirs[..., colour].ravel())[0, 1] > 0.95


@pytest.mark.parametrize("name", ["constant.mp4", "mjpeg.avi", "hevc_10_bit.mp4"])
def test_colours_come_back_as_they_were_written(tmp_path, name):
    colour = np.array([220, 90, 30], np.uint8)
    path = tmp_path / name
    write_clip(path, 6, **KINDS[name], draw=lambda _, size: np.tile(colour, (*size[::-1], 1)))
    with Decoder(path, read_index(path)) as decoder:
        for size in (None, (51, 51)):
            assert decoder.picture(1, size).mean(axis=(0, 1)) == pytest.approx(colour, abs=5)


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("rotation", [0, 90, 180, -90])
def test_pictures_are_upright_contiguous_and_fit_the_size(tmp_path, rotation, mirrored):
    path = tmp_path / "turned.mp4"
    write_clip(path, 6, rotation=rotation, mirrored=mirrored)
    with Decoder(path, read_index(path)) as decoder:
        for size, shape in [(None, (96, 160)), ((999, 999), (96, 160)), ((75, 75), (45, 75))]:
            picture = decoder.picture(5, size)
            assert (number_in(picture), picture.shape) == (5, (*shape, 3))
            assert picture.dtype == np.uint8
            assert picture.flags.c_contiguous


def test_wide_pixels_are_made_square(tmp_path):
    path = tmp_path / "wide.mp4"
    write_clip(path, 3, pixel_aspect=Fraction(3, 2))
    with Decoder(path, read_index(path)) as decoder:
        assert decoder.picture(2).shape == (96, 240, 3)


@pytest.mark.parametrize("name", ["transport.ts", "hevc.ts", "variable.mkv"])
def test_a_stream_cut_off_at_either_end_shows_what_is_left(clip, tmp_path, name):
    whole = clip(name)[0].read_bytes()
    fifth = len(whole) // 188 // 5 * 188
    path = tmp_path / name
    path.write_bytes(whole[fifth if name.endswith(".ts") else 0 : -fifth])
    with av.open(str(path)) as file:
        truth = [number_in(frame.to_ndarray(format="rgb24")) for frame in file.decode(video=0)]
    assert 30 < len(truth) == len(read_index(path)) < 90
    frames = seeks_then_walk(len(truth))
    assert numbers_shown(path, frames) == [truth[frame] for frame in frames]


def test_a_file_that_cannot_seek_is_read_from_its_start(clip, monkeypatch):
    monkeypatch.setattr(Container, "seek", lambda *_: False)
    assert numbers_shown(clip("open_gop.mp4")[0], [80, 23, 47, 0]) == [80, 23, 47, 0]


def test_a_destroyed_frame_is_reported_and_no_other_takes_its_place(damaged_clip):
    with Decoder(damaged_clip, read_index(damaged_clip)) as decoder:
        with pytest.raises(ReachmarkError, match=r"`damaged.avi` is damaged at 2\.00 s"):
            decoder.picture(50)
        assert [number_in(decoder.picture(frame)) for frame in (51, 49)] == [51, 49]


def test_the_index_of_another_file_is_refused(clip):
    with pytest.raises(ReachmarkError, match="has changed"):
        Decoder(clip("constant.mp4")[0], read_index(clip("variable.mp4")[0]))


@pytest.mark.parametrize("frame", [-1, 90])
def test_there_is_no_frame_outside_the_clip(clip, frame):
    with pytest.raises(IndexError):
        numbers_shown(clip("constant.mp4")[0], [frame])


@pytest.mark.parametrize(("name", "tolerance"), [("épaule.png", 0), ("épaule.JPG", 3)])
def test_a_saved_picture_keeps_its_colours(tmp_path, name, tolerance):
    picture = numbered_picture(77) // np.array([1, 2, 4], np.uint8)
    save_picture(picture, tmp_path / name)
    saved = cv2.imdecode(np.fromfile(tmp_path / name, np.uint8), cv2.IMREAD_COLOR)[..., ::-1]
    assert np.abs(saved.astype(int) - picture).mean() <= tolerance


@pytest.mark.parametrize(("name", "cause"), [("a.txt", "End it in"), ("no/a.png", "be written")])
def test_a_picture_that_cannot_be_saved_says_why(tmp_path, name, cause):
    with pytest.raises(ReachmarkError, match=cause):
        save_picture(numbered_picture(1), tmp_path / name)
