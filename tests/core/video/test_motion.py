import cv2
import numpy as np
import pytest

from benchmarks.support.clips import write_clip
from core.base.boxes import Box
from core.video.index import read_index
from core.video.motion import picture_change

ROOM = cv2.resize(np.random.default_rng(0).integers(0, 255, (14, 22, 3), np.uint8), (220, 140))


def changes(path, draw, box=(0, 0, 1, 1), **how):
    write_clip(path, 8, draw=draw, options={"crf": "10"}, **how)
    return picture_change(path, read_index(path), 1.0, Box(*box))[1:].mean(axis=0)


def scene(number, pan_px=0):
    """A square that moves in the top left of a room."""
    room = ROOM.copy()
    room[10 + 3 * number :][:15, 25:40] = 255
    return room[:96, pan_px * number :][:, :160]


@pytest.mark.parametrize("how", [{}, {"rotation": 90}, {"rotation": -90, "mirrored": True}])
def test_a_box_is_placed_on_the_upright_picture(tmp_path, how):
    inside = changes(tmp_path / "a.mp4", lambda n, _: scene(n), (0, 0, 0.5, 0.6), **how)
    outside = changes(tmp_path / "a.mp4", lambda n, _: scene(n), (0.5, 0, 1, 1), **how)
    assert inside.argmax() in (4, 5)  # 25 to 40 of 80 pixels, in 12 strips
    assert outside.max() < inside.max() / 100


def test_a_pan_is_not_taken_for_motion(tmp_path):
    strips = changes(tmp_path / "a.mp4", lambda n, _: scene(n, pan_px=2))
    assert strips[4:].max() < strips[:3].max() / 10
