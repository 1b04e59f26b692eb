"""The sound's track: the peaks of the clips that are heard, on the Recording's clock."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from annotation.model.recording import Clip
from core.video.sound_peaks import SoundPeaks
from gui.timeline.scale import Scale

QUIETEST_TOP = 40  # a peak; otherwise the hiss of a silent room would fill the track


class Waveform(NamedTuple):
    clips: tuple[tuple[Clip, SoundPeaks], ...] = ()  # where two overlap, the first is heard
    remark: str = ""  # why some of the sound is not drawn

    def heights(self, scale: Scale, columns: int) -> NDArray[np.float64]:
        """For each column of the view, from 0 to 1 for the loudest. NaN where no clip is heard."""
        edges_us = np.linspace(scale.start_us, scale.end_us, columns + 1)
        heights, taken = np.full(columns, np.nan), np.zeros(columns, bool)
        top = max([QUIETEST_TOP, *(peaks.highest for _, peaks in self.clips)])
        for clip, peaks in self.clips:
            within = (edges_us[1:] > clip.start_us) & (edges_us[:-1] < clip.end_us) & ~taken
            if within.any():
                own = peaks.between((edges_us - clip.start_us) / (1 + clip.drift_ppm / 1e6))
                heights[within] = np.fmax(heights, own / top)[within]
                taken |= (edges_us[:-1] >= clip.start_us) & (edges_us[1:] <= clip.end_us)
        return heights
