"""The forearm axes of a Review: the best guess for each wrist, and what is in doubt about them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from annotation.live.signals import Signals
from annotation.model.contents import Contents
from annotation.model.recording import CONFIRMED, GUESSED, Recording, WornSensor
from core.base.arrays import FloatArray
from core.base.code import code_digest
from core.base.intervals import Intervals
from core.base.placements import is_wrist, side_of, spoken
from core.base.progress import SILENT, Progress
from core.detectors.forearm_axis import REASONS, AxisGuess, guess_forearm_axis
from core.detectors.forearm_evidence import HangingMoment, mirrored_heights, telling_moments
from core.signals.cache import cache_key
from core.signals.derived import AXES
from core.signals.sensor import Sensor

UNCERTAIN, CONTRADICTED, MIRRORED = "axis_uncertain", "axis_contradicted", "axes_mirrored"
# The formats of flat devices whose z axis goes through the face, and so never along the forearm.
_Z_THROUGH_CASE = {
    "actigraph_csv",
    "actigraph_gt3x",
    "apdm_csv",
    "axivity_cwa",
    "geneactiv_bin",
    "geneactiv_csv",
    "mbientlab",
    "movella_dot",
    "shimmer",
    "xsens_mt",
}
_CODE = ("core/detectors/forearm_axis.py", "core/detectors/walking")


class AxisDoubt(NamedTuple):
    code: str  # `UNCERTAIN`, `CONTRADICTED` or `MIRRORED`
    placement: str
    text: str  # the fact, without the remedy or a file's name
    suggested_axis: str


class AxisEvidence(NamedTuple):
    """What the window shows so that a person can decide on one wrist's axis."""

    sensor: Sensor
    guess: AxisGuess
    doubt: AxisDoubt | None
    moments: list[HangingMoment]


def wrists_with_axis(recording: Recording) -> list[WornSensor]:
    """The wrists that recorded gravity. The others have no elevation, and so need no axis."""
    return [s for s in recording.sensors if is_wrist(s.placement) and s.has_gravity]


def axis_doubts(
    contents: Contents, signals: Signals, progress: Progress = SILENT
) -> list[AxisDoubt]:
    """Find at most one doubt for each wrist. Quick, unless faults or samples have changed."""
    recording = contents.recording
    wrists = wrists_with_axis(recording)
    if all(worn.axis_state == CONFIRMED for worn in wrists):
        return []
    sensors = signals.sensors(contents, progress=progress)
    mirrored = _mirrored_wrist(recording, sensors)
    doubts = []
    for worn in wrists:
        progress.check()
        is_mirrored = worn.placement == mirrored and worn.axis_state != CONFIRMED
        if worn.axis_state == GUESSED or is_mirrored:
            guess = best_guess(recording, sensors[worn.placement])
            doubts.append(_doubt(worn, guess, is_mirrored))
    return [doubt for doubt in doubts if doubt]


def axis_evidence(
    contents: Contents, signals: Signals, progress: Progress = SILENT
) -> dict[str, AxisEvidence]:
    """Collect the evidence on each wrist's axis, by placement."""
    recording, sensors = contents.recording, signals.sensors(contents, progress=progress)
    doubts = {doubt.placement: doubt for doubt in axis_doubts(contents, signals, progress)}
    filmed = Intervals.of(
        (clip.start_us, clip.end_us) for camera in recording.cameras for clip in camera.clips
    )
    return {
        sensor.placement: AxisEvidence(
            sensor,
            best_guess(recording, sensor),
            doubts.get(sensor.placement),
            telling_moments(sensor, contents.labels["walking"].live.time, filmed),
        )
        for sensor in (sensors[worn.placement] for worn in wrists_with_axis(recording))
    }


def best_guess(recording: Recording, sensor: Sensor) -> AxisGuess:
    """Guess a wrist's axis from its repaired signals outside faults. The result is cached."""
    is_affected = side_of(sensor.placement) == recording.affected
    formats = set(_formats(recording.sensor(sensor.placement).reading))
    through_case = "z" if formats & _Z_THROUGH_CASE else None

    def make() -> FloatArray:
        guess = guess_forearm_axis(
            sensor.grid, sensor.valid, is_affected=is_affected, through_case=through_case
        )
        return np.array([list(AXES).index(guess.axis), REASONS.index(guess.reason)], float)

    key = cache_key(code_digest(*_CODE), *_inputs(sensor), is_affected, through_case)
    axis, reason = sensor.store.get(f"{key}-axis", make)
    return AxisGuess(list(AXES)[int(axis)], REASONS[int(reason)])


def reversed_axis(axis: str) -> str:
    return {"+": "-", "-": "+"}[axis[0]] + axis[1]


def _doubt(worn: WornSensor, guess: AxisGuess, is_mirrored: bool) -> AxisDoubt | None:
    wrist, stored = spoken(worn.placement), worn.forearm_axis
    if worn.axis_state == GUESSED and guess.axis != stored and not guess.weak:
        code, suggested = CONTRADICTED, guess.axis
        text = (
            f"The forearm axis of the {wrist} is set to {stored}, but its signals show "
            f"{guess.axis}, judged by {guess.reason}. "
            + "The two arms' elevations look mirrored. " * is_mirrored
            + "Elevation, GMAC and gross movement are wrong with a wrong axis."
        )
    elif is_mirrored:
        code, suggested = MIRRORED, reversed_axis(stored) if guess.weak else guess.axis
        text = (
            "The two arms' elevations look mirrored: one forearm points up when the other points "
            f"down. The forearm axis of the {wrist} may be {suggested} and not {stored}."
        )
    elif guess.weak:
        code, suggested = UNCERTAIN, guess.axis
        other = f"; it may as well be {guess.axis}" * (guess.axis != stored)
        text = (
            f"The forearm axis of the {wrist} ({stored}) is an uncertain guess, because "
            f"{guess.reason}{other}. "
            "Elevation, GMAC and gross movement are wrong with a wrong axis."
        )
    else:
        return None
    return AxisDoubt(code, worn.placement, text, suggested)


def _mirrored_wrist(recording: Recording, sensors: Mapping[str, Sensor]) -> str | None:
    """If the arms' elevations look mirrored, the wrist whose axis is the likelier to be wrong."""
    pair = [sensors[worn.placement] for worn in wrists_with_axis(recording)]
    if len(pair) < 2:
        return None
    key = ("mirrored", *((*_inputs(sensor), sensor.forearm_axis) for sensor in pair))
    heights = pair[0].store.results.get(key, lambda: mirrored_heights(*pair) or ())
    suspects = [
        (not guess.weak, height, sensor.placement)
        for sensor, height in zip(pair, heights, strict=False)
        for guess in [best_guess(recording, sensor)]
        if guess.weak or guess.axis != sensor.forearm_axis
    ]
    return max(suspects)[2] if suspects else None


def _inputs(sensor: Sensor) -> tuple[object, ...]:
    return sensor.grid.key, sensor.grid.patches, bytes(sensor.valid)


def _formats(reading: object) -> Iterator[str]:
    """Yield every format named in a reading, which nests for joined files and archives."""
    if isinstance(reading, Mapping):
        if isinstance(name := reading.get("format"), str):
            yield name
        reading = list(reading.values())
    if isinstance(reading, list | tuple):
        for part in reading:
            yield from _formats(part)
