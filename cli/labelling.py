"""Proposing labels, and taking them in and out."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from cli.options import Json, ReviewPath, Tracks, opened_review, pairs
from cli.terminal import progress_bar, say, show_facts, show_table
from core.base.errors import ReachmarkError

DateOrder = Annotated[
    str | None, Option(metavar="dmy|mdy|ymd", help="Where the Recording's dates do not settle it.")
]


def detect(
    review: ReviewPath,
    only: Annotated[
        str | None,
        Option(
            metavar="NAME,...",
            help="Of fault, walking, sleep, calibration, posture, arm, p2p, reach and hold.",
        ),
    ] = None,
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
    format: Annotated[str, Option(metavar="tsv|eaf|boris|audacity", help="eaf is ELAN's.")] = "tsv",
    out: Annotated[Path | None, Option(metavar="FILE", help="Write them there instead.")] = None,
    camera: Annotated[int | None, Option(metavar="N", help="Time .eaf or BORIS by it.")] = None,
) -> None:
    """Print the labels that are not rejected."""
    with opened_review(review) as opened:
        if out:
            opened.write_labels(out, track or None, format, camera=camera)
        else:
            sys.stdout.write(opened.labels_as_text(track or None, format, camera=camera))


def import_labels(
    review: ReviewPath,
    file: Annotated[Path, Argument(metavar="FILE", help="Its format is recognised.")],
    track: Annotated[
        str | None, Option("--track", metavar="TRACK", help="For every tier not mapped.")
    ] = None,
    rater: Annotated[str | None, Option(metavar="NAME", help="For labels with none.")] = None,
    observation: Annotated[str | None, Option(metavar="NAME", help="Of a BORIS file.")] = None,
    mapped: Annotated[
        list[str] | None,
        Option("--map", metavar="TIER=TRACK", help="Where a tier goes. May be repeated."),
    ] = None,
    skip: Annotated[
        list[str] | None, Option(metavar="TIER", help="Leave it out. May be repeated.")
    ] = None,
    camera: Annotated[int | None, Option(metavar="N", help="Times are this camera's.")] = None,
    sensor_time: Annotated[bool, Option("--sensor-time", help="Times are the sensors'.")] = False,
    keep_points: Annotated[
        float | None, Option(metavar="S", help="Turn point events into labels this long.")
    ] = None,
    time_of_day: Annotated[bool, Option("--time-of-day", help="13:15:00 is by the clock.")] = False,
    elapsed: Annotated[bool, Option("--elapsed", help="13:15:00 is since the start.")] = False,
    date_order: DateOrder = None,
    preview: Annotated[bool, Option("--preview", help="Only print what would happen.")] = False,
) -> None:
    """Add the labels of a table, or of an ELAN, BORIS, Audacity or BIDS file, as one undo step."""
    if sensor_time and camera is not None:
        raise ReachmarkError("Times are a camera's or the sensors'. Give only one of the two.")
    if time_of_day and elapsed:
        raise ReachmarkError("Times are of the day or since the start. Give only one of the two.")
    choices: dict[str, Any] = {
        "observation": observation,
        "tiers": {**pairs(mapped, "--map", "Gait=walking"), **dict.fromkeys(skip or ())},
        "clock": "sensors" if sensor_time else camera,
        "points_s": keep_points,
        "times_of_day": time_of_day if time_of_day or elapsed else None,
        "date_order": date_order,
    }
    with opened_review(review, read_only=preview) as opened:
        if preview:
            show_table(opened.preview_import(file, track, rater, **choices))
        else:
            print(f"Imported labels: {opened.import_labels(file, track, rater, **choices)}")


def import_diary(
    review: Annotated[Path, Argument(metavar="REVIEW", help="A Review, or a Study's folder.")],
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="CSV or Excel. [a Study's default: diary.*]")
    ] = None,
    preview: Annotated[bool, Option("--preview", help="Only print what would happen.")] = False,
    take: Annotated[
        list[str] | None,
        Option(
            metavar="ENTRY=diary|detected", help="For an entry of the preview. May be repeated."
        ),
    ] = None,
    participant: Annotated[str | None, Option(metavar="NAME", help="Whose rows to take.")] = None,
    date_order: DateOrder = None,
    decimals: Annotated[
        str | None, Option(metavar="minutes|hours", help="Whether 22.5 is 22:50 or 22:30.")
    ] = None,
) -> None:
    """Add a diary's nights and naps as sleep, and its time not worn as faults, as one undo step."""
    answers: dict[str, Any] = {"date_order": date_order, "decimals": decimals}
    if review.is_dir():
        if take or participant:
            raise ReachmarkError("`--take` and `--participant` are for one Review, not a folder.")
        import reachmark

        with progress_bar() as listener:
            study = reachmark.Study(review, progress=listener)
            summary, *notes = study.import_diary(file, preview=preview, **answers)
        for note in notes:
            say(f"Warning: {note}")
        print(summary)
        return
    if file is None:
        raise ReachmarkError("Name the diary too: `reachmark import-diary REVIEW FILE`.")
    sides = pairs(take, "--take", "3=detected")
    if not all(map(str.isdecimal, sides)):
        raise ReachmarkError("`--take` needs the number of an entry, as in `--take 3=detected`.")
    answers |= {"participant": participant, "take": {int(n): side for n, side in sides.items()}}
    with opened_review(review, read_only=preview) as opened:
        if preview:
            show_table(opened.preview_diary(file, **answers))
        else:
            print(f"Imported labels: {opened.import_diary(file, **answers)}")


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


COMMANDS = (detect, learn, labels, import_labels, import_diary)
