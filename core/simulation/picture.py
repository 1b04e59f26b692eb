"""The filmed scene as one camera sees it: a stick figure at a table."""

from collections.abc import Iterator
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from core.arrays import FloatArray
from core.placements import SIDES
from core.simulation import body
from core.simulation.actor import AFFECTED
from core.simulation.life import Filmed
from core.simulation.viewpoint import FOCAL_PX, HEIGHT, WIDTH, Viewpoint

Image = NDArray[np.uint8]
Colour = tuple[int, int, int]

SUBPIXEL_BITS = 4

WALL, FLOOR, RUG = (0x26, 0x2C, 0x36), (0x21, 0x26, 0x2F), (0x2A, 0x31, 0x3C)
FURNITURE, TABLE_TOP, MARK = (0x3A, 0x42, 0x50), (0x48, 0x52, 0x62), (0x8A, 0x93, 0xA3)
FIGURE, FAR_LEG = (0xAA, 0xB3, 0xC2), (0x86, 0x8F, 0x9E)
AFFECTED_ARM, OTHER_ARM = (0xE6, 0x9F, 0x00), (0x56, 0xB4, 0xE9)

# The room's origin is on the floor below the hips at work; x points across the table.
TABLE = np.array([(0.18, -0.55, 0.71), (0.92, -0.55, 0.71), (0.92, 0.55, 0.71), (0.18, 0.55, 0.71)])
SEAT = np.array([(-0.16, -0.19, 0.45), (0.2, -0.19, 0.45), (0.2, 0.19, 0.45), (-0.16, 0.19, 0.45)])


def pictures(filmed: Filmed, view: Viewpoint, times_s: FloatArray) -> Iterator[Image]:
    """An RGB picture for each time. The same array is drawn over for the next."""
    parts = {name: view.project(points) for name, points in _parts(filmed, times_s).items()}
    pixels = {name: _fixed(points) for name, points in parts.items()}
    depths = {name: points[..., 2].mean(axis=1).tolist() for name, points in parts.items()}
    table = _fixed(view.project(_furniture(TABLE, 0.035)))
    room = _room(view)
    image = room.copy()
    for frame in range(len(times_s)):
        at = {name: points[frame] for name, points in pixels.items()}
        depth = {name: values[frame] for name, values in depths.items()}
        px_per_m = FOCAL_PX / depth["chest"]
        np.copyto(image, room)
        _draw_furniture(image, at["chair"], FURNITURE, 0.03 * px_per_m)
        for side in SIDES:
            _stroke(image, at[f"{side}_leg"], _leg_colour(side, view), 0.062 * px_per_m)
        _stroke(image, at["waist"], FIGURE, 0.075 * px_per_m)
        _draw_furniture(image, table, TABLE_TOP, 0.035 * px_per_m)
        # Everything above the table top, from back to front.
        for name in sorted(("chest", "left_arm", "right_arm"), key=depth.__getitem__, reverse=True):
            if name == "chest":
                _stroke(image, at["chest"], FIGURE, 0.075 * px_per_m)
                _stroke(image, at["shoulders"], FIGURE, 0.055 * px_per_m)
                _disc(image, at["head"][0], FIGURE, 0.1 * px_per_m)
            else:
                colour = AFFECTED_ARM if name.startswith(AFFECTED) else OTHER_ARM
                _stroke(image, at[name], colour, 0.055 * px_per_m)
                _disc(image, at[name][-1], colour, 0.038 * px_per_m)
        yield image


def _parts(filmed: Filmed, times_s: FloatArray) -> dict[str, FloatArray]:
    """The points of each moving part in the room, as (frame, point, 3)."""
    motion = filmed.scene.motion
    base = body.base(motion, times_s)
    trunk = base.carrying(body.trunk(motion, times_s))
    waist, neck, head = (trunk.point(body.column(0, 0, up_m)) for up_m in (0.3, 0.52, 0.68))
    chains = {
        "waist": [trunk.origin, waist],
        "chest": [waist, neck],
        "head": [head],
        "shoulders": [trunk.point(body.shoulder(side)) for side in SIDES],
    }
    for side in SIDES:
        arm, _ = body.arm(motion, side, times_s)
        hand = arm.tip + 0.2 * (arm.tip - arm.joint)
        chains[f"{side}_arm"] = [base.point(point) for point in (arm.root, arm.joint, hand)]
        leg = body.leg(motion, side, times_s)
        toe = leg.tip + 0.13 * base.x - body.column(0, 0, 0.04)
        chains[f"{side}_leg"] = [trunk.origin, leg.root, leg.joint, leg.tip, toe]
    at_work = body.base(motion, np.array([filmed.scene.end_s]))
    on_floor = body.column(1, 1, 0)
    seat = motion["pelvis"].at(np.maximum(times_s, filmed.seated_s)) * on_floor
    chains["chair"] = [seat + at_work.direction(spot[:, None]) for spot in _furniture(SEAT, 0.03)]

    origin, axes = (at_work.origin * on_floor)[:, 0], np.hstack(at_work[1:])
    shape = (3, len(times_s))
    return {
        name: (np.stack([np.broadcast_to(point, shape).T for point in chain], 1) - origin) @ axes
        for name, chain in chains.items()
    }


def _furniture(top: FloatArray, thickness_m: float) -> FloatArray:
    """Four points each of the top, its underside, the legs' upper ends and their feet."""
    under = top - (0, 0, thickness_m)
    inset = under + 0.1 * (under.mean(axis=0) - under)
    return np.concatenate([top, under, inset, inset * (1, 1, 0)])


def _draw_furniture(image: Image, points: NDArray[Any], colour: Colour, leg_px: float) -> None:
    legs = list(np.stack([points[8:12], points[12:]], axis=1))
    cv2.polylines(image, legs, False, FURNITURE, round(leg_px), cv2.LINE_AA, SUBPIXEL_BITS)
    cv2.fillConvexPoly(image, cv2.convexHull(points[:8]), FURNITURE, cv2.LINE_AA, SUBPIXEL_BITS)
    cv2.fillConvexPoly(image, points[:4], colour, cv2.LINE_AA, SUBPIXEL_BITS)


def _room(view: Viewpoint) -> Image:
    image = np.full((HEIGHT, WIDTH, 3), WALL, np.uint8)
    beyond = np.multiply(view.eye, (-0.4, -0.4, 0))
    image[round(view.project(beyond)[1]) :] = FLOOR
    around = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    rug = np.stack([0.2 + 1.05 * np.cos(around), 0.9 * np.sin(around), 0 * around], axis=1)
    cv2.fillConvexPoly(image, _fixed(view.project(rug)), RUG, cv2.LINE_AA, SUBPIXEL_BITS)
    corner = (14, HEIGHT - 14)
    cv2.putText(image, "SIMULATED", corner, cv2.FONT_HERSHEY_SIMPLEX, 0.45, MARK, 1, cv2.LINE_AA)
    return image


def _leg_colour(side: str, view: Viewpoint) -> Colour:
    return FIGURE if body.LEFTWARD[side] * view.eye[1] > 0 else FAR_LEG


def _fixed(points: FloatArray) -> NDArray[np.int32]:
    """Pixel positions in the fixed point in which OpenCV draws between pixels."""
    return np.rint(points[..., :2] * (1 << SUBPIXEL_BITS)).astype(np.int32)


def _stroke(image: Image, points: NDArray[Any], colour: Colour, width_px: float) -> None:
    cv2.polylines(image, [points], False, colour, round(width_px), cv2.LINE_AA, SUBPIXEL_BITS)


def _disc(image: Image, centre: NDArray[Any], colour: Colour, radius_px: float) -> None:
    radius = round(radius_px * (1 << SUBPIXEL_BITS))
    cv2.circle(image, centre.tolist(), radius, colour, cv2.FILLED, cv2.LINE_AA, SUBPIXEL_BITS)
