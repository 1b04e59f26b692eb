"""The participant while one scene is being written, and the finished scene."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray
from core.base.placements import SIDES
from core.simulation import body
from core.simulation.motion import Motion, Script, Vector
from core.simulation.truth import TrueLabel

AFFECTED = "left"


@dataclass(frozen=True)
class Scene:
    """Some minutes of life. Each starts at rest in the pose in which the one before ended."""

    start_s: float
    end_s: float
    motion: Motion
    labels: tuple[tuple[str, TrueLabel], ...]


class Actor(Script):
    """A Script with a participant's impairment and randomness. Activities write to it in turn."""

    def __init__(
        self,
        pose: Mapping[str, Vector],
        start_s: float,
        rng: np.random.Generator,
        impairment: float,
    ) -> None:
        super().__init__(pose, start_s)
        self.rng = rng
        self.impairment = impairment
        self._labels: list[tuple[str, TrueLabel]] = []

    def weakness(self, side: str) -> float:
        return self.impairment if side == AFFECTED else 0.0

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.rng.random()

    def label(self, track: str, label: TrueLabel) -> None:
        self._labels.append((track, label))

    def spend(self, duration_s: float, posture: str) -> None:
        self.label("posture", TrueLabel(self.now_s, self.now_s + duration_s, posture))
        self.now_s += duration_s

    def facing(self, forward_m: float, left_m: float = 0.0, up_m: float = 0.0) -> FloatArray:
        """An offset in the world, given along the way that the body is heading."""
        heading = self.pose["attitude"][0]
        cos, sin = np.cos(heading), np.sin(heading)
        return np.array([forward_m * cos - left_m * sin, forward_m * sin + left_m * cos, up_m])

    def base(self) -> body.Frame:
        return body.turned(self.pose["pelvis"][:, None], self.pose["attitude"][:, None])

    def tiles(self, start_s: float, low_s: float, high_s: float) -> tuple[FloatArray, FloatArray]:
        """Starts and lengths, between about `low_s` and `high_s`, that fill the time up to now."""
        span_s = self.now_s - start_s
        lengths = self.rng.uniform(low_s, high_s, max(1, round(2 * span_s / (low_s + high_s))))
        lengths *= span_s / lengths.sum()
        return start_s + np.cumsum(lengths) - lengths, lengths

    def finish(self, asleep: bool = False) -> Scene:
        """Add breathing and the unsteadiness that tells a worn sensor from one on a table."""
        starts, lengths = self.tiles(self.start_s, 3.2, 5.0)
        depths = self.rng.uniform(0.7, 1.3, (len(starts), 1))
        self.pulse("lean", depths * (0, -0.006, 0), starts, lengths)
        for side in SIDES:
            if asleep:
                self.pulse(f"{side}_hand", depths * (0.002, 0, 0.0005), starts, lengths)
                self.pulse(f"{side}_foot", depths * (0, 0, 0.001), starts, lengths)
                continue
            for part, size in (
                ("hand", (0.0003, 0.0003, 0.0003)),
                ("twist", (0.002, 0, 0)),
                ("foot", (0.0003, 0.0003, 0)),
            ):
                onsets, spans = self.tiles(self.start_s, 0.5, 1.4)
                sway = self.rng.normal(size=(len(onsets), 3)) * size
                self.pulse(f"{side}_{part}", sway, onsets, spans)
        return Scene(self.start_s, self.now_s, self.motion(), tuple(self._labels))

    def next(self) -> "Actor":
        """The same person, ready for the following scene."""
        return Actor(self.pose, self.now_s, self.rng, self.impairment)
