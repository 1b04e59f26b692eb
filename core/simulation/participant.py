"""A simulated stroke survivor's Recording, written as the files that real devices would leave."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import wait
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base import threads
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.simulation.actor import AFFECTED
from core.simulation.faults import usual_faults
from core.simulation.filming import SETUPS, film
from core.simulation.imu import HALF_TURNED, UPRIGHT, Imu
from core.simulation.life import HOUR_S, TIMEZONE, Life, live
from core.simulation.sensor_file import SensorFile
from core.simulation.truth import TrueLabel, Truth

DEFAULT_HOURS = 12.0
MIN_HOURS, MAX_HOURS = 0.05, 480.0
MEGABYTES_PER_HOUR = 30
# For the progress bar: the wait for the cameras is worth about this many hours of sensors.
VIDEO_TAIL_H = 3.0
MOUNTINGS = {
    "left_wrist": UPRIGHT,
    "right_wrist": HALF_TURNED,
    "left_shank": HALF_TURNED,
    "right_shank": HALF_TURNED,
    "pelvis": UPRIGHT,
}
FOREARM_AXES = {"left_wrist": "+x", "right_wrist": "-x"}


class SimulatedCamera(NamedTuple):
    name: str
    path: Path
    offset_s: float  # the Recording time of the first frame


@dataclass(frozen=True)
class Simulated:
    sensors: dict[str, Path]
    cameras: tuple[SimulatedCamera, ...]
    affected: str
    timezone: str
    # What every camera covers. Without video it is still a walk's end, then busy table work.
    video_span_s: tuple[float, float]
    truth: Truth


def simulate(
    folder: Path,
    hours: float = DEFAULT_HOURS,
    *,
    seed: int = 0,
    impairment: float = 0.6,
    video: bool = True,
    faults: bool = True,
    progress: Progress = SILENT,
) -> Simulated:
    """Write `<placement>.parquet` for each sensor, and the videos, into `folder`.

    The same arguments give the same files, and `video` and `faults` change nothing but their own
    part. A run that fails or is cancelled leaves none of its files.
    """
    if not MIN_HOURS <= hours <= MAX_HOURS:
        raise ReachmarkError(
            f"A simulated Recording cannot last {hours:g} hours. "
            f"Choose from {MIN_HOURS:g} to {MAX_HOURS:g}."
        )
    if not 0 <= impairment <= 1:
        raise ReachmarkError(
            f"An impairment of {impairment:g} cannot be simulated. "
            "Choose from 0 (none) to 1 (severe)."
        )
    if seed < 0:
        raise ReachmarkError(f"A seed cannot be {seed}. Choose a whole number from 0 upwards.")
    duration_s = hours * HOUR_S
    life_rng, device_rng, noise_rng = np.random.default_rng(seed).spawn(3)
    life = live(duration_s, impairment, life_rng)
    imus = _switch_on(device_rng)
    planned = usual_faults(duration_s, life.filmed.span_s) if faults else ()
    sensors = {placement: folder / f"{placement}.parquet" for placement in imus}
    setups = {folder / f"camera_{setup.name.lower()}.mp4": setup for setup in SETUPS if video}

    with all_or_nothing(folder, [*sensors.values(), *setups]), ExitStack() as stack:
        studio = stack.enter_context(threads.pool(1, "film"))
        # Its own flag, so that a failure here stops the cameras too.
        filming = Progress()
        stack.callback(filming.cancelled.set)
        takes = [studio.submit(film, life.filmed, setups[path], path, filming) for path in setups]
        files = []
        for placement, rng in zip(imus, noise_rng.spawn(len(imus)), strict=True):
            file = SensorFile(sensors[placement], placement, imus, planned, life.start_unix_s, rng)
            files.append(stack.enter_context(closing(file)))
        share = hours / (hours + VIDEO_TAIL_H * video)
        tracks = _record(life, files, duration_s, progress.part(0, share))
        for number, take in enumerate(takes):
            while wait([take], timeout=0.1).not_done:
                progress.part(share, 1).report(number / len(takes))
            take.result()
        progress.report(1)

    for fault in planned:
        tracks[f"fault_{fault.placement}"].append(TrueLabel(fault.start_s, fault.end_s, fault.kind))
    truth = Truth(
        tracks={track: tuple(labels) for track, labels in tracks.items()},
        forearm_axes=FOREARM_AXES,
        rates_hz={placement: imu.rate_hz for placement, imu in imus.items()},
        starts_s={placement: imu.start_s for placement, imu in imus.items()},
        gyr_bias_dps={placement: tuple(imu.bias[3:].tolist()) for placement, imu in imus.items()},
    )
    span_s = life.filmed.span_s
    cameras = (
        SimulatedCamera(setup.name, path, span_s[0] - setup.early_s)
        for path, setup in setups.items()
    )
    return Simulated(sensors, tuple(cameras), AFFECTED, TIMEZONE, span_s, truth)


def _switch_on(rng: np.random.Generator) -> dict[str, Imu]:
    """The devices, started one after another; the first starts the Recording."""
    starts_s = rng.uniform(0.3, 1.1, len(MOUNTINGS)).cumsum()
    return {
        placement: Imu.drawn(rng, mounting, float(start_s - starts_s[0]))
        for (placement, mounting), start_s in zip(MOUNTINGS.items(), starts_s, strict=True)
    }


def _record(
    life: Life, files: Sequence[SensorFile], duration_s: float, progress: Progress
) -> defaultdict[str, list[TrueLabel]]:
    """Play the scenes to every sensor, and gather their labels."""
    tracks: defaultdict[str, list[TrueLabel]] = defaultdict(list)
    with threads.pool(threads.count(), "sensor") as pool:
        scene = next(life.scenes)
        while scene.start_s < duration_s:
            progress.report(scene.start_s / duration_s)
            jobs = [pool.submit(file.record, scene, duration_s) for file in files]
            for track, label in scene.labels:
                _append(tracks, track, label, duration_s)
            scene = next(life.scenes)
            for job in jobs:
                job.result()
    return tracks


def _append(
    tracks: defaultdict[str, list[TrueLabel]], track: str, label: TrueLabel, duration_s: float
) -> None:
    """Join a stretch to the one that it continues. The end cuts a stretch, and drops a movement."""
    if label.end_s > duration_s:
        if label.start_s >= duration_s or not math.isnan(label.distance_m):
            return
        label = label._replace(end_s=duration_s)
    labels = tracks[track]
    if labels and (labels[-1].end_s, labels[-1].value) == (label.start_s, label.value):
        label = label._replace(start_s=labels.pop().start_s)
    labels.append(label)


@contextmanager
def all_or_nothing(folder: Path, paths: Sequence[Path]) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException as error:
        for path in paths:
            with suppress(OSError):
                path.unlink()
        if isinstance(error, OSError):
            raise ReachmarkError(
                f"The simulated Recording could not be written to `{folder}` "
                f"({error.strerror or error}). Choose a folder that you may write to, "
                f"with {MEGABYTES_PER_HOUR} MB free for each hour."
            ) from error
        raise
