"""Curated datasets."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from cli.options import (
    AcceptedMovements,
    AcceptedOnly,
    From,
    ReviewPath,
    To,
    Tracks,
    Workers,
    opened_review,
)
from cli.study import Folder, Scores
from cli.terminal import progress_bar, say_doubts
from core.base.errors import ReachmarkError

REGION = "CAMERA:L,T,R,B"
Sensors = Annotated[
    list[str] | None,
    Option("--sensor", metavar="PLACEMENT", help="Only this one. May be repeated."),
]
_EPOCH_HELP = "Counts, ENMO and GMAC for every S seconds; 0 for none."


def export(
    review: ReviewPath,
    folder: Annotated[Path, Argument(metavar="FOLDER", help="New or empty.")],
    format: Annotated[
        str, Option(metavar="parquet|csv|mat|bids", help="mat is MATLAB's.")
    ] = "parquet",
    faulty: Annotated[str, Option(metavar="flag|blank|cut", help="For faulty time.")] = "flag",
    sensors: Sensors = None,
    tracks: Tracks = None,
    from_s: From = None,
    to_s: To = None,
    accepted_movements: AcceptedMovements = False,
    accepted_only: AcceptedOnly = False,
    label_columns: Annotated[
        bool, Option("--label-columns", help="Each track's label on every sample.")
    ] = False,
    window: Annotated[float | None, Option(metavar="S", help="List windows this long.")] = None,
    step: Annotated[float | None, Option(metavar="S", help="From one window to the next.")] = None,
    clips: Annotated[bool, Option("--clips", help="A video clip for each label.")] = False,
    crop: Annotated[
        list[str] | None,
        Option(metavar=REGION, help="Keep this part of the clips, in fractions of the picture."),
    ] = None,
    blur: Annotated[
        list[str] | None,
        Option(metavar=REGION, help="Blur this part, such as 1:0.3,0,0.7,0.4. May be repeated."),
    ] = None,
    clip_sound: Annotated[bool, Option("--clip-sound", help="Keep the clips' sound.")] = False,
    anonymous: Annotated[
        bool, Option("--anonymous", help="Remove dates, names, paths and free text.")
    ] = False,
    epoch: Annotated[int, Option(metavar="S", help=_EPOCH_HELP)] = 1,
    preview: Annotated[bool, Option("--preview", help="Only say what would be written.")] = False,
) -> None:
    """Write a curated dataset: signals, labels, movements, metrics, a README and checksums."""
    from annotation.export.options import ExportChoices
    from annotation.export.preview import size_text

    choices = ExportChoices(
        faulty=faulty,
        sensors=sensors or None,
        tracks=tracks or None,
        from_s=from_s,
        to_s=to_s,
        accepted_movements=accepted_movements,
        accepted_only=accepted_only,
        label_columns=label_columns,
        window_s=window,
        step_s=step,
        clips=clips,
        crop=_crops(crop),
        blur=_regions("--blur", blur),
        clip_sound=clip_sound,
        anonymous=anonymous,
        epoch_s=epoch,
    )
    with opened_review(review) as opened:
        if preview:
            foreseen = opened.export_preview(format, **choices)
            for name, rows, about_bytes in foreseen.files:
                counted = "" if rows is None else f"{rows:,} rows"
                print(f"{size_text(about_bytes):>8} {counted:>16}  {name}")
            print(foreseen.headline, *foreseen.notes, sep="\n")
            return
        with progress_bar() as listener:
            opened.export(folder, format, progress=listener, **choices)
        say_doubts(opened.status())
    print(folder)


def _text(metavar: str, help: str, *flags: str) -> Any:
    return Option(*flags, metavar=metavar, help=help, show_default=False)


def publish(
    folder: Folder,
    out: Annotated[Path, Argument(metavar="OUT", help="A new or empty folder.")],
    scores: Scores = None,
    format: Annotated[str | None, _text("parquet|csv|bids", "At first, parquet.")] = None,
    title: Annotated[str | None, _text("TEXT", "What the dataset is called.")] = None,
    author: Annotated[list[str] | None, _text("NAME", "May be repeated.")] = None,
    licence: Annotated[
        str | None, _text("NAME", "Such as CC-BY-4.0, or your terms.", "--licence", "--license")
    ] = None,
    citation: Annotated[str | None, _text("TEXT", "The paper or DOI to cite.")] = None,
    signals: Annotated[
        bool | None, Option("--signals/--no-signals", help="With the samples, or without.")
    ] = None,
    epoch: Annotated[int | None, _text("S", _EPOCH_HELP)] = None,
    split: Annotated[str | None, _text("70/15/15", "Training, validation and test.")] = None,
    seed: Annotated[int | None, _text("N", "For the draw of the splits.")] = None,
    balance_by: Annotated[str | None, _text("COLUMN", "At first, the group.")] = None,
    keep_column: Annotated[
        list[str] | None, _text("COLUMN", "Of the scores, though it looks like names or dates.")
    ] = None,
    drop_column: Annotated[
        list[str] | None, _text("COLUMN", "Of the scores, to leave out.")
    ] = None,
    key: Annotated[Path | None, _text("FILE", "At first, FOLDER/pseudonym-key.csv.")] = None,
    accepted_movements: AcceptedMovements = False,
    accepted_only: AcceptedOnly = False,
    workers: Workers = None,
    preview: Annotated[bool, Option("--preview", help="Only say what would be kept.")] = False,
) -> None:
    """Write a Study as one dataset to share, with pseudonyms and shifted dates.

    The Study remembers the choices from --format to --key for the next time.
    """
    import reachmark
    from annotation.study.files import find_scores

    with progress_bar() as listener:
        study = reachmark.Study(
            folder,
            scores or find_scores(folder),
            accepted_movements=accepted_movements,
            accepted_only=accepted_only,
            workers=workers,
            progress=listener,
        )
        done = study.publish(
            out,
            format,
            title=title,
            authors=author or None,
            licence=licence,
            citation=citation,
            signals=signals,
            epoch_s=epoch,
            split=split,
            seed=seed,
            balance_by=balance_by,
            keep_columns=keep_column or None,
            drop_columns=drop_column or None,
            key=key,
            preview=preview,
        )
    print(done.headline, *done.notes, sep="\n")
    if kept := done.kept_lines():
        print("This text stays. Check that it names nobody:", *kept, sep="\n  ")
    if not preview:
        print(f"Key, to keep and never share: {done.key}", f"Dataset: {out}", sep="\n")


def _regions(flag: str, texts: list[str] | None) -> dict[int, list[list[float]]]:
    regions: dict[int, list[list[float]]] = {}
    for text in texts or ():
        camera, _, edges = text.partition(":")
        try:
            regions.setdefault(int(camera), []).append([float(x) for x in edges.split(",")])
        except ValueError:
            raise ReachmarkError(
                f"`{flag} {text}` is not a camera's number and a region's left, top, right and "
                f"bottom. The top half of camera 1 is `{flag} 1:0,0,1,0.5`."
            ) from None
    return regions


def _crops(texts: list[str] | None) -> dict[int, list[float]]:
    regions = _regions("--crop", texts)
    if twice := [camera for camera, boxes in regions.items() if len(boxes) > 1]:
        raise ReachmarkError(f"Camera {twice[0]} is cropped twice. Give one `--crop` for it.")
    return {camera: boxes[0] for camera, boxes in regions.items()}


COMMANDS = (export, publish)
