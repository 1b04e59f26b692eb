"""Saying what one sensor, video or label file holds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from annotation.exchange.catalogue import read_labels
from annotation.exchange.interface import NotLabels
from annotation.importing.planning import split_name
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.readers import archives, joining
from core.readers import catalogue as readers
from core.readers.interface import Guess
from core.readers.summary import summarise
from core.tables.limits import TooLarge
from core.video.index import is_video, read_index


def inspect_file(path: Path, answers: Mapping[str, str], progress: Progress) -> dict[str, Any]:
    path, sensor = split_name(path)
    answers = {**answers, "sensor": sensor} if sensor else answers
    if is_video(path):
        return read_index(path, progress).summary()
    try:
        guess = readers.guess(path, answers)
    except ReachmarkError as not_a_sensor:
        if not path.is_file():
            raise
        try:
            return read_labels(path).summary()
        except (NotLabels, TooLarge) as error:
            if isinstance(error, TooLarge) and path.suffix.lower() in (".eaf", ".boris"):
                raise
            raise not_a_sensor from None
    if guess.reading["format"] == archives.FORMAT:
        return _archive(path, guess, answers, progress)
    return dict(summarise(path, answers, progress))


def _archive(
    path: Path, guess: Guess, answers: Mapping[str, str], progress: Progress
) -> dict[str, Any]:
    """Summarise an archive. A gyroscope with files of its own is measured at its own times."""
    readers.require_answers(guess)
    inner = guess.reading["inner"]
    is_joined = inner["format"] == joining.FORMAT
    about = {
        "format": (inner["acc"][0]["reading"] if is_joined else inner)["format"],
        "members": guess.reading["members"],
    }
    if not (is_joined and inner["gyr"]):
        return summarise(path, answers, progress) | about
    acc = summarise(path, {**answers, archives.ONLY: "acc"}, progress.part(0, 0.5))
    gyr = summarise(path, {**answers, archives.ONLY: "gyr"}, progress.part(0.5, 1))
    return (
        acc
        | about
        | {
            "has_gyro": True,
            "p99_gyr_norm_dps": gyr["p99_gyr_norm_dps"],
            "gyr_unit": gyr["gyr_unit"],
            "gyro_samples": gyr["samples"],
            "gyro_rate_hz": gyr["rate_hz"],
            "columns": dict(guess.columns),
            "warnings": list(dict.fromkeys([*guess.warnings, *acc["warnings"], *gyr["warnings"]])),
        }
    )
