"""Curated datasets."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cli.options import (
    ReviewPath,
    opened_review,
)
from cli.terminal import progress_bar


def export(
    review: ReviewPath,
    folder: Annotated[Path, Argument(metavar="FOLDER", help="New or empty.")],
    format: Annotated[str, Option(metavar="parquet|csv")] = "parquet",
    faulty: Annotated[str, Option(metavar="flag|cut", help="Flag it, or cut it out.")] = "flag",
) -> None:
    """Write a curated dataset: signals, labels, movements, metrics and a manifest."""
    with opened_review(review) as opened, progress_bar() as listener:
        opened.export(folder, format, faulty=faulty, progress=listener)
    print(folder)


COMMANDS = (export,)
