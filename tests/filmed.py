"""A forearm that turns now and then, and a film of it whose true start is known."""

import cv2
import numpy as np

from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import at_rest, quietly, review_of, times

FILM_STARTS_S = 31.237


def filmed_review(folder):
    """Gives the path of a Review in which the film wrongly starts at 0."""
    rng, (time_s, acc, gyr) = np.random.default_rng(3), at_rest(times(110))
    for number, middle_s in enumerate(np.cumsum(rng.uniform(0.6, 2.2, 90))):
        bell = np.exp(-0.5 * ((time_s - middle_s) / rng.uniform(0.08, 0.2)) ** 2)
        gyr[:, 2] += (-1) ** number * rng.uniform(50, 150) * bell
    yaw = np.radians(np.cumsum(gyr[:, 2]) - gyr[:, 2] / 2) / 50

    def draw(number, size):
        angle = np.interp(FILM_STARTS_S + number / 15, time_s, yaw)
        tip = round(16 * (80 + 44 * np.cos(angle))), round(16 * (48 + 44 * np.sin(angle)))
        picture = np.full((*size[::-1], 3), 40, np.uint8)
        return cv2.line(picture, (16 * 80, 16 * 48), tip, (220, 220, 220), 8, cv2.LINE_AA, 4)

    with review_of(folder, {"left_wrist": (time_s, acc, gyr)}) as review:
        write_clip(folder / "film.mp4", 900, rate=15, draw=draw, options={"preset": "ultrafast"})
        quietly(review.add_video, folder / "film.mp4")
        return review.path
