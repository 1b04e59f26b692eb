"""What the rest of the app may ask of a body, be it worked out from sensors or read from a file."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from core.base.arrays import FloatArray
from core.base.intervals import Intervals

# Series are named `<side>_<name>`. Angles are signed degrees, zero in the neutral pose, and
# positive in flexion, abduction and pronation on either side.
ANGLES = (
    "shoulder_flexion",
    "shoulder_abduction",
    "elbow_flexion",
    "wrist_flexion",
    "pronation",
    "thumb_flexion",
    "index_flexion",
    "middle_flexion",
    "knee_flexion",
)
# Three columns in metres, from the pelvis: x forwards as the pelvis is headed, y left, z up.
HAND_POSITION = "hand_position"

# The values of `calibration`. The ten steps are those of Bhagubai et al. 2020, Table 1; a step of
# one arm counts for each arm that does it. `neutral` alone is enough for a body model.
NEUTRAL = "neutral"
STEPS = (
    "hand_flat",
    "hand_sideways",
    "thumb_flat",
    "thumb_sideways",
    "palm_down",
    "pronation",
    "shoulder_adducted",
    "shoulder_abducted",
    NEUTRAL,
    "hip_flexion",
)
# What a sentence calls each step.
TITLES = {step: step.replace("_", " ").capitalize() for step in STEPS} | {
    "shoulder_adducted": "Arm at the side",
    "shoulder_abducted": "Arm out to the side",
    NEUTRAL: "Neutral pose",
}
# The values of `task` that are Fugl-Meyer items.
ITEMS = ("A2", "A3", "A4", "B")


class UncertainTime(NamedTuple):
    """Time in which a series has no values although its sensors were recording, and why."""

    time: Intervals
    reason: str


class Body(Protocol):
    """A model of the body, which gives series on the grid, block by block. It is immutable."""

    @property
    def rate_hz(self) -> int: ...

    @property
    def samples(self) -> int: ...

    @property
    def needs_calibration(self) -> bool:
        """Whether it rests on the labels on `calibration`."""

    def obstacle(self, series: str) -> str | None:
        """A sentence on why there is no such series: which sensors or which labels it lacks."""

    def usable(self, series: str) -> Intervals:
        """Where it has values: its sensors are usable, and the model is to be trusted."""

    def doubts(self, series: str) -> list[UncertainTime]:
        """Where the model is not to be trusted for a series, and why. Faults are not listed."""

    def note(self, series: str) -> str | None:
        """A sentence on what stands in for a sensor that the series would rather have."""

    def key(self, series: str, block: int) -> str:
        """A name for everything that the series depends on in one block, to remember results by."""

    def series(self, series: str, first: int, last: int) -> FloatArray:
        """Samples `first` to `last` as (samples, columns). NaN where it is not usable."""

    def joints(self, time_us: int) -> Mapping[str, FloatArray]:
        """For drawing: the points that are known then, on the axes of `HAND_POSITION`.

        They are `pelvis`, `neck`, `head`, and for each side `<side>_` and `shoulder`, `elbow`,
        `wrist`, `hand`, `thumb`, `index`, `middle`, `hip`, `knee`, `ankle` and `toe`.
        """
