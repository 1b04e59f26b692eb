"""Cameras and sync."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cli.options import CameraNumber, Json, PictureFile, ReviewPath, opened_review
from cli.terminal import progress_bar, show_facts


def frame(
    review: ReviewPath,
    out: PictureFile,
    at: Annotated[float, Option(metavar="S", help="The instant, in the Recording's time.")],
    camera: CameraNumber = 1,
) -> None:
    """Save the video frame that is on show at an instant, bare and upright."""
    from core.video.decoder import save_picture

    with opened_review(review) as opened:
        save_picture(opened.frame(at, camera), out)


def sync(
    review: ReviewPath,
    camera: CameraNumber = 1,
    sensor: Annotated[
        str | None, Option(metavar="PLACEMENT", help="Sync this sensor, not a camera.")
    ] = None,
    offset: Annotated[float | None, Option(metavar="S", help="Time of its first frame.")] = None,
    drift: Annotated[float | None, Option(metavar="PPM", help="How slow its clock is.")] = None,
    clip: Annotated[int | None, Option(metavar="N", help="Only this clip of the camera.")] = None,
    auto: Annotated[bool, Option("--auto", help="Find it from the motion.")] = False,
    move_labels: Annotated[
        bool, Option("--move-labels", help="Take along the labels made from that camera.")
    ] = False,
    by: Annotated[
        str | None, Option(metavar="WHAT", help="Find it by motion, sound or clap.")
    ] = None,
    box: Annotated[
        str | None,
        Option(metavar="L,T,R,B", help="Where the participant is, in fractions of the picture."),
    ] = None,
    to_camera: Annotated[
        int | None, Option(metavar="N", help="The camera whose sound to match.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show, set or find where a camera or a sensor lies in the Recording."""
    from core.signals.motion_curve import checked_box

    edges = None if box is None else checked_box(box.split(","))
    auto = auto or (by, box, to_camera) != (None, None, None)
    only_shows = offset is None and drift is None and not auto
    with opened_review(review, only_shows) as opened, progress_bar() as listener:
        facts = opened.sync(
            camera,
            sensor=sensor,
            clip=clip,
            offset_s=offset,
            drift_ppm=drift,
            auto=auto,
            move_labels=move_labels,
            by=("motion" if to_camera is None else "sound") if by is None else by,
            box=edges,
            to_camera=to_camera,
            progress=listener,
        )
    candidates = [] if as_json else facts.pop("candidates", [])
    show_facts(facts, as_json)
    for number, candidate in enumerate(candidates, 1):
        print(f"candidate {number}: --offset {candidate['offset_s']} (fit {candidate['fit']:.2f})")


def add_video(
    review: ReviewPath,
    file: Annotated[Path, Argument(metavar="FILE", help="A video.")],
    camera: Annotated[int | None, Option(metavar="N", help="Add a clip to this one.")] = None,
) -> None:
    """Add a video as a new camera, or as a further clip of one."""
    with opened_review(review, read_only=False) as opened:
        print(f"Camera {opened.add_video(file, camera=camera)}")


COMMANDS = (frame, sync, add_video)
