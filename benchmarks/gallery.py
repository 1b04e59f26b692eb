"""How soon the gallery's pages are ready, from a 1080p film: `python -m benchmarks.gallery`.

It is measured at once, while the working copy is still being made, and again when that is whole.
"""

import time

from annotation.edits.proposals import propose
from benchmarks.driving.driver import Driver, wait_for
from benchmarks.scratch import scratch_folder
from benchmarks.speed import harness
from benchmarks.support.reviews import at_rest, quietly, review_of, times
from benchmarks.video import KINDS, RATE_HZ, write_film
from core.detectors.interface import Proposal
from gui.gallery.page import TILES

APART_S, LENGTH_S = 2, 0.5
FILM_S = 2 * TILES * APART_S


def measure(user: Driver, title: str) -> None:
    def looking(gallery) -> None:
        wait_for(lambda: gallery.is_ready)
        first_s = time.perf_counter() - began
        wait_for(lambda: not gallery.loops.runner.is_busy)
        next_s = time.perf_counter() - began - first_s
        print(f"{title}: the first page after {first_s:.1f} s, the next {next_s:.1f} s later")
        gallery.reject()

    user.focus.select([], "p2p_left")
    user.expect(looking)
    began = time.perf_counter()
    user.press("F4", settle=False)


def main() -> None:
    harness.choose_platform()
    with scratch_folder() as folder:
        write_film(folder / "camera.mp4", KINDS["1080p"], FILM_S * RATE_HZ)
        with review_of(folder, {"left_wrist": at_rest(times(FILM_S))}) as review:
            quietly(review.add_video, folder / "camera.mp4")
        user = Driver(harness.open_window(review.path))
        starts_us = range(500_000, FILM_S * 10**6, APART_S * 10**6)
        found = [Proposal(start, start + round(LENGTH_S * 1e6), 0.5) for start in starts_us]
        user.work.document.perform(propose, {"p2p_left": found})
        measure(user, "While the copy is made")
        (pane,) = user.work.video_grid.panes.values()
        while pane.player.copy_note:
            time.sleep(0.1)  # or this loop would keep Python's lock from the copy
            user.settle()
        measure(user, "With the copy")
        user.window.close()


if __name__ == "__main__":
    main()
