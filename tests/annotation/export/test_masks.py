import json

import av
import numpy as np
import pytest

from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import at_rest, command, quietly, review_of, times
from benchmarks.support.sounds import hiss, place_of, write_sounding_clip
from core.base.boxes import Box
from core.video.masking import Mask
from core.video.sound import SoundReader
from reachmark import ReachmarkError


def chequered(_, size):
    """Squares of 4 pixels, which a blur makes grey. The bottom right quarter is red."""
    rows, columns = np.indices(size[::-1]) // 4
    picture = np.repeat(((rows + columns) % 2 * 255).astype(np.uint8)[..., None], 3, axis=2)
    picture[size[1] // 2 :, size[0] // 2 :] = 255, 0, 0
    return picture


def frames_of(path):
    with av.open(str(path)) as file:
        return np.array([frame.to_ndarray(format="rgb24") for frame in file.decode(video=0)], int)


@pytest.fixture
def filmed(tmp_path):
    with review_of(tmp_path / "visit", {"left_wrist": at_rest(times(5))}) as review:
        review.add_track("cut")
        review.add_label("cut", 0.2, 0.6)
        yield review


def test_every_frame_of_each_file_is_blurred_and_cropped_as_it_stands_upright(filmed, tmp_path):
    turned = {"rotation": 90, "mirrored": True}
    write_clip(tmp_path / "a.mp4", 10, rate=25, draw=chequered, **turned)
    write_clip(tmp_path / "b.mp4", 10, rate=25, draw=chequered, rotation=180)
    write_clip(tmp_path / "c.mp4", 20, rate=25, draw=chequered)
    for name, camera in (("a", None), ("b", 1), ("c", None)):
        quietly(filmed.add_video, tmp_path / f"{name}.mp4", camera=camera)
    options = "--clips", "--blur", "1:0.25,0,0.5,0.5", "--crop", "1:0.25,0,1,0.75"
    assert command("export", filmed.path, tmp_path / "out", *options).code == 0
    first, second = map(frames_of, sorted((tmp_path / "out" / "clips").iterdir()))
    assert first.shape == (10, 72, 120, 3)
    assert np.abs(first[:, :46, :38] - 128).max() < 30
    assert first[:, :46, 42:].std(axis=(1, 2, 3)).min() > 110
    assert np.abs(first[:, 52:, 44:] - (255, 0, 0)).max() < 30
    assert second[:, :46, 40:78].std() > 110
    readme = (tmp_path / "out" / "README.md").read_text(encoding="utf-8")
    assert "Camera 1 is cropped to 25–100 % across, 0–75 % down, and is blurred in 25–50" in readme
    assert "Camera 2 is neither cropped nor blurred" in readme
    manifest = json.loads((tmp_path / "out" / "manifest.json").read_bytes())
    assert manifest["options"]["blur"] == {"1": [[0.25, 0, 0.5, 0.5]]}

    write_clip(tmp_path / "tall.mp4", 10, size=(96, 160))
    quietly(filmed.add_video, tmp_path / "tall.mp4", camera=1)
    filmed.add_label("cut", 0.9, 1)
    with pytest.raises(ReachmarkError, match="differ in shape"):
        filmed.export(tmp_path / "refused", clips=True, blur={1: (0, 0, 1, 0.5)})
    assert not (tmp_path / "refused").exists()


def test_pictures_that_differ_only_within_the_cells_blur_to_the_same_pixels():
    random = np.random.default_rng(0)
    picture = random.integers(0, 256, (120, 200, 3), np.uint8)
    other = picture.copy()
    for top in (0, 20, 40):
        for left in (50, 80, 110):
            cell = other[top : top + 20, left : left + 30]
            cell[:] = random.permutation(cell.reshape(-1, 3)).reshape(cell.shape)
    mask = Mask(blurred=(Box(0.25, 0, 0.7, 0.5),))
    np.testing.assert_array_equal(mask.applied(picture), mask.applied(other))
    np.testing.assert_array_equal(mask.applied(picture)[60:], picture[60:])


def test_a_clip_has_sound_only_if_asked_and_never_the_cameras_tags(filmed, tmp_path):
    noise, tags = hiss(1), {"title": "Mrs Secret", "location": "+52.1+004.3/"}
    quietly(filmed.add_video, write_sounding_clip(tmp_path / "a.mp4", noise, tags=tags))
    for has_sound in (False, True):
        choices = {"clips": True, "blur": {1: (0, 0, 1, 0.5)}, "clip_sound": has_sound}
        (path,) = filmed.export(tmp_path / str(has_sound), **choices).glob("clips/*")
        with av.open(str(path)) as file:
            assert [stream.type for stream in file.streams] == ["video"] + ["audio"] * has_sound
            assert not file.metadata.keys() & {*tags, "creation_time"}
    with SoundReader(path) as reader:
        assert place_of(reader.read(4800, 9600), noise)[0] == pytest.approx(14_400, abs=48)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"blur": {2: (0, 0, 1, 1)}}, "no camera 2"),
        ({"blur": {1: (100, 50, 300, 200)}}, "from 0 to 1"),
        ({"blur": {1: [(0, 0, 1, 1), (0, 0, 1)]}}, "four numbers"),
        ({"blur": {1: []}}, "four numbers"),
        ({"blur": {1: (0, 0, float("nan"), 1)}}, "four numbers"),
        ({"crop": {1: (0.5, 0.5, 0.2, 0.2)}}, "in the order"),
        ({"blur": [(0, 0, 1, 1)]}, "number of each camera"),
        ({"blur": {1: (0, 0, 1, 1)}, "clips": False}, "for video clips"),
    ],
)
def test_a_region_that_is_not_understood_stops_the_export(filmed, tmp_path, options, cause):
    write_clip(tmp_path / "a.mp4", 1)
    quietly(filmed.add_video, tmp_path / "a.mp4")
    with pytest.raises(ReachmarkError, match=cause):
        filmed.export(tmp_path / "out", **{"clips": True, **options})
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("options", ["--blur 0,0,1,1", "--crop 1:0,0,1,1 --crop 1:0,0,1,0.5"])
def test_the_command_refuses_a_region_with_no_camera_and_a_second_crop(tmp_path, options):
    outcome = command("export", tmp_path / "a.reachmark", tmp_path / "out", *options.split())
    assert outcome.code == 2
    assert "camera 1" in outcome.err.lower()
