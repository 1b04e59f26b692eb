"""How near a repaired stretch brings every metric to the clean recording's.

REACHMARK_DATA=FOLDER python -m benchmarks.repair_accuracy
"""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.scratch import scratch_folder
from benchmarks.truth.mishandling import LEFT, changes_after_repair, in_step, openpack


def edges_s(arms: dict[str, Any], moving: bool) -> tuple[float, ...]:
    """The stillest or the fastest instant of the left wrist, in an early and a late fifth."""
    time_s, _, gyr = arms[LEFT]
    speed = np.convolve(np.linalg.norm(gyr, axis=1), np.ones(15), "same")
    fifth, pick = len(speed) // 5, np.argmax if moving else np.argmin
    rows = [at + pick(speed[at : at + fifth]) for at in (fifth, 3 * fifth)]
    return tuple(round(float(time_s[row] - time_s[0]) + 0.003, 6) for row in rows)


def main() -> None:
    sets = {"simulated, 128 Hz": (in_step(128), "+x"), "OpenPack": (openpack(), "-x")}
    cases = [(kind, moving, 0.0) for kind in ("inverted", "swapped") for moving in (False, True)]
    with scratch_folder() as scratch:
        for name, (arms, axis) in sets.items():
            for kind, moving, late_s in [*cases, ("inverted", False, 0.1)]:
                folder, span_s = Path(tempfile.mkdtemp(dir=scratch)), edges_s(arms, moving)
                worst = changes_after_repair(folder, arms, kind, span_s, axis, late_s)
                where = "in movement" if moving else "at rest"
                print(f"{name}, {kind}, edges {where}, marked {late_s} s late")
                for how, (change, key) in zip(
                    ("same labels", "detected again"), worst, strict=True
                ):
                    size = f"{100 * change:.4f} %" if change < 1e6 else "from zero"
                    print(f"  {how}: {size} ({key})" if change else f"  {how}: no change")


if __name__ == "__main__":
    main()
