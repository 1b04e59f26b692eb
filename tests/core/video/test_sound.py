import numpy as np
import pytest
from scipy.signal import resample_poly

from benchmarks.support.clips import write_clip
from benchmarks.support.sounds import hiss, place_of, write_sounding_clip
from core.video.sound import RATE_HZ, SoundReader, has_sound


@pytest.mark.parametrize(
    ("name", "starts_s", "rate_hz", "codecs"),
    [
        ("plain.mp4", 0, 44_100, {}),
        ("late.mp4", 0.3, 48_000, {}),
        ("early.mov", -0.4, 48_000, {"codec": "pcm_s16le"}),
        ("early.mkv", -0.4, 48_000, {"codec": "flac"}),
        ("late.ts", 0.3, 48_000, {"codec": "ac3"}),
        ("plain.avi", 0, 8000, {"codec": "pcm_s16le", "picture_codec": "mpeg4"}),
    ],
)
def test_sound_lies_on_the_pictures_clock_wherever_it_is_read(
    tmp_path, name, starts_s, rate_hz, codecs
):
    written = hiss(3.5, rate_hz)
    path = write_sounding_clip(tmp_path / name, written, rate_hz, starts_s, size=(32, 32), **codecs)
    truth = resample_poly(written, RATE_HZ, rate_hz)
    with SoundReader(path) as reader:
        for at_s in (2.8, 0.4, 0.5, 1.7, 1.2):
            piece = reader.read(round(at_s * RATE_HZ), RATE_HZ // 10)
            first, likeness = place_of(piece, truth)
            assert first / RATE_HZ + starts_s == pytest.approx(at_s, abs=0.001)
            assert likeness > 0.9
            assert piece.std() == pytest.approx(truth.std(), rel=0.25)
        assert not reader.read(round((starts_s - 1) * RATE_HZ), RATE_HZ // 2).any()
        assert not reader.read(9 * RATE_HZ, 100).any()
        whole = reader.read(0, 3000)
        np.testing.assert_array_equal(np.r_[reader.read(0, 1234), reader.read(1234, 1766)], whole)
    assert has_sound(path)


def test_a_video_without_sound_reads_as_silence(tmp_path):
    write_clip(tmp_path / "mute.mp4", 3)
    with SoundReader(tmp_path / "mute.mp4") as reader:
        assert reader.read(0, 5).tolist() == [0] * 5
    assert not has_sound(tmp_path / "mute.mp4")
