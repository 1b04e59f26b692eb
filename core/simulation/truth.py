"""What the simulated participant really did. For tests only: it is never written to a file."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from core.base.intervals import Intervals
from core.base.units import to_us


class TrueLabel(NamedTuple):
    """In seconds of Recording time, which starts at the earliest sample of any sensor."""

    start_s: float
    end_s: float
    value: str = ""
    distance_m: float = math.nan  # net for a P2P movement; the furthest excursion for a reach


@dataclass(frozen=True)
class Truth:
    """The labels of each track, in order. A track on which nothing happened is left out.

    - `walking`, `sleep` (a night includes its walk to the toilet), `fault_<placement>`.
    - `p2p_<side>` and `reach_<side>`, within `table_work` on `task`. They say what the arm did,
      also where its sensor was faulty. A reach is `out_and_back` or `one_way`.
    - `posture`: `sitting`, `standing`, `cyclical_walking`, `lying` and `transition`. The hands
      also move in transitions and turns in bed, and have no labels there.
    """

    tracks: Mapping[str, tuple[TrueLabel, ...]]
    forearm_axes: Mapping[str, str]  # by placement: the sensor axis that points to the hand
    rates_hz: Mapping[str, float]
    starts_s: Mapping[str, float]
    gyr_bias_dps: Mapping[str, tuple[float, ...]]

    def intervals(self, track: str, value: str | None = None) -> Intervals:
        """The time that a track's labels cover, or those of them with this value."""
        labels: Iterable[TrueLabel] = self.tracks.get(track, ())
        return Intervals.of(
            (to_us(label.start_s), to_us(label.end_s))
            for label in labels
            if value in (None, label.value)
        )
