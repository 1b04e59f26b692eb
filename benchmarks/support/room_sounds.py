"""Generated sound, and small videos that carry it."""

from fractions import Fraction

import av
import numpy as np
from scipy.signal import butter, fftconvolve, sosfilt

RATE_HZ = 16_000


def talk(seed, length_s):
    """Syllables of coloured noise, with pauses."""
    rng, sound = np.random.default_rng(seed), np.zeros(round((length_s + 1) * RATE_HZ))
    starts_s = np.cumsum(0.15 + rng.exponential(0.35, round(4 * length_s)))
    for start_s in starts_s[starts_s < length_s]:
        count, low_hz = round(rng.uniform(0.12, 0.35) * RATE_HZ), rng.uniform(150, 1200)
        band = butter(2, (low_hz, 2.5 * low_hz), "band", fs=RATE_HZ, output="sos")
        syllable = sosfilt(band, rng.normal(size=count)) * np.hanning(count)
        sound[round(start_s * RATE_HZ) :][:count] += rng.uniform(0.05, 0.2) * syllable
    return sound[:-RATE_HZ]


def with_claps(sound, times_s):
    rng, sound = np.random.default_rng(0), sound.copy()
    for time_s in times_s:
        clap = 0.4 * rng.normal(size=800) * np.exp(-np.arange(800) / 120)
        sound[round(time_s * RATE_HZ) :][:800] += clap
    return sound


def heard(sound, start_s, length_s, seed, gain=1.0, noise_db=0.0, drift_ppm=0.0):
    """As a microphone in a room gets it: with an echo, reverberation and noise of its own.

    `noise_db` is how much louder the noise is than the sound.
    """
    rng, count = np.random.default_rng(seed), round(length_s * RATE_HZ)
    places = start_s * RATE_HZ + np.arange(count) * (1 + drift_ppm / 1e6)
    room = 0.04 * rng.normal(size=4800) * np.exp(-np.arange(4800) / 1000)
    room[0], room[rng.integers(300, 1500)] = 1, 0.6
    wet = fftconvolve(np.interp(places, np.arange(len(sound)), sound), room)[:count]
    return gain * (wet + rng.normal(size=count) * wet.std() * 10 ** (noise_db / 20))


def write_sounding(path, sound, codec="aac", rate_hz=RATE_HZ):
    """A tiny blank video with that sound, which is quick to write."""
    with av.open(str(path), "w") as file:
        video = file.add_stream("mpeg4", rate=5, width=32, height=32)
        audio = file.add_stream(codec, rate=rate_hz, layout="mono")
        for _ in range(round(5 * len(sound) / RATE_HZ)):
            blank = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8), format="rgb24")
            file.mux(video.encode(blank))
        file.mux(video.encode(None))
        block = av.AudioFrame.from_ndarray(np.float32(sound)[None], format="flt", layout="mono")
        block.sample_rate, block.time_base, block.pts = RATE_HZ, Fraction(1, RATE_HZ), 0
        file.mux(audio.encode(block))
        file.mux(audio.encode(None))
    return path
