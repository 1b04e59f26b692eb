"""Two cameras that film the same scene, each from its own place, start and frame rate."""

from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base.progress import Progress
from core.simulation.life import FilmedScene
from core.simulation.viewpoint import HEIGHT, WIDTH, PinholeCamera

# One thread, so that the bytes do not depend on the number of cores.
ENCODER = {"preset": "ultrafast", "qp": "22", "g": "50", "threads": "1"}
BT_601 = 6  # FFmpeg's number for the colour matrix of OpenCV's conversion


class CameraSetup(NamedTuple):
    name: str
    view: PinholeCamera
    rate_hz: Fraction
    early_s: float  # how long before the video stretch it is switched on


SETUPS = (
    CameraSetup("Side", PinholeCamera((0.9, 5.0, 1.9), (0.15, 0, 0.88)), Fraction(25), 0.0),
    CameraSetup(
        "Front", PinholeCamera((4.7, -1.9, 2.1), (0.15, -0.2, 0.88)), Fraction(15000, 1001), 1.37
    ),
)


def film(filmed: FilmedScene, setup: CameraSetup, path: Path, progress: Progress) -> None:
    import av
    import cv2

    from core.simulation.picture import pictures

    start_s, end_s = filmed.span_s[0] - setup.early_s, filmed.span_s[1]
    times_s = np.arange(start_s, end_s, float(1 / setup.rate_hz))
    # Python opens the file: FFmpeg would take a colon in its name for a protocol.
    with path.open("wb") as file, av.open(file, "w", format="mp4") as container:
        stream = container.add_stream("h264", setup.rate_hz, ENCODER)
        encoder = stream.codec_context
        encoder.width, encoder.height, encoder.pix_fmt = WIDTH, HEIGHT, "yuv420p"
        encoder.colorspace = BT_601
        for number, picture in enumerate(pictures(filmed, setup.view, times_s)):
            progress.check()
            planes = np.asarray(cv2.cvtColor(picture, cv2.COLOR_RGB2YUV_I420), np.uint8)
            frame = av.VideoFrame.from_numpy_buffer(planes, format="yuv420p")
            frame.pts = number
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
