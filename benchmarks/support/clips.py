"""Generated clips whose frames carry their own number, and reading that number back."""

from fractions import Fraction

import av
import cv2
import numpy as np

from core.base.progress import SILENT
from core.base.scratch import write_whole
from core.video.decoder import Decoder
from core.video.index import read_index
from core.video.working_copy import WorkingCopy

# The picture is a grid of 4 × 4 cells: one that is always white, 14 bits, one always black.
_SIDE = 4
_BITS = _SIDE * _SIDE - 2

_X264 = {"codec": "libx264", "options": {"preset": "veryfast", "g": "25", "bf": "0"}}
_B_FRAMES = "keyint=24:min-keyint=24:scenecut=0:bframes=3:b-adapt=0"
_OPEN_GOP = {"codec": "libx264", "options": {"x264-params": f"{_B_FRAMES}:open-gop=1"}}
_HEVC = {
    "codec": "libx265",
    "options": {"preset": "ultrafast", "x265-params": f"{_B_FRAMES}:log-level=none:pools=1"},
}

# By file name, since the suffix chooses the container.
KINDS = {
    "constant.mp4": _X264,
    "variable.mp4": {**_OPEN_GOP, "variable": True},
    "variable.mkv": {**_OPEN_GOP, "variable": True},
    "b_frames.mp4": {"codec": "libx264", "options": {"x264-params": _B_FRAMES}},
    "open_gop.mp4": _OPEN_GOP,
    "refresh.mp4": {"codec": "libx264", "options": {"x264-params": "keyint=20:intra-refresh=1"}},
    "rotated.mp4": {**_X264, "rotation": -90},
    "hevc_10_bit.mp4": {**_HEVC, "layout": "yuv420p10le"},
    "mjpeg.avi": {"codec": "mjpeg", "layout": "yuvj420p"},
    "b_frames.avi": _OPEN_GOP,
    "mpeg4.avi": {"codec": "mpeg4", "options": {"g": "15", "bf": "2"}},
    "transport.ts": _OPEN_GOP,
    "hevc.ts": _HEVC,
    "mpeg2.mpg": {"codec": "mpeg2video", "options": {"g": "15", "bf": "2"}},
    "vp9.webm": {"codec": "libvpx-vp9", "options": {"g": "30", "deadline": "realtime"}},
}

# In the public data's `formats/videos`.
REAL_CLIPS = (
    "android_variable_rate.mp4",
    "b_frames_edit_list.mp4",
    "camera_mjpeg.AVI",
    "gopro_max_with_imu.mp4",
    "iphone_hevc_rotated.MOV",
    "phone_hevc_edit_list.mp4",
    "sony_avchd.mts",
    "starts_at_10_s.mp4",
)


def numbered_picture(number, size=(160, 96)):
    """An RGB picture of `size` (width, height) that `number_in` reads at any scale."""
    cells = np.array([1, *(number >> bit & 1 for bit in range(_BITS)), 0], np.uint8)
    grey = cv2.resize(cells.reshape(_SIDE, _SIDE) * 175 + 40, size, interpolation=cv2.INTER_NEAREST)
    return cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB)


def number_in(picture):
    """The number in an upright picture, which has to fill the array."""
    height, width = picture.shape[:2]
    centres = (np.arange(_SIDE) + 0.5) / _SIDE
    cells = picture[np.ix_((centres * height).astype(int), (centres * width).astype(int))]
    white, *bits, black = (cells[..., :3].mean(axis=2) > 128).ravel().tolist()
    assert (white, black) == (True, False), "this is not an upright numbered picture"
    return sum(bit << place for place, bit in enumerate(bits))


def write_clip(
    path,
    frames=90,
    *,
    size=(160, 96),
    rate=Fraction(30000, 1001),
    variable=False,
    rotation=0,
    mirrored=False,
    pixel_aspect=1,
    codec="libx264",
    options=None,
    layout="yuv420p",
    tags=None,
    container_options=None,
    draw=numbered_picture,
):
    """Write a clip that is `size` when upright, and give each frame's true time in µs.

    For one of the usual kinds: `write_clip(folder / name, **KINDS[name])`.
    """
    steps = np.random.default_rng(0).choice([1, 1, 2, 5], frames) if variable else [1] * frames
    ticks = np.cumsum(steps) - steps[0]
    tick_s = 1 / Fraction(rate)
    with av.open(str(path), "w", container_options=container_options) as file:
        file.metadata.update(tags or {})
        stream = file.add_stream(codec, rate=rate, options=dict(options or {}))
        encoder = stream.codec_context
        encoder.width, encoder.height = size[::-1] if rotation % 180 else size
        encoder.pix_fmt = layout
        encoder.sample_aspect_ratio = Fraction(pixel_aspect)
        if rotation or mirrored:
            stream.set_display_rotation(rotation, hflip=mirrored)
        for number, tick in enumerate(ticks):
            # Players turn first and mirror second, so this undoes them in the other order.
            picture = draw(number, size)[:, :: -1 if mirrored else 1]
            stored = np.ascontiguousarray(np.rot90(picture, -rotation // 90))
            frame = av.VideoFrame.from_ndarray(stored, format="rgb24")
            frame.pts, frame.time_base = int(tick), tick_s
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
    return np.array([round(int(tick) * tick_s * 1_000_000) for tick in ticks])


def write_copy(path, folder, pieces=None):
    """Make the working copy of a clip, whether it needs one or not: all of it, or some pieces."""
    copy = WorkingCopy(folder, read_index(path))
    with Decoder(path, copy.index) as decoder:
        for piece in range(copy.piece_count) if pieces is None else pieces:
            assert write_whole(copy.path_of(piece), copy.encode(piece, decoder, SILENT))
    return copy
