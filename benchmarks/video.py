"""Stepping and playback in 1080p H.264 with a long GOP: `python -m benchmarks.video`."""

import queue
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import cv2
import numpy as np
from rich.console import Console
from rich.table import Table

from benchmarks.support.clips import number_in, numbered_picture, write_clip
from core.video.feed import FrameFeed
from core.video.index import FrameIndex, read_index
from core.video.picture import Picture, Size

SIZE = (1920, 1080)
PANE = (960, 540)
RATE_HZ = 30
GOP = 120
FRAMES = 2 * GOP
PLAY_S = 4.0  # well beyond what is read ahead during the pause
TICK_S = 1 / 60
# OpenCV's steps cost the same in any order, so every 23rd stands for them all.
OPENCV_EVERY = 23


def write_film(path: Path) -> None:
    """Numbered frames over a panning texture, which gives the codec a camera's bit rate."""
    noise = np.random.default_rng(0).integers(0, 40, (400, 800, 3), dtype=np.uint8)
    texture = cv2.resize(noise, (SIZE[0] + FRAMES * 2, SIZE[1]), interpolation=cv2.INTER_CUBIC)

    def draw(number: int, size: Size) -> Picture:
        shift = number * 3 // 2
        return cv2.add(numbered_picture(number, size), texture[:, shift : shift + size[0]])

    x264 = f"keyint={GOP}:scenecut=0:bframes=2:b-adapt=0"
    options = {"preset": "superfast", "b": "12M", "x264-params": x264}
    write_clip(path, FRAMES, size=SIZE, rate=RATE_HZ, options=options, draw=draw)


def feed_steps_ms(
    path: Path, index: FrameIndex, direction: int, size: Size | None, every_s: float
) -> list[float]:
    """From request to picture, for a walk through the whole clip from a cold start."""
    shown: queue.Queue[object] = queue.Queue()
    waits = []
    with closing(FrameFeed(path, index, lambda _, p: shown.put(number_in(p)), shown.put)) as feed:
        for frame in range(FRAMES)[::direction]:
            start = time.perf_counter()
            feed.request(frame, direction, size)
            if (got := shown.get()) != frame:
                raise SystemExit(f"Asked for frame {frame}, got {got}")
            waits.append(time.perf_counter() - start)
            time.sleep(max(every_s - waits[-1], 0))
    return [wait * 1000 for wait in waits]


def opencv_steps_ms(path: Path) -> list[float]:
    capture = cv2.VideoCapture(str(path))
    waits = []
    for frame in range(FRAMES - 1, -1, -OPENCV_EVERY):
        start = time.perf_counter()
        capture.set(cv2.CAP_PROP_POS_FRAMES, frame)
        capture.read()
        waits.append((time.perf_counter() - start) * 1000)
    capture.release()
    return waits


def play(path: Path, index: FrameIndex, cameras: int, speed: float) -> list[str]:
    """Follow the wall clock as a window would, after a short pause on the first frame."""
    play_s = min(PLAY_S, (FRAMES - 1) / RATE_HZ / abs(speed))
    first = 0 if speed > 0 else FRAMES - 1
    shown: list[list[int]] = [[] for _ in range(cameras)]
    behind, late_s = [], []
    with ExitStack() as stack:
        feeds = [
            FrameFeed(path, index, lambda frame, _, seen=seen: seen.append(frame), print)
            for seen in shown
        ]
        for feed in feeds:
            stack.callback(feed.close)
            feed.request(first, 0, PANE)
        while not all(shown):
            time.sleep(TICK_S)
        time.sleep(0.5)
        start, cursor = time.perf_counter(), first
        while (elapsed_s := time.perf_counter() - start) < play_s:
            behind += [abs(cursor - seen[-1]) for seen in shown]
            cursor = first + int(elapsed_s * speed * RATE_HZ)
            for feed in feeds:
                feed.request(cursor, 1 if speed > 0 else -1, PANE)
            time.sleep(TICK_S)
            late_s.append(time.perf_counter() - start - elapsed_s - TICK_S)
    wanted_hz = min(abs(speed) * RATE_HZ, len(late_s) / play_s)
    held_hz = min(len(set(seen)) - 1 for seen in shown) / play_s
    figures = (wanted_hz, held_hz, np.mean(behind), np.percentile(late_s, 99) * 1000)
    return [str(cameras), f"{speed:g}×", *(f"{figure:.1f}" for figure in figures)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "film.mp4"
        write_film(path)
        index = read_index(path)
        megabits = path.stat().st_size * 8 / 1e6 / (FRAMES / RATE_HZ)
        title = f"1080p H.264, {megabits:.0f} Mbit/s, {FRAMES} frames, key frame every {GOP}"

        steps = Table("One step", "Mean ms", "Median ms", "Worst ms", "OpenCV ÷ this", title=title)
        opencv = opencv_steps_ms(path)
        for name, waits in {
            "Back, OpenCV seek, full size": opencv,
            "Back, no pause, full size": feed_steps_ms(path, index, -1, None, 0),
            "Back, 30 a second, 960 × 540": feed_steps_ms(path, index, -1, PANE, 1 / 30),
            "Forward, no pause, 960 × 540": feed_steps_ms(path, index, 1, PANE, 0),
        }.items():
            mean = np.mean(waits)
            figures = (mean, np.median(waits), max(waits), np.mean(opencv) / mean)
            steps.add_row(name, *(f"{figure:.1f}" for figure in figures))

        playback = Table(
            *("Cameras", "Speed", "Asked fps", "Shown fps", "Frames behind", "Caller late, ms"),
            title="Playback at 960 × 540: slowest camera, mean lag, P99 of the caller's delay",
        )
        for cameras in (1, 4):
            for speed in (1, -1, 4):
                playback.add_row(*play(path, index, cameras, speed))
    Console(width=100).print(steps, playback)


if __name__ == "__main__":
    main()
