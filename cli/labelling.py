"""Proposing labels, and taking them in and out."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cli.options import (
    Json,
    ReviewPath,
    Tracks,
    opened_review,
)
from cli.terminal import progress_bar, show_facts


def detect(
    review: ReviewPath,
    only: Annotated[str | None, Option(metavar="walking,sleep,p2p,reach,fault")] = None,
) -> None:
    """Propose labels. Only untouched proposals are replaced."""
    names = None if only is None else [name.strip() for name in only.split(",")]
    with opened_review(review, read_only=False) as opened, progress_bar() as listener:
        counts = opened.detect(names, progress=listener)
    for track, count in counts.items():
        print(f"{track}\t{count}")


def labels(
    review: ReviewPath,
    track: Tracks = None,
    format: Annotated[str, Option(metavar="tsv")] = "tsv",
    out: Annotated[Path | None, Option(metavar="FILE")] = None,
) -> None:
    """Print the labels that are not rejected."""
    with opened_review(review) as opened:
        if out:
            opened.write_labels(out, track or None, format)
        else:
            sys.stdout.write(opened.labels_as_text(track or None, format))


def import_labels(
    review: ReviewPath,
    file: Annotated[Path, Argument(metavar="FILE")],
    track: Annotated[str | None, Option("--track", help="Put every label on this track.")] = None,
    rater: Annotated[str | None, Option(metavar="NAME", help="For labels with none.")] = None,
) -> None:
    """Add the labels of a table with start_s, end_s and track, as one undo step."""
    with opened_review(review, read_only=False) as opened:
        print(f"Imported labels: {opened.import_labels(file, track, rater)}")


def learn(
    review: ReviewPath,
    save: Annotated[Path | None, Option(metavar="MODEL.json", help="Save the model.")] = None,
    use: Annotated[Path | None, Option(metavar="MODEL.json", help="Use a saved one.")] = None,
    drop: Annotated[bool, Option("--drop", help="Reject the unlikely proposals.")] = False,
    as_json: Json = False,
) -> None:
    """Learn from the rater's decisions which proposals are wanted."""
    with opened_review(review, read_only=not drop) as opened, progress_bar() as listener:
        lessons = opened.learn(save=save, use=use, drop=drop, progress=listener)
    flat = {
        f"{kind}.{key}": value for kind, facts in lessons.items() for key, value in facts.items()
    }
    show_facts(lessons if as_json else flat, as_json)


COMMANDS = (detect, learn, labels, import_labels)
