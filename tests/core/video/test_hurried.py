import zlib

import pytest

from benchmarks.support.real_data import real
from core.video.decoder import Decoder
from core.video.hurried import HurriedDecoder
from core.video.index import read_index


@pytest.mark.parametrize("name", ["b_frames.mp4", "open_gop.mp4", "variable.mp4", "hevc.ts"])
def test_hurrying_changes_no_pixel_and_a_frame_passed_over_can_still_be_had(clip, name):
    path = clip(name)[0]
    index = read_index(path)
    with Decoder(path, index) as plain, HurriedDecoder(path, index) as hurried:
        truth = [zlib.crc32(plain.picture(frame)) for frame in range(90)]
        for frame in range(7, 90, 7):
            hurried.late_before = frame
            hurried.step_towards(frame)
            for wanted in (frame - 2, frame) if frame % 2 else (frame,):
                hurried.late_before = min(hurried.late_before, wanted)
                assert zlib.crc32(hurried.picture(wanted)) == truth[wanted]


def test_hurrying_decodes_fewer_frames(clip):
    path = clip("b_frames.mp4")[0]
    with HurriedDecoder(path, read_index(path)) as decoder:
        decoder.late_before, steps = 20, 1
        while decoder.step_towards(20)[0] != 20:
            steps += 1
    assert steps < 18


def test_a_camcorder_s_frames_are_not_lost_by_hurrying():
    path = real("formats/videos/sony_avchd.mts")
    index = read_index(path)
    with Decoder(path, index) as plain, HurriedDecoder(path, index) as hurried:
        for frame in (4, 9, 12):
            hurried.late_before = frame
            assert zlib.crc32(hurried.picture(frame)) == zlib.crc32(plain.picture(frame))
