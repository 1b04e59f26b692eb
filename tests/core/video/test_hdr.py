import av
import numpy as np
import pytest

from core.video.decoder import Decoder
from core.video.hdr import HLG, PQ
from core.video.index import read_index
from core.video.working_copy import CopyReader

# In cd/m² of BT.709's red, green and blue: greys, skin, a blue gown, a red cup and a bright window.
GREYS = [[nits] * 3 for nits in (0, 2, 26, 203, 1000)]
PATCHES_NITS = np.array([*GREYS, [90, 50, 35], [15, 40, 110], [120, 12, 10], [500, 600, 800]])
SIDE = 32


def to_xyz(*primaries):
    """The matrix from RGB to XYZ, from the chromaticities of three primaries and of D65."""
    *columns, white = ([x / y, 1, (1 - x - y) / y] for x, y in (*primaries, (0.3127, 0.3290)))
    return np.transpose(columns) * np.linalg.solve(np.transpose(columns), white)


def signal_of(nits, transfer):
    """BT.2100's tables 4 and 5, in the direction of a camera, which the code never takes."""
    bt709 = to_xyz((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))
    bt2020 = to_xyz((0.708, 0.292), (0.170, 0.797), (0.131, 0.046))
    nits = np.maximum(nits @ np.linalg.solve(bt2020, bt709).T, 1e-9)
    if transfer == PQ:
        power = (nits / 10_000) ** 0.1593017578125
        return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375
    scene = nits / 1000 * (nits @ bt2020[1] / 1000)[:, None] ** (-0.2 / 1.2)
    bright = 0.17883277 * np.log(np.maximum(12 * scene - 0.28466892, 1e-9)) + 0.55991073
    return np.where(scene <= 1 / 12, np.sqrt(3 * scene), bright)


def write_patches(path, transfer):
    red, green, blue = signal_of(PATCHES_NITS, transfer).T
    luma = 0.2627 * red + 0.6780 * green + 0.0593 * blue
    levels = 64 + 876 * luma, 512 + 896 * (blue - luma) / 1.8814, 512 + 896 * (red - luma) / 1.4746
    frame = av.VideoFrame(SIDE * len(luma), SIDE, "yuv420p10le")
    for plane, values in zip(frame.planes, levels, strict=True):
        rows = np.frombuffer(plane, np.uint16).reshape(plane.height, -1)
        rows[:, : plane.width] = np.repeat(np.round(values), plane.height)
    with av.open(str(path), "w") as file:
        options = {"preset": "ultrafast", "x265-params": "lossless=1:log-level=none:pools=1"}
        stream = file.add_stream("libx265", rate=30, options=options)
        codec = stream.codec_context
        codec.width, codec.height, codec.pix_fmt = frame.width, frame.height, frame.format.name
        codec.color_trc, codec.color_primaries, codec.colorspace = transfer, 9, 9
        for frame.pts in range(4):
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))


def patches_in(picture):
    side = len(picture)
    return picture[side // 2, side // 2 :: side].astype(float)


@pytest.mark.parametrize(("transfer", "grey", "white"), [(HLG, 0.38, 0.75), (PQ, 0.38, 0.58)])
def test_hdr_shows_the_light_that_was_filmed(tmp_path, copied, transfer, grey, white):
    # The test's own signals are those of BT.2408's table 1.
    assert signal_of(PATCHES_NITS, transfer)[2:4, 0] == pytest.approx([grey, white], abs=0.005)
    light = PATCHES_NITS / 203
    expected = 255 * (light * (1 + light / (1000 / 203) ** 2) / (1 + light)) ** (1 / 2.4)
    path = tmp_path / "patches.mp4"
    write_patches(path, transfer)
    with Decoder(path, read_index(path)) as decoder:
        for size in (None, (999, SIDE // 2)):
            assert patches_in(decoder.picture(0, size)) == pytest.approx(expected, abs=2)
    assert patches_in(CopyReader(copied(path)).picture(0)) == pytest.approx(expected, abs=6)
