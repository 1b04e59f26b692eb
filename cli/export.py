"""Curated datasets."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cli.options import AcceptedMovements, AcceptedOnly, From, ReviewPath, To, Tracks, opened_review
from cli.terminal import progress_bar, say_doubts
from core.base.errors import ReachmarkError

REGION = "CAMERA:L,T,R,B"
Sensors = Annotated[
    list[str] | None,
    Option("--sensor", metavar="PLACEMENT", help="Only this one. May be repeated."),
]
Epoch = Annotated[int, Option(metavar="S", help="Counts, ENMO and GMAC per S seconds; 0 for none.")]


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
    epoch: Epoch = 1,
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


COMMANDS = (export,)
