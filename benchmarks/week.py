"""Two wrists for a week, from ActiGraph files to cleaned results per day, beside `agcounts`.

Run `python -m benchmarks.week`. The files hold one simulated day at 100 Hz, laid end to end.
"""

import argparse
import sys
import time
import zipfile
from pathlib import Path

import numpy as np

from benchmarks.scratch import scratch_folder
from benchmarks.support.file_formats import GT3X_START_S
from benchmarks.support.sensors import read_arrays
from benchmarks.watching import watched
from core.base.units import GRAVITY_MPS2
from core.simulation.participant import simulate

RATE_HZ, COUNTS_PER_G, DAY_S = 100, 256, 86400
START_S = GT3X_START_S // DAY_S * DAY_S + 20 * 3600  # the simulated day starts in the evening
RECORD = np.dtype(
    [
        ("mark", "u1"),
        ("kind", "u1"),
        ("second", "<u4"),
        ("size", "<u2"),
        ("counts", "<i2", (RATE_HZ, 3)),
        ("checksum", "u1"),
    ]
)
SCRIPT = """
import sys, time, reachmark
began, folder = time.perf_counter(), sys.argv[1]
sensors = {name: f"{folder}/{name}.gt3x" for name in ("left_wrist", "right_wrist")}
with reachmark.new(f"{folder}/week.reachmark", sensors=sensors, affected="left") as review:
    print(f"import {time.perf_counter() - began:.1f} s")
    review.detect()
    print(f"detection {time.perf_counter() - began:.1f} s")
    shown = ["day", "sleep_s", "ratio.actigraph_use", "left.gmac_s", "left.enmo_mg", "is_valid_day"]
    print(review.days()[shown].round(2).to_string())
"""


def day_of(path: Path) -> np.ndarray:
    time_s, acc = read_arrays(path)[:2]
    wanted_s = time_s[0] + np.arange(DAY_S * RATE_HZ) / RATE_HZ
    acc_g = np.column_stack([np.interp(wanted_s, time_s, axis) for axis in acc.T]) / GRAVITY_MPS2
    return (acc_g * COUNTS_PER_G).round().astype(np.int16)


def write_gt3x(path: Path, counts: np.ndarray, days: int) -> None:
    records = np.zeros(DAY_S, RECORD)
    records["mark"], records["kind"], records["size"] = 0x1E, 26, 6 * RATE_HZ
    records["counts"] = counts.reshape(DAY_S, RATE_HZ, 3)
    raw = records.view(np.uint8).reshape(DAY_S, -1)
    with zipfile.ZipFile(path, "w") as archive:
        info = f"Sample Rate: {RATE_HZ}\nAcceleration Scale: {COUNTS_PER_G}\nTimeZone: 00:00:00\n"
        archive.writestr("info.txt", info)
        with archive.open("log.bin", "w", force_zip64=True) as log:
            for day in range(days):
                records["second"] = START_S + day * DAY_S + np.arange(DAY_S)
                records["checksum"] = ~np.bitwise_xor.reduce(raw[:, :-1], axis=1)
                log.write(raw.data)


def main() -> None:
    from agcounts.extract import get_counts

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=7)
    days = parser.parse_args().days
    with scratch_folder() as folder:
        made = simulate(folder / "simulated", 24, video=False)
        for name in ("left_wrist", "right_wrist"):
            counts = day_of(made.sensors[name])
            write_gt3x(folder / f"{name}.gt3x", counts, days)
        ours = watched([sys.executable, "-c", SCRIPT, folder], folder / "cache")
        began = time.perf_counter()
        get_counts(counts / COUNTS_PER_G, RATE_HZ, 1)
        day_s = time.perf_counter() - began
    print(ours.out)
    print(f"Reachmark, two wrists for {days} days: {ours.seconds:.1f} s, {ours.private_gb:.2f} GB")
    print(f"agcounts, counts alone of one wrist for one day: {day_s:.1f} s")
    print(f"Reachmark is {2 * days * day_s / ours.seconds:.1f} times as fast (the aim is 10)")


if __name__ == "__main__":
    main()
