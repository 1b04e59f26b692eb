"""Showing high dynamic range (HDR) video, as phones film it, on an ordinary screen.

The signal is turned into light by ITU-R BT.2100, and into BT.709's colours by BT.2087. It is then
compressed by Reinhard et al. 2002, eq. 4, with BT.2408's reference white of 203 cd/m² as the unit,
and 1,000 cd/m² as the screen's white. That keeps the middle tones, and the detail in bright cloth.
"""

from functools import cache
from typing import Any

import cv2
import numpy as np
from av import VideoFrame
from numpy.typing import NDArray

PQ, HLG = 16, 18  # transfer characteristics, as ITU-T H.273 numbers them

_BT709_PRIMARIES = 1
_WHITE_NITS, _PEAK_NITS, _PQ_NITS = 203.0, 1000.0, 10_000.0
_HLG_GAMMA, _SCREEN_GAMMA = 1.2, 2.4
_LUMINANCE = np.array([[0.2627, 0.6780, 0.0593]])
_TO_BT709 = np.array(
    [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]]
)
_M1, _M2 = 2610 / 16384, 2523 / 32
_C1, _C2, _C3 = 3424 / 4096, 2413 / 128, 2392 / 128
_LEVELS, _TOP_LEVEL = 2**16, 255 * 256  # FFmpeg turns a full signal into that level
_STEPS_PER_ROOT_NIT = 256
_PIXELS_AT_ONCE = 2**17  # few enough to stay in the processor's cache


def is_hdr(frame: VideoFrame) -> bool:
    return frame.color_trc in (PQ, HLG)


def tone_mapped(signal: NDArray[Any], transfer: int, primaries: int) -> NDArray[np.uint8]:
    """Convert a picture of 16-bit HDR R′G′B′ to ordinary 8-bit RGB."""
    picture = np.empty(signal.shape, np.uint8)
    rows = max(_PIXELS_AT_ONCE // signal.shape[1], 1)
    for top in range(0, len(signal), rows):
        nits = _nits(signal[top : top + rows], transfer)
        if primaries != _BT709_PRIMARIES:
            nits = cv2.transform(nits, _TO_BT709)
        # By its square root, so that the steps are fine in the shadows. Each colour is compressed
        # by itself, which pales a highlight as a camera does; a common gain makes skies lurid.
        steps = cv2.sqrt(np.maximum(nits, 0)) * _STEPS_PER_ROOT_NIT
        picture[top : top + rows] = _screen_levels().take(steps.astype(np.int32), mode="clip")
    return picture


def _nits(signal: NDArray[Any], transfer: int) -> NDArray[Any]:
    """The light of each colour on an HDR screen, in cd/m²."""
    light = _light_of_levels(transfer).take(signal, mode="clip")
    if transfer == PQ:
        return light
    luminance = np.maximum(cv2.transform(light, _LUMINANCE), np.float32(1e-9))
    gain = _PEAK_NITS * cv2.pow(luminance, _HLG_GAMMA - 1)
    return cv2.multiply(light, cv2.merge([gain] * 3))


@cache
def _light_of_levels(transfer: int) -> NDArray[np.float32]:
    """For each 16-bit level: cd/m² for PQ, and the scene's light from 0 to 1 for HLG."""
    signal = np.minimum(np.arange(_LEVELS) / _TOP_LEVEL, 1)
    if transfer == PQ:
        root = signal ** (1 / _M2)
        nits = _PQ_NITS * (np.maximum(root - _C1, 0) / (_C2 - _C3 * root)) ** (1 / _M1)
        return np.asarray(nits, np.float32)
    a = 0.17883277
    b, c = 1 - 4 * a, 0.5 - a * np.log(4 * a)
    scene = np.where(signal <= 0.5, signal**2 / 3, (np.exp((signal - c) / a) + b) / 12)
    return np.asarray(scene, np.float32)


@cache
def _screen_levels() -> NDArray[np.uint8]:
    """The level on an ordinary screen, for each step of the light's square root up to the peak."""
    nits = np.arange(0, np.sqrt(_PEAK_NITS), 1 / _STEPS_PER_ROOT_NIT) ** 2
    light, peak = nits / _WHITE_NITS, _PEAK_NITS / _WHITE_NITS
    shown = light * (1 + light / peak**2) / (1 + light)
    return np.asarray(np.round(255 * shown ** (1 / _SCREEN_GAMMA)), np.uint8)
