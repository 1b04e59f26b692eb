"""How often the forearm axis is guessed right, and whether a wrong guess says that it is uncertain.

Run `python -m benchmarks.axis_accuracy`; `--long` adds demos of 12 and 30 hours.
The figures are explained in docs/accuracy.md.
"""

import argparse
import shutil
from collections import Counter, defaultdict

import numpy as np

import reachmark
from annotation.live.axes import axis_doubts
from benchmarks.scratch import scratch_folder
from benchmarks.support.reviews import quietly
from benchmarks.support.sensors import sensor_from
from benchmarks.truth.axis import SETS, demo_wrists, with_holes, wrists_of
from core.detectors.forearm_axis import guess_forearm_axis

DEMO_HOURS = (0.05, 0.08, 0.1, 0.2, 0.3, 0.5, 1, 2, 4, 8)
LONG_HOURS = (12, 30)
# `uci-daily-sports` has one activity in each piece, several with the hands on handles.
PIECES_S = {"openpack-wrists": 30, "forth-trace-wrist": 30, "uci-daily-sports": 65}
VERDICTS = ("right", "right but uncertain", "wrong and uncertain", "WRONG WITH NO DOUBT")


def verdict(is_right, is_uncertain):
    return VERDICTS[is_uncertain if is_right else 3 - is_uncertain]


def tally(verdicts):
    counts = Counter(verdicts)
    return ", ".join(f"{counts[name]} {name}" for name in VERDICTS if counts[name])


def judged(wrists, change):
    for wrist in wrists:
        guess = guess_forearm_axis(sensor_from(*change(wrist.arrays)).grid)
        yield verdict(guess.axis == wrist.axis, guess.weak)


def joined_by_person(wrists):
    """Each wrist's clips as one recording, with a gap between them."""
    groups = defaultdict(list)
    for wrist in wrists:
        groups[wrist.name.partition("_")[0], wrist.name.partition("/")[2]].append(wrist)
    for clips in groups.values():
        starts_s = np.cumsum([0, *(np.ptp(clip.arrays[0]) + 3 for clip in clips[:-1])])
        parts = [
            (time_s - time_s[0] + start_s, *vectors)
            for start_s, (time_s, *vectors) in zip(starts_s, (c.arrays for c in clips), strict=True)
        ]
        yield clips[0]._replace(arrays=tuple(map(np.concatenate, zip(*parts, strict=True))))


def in_pieces(wrists, length_s):
    """Each piece as a recording of its own: little to go by, and often one activity alone."""
    for wrist in wrists:
        time_s = wrist.arrays[0]
        cuts = time_s.searchsorted(np.arange(time_s[0], time_s[-1] - 10, length_s)[1:])
        for arrays in zip(*(np.split(each, cuts) for each in wrist.arrays), strict=True):
            yield wrist._replace(arrays=arrays)


def real_recordings():
    sets = {name: list(wrists_of(name)) for name in SETS}
    sets["mocap-wrists, joined by person"] = list(joined_by_person(sets["mocap-wrists"]))
    for name, length_s in PIECES_S.items():
        sets[f"{name}, in pieces of {length_s} s"] = list(in_pieces(sets[name], length_s))
    changes = {
        "as recorded": lambda arrays: arrays,
        "no gyroscope": lambda arrays: arrays[:2],
        "4 % lost in holes of 0.1 s": lambda arrays: with_holes(arrays, 0.1),
    }
    for name, wrists in sets.items():
        print(f"{name}, {len(wrists)} wrists")
        for title, change in changes.items():
            print(f"  {title}: {tally(judged(wrists, change))}")


def demos(scratch, lengths_h):
    """From files to a Review, before any fault has been detected."""
    verdicts = []
    for seed, hours in enumerate(lengths_h):
        for affected in ("left", "right"):
            folder = scratch / f"{seed}-{affected}"
            impairment = 0.6 if affected == "left" else (0.3, 0.6, 1.0)[seed % 3]
            files, truth = demo_wrists(folder, seed, hours, affected, impairment)
            path = folder / "demo.reachmark"
            with quietly(reachmark.new, path, sensors=files, affected=affected) as review:
                doubts = axis_doubts(review._live.contents, review._live.signals)
                for name, axis in review.details()["forearm_axes"].items():
                    is_uncertain = any(doubt.placement == name for doubt in doubts)
                    verdicts.append(verdict(axis == truth[name], is_uncertain))
                    if verdicts[-1] != VERDICTS[0]:
                        print(f"  seed {seed}, {hours} h, {affected} side, {name}: {verdicts[-1]}")
            shutil.rmtree(folder)
    print(f"demo, {len(verdicts)} wrists: {tally(verdicts)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true", help="also demos of 12 and 30 hours")
    is_long = parser.parse_args().long
    with scratch_folder() as scratch:
        real_recordings()
        demos(scratch, DEMO_HOURS + LONG_HOURS * is_long)
