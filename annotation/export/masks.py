"""A user's crops and blurred regions, checked and put in words."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from core.base.boxes import WHOLE, Box
from core.base.errors import ReachmarkError
from core.video.masking import Mask

Edges = Iterable[float]  # left, top, right, bottom
Masks = tuple[tuple[int, Mask], ...]  # each with its camera's number
SMALLEST_SIDE = 0.01


def masks_of(
    crop: Mapping[int, Edges] | None, blur: Mapping[int, Edges | Iterable[Edges]] | None
) -> Masks:
    """Convert what a script gives. Whatever is not understood is refused, never passed over."""
    crop, blur = _by_camera("crop", crop), _by_camera("blur", blur)
    return tuple(
        (
            int(number),
            Mask(
                _box(crop[number], number) if number in crop else WHOLE,
                _boxes(blur[number], number) if number in blur else (),
            ),
        )
        for number in sorted({*crop, *blur})
    )


def in_words(mask: Mask) -> str:
    """Say what is done to a camera's picture, as the rest of a sentence about it."""
    done = [f"is cropped to {_text(mask.crop)}"] if mask.crop != WHOLE else []
    if mask.blurred:
        done.append(f"is blurred in {' and in '.join(map(_text, mask.blurred))}")
    if not done:
        return "is neither cropped nor blurred"
    return ", and ".join(done) + ("" if mask.blurred else ", and is not blurred")


def _text(box: Box) -> str:
    left, top, right, bottom = (f"{100 * edge:.4g}" for edge in box)
    return f"{left}–{right} % across, {top}–{bottom} % down"


def _by_camera(option: str, given: object) -> Mapping[int, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(n, numbers.Integral) for n in given):
        raise ReachmarkError(
            f"`{option}` needs the number of each camera, as in `{{1: (0.3, 0, 0.7, 0.4)}}`."
        )
    return given


def _boxes(given: Any, camera: int) -> tuple[Box, ...]:
    """Read one box, or several."""
    parts = list(given) if isinstance(given, Iterable) else []
    if parts and all(isinstance(p, Iterable) and not isinstance(p, str) for p in parts):
        return tuple(_box(part, camera) for part in parts)
    return (_box(parts, camera),)


def _box(edges: Any, camera: int) -> Box:
    try:
        box = Box(*map(float, edges))
    except (TypeError, ValueError):
        box = None
    if box is None or isinstance(edges, str) or not all(0 <= edge <= 1 for edge in box):
        raise ReachmarkError(
            f"A region of camera {camera} is not four numbers from 0 to 1. Give its left, top, "
            "right and bottom as fractions of the picture: the top half is 0,0,1,0.5."
        )
    if round(min(box.right - box.left, box.bottom - box.top), 9) < SMALLEST_SIDE:
        raise ReachmarkError(
            f"A region of camera {camera} is under 1 % of the picture's width or height. Give "
            "its edges in the order left, top, right, bottom."
        )
    return box
