"""Telling a Study's folder from one whose files are to be imported."""

from pathlib import Path

from annotation.importing import datasets
from annotation.importing.planning import files_in
from annotation.study.files import review_files
from core.readers import catalogue, grouping
from core.readers.interface import Guess
from core.readers.names import placement_in

_TABLES = (".csv", ".tsv", ".txt", ".xlsx")


def is_study(folder: Path) -> bool:
    """Whether it holds Reviews, and no sensor's files that importing it would find.

    One Review that stands alone in it is no Study.
    """
    reviews = review_files(folder)
    if [path.parent for path in reviews] in ([], [folder]) or datasets.signal_files(folder):
        return False
    inner = [path for path in folder.iterdir() if path.is_dir() and placement_in(path.name)]
    return not any(_is_sensor(file) for place in (folder, *inner) for file in files_in(place))


def _is_sensor(path: Path) -> bool:
    if not grouping.may_be_sensor(path):
        return False
    found = grouping.candidate(path, catalogue.guess, {})
    if not isinstance(found.guess, Guess):
        return False
    # A table of scores can pass for three axes too, but has neither a placement nor a rate.
    return bool(found.placement or found.guess.rate_hz or path.suffix.lower() not in _TABLES)
