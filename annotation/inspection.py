"""What one file holds, whatever kind it is."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from annotation.exchange.catalogue import read_labels
from core.errors import ReachmarkError
from core.progress import Progress
from core.readers import catalogue as readers
from core.readers.summary import summarise
from core.video.index import is_video, read_index

LARGEST_LABEL_FILE = 200 * 2**20


def inspect_file(path: Path, answers: Mapping[str, str], progress: Progress) -> dict[str, Any]:
    if is_video(path):
        return read_index(path, progress).summary()
    try:
        readers.guess(path, answers)
    except ReachmarkError as not_a_sensor:
        if not path.is_file() or path.stat().st_size > LARGEST_LABEL_FILE:
            raise
        try:
            return read_labels(path).summary()
        except ReachmarkError:
            raise not_a_sensor from None
    return dict(summarise(path, answers, progress))
