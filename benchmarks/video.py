"""Stepping and playback in 1080p H.264 and a phone's 4K HEVC: `python -m benchmarks.video`.

Each is measured from the source alone, and with its working copy. `--folder` keeps the generated
films for the next run.
"""

import argparse
import queue
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from rich.console import Console
from rich.table import Table

from annotation.live.copying import Copier
from benchmarks.support.clips import number_in, numbered_picture, write_clip
from core.base.scratch import measure
from core.video.feed import FrameFeed
from core.video.index import FrameIndex, read_index
from core.video.picture import Picture, Size
from core.video.quick_feed import QuickFeed
from core.video.working_copy import WorkingCopy

PANE = (940, 530)  # not the copy's own size, which would need no scaling
RATE_HZ = 30
FRAMES = 240
PLAY_S = 4.0  # well beyond what is read ahead during the pause
TICK_S = 1 / 60
# OpenCV's steps cost the same in any order, so every 23rd stands for them all.
OPENCV_EVERY = 23


class Kind(NamedTuple):
    title: str
    size: Size
    cameras: int
    encoding: dict


_X264 = "keyint=120:scenecut=0:bframes=2:b-adapt=0"
_HLG = "colorprim=bt2020:transfer=arib-std-b67:colormatrix=bt2020nc"
_X265 = f"keyint=60:scenecut=0:log-level=none:{_HLG}"
KINDS = {
    "1080p": Kind(
        "1080p H.264, key frame every 120",
        (1920, 1080),
        4,
        {"options": {"preset": "superfast", "b": "12M", "x264-params": _X264}},
    ),
    "4k": Kind(
        "4K HEVC, 10-bit HLG, key frame every 60",
        (3840, 2160),
        1,
        {
            "codec": "libx265",
            "layout": "yuv420p10le",
            "options": {"preset": "ultrafast", "b": "25M", "x265-params": _X265},
        },
    ),
}


class Film(NamedTuple):
    path: Path
    index: FrameIndex
    copy: WorkingCopy | None = None

    def feed(self, deliver: Callable[[int, Picture], None], failed: Callable[[str], None]):
        if self.copy:
            return QuickFeed(self.path, self.copy, deliver, failed)
        return FrameFeed(self.path, self.index, deliver, failed)


def write_film(path: Path, kind: Kind, frames: int = FRAMES) -> None:
    """Numbered frames over a panning texture, which gives the codec a camera's bit rate."""
    noise = np.random.default_rng(0).integers(0, 40, (400, 800, 3), dtype=np.uint8)
    width, height = kind.size
    texture = cv2.resize(noise, (width + frames * 2, height), interpolation=cv2.INTER_CUBIC)

    def draw(number: int, size: Size) -> Picture:
        shift = number * 3 // 2
        return cv2.add(numbered_picture(number, size), texture[:, shift : shift + size[0]])

    write_clip(path, frames, size=kind.size, rate=RATE_HZ, draw=draw, **kind.encoding)


def make_copy(film: Film, cache: Path) -> tuple[Film, str]:
    """Copy a film as the window does. Also returns a sentence on what that took."""
    copy, done = WorkingCopy(cache / "video_copies" / ("0" * 32), film.index), threading.Event()
    start, film_s = time.perf_counter(), FRAMES / RATE_HZ
    with closing(Copier(lambda s: done.set() if s.share == 1 or s.is_stopped else None)) as copier:
        copier.aim({copy: (film.path, 0)})
        done.wait()
    if copier.state.is_stopped:
        raise SystemExit(f"There is no room for a working copy in {cache}")
    return film._replace(copy=copy), (
        f"The copy took {(time.perf_counter() - start) / film_s:.1f} times the film's length, and "
        f"{measure(copy.folder)[0] / film_s * 3600 / 1e9:.1f} GB an hour."
    )


def feed_steps_ms(film: Film, size: Size | None, every_s: float) -> list[float]:
    """From request to the first picture of that frame, for a walk back from a cold start."""
    shown: queue.Queue[object] = queue.Queue()
    waits = []
    with closing(film.feed(lambda _, picture: shown.put(number_in(picture)), shown.put)) as feed:
        for frame in reversed(range(FRAMES)):
            start = time.perf_counter()
            feed.request(frame, -1, size)
            while (got := shown.get()) != frame:
                if got != frame + 1:  # which is the step before, sharpened
                    raise SystemExit(f"Asked for frame {frame}, got {got}")
            waits.append(time.perf_counter() - start)
            time.sleep(max(every_s - waits[-1], 0))
    return [wait * 1000 for wait in waits]


def sharpening_ms(film: Film) -> list[float]:
    """From a jump to the picture at the source's full size."""
    sharp: queue.Queue[int] = queue.Queue()

    def deliver(frame: int, picture: Picture) -> None:
        if picture.shape[1] == film.index.width:
            sharp.put(frame)

    waits = []
    for frame in range(FRAMES - 1, -1, -2 * OPENCV_EVERY):
        with closing(film.feed(deliver, print)) as feed:
            start = time.perf_counter()
            feed.request(frame)
            while sharp.get() != frame:
                pass
            waits.append((time.perf_counter() - start) * 1000)
    return waits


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


def play(film: Film, cameras: int, speed: float) -> list[str]:
    """Follow the wall clock as a window would, after a short pause on the first frame."""
    play_s = min(PLAY_S, (FRAMES - 1) / RATE_HZ / abs(speed))
    first = 0 if speed > 0 else FRAMES - 1
    shown: list[list[int]] = [[] for _ in range(cameras)]
    behind, late_s = [], []
    with ExitStack() as stack:
        feeds = [film.feed(lambda frame, _, seen=seen: seen.append(frame), print) for seen in shown]
        for feed in feeds:
            stack.callback(feed.close)
            feed.request(first, 0, PANE)
        while not all(shown):
            time.sleep(TICK_S)
        time.sleep(0.5)
        start, cursor, elapsed_s = time.perf_counter(), first, 0.0
        while elapsed_s < play_s:
            elapsed_s = time.perf_counter() - start
            behind += [abs(cursor - seen[-1]) for seen in shown]
            cursor = first + int(min(elapsed_s, play_s) * speed * RATE_HZ)
            for feed in feeds:
                feed.request(cursor, 1 if speed > 0 else -1, PANE)
            time.sleep(TICK_S)
            late_s.append(time.perf_counter() - start - elapsed_s - TICK_S)
    wanted_hz = min(abs(speed) * RATE_HZ, len(late_s) / play_s)
    held_hz = min(len(set(seen)) - 1 for seen in shown) / play_s
    figures = (wanted_hz, held_hz, np.mean(behind), np.percentile(late_s, 99) * 1000)
    return [
        "Copy" if film.copy else "Source",
        f"{speed:g}×",
        *(f"{figure:.1f}" for figure in figures),
    ]


def report(kind: Kind, path: Path, cache: Path) -> None:
    source = Film(path, read_index(path))
    copied, cost = make_copy(source, cache)
    megabits = path.stat().st_size * 8 / 1e6 / (FRAMES / RATE_HZ)
    title = f"{kind.title}, {megabits:.0f} Mbit/s"
    steps = Table("One step", "Mean ms", "Median ms", "Worst ms", title=title, caption=cost)
    for name, waits in {
        "Back, OpenCV's seek": opencv_steps_ms(path),
        "Back, source, no pause, in a pane": feed_steps_ms(source, PANE, 0),
        "Back, copy, no pause, zoomed in": feed_steps_ms(copied, None, 0),
        "Back, copy, 30 a second, in a pane": feed_steps_ms(copied, PANE, 1 / 30),
        "A jump, until it is sharp at full size": sharpening_ms(copied),
    }.items():
        steps.add_row(name, *(f"{ms:.1f}" for ms in (np.mean(waits), np.median(waits), max(waits))))
    playback = Table(
        *("From", "Speed", "Asked fps", "Shown fps", "Frames behind", "Caller late, ms"),
        title=f"{kind.cameras} at {PANE[0]} × {PANE[1]}: the slowest, mean lag, P99 of the delay",
    )
    for film in (source, copied):
        for speed in (1, -1, 4):
            playback.add_row(*play(film, kind.cameras, speed))
    Console(width=100).print(steps, playback)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=KINDS)
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else KINDS:
        with tempfile.TemporaryDirectory() as scratch:
            path = (arguments.folder or Path(scratch)) / f"{name}.mp4"
            if not path.exists():
                write_film(path, KINDS[name])
            report(KINDS[name], path, Path(scratch))


if __name__ == "__main__":
    main()
