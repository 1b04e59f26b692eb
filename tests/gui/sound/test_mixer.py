import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotation.model.recording import Clip, Source
from benchmarks.support.sounds import hiss, place_of
from core.video.sound import RATE_HZ
from core.video.sound_peaks import SoundPeaks
from gui.sound.mixer import Mixer, Programme
from gui.state.playback import Course
from gui.timeline.scale import Scale
from gui.timeline.waveform import Waveform

FILE = Source("a.mp4", 1, "0")
NOISE = hiss(6)


def played(samples, clip, course, length_s):
    """What a device would get, with only the seconds that the programme asks for decoded."""
    decoded, programme, blocks = {}, Programme(course, (clip,)), []
    mixer = Mixer(decoded)
    for first in range(0, round(length_s * RATE_HZ), 1900):
        for source, second in programme.seconds_needed(first / RATE_HZ):
            decoded[source, second] = samples[max(second, 0) * RATE_HZ : (second + 1) * RATE_HZ]
        blocks.append(mixer.take(1900, first / RATE_HZ, programme))
    return np.concatenate(blocks)


def came_from_s(heard, at_s):
    first, likeness = place_of(heard[round(at_s * RATE_HZ) - 500 :][:1000], NOISE)
    assert likeness > 0.6
    return (first + 500) / RATE_HZ


def test_at_normal_speed_the_sound_is_the_files_own_and_silent_before_its_clip():
    heard = played(NOISE, Clip(FILE, 6, 10), Course(0, 9_500_000, 1), 2)
    assert not heard[: RATE_HZ * 45 // 100].any()
    first, _ = place_of(heard[RATE_HZ:], NOISE)
    np.testing.assert_allclose(heard[RATE_HZ:], NOISE[first:][: len(heard) - RATE_HZ], atol=1e-6)


@pytest.mark.parametrize(
    ("course", "drift_ppm", "at_s", "video_s"),
    [
        (Course(0, 11_000_000, 1), 0, 1.5, 2.5),
        (Course(0, 11_000_000, 1), 50_000, 3.2, 4.0),
        (Course(0, 11_000_000, 2), 0, 1.5, 4.0),
        (Course(0, 11_000_000, 0.5), 0, 1.5, 1.75),
        (Course(0, 12_500_000, 1, (11_000_000, 13_000_000)), 0, 0.56, 1.06),
        (Course(0, 12_500_000, 1, (11_000_000, 13_000_000)), 0, 2.7, 1.2),
    ],
)
def test_the_sound_is_where_the_cursor_will_be(course, drift_ppm, at_s, video_s):
    heard = played(NOISE, Clip(FILE, 6, 10, drift_ppm), course, at_s + 0.1)
    assert came_from_s(heard, at_s + 0.015) == pytest.approx(video_s, abs=0.015)


@pytest.mark.parametrize("speed", [0.25, 0.5, 2])
def test_a_voice_keeps_its_pitch_and_loudness_at_other_speeds(speed):
    tone = np.sin(2 * np.pi * 130 * np.arange(6 * RATE_HZ) / RATE_HZ).astype("f4")
    heard = played(tone, Clip(FILE, 6), Course(0, 1_000_000, speed), 1.2)[-RATE_HZ:]
    assert np.abs(np.fft.rfft(heard)).argmax() == pytest.approx(130, abs=4)
    assert heard.std() == pytest.approx(0.5**0.5, rel=0.05)


@given(st.integers(0, 59_999), st.floats(5, 11.2), st.floats(0, 0.999))
def test_a_click_is_drawn_whole_at_its_time_at_any_zoom(click_ms, zoom, share):
    peaks = np.zeros(60_000, np.uint8)
    peaks[click_ms] = 200
    clip = Clip(FILE, 60, 100, 500)
    click_us, span_us = 100e6 + (click_ms + 0.5) * 1000.5, round(10**zoom)
    start_us = round(click_us - share * span_us)
    scale = Scale(start_us, start_us + span_us, 900)
    heights = Waveform(((clip, SoundPeaks(peaks)),)).heights(scale, 900)
    drawn_us = start_us + (np.flatnonzero(heights == 1) + 0.5) * scale.us_per_px
    assert np.abs(drawn_us - click_us).min() <= scale.us_per_px / 2 + 1
    assert np.abs(drawn_us - click_us).max() <= scale.us_per_px + 502
