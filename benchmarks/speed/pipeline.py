"""From CSV files to a detected Review with metrics, or pandas merely parsing the same files.

The process that starts this times it from outside, so starting Python counts for both.
"""

import json
import sys
import time
import warnings
from pathlib import Path


def ours(review: Path, folder: Path) -> dict[str, object]:
    began = time.perf_counter()
    import reachmark

    warnings.simplefilter("ignore", reachmark.ReachmarkWarning)
    with reachmark.new(review, folder, affected="left", timezone="Europe/Zurich") as made:
        ends = [time.perf_counter()]
        counts = made.detect()
        ends.append(time.perf_counter())
        metrics = made.metrics()
        ends.append(time.perf_counter())
    assert metrics["affected.p2p_distance_p90_m"] > 0
    stages_s = [end - start for start, end in zip([began, *ends], ends, strict=False)]
    return {"stages_s": stages_s, "labels": sum(counts.values())}


def pandas_alone(folder: Path) -> dict[str, object]:
    """In pieces, which is no slower, and which also fits in memory at 480 h."""
    import pandas as pd

    paths = sorted(folder.glob("*.csv"))
    return {"rows": sum(len(part) for p in paths for part in pd.read_csv(p, chunksize=2**21))}


if __name__ == "__main__":
    first, second = sys.argv[1], Path(sys.argv[2])
    print(json.dumps(pandas_alone(second) if first == "pandas" else ours(Path(first), second)))
