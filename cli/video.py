"""Cameras and sync."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cli.options import (
    CameraNumber,
    Json,
    ReviewPath,
    opened_review,
)
from cli.terminal import show_facts


def frame(
    review: ReviewPath,
    out: Annotated[Path, Argument(metavar="OUT.png")],
    at: Annotated[float, Option(metavar="S")],
    camera: CameraNumber = 1,
) -> None:
    """Save the video frame that is on show at an instant, bare and upright."""
    from core.video.decoder import save_picture

    with opened_review(review) as opened:
        save_picture(opened.frame(at, camera), out)


def sync(
    review: ReviewPath,
    camera: CameraNumber = 1,
    sensor: Annotated[str | None, Option(metavar="PLACEMENT", help="Not a camera.")] = None,
    offset: Annotated[float | None, Option(metavar="S", help="Time of its first frame.")] = None,
    as_json: Json = False,
) -> None:
    """Show or set where a camera or a sensor lies in the Recording."""
    with opened_review(review, read_only=offset is None) as opened:
        if sensor:
            show_facts(opened.sync_sensor(sensor, offset_s=offset), as_json)
        else:
            show_facts(opened.sync(camera, offset_s=offset), as_json)


def add_video(review: ReviewPath, file: Annotated[Path, Argument(metavar="FILE")]) -> None:
    """Add a video as a new camera."""
    with opened_review(review, read_only=False) as opened:
        print(f"Camera {opened.add_video(file)}")


COMMANDS = (frame, sync, add_video)
