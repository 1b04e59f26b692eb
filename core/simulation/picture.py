"""The filmed scene as one camera sees it: a stick figure at a table."""

from collections.abc import Iterator
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from core.base.arrays import FloatArray
from core.base.placements import SIDES, other_side
from core.simulation import body
from core.simulation.actor import AFFECTED
from core.simulation.life import FilmedScene
from core.simulation.viewpoint import FOCAL_PX, HEIGHT, WIDTH, PinholeCamera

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


def pictures(filmed: FilmedScene, view: PinholeCamera, times_s: FloatArray) -> Iterator[Image]:
    """An RGB picture for each time. The same array is drawn over for the next."""
    parts = {name: view.project(points) for name, points in _parts(filmed, times_s).items()}
    pixels = {name: _fixed(points) for name, points in parts.items()}
    depths = {name: points[..., 2].mean(axis=1).tolist() for name, points in parts.items()}
    table = view.project(_furniture(TABLE, 0.035))
    top, legs = _fixed(table[:8]), _fixed(table[8:]).reshape(4, 2, 2)
    leg_px = 0.035 * FOCAL_PX / table[:, 2].mean()
    behind = table[8::2, 2] > table[:, 2].mean()
    room = _room(view)
    _stroke(room, legs[behind], FURNITURE, leg_px)
    near = "left" if view.eye[1] > 0 else "right"
    image = room.copy()
    for frame in range(len(times_s)):
        at = {name: points[frame] for name, points in pixels.items()}
        depth = {name: values[frame] for name, values in depths.items()}
        px_per_m = FOCAL_PX / depth["chest"]
        np.copyto(image, room)
        _stroke(image, at["chair"][8:].reshape(4, 2, 2), FURNITURE, 0.8 * leg_px)
        _slab(image, at["chair"][:8], FURNITURE)
        for side, colour in ((other_side(near), FAR_LEG), (near, FIGURE)):
            _stroke(image, at[f"{side}_leg"], colour, 0.062 * px_per_m)
        _stroke(image, at["waist"], FIGURE, 0.075 * px_per_m)
        _stroke(image, legs[~behind], FURNITURE, leg_px)
        _slab(image, top, TABLE_TOP)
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


def _parts(filmed: FilmedScene, times_s: FloatArray) -> dict[str, FloatArray]:
    """The points of each moving part in the room, as (frame, point, 3)."""
    motion = filmed.scene.motion
    base = body.base(motion, times_s)
    trunk = base.carrying(body.trunk(motion, times_s))
    waist, neck, head = (trunk.point(body.column(0, 0, up_m)) for up_m in (0.3, 0.5, 0.66))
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
    """The four corners of the top, those of its underside, then both ends of each leg."""
    under = top - (0, 0, thickness_m)
    inset = under + 0.1 * (under.mean(axis=0) - under)
    return np.concatenate([top, under, np.hstack([inset, inset * (1, 1, 0)]).reshape(8, 3)])


def _slab(image: Image, points: NDArray[Any], colour: Colour) -> None:
    cv2.fillConvexPoly(image, cv2.convexHull(points), FURNITURE, cv2.LINE_AA, SUBPIXEL_BITS)
    cv2.fillConvexPoly(image, points[:4], colour, cv2.LINE_AA, SUBPIXEL_BITS)


def _room(view: PinholeCamera) -> Image:
    image = np.full((HEIGHT, WIDTH, 3), WALL, np.uint8)
    beyond = np.multiply(view.eye, (-0.5, -0.5, 0))
    image[round(view.project(beyond)[1]) :] = FLOOR
    around = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    rug = np.stack([0.2 + 1.05 * np.cos(around), 0.9 * np.sin(around), 0 * around], axis=1)
    cv2.fillConvexPoly(image, _fixed(view.project(rug)), RUG, cv2.LINE_AA, SUBPIXEL_BITS)
    corner = (14, HEIGHT - 14)
    cv2.putText(image, "SIMULATED", corner, cv2.FONT_HERSHEY_SIMPLEX, 0.45, MARK, 1, cv2.LINE_AA)
    return image


def _fixed(points: FloatArray) -> NDArray[np.int32]:
    """Pixel positions in the fixed point in which OpenCV draws between pixels."""
    return np.rint(points[..., :2] * (1 << SUBPIXEL_BITS)).astype(np.int32)


def _stroke(image: Image, points: NDArray[Any], colour: Colour, width_px: float) -> None:
    """One line through points (n, 2), or several through (lines, n, 2)."""
    lines = list(points) if points.ndim == 3 else [points]
    cv2.polylines(image, lines, False, colour, round(width_px), cv2.LINE_AA, SUBPIXEL_BITS)


def _disc(image: Image, centre: NDArray[Any], colour: Colour, radius_px: float) -> None:
    radius = round(radius_px * (1 << SUBPIXEL_BITS))
    cv2.circle(image, centre.tolist(), radius, colour, cv2.FILLED, cv2.LINE_AA, SUBPIXEL_BITS)
