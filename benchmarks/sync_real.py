"""Sync on real recordings: right and wrong pairs, spoiled pictures, and drift between wrists.

python -m benchmarks.sync_real [pairs] [spoiled] [drift] [--people 1 2 3 4]
"""

import argparse
from contextlib import closing
from pathlib import Path

import av
import cv2
import numpy as np
import pandas as pd

from annotation.assist import auto_sync
from annotation.edits.sync_edits import SyncTarget
from annotation.live.live_review import LiveReview
from benchmarks.scratch import scratch_folder
from benchmarks.support.clips import write_clip
from benchmarks.support.real_data import FOLDER
from benchmarks.support.reviews import review_of

JOINED = FOLDER / "utd-mhad-joined"
RIGHT_S = -0.45, 0.15  # the set's own sync is this loose
BOX = 0.25, 0.0, 0.7, 1.0


def signals(path):
    table = pd.read_parquet(path).to_numpy()
    return table[:, 0] - table[0, 0], table[:, 1:4], table[:, 4:7]


def wrist(person):
    return signals(JOINED / f"subject{person}" / "right_wrist.parquet")


def video(person):
    return JOINED / f"subject{person}" / "video.mp4"


def start_s(person):
    return pd.read_csv(JOINED / f"subject{person}" / "truth.tsv", sep="\t").start_s[0]


def opened(folder, arms):
    """The forearm's axis is left for Reachmark to guess, as a user would leave it."""
    review_of(folder, arms, forearm_axes={}).close()
    return closing(LiveReview(folder / "visit.reachmark"))


def match(review, film, box=None):
    review.add_camera(film)
    found = auto_sync.search(review, SyncTarget(1), options=auto_sync.SearchOptions(box=box))
    review.undo()
    return found


def outcome(found, person):
    errors_s = [found.sync_of(each.match)[0] - start_s(person) for each in found.candidates]
    right = [RIGHT_S[0] <= error_s <= RIGHT_S[1] for error_s in errors_s]
    if found.match.doubt:
        text = f"candidate {right.index(True) + 1}" if any(right) else "refused"
    else:
        text = f"{'right' if right[0] else 'WRONG'} {errors_s[0]:+.2f} s"
    return f"{text} ({found.match.confidence:.2f})"


def pairs(scratch, people):
    short = sorted((FOLDER / "utd-mhad-wrist").glob("*/video.avi"))
    wrong = {"other people": [], "short clips": [], "reversed": [], "shuffled": []}
    for person in people:
        time_s, acc, gyr = wrist(person)
        with opened(scratch / f"{person}", {"right_wrist": (time_s, acc, gyr)}) as review:
            print(f"person {person}: {outcome(match(review, video(person)), person)}")
            wrong["other people"] += [match(review, video(p)) for p in people if p != person]
            wrong["short clips"] += [match(review, film) for film in short]
        orders = [("reversed", np.arange(len(time_s))[::-1])]
        for seed in range(5):
            parts = np.array_split(np.arange(len(time_s)), 40)
            order = np.random.default_rng(seed).permutation(40)
            orders.append(("shuffled", np.concatenate([parts[n] for n in order])))
        for number, (name, order) in enumerate(orders):
            arms = {"right_wrist": (time_s, acc[order], gyr[order])}
            with opened(scratch / f"{person}-{number}", arms) as review:
                wrong[name] += [match(review, video(p)) for p in people]
    for name, found in wrong.items():
        print(
            f"{name}: accepted {sum(not each.match.doubt for each in found)} of {len(found)}, "
            f"confidence up to {max(each.match.confidence for each in found):.2f}"
        )


def spoilers(frames, stranger):
    """Ways to spoil a film, each a function from a frame's number to its picture."""
    from scipy.ndimage import gaussian_filter1d

    rng, (height, width) = np.random.default_rng(0), frames[0].shape[:2]
    tremor = gaussian_filter1d(rng.normal(size=(len(frames), 3)), 2, axis=0) * (8, 8, 1.5)
    coat = cv2.resize(rng.integers(0, 200, (12, 4, 3), np.uint8), (60, height - 30))

    def cuts(n):
        return frames[n][:, ::-1] // 2 if n // 70 % 2 else frames[n]

    def handheld(n, picture=None):
        warp = cv2.getRotationMatrix2D((width / 2, height / 2), tremor[n, 2], 1.2)
        warp[:, 2] += tremor[n, :2] + (15 * np.sin(n / 40), 0)
        picture = frames[n] if picture is None else picture
        return cv2.warpAffine(picture, warp, (width, height), borderMode=cv2.BORDER_REFLECT)

    def passers(n):
        """Somebody crosses in front of the participant for 4 s in every 10."""
        wide = np.pad(frames[n], ((0, 0), (60, 60), (0, 0)))
        if (share := n % 150 / 60) < 1:
            wide[30:, (x := round(share * (width + 60))) : x + 60] = coat
        return wide[:, 60:-60]

    def neighbour(n):
        """A second person exercises beside the participant all the time."""
        picture = frames[n].copy()
        picture[:, -95:] = stranger[-1 - n % len(stranger)][:, 105:200]
        return picture

    return {
        "cuts": cuts,
        "handheld": handheld,
        "passers-by": passers,
        "neighbour": neighbour,
        "handheld and passers-by": lambda n: handheld(n, passers(n)),
    }


def spoiled(scratch, people):
    def frames_of(person):
        with av.open(video(person)) as file:
            return [frame.to_ndarray(format="rgb24") for frame in file.decode(video=0)]

    for person, other in zip(people, np.roll(people, 1), strict=True):
        frames = frames_of(person)
        with (
            opened(scratch / f"own{person}", {"right_wrist": wrist(person)}) as review,
            opened(scratch / f"other{person}", {"right_wrist": wrist(other)}) as unrelated,
        ):
            for name, spoil in spoilers(frames, frames_of(other)).items():
                film = scratch / f"{person} {name}.mp4"
                write_clip(
                    film,
                    len(frames),
                    size=frames[0].shape[1::-1],
                    rate=15,
                    draw=lambda n, _, spoil=spoil: np.ascontiguousarray(spoil(n)),
                    options={"preset": "ultrafast"},
                )
                text = outcome(found := match(review, film), person)
                if found.match.doubt or name == "neighbour":
                    text += f"; with a box, {outcome(match(review, film, BOX), person)}"
                wrong = match(unrelated, film).match.confidence
                print(f"person {person}, {name}: {text}; another's wrist {wrong:.2f}")


def drift(scratch, _):
    folder = FOLDER / "openpack-wrists" / "U0209_boxes_01-10"
    left, right = (signals(folder / f"{side}_wrist.parquet") for side in ("left", "right"))
    for minutes in (1.5, 3, 6, 12.4):
        for drift_ppm in (0, 100, 300, -300, 1000):
            kept = right[0] < minutes * 60
            slow = right[0][kept] / (1 + drift_ppm / 1e6), right[1][kept], right[2][kept]
            arms = {"left_wrist": left, "right_wrist": slow}
            with opened(scratch / f"{minutes} {drift_ppm}", arms) as review:
                found = auto_sync.search(review, SyncTarget("right_wrist"))
                offset_ms = 1e3 * found.sync_of(found.match)[0]
                print(f"{minutes} min, {drift_ppm} ppm: {offset_ms:.0f} ms. {found.verdict}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["pairs", "spoiled", "drift"])
    parser.add_argument("--people", nargs="+", type=int, default=[1, 2, 3, 4])
    options = parser.parse_args()
    with scratch_folder() as scratch:
        for part in options.parts:
            {"pairs": pairs, "spoiled": spoiled, "drift": drift}[part](
                Path(scratch), options.people
            )


if __name__ == "__main__":
    main()
