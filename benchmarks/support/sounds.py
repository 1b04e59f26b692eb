"""Generated clips with sound, and finding where a piece of that sound came from."""

from fractions import Fraction

import av
import numpy as np
from scipy import signal

from benchmarks.support.clips import numbered_picture

FRAMES_HZ = 25


def hiss(length_s, rate_hz=48_000, seed=0):
    """Noise below 2 kHz, which every codec keeps, and of which no two moments are alike."""
    white = np.random.default_rng(seed).normal(0, 0.5, round(length_s * rate_hz))
    return signal.sosfilt(signal.butter(4, 2000, fs=rate_hz, output="sos"), white).astype("f4")


def place_of(piece, whole):
    """The sample of `whole` at which `piece` fits best, and their correlation there."""
    first = int(np.argmax(signal.correlate(whole, piece, "valid")))
    found = whole[first : first + len(piece)]
    return first, float(found @ piece / max(np.linalg.norm(found) * np.linalg.norm(piece), 1e-12))


def write_sounding_clip(
    path,
    samples,
    rate_hz=48_000,
    starts_s=0.0,
    *,
    codec="aac",
    picture_codec="libx264",
    size=(160, 96),
    draw=numbered_picture,
    tags=None,
):
    """Write numbered frames with stereo sound that starts `starts_s` after the first of them."""
    late_frames = max(round(-starts_s * FRAMES_HZ), 0)
    sound_from = round((starts_s + late_frames / FRAMES_HZ) * rate_hz)
    with av.open(str(path), "w") as file:
        file.metadata.update(tags or {})
        film = file.add_stream(picture_codec, rate=FRAMES_HZ, options={"g": "25"})
        film.width, film.height, film.pix_fmt = *size, "yuv420p"
        sound = file.add_stream(codec, rate=rate_hz, layout="stereo")
        for number in range(round((starts_s + len(samples) / rate_hz) * FRAMES_HZ)):
            frame = av.VideoFrame.from_ndarray(draw(number, size), format="rgb24")
            frame.pts, frame.time_base = number + late_frames, Fraction(1, FRAMES_HZ)
            file.mux(film.encode(frame))
        file.mux(film.encode(None))
        both = np.tile(np.asarray(samples, np.float32), (2, 1))
        frame = av.AudioFrame.from_ndarray(both, format="fltp", layout="stereo")
        frame.sample_rate, frame.pts, frame.time_base = rate_hz, sound_from, Fraction(1, rate_hz)
        file.mux(sound.encode(frame))
        file.mux(sound.encode(None))
    return path
