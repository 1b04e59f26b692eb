"""Every label format."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from annotation.exchange import table
from annotation.exchange.interface import LabelFile
from annotation.labels import Label
from core.errors import ReachmarkError

WRITERS: dict[str, Callable[[Iterable[Label]], Iterator[str]]] = {"tsv": table.write}


def read_labels(path: Path) -> LabelFile:
    return table.read(path)


def label_lines(labels: Iterable[Label], format: str) -> Iterator[str]:
    if format not in WRITERS:
        raise ReachmarkError(
            f"This version cannot write labels as `{format}`. Use: {', '.join(WRITERS)}."
        )
    return WRITERS[format](labels)
