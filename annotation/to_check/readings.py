"""The check for files that an earlier version read wrongly, and correcting them."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from annotation.edits.reading_edits import TimeCorrection, correct
from annotation.live.axes import best_guess, wrists_with_axis
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents, Edit
from annotation.model.recording import CHOSEN, GUESSED, Recording, WornSensor
from annotation.to_check.detection import change_and_detect
from annotation.to_check.interface import Doubt, ReviewState
from core.base.arrays import FloatArray
from core.base.placements import spoken
from core.base.progress import SILENT, Progress
from core.base.units import to_s
from core.readers import corrections
from core.readers.corrections import CORRECTIONS, Correction, Retiming, Symptoms
from core.readers.possible import MOST_DPS, MOST_MPS2
from core.signals.cache import cache_key
from core.signals.grid import ACC, GYR, Grid


def misread_files(subject: ReviewState) -> Iterator[Doubt]:
    for placement, found in _needed(subject.review, subject.contents, subject.progress).items():
        yield Doubt(
            "misread_file",
            f"{spoken(placement).capitalize()} was misread",
            f"An earlier version read the file of the {spoken(placement)} sensor wrongly: "
            f"{'; '.join(correction.fault for correction in found)}. This Review still reads it "
            "that way, so that no sample has moved under its labels.",
            "Correct the reading, which moves the labels with their samples and detects again, "
            "as one undo step (`reachmark status REVIEW --correct-readings`).",
            "Correct it",
            "correct_readings",
            placement,
            can_be_noted=True,
        )


def correct_readings(
    review: LiveReview, progress: Progress = SILENT
) -> tuple[Edit, tuple[str, ...]]:
    """Correct every misread file, move the labels along and detect again, as one undo step.

    Also gives a sentence for each thing that could not be searched.
    """
    review.require_editable()
    before = review.refresh()
    needed = _needed(review, before, progress.part(0, 0.1))
    if not needed:
        return Edit(""), ()
    grids = review.signals.grids(before)
    readings, retimings = {}, dict[str, Retiming]()
    for number, (placement, found) in enumerate(needed.items()):
        worn = before.recording.sensor(placement)
        paths, symptoms = _paths(review, worn), _symptoms(before.recording, worn, grids[placement])
        readings[placement] = corrections.corrected(paths, worn.reading, symptoms, found)
        if of_time := [correction for correction in found if correction.retimes]:
            retimed = corrections.corrected(paths, worn.reading, symptoms, of_time)
            share = progress.part(0.1, 0.2).nth(number, len(needed))
            retimings[placement] = corrections.retiming(paths, worn.reading, retimed, share)

    times = TimeCorrection(before.recording, retimings)
    recording = times.recording()
    for placement, found in needed.items():
        worn = replace(recording.sensor(placement), reading=readings[placement])
        for correction in found:
            if correction.has_gravity is not None:
                worn = replace(worn, has_gravity=correction.has_gravity)
        recording = recording.with_sensor(worn)
    recording = _measured(review, before, recording, needed, progress.part(0.2, 0.5))

    def make(contents: Contents) -> Edit:
        # What was worked out above holds only for the Recording that it was worked out from.
        is_same = contents.recording == before.recording
        return correct(contents, recording, times) if is_same else Edit("")

    return change_and_detect(review, make, progress.part(0.5, 1), everything=True)


def _measured(
    review: LiveReview,
    before: Contents,
    recording: Recording,
    needed: Mapping[str, list[Correction]],
    progress: Progress,
) -> Recording:
    """With the corrected sensors' lengths, and forearm axes guessed again where signals turned."""
    sensors = review.signals.sensors(Contents(recording, before.settings), progress=progress)
    for placement, found in needed.items():
        worn = recording.sensor(placement)
        length_s = to_s(sensors[placement].grid.end_us) - worn.offset_s
        is_turned = any(correction.turns_axes for correction in found)
        if is_turned and worn in wrists_with_axis(recording) and worn.axis_state != CHOSEN:
            axis = best_guess(recording, sensors[placement])
            worn = replace(worn, forearm_axis=axis.axis, axis_is_weak=axis.weak, axis_state=GUESSED)
        length_s /= 1 + worn.drift_ppm / 1e6
        recording = recording.with_sensor(replace(worn, length_s=length_s))
    return recording


def _needed(
    review: LiveReview, contents: Contents, progress: Progress
) -> dict[str, list[Correction]]:
    """Each misread sensor's corrections. Finding them can take a reading, so they are cached."""
    recording = contents.recording
    old = [worn for worn in recording.sensors if corrections.is_outdated(worn.reading)]
    sensors = review.signals.sensors(contents) if old else {}
    grids = review.signals.grids(contents) if old else {}

    def of_sensor(worn: WornSensor, progress: Progress) -> list[Correction]:
        def numbers() -> FloatArray:
            symptoms = _symptoms(recording, worn, grids[worn.placement])
            found = corrections.needed(_paths(review, worn), worn.reading, symptoms, progress)
            return np.array([correction in found for correction in CORRECTIONS], float)

        reading = json.dumps(worn.reading, sort_keys=True)
        key = cache_key(worn.sources, reading, worn.placement, _shares_columns(recording, worn))
        marks = sensors[worn.placement].store.get(f"{key}-corrections", numbers)
        return [correction for correction, mark in zip(CORRECTIONS, marks, strict=True) if mark]

    found = {w.placement: of_sensor(w, progress.nth(n, len(old))) for n, w in enumerate(old)}
    return {placement: own for placement, own in found.items() if own}


def _paths(review: LiveReview, worn: WornSensor) -> list[Path]:
    return [review.find(source) for source in worn.sources]


def _symptoms(recording: Recording, worn: WornSensor, grid: Grid) -> Symptoms:
    extremes = np.abs(grid.envelope(0, len(grid.samples), 1000)[2:])
    # Resampling flattens a lone sample, so anything near the limits is worth a look at the file.
    is_wild = (extremes[..., ACC] > MOST_MPS2 / 20).any() or (
        extremes[..., GYR] > MOST_DPS / 8
    ).any()
    return Symptoms(worn.placement, grid.warnings, bool(is_wild), _shares_columns(recording, worn))


def _shares_columns(recording: Recording, worn: WornSensor) -> bool:
    return any(
        (other.source, other.reading.get("acc")) == (worn.source, worn.reading.get("acc"))
        for other in recording.sensors
        if other.placement != worn.placement
    )
