"""What 50 decisions of a scripted rater do to the other proposals. The rule alone drops none.

REACHMARK_DATA=FOLDER python -m benchmarks.learning_accuracy
"""

import sys
import time

import numpy as np

from benchmarks.scratch import scratch_folder
from benchmarks.truth.scripted_rater import HELD_OUT, TUNING, is_fooled, packing, trial

FIRSTS = range(0, 600, 100)
RANDOM_RATERS = 50


def main(tastes: list[str]) -> None:
    with scratch_folder() as folder:
        wrists = [packing(folder, side) for side in ("left", "right")]
        print("Proposals, left and right:", *(len(table) for _, table in wrists))
        print("Taste | left, first 50 | right, first 50 | runs on target (% wrong / wanted gone)")
        for name in tastes:
            runs = 100 * np.array([[trial(*w, name, first) for first in FIRSTS] for w in wrists])
            met = (runs[..., 0] >= 50) & (runs[..., 1] < 10)
            firsts = " | ".join(f"{wrong:.0f} / {lost:.1f}" for wrong, lost in runs[:, 0])
            print(f"{name} | {firsts} | {met.sum()} of {met.size} | {runs[..., 1].max():.0f} lost")
        began = time.perf_counter()
        fooled = [is_fooled(*wrists[seed % 2], seed) for seed in range(RANDOM_RATERS)]
        each_ms = 1000 * (time.perf_counter() - began) / len(fooled)
        print(f"Random raters with a model: {sum(fooled)} of {len(fooled)}; {each_ms:.0f} ms each")
        for live, _ in wrists:
            live.close()


if __name__ == "__main__":
    main([*TUNING] if "--tuning" in sys.argv else [*TUNING, *HELD_OUT])
