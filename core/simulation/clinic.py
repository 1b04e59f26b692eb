"""Simulated visits to a clinic, with the sensors of Bhagubai et al. or of van Meulen et al.

`arm_visit`, `item_visit` and `body_visit` are ready-made. For anything else, direct a `Performer`
with its own methods and those of `exercises`, and `record` it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from core.base.arrays import FloatArray
from core.base.placements import ARM_PARTS, LEG_PARTS, SIDES, is_wrist, other_side
from core.body.interface import ANGLES, HAND_POSITION, ITEMS
from core.simulation import exercises
from core.simulation.imu import MARGIN, Imu
from core.simulation.motion import Motion
from core.simulation.participant import all_or_nothing
from core.simulation.performer import Performer, Pose, Stride
from core.simulation.sensor_file import CHANNELS
from core.simulation.skeleton import Skeleton
from core.simulation.truth import Truth

RATE_HZ = 100
START_UNIX_S = 1_741_078_800.0  # 4 March 2025, 09:00 UTC
SWAY_DEG, SWAY_HZ = 0.25, 0.23
ALONG_FOREARM = np.array([[0.0, 0, -1], [1, 0, 0], [0, -1, 0]])
BODY_SENSORS = (
    "sternum",
    "pelvis",
    *(f"{side}_{part}" for side in SIDES for part in ("upper_arm", "wrist", *LEG_PARTS)),
)


def arm_sensors(sides: Iterable[str] = SIDES) -> tuple[str, ...]:
    return ("sternum", *(f"{side}_{part}" for side in sides for part in ARM_PARTS))


@dataclass(frozen=True)
class Visit:
    """Signals and their truth. All sensors share one clock, which starts at zero.

    - `signals`: by placement, (samples, 6) in the order of `CHANNELS`: m/s², then °/s.
    - `series`: every series of a `Body`, as (samples, columns). The angles are those that drove
      the joints. A shoulder's equal the paper's projections while it moves in one plane; for
      other movements see `shoulder_projections`. The hand's position is that of the wrist joint.
    - `truth.tracks`: `calibration`, `task`, `item_<side>`, `hold_<side>`, `reach_<side>`,
      `walking`, `turn` and `posture` (`standing`, `sitting`, `cyclical_walking`,
      `variable_walking` in turns, and `transition`).
    - `mountings`: by placement, the sensor's axes as rows in the frames of `skeleton`.
    """

    rate_hz: int
    affected: str
    times_s: FloatArray
    signals: Mapping[str, FloatArray]
    series: Mapping[str, FloatArray]
    truth: Truth
    strides: tuple[Stride, ...]
    mountings: Mapping[str, FloatArray]
    motion: Motion

    def skeleton(self, times_s: FloatArray) -> Skeleton:
        """Every segment's orientation and every joint's position, at ascending times."""
        return Skeleton(self.motion, times_s)

    def shoulder_projections(self, side: str) -> FloatArray:
        """Flexion and abduction as the paper projects them; each is void at 90° of the other."""
        worn = self.skeleton(self.times_s).worn
        along = -worn[f"{side}_upper_arm"][0].axes[:, :, 2]
        ahead, left, up = np.einsum("nji,nj->in", worn["sternum"][0].axes, along)
        return np.asarray(np.degrees(np.arctan2([ahead, left if side == "left" else -left], -up)).T)

    def write(self, folder: Path) -> dict[str, Path]:
        """A `<placement>.parquet` for each sensor."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        paths = {placement: folder / f"{placement}.parquet" for placement in self.signals}
        with all_or_nothing(folder, list(paths.values())):
            for placement, path in paths.items():
                columns = [self.times_s + START_UNIX_S, *self.signals[placement].T]
                table = pa.table(columns, names=["time_s", *CHANNELS])
                pq.write_table(table, path, compression="none", use_dictionary=False)
        return paths


def record(
    person: Performer,
    placements: Iterable[str],
    *,
    seed: int = 0,
    rate_hz: int = RATE_HZ,
    perfect: bool = False,
    wrists_aligned: bool = False,
) -> Visit:
    """What sensors strapped on any way round would read; if `perfect`, without noise or bias.

    With `wrists_aligned`, +x of each wrist sensor points to the hand, as the wrist metrics need.
    """
    from scipy.spatial.transform import Rotation

    count = round(person.now_s * rate_hz)
    times_s = Imu(rate_hz).times_s(0, count)
    motion = _swaying(person)
    skeleton = Skeleton(motion, times_s)
    rng = np.random.default_rng(seed)
    imus, signals = {}, {}
    for placement in placements:
        mounting = Rotation.from_quat(rng.normal(size=4)).as_matrix()
        if wrists_aligned and is_wrist(placement):
            mounting = ALONG_FOREARM
        errors = Imu() if perfect else Imu.drawn(rng)
        imus[placement] = imu = Imu(rate_hz, 0.0, mounting, errors.bias, errors.noise)
        segment, point = skeleton.worn[placement]
        signals[placement] = imu.read(segment.frame(point), count, rng).T
    inner, series = slice(MARGIN, -MARGIN), {}
    for side in SIDES:
        for name in (f"{side}_{angle}" for angle in ANGLES):
            series[name] = skeleton.angles_deg[name][inner, None]
        series[f"{side}_{HAND_POSITION}"] = skeleton.from_pelvis(f"{side}_wrist")[inner]
    truth = Truth(
        tracks={track: tuple(labels) for track, labels in person.labels.items()},
        forearm_axes={},
        rates_hz=dict.fromkeys(imus, rate_hz),
        starts_s=dict.fromkeys(imus, 0.0),
        gyr_bias_dps={placement: tuple(imu.bias[3:].tolist()) for placement, imu in imus.items()},
    )
    mountings = {placement: imu.mounting for placement, imu in imus.items()}
    strides = tuple(person.strides)
    return Visit(
        rate_hz, person.affected, times_s[inner], signals, series, truth, strides, mountings, motion
    )


def arm_visit(
    movements: Iterable[Pose] = (),
    sides: Sequence[str] = SIDES,
    *,
    mixed_s: float = 0.0,
    seed: int = 0,
) -> Visit:
    """The protocol, `mixed_s` of mixed movement, then each pose and back, all standing.

    For example `arm_visit([{"elbow_flexion": 90}, {"pronation": 90}], ["left"])`.
    """
    person = Performer()
    exercises.protocol(person, sides)
    if mixed_s:
        exercises.mixed(person, sides, mixed_s, seed)
    for pose in movements:
        exercises.movement(person, sides, pose)
    return record(person, arm_sensors(sides), seed=seed)


def item_visit(
    items: Iterable[str] = ITEMS,
    repetitions: int = 3,
    *,
    affected: str = "right",
    impairment: float = 0.6,
    seed: int = 0,
    wrists_aligned: bool = False,
) -> Visit:
    """The protocol, then each item with the unaffected arm and with the affected one."""
    person, rng = Performer(affected, impairment), np.random.default_rng(seed)
    exercises.protocol(person)
    for name in items:
        for side in (other_side(affected), affected):
            for _ in range(repetitions):
                effort = 1 + rng.normal(0, 0.01 + 0.04 * person.weakness(side))
                exercises.item(person, name, side, effort)
    return record(person, arm_sensors(), seed=seed, wrists_aligned=wrists_aligned)


def body_visit(
    rounds: int = 1,
    *,
    stride_m: float = 1.0,
    affected: str = "right",
    impairment: float = 0.6,
    seed: int = 0,
    wrists_aligned: bool = False,
) -> Visit:
    """Quiet standing, then rounds of about 100 s: there and back, reaches standing and sitting."""
    person, rng = Performer(affected, impairment), np.random.default_rng(seed)
    able = other_side(affected)

    def reaches() -> None:
        person.wait(3.0)
        for sides in ([able], [affected], [able], SIDES, [able], [affected]):
            widest_deg = 20 if len(sides) > 1 else 70 - 60 * person.weakness(sides[0])
            exercises.reach(person, sides, rng.uniform(-10, widest_deg), rng.uniform(60, 85))

    exercises.neutral(person, 6.0)
    for _ in range(rounds):
        for left_deg in (180, -180):
            person.walk(8, stride_m)
            person.turn(left_deg)
        reaches()
        person.sit()
        reaches()
        person.stand()
        person.wait(3.0)
    return record(person, BODY_SENSORS, seed=seed, wrists_aligned=wrists_aligned)


def _swaying(person: Performer) -> Motion:
    """The motion with a breathing trunk, since nobody stands as still as a table."""
    motion = dict(person.script.motion())
    sway = (0, person.now_s, 0, SWAY_DEG, SWAY_DEG / 2, SWAY_HZ * person.now_s)
    lean = motion["lean"]
    motion["lean"] = replace(lean, pulses=np.vstack([lean.pulses, sway]))
    return motion
