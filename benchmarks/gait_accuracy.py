"""Gait against a treadmill's belt, optical strides and closed loops: see docs/accuracy.md.

REACHMARK_DATA=FOLDER python -m benchmarks.gait_accuracy
"""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.scratch import scratch_folder
from benchmarks.support.real_data import real
from benchmarks.support.sensors import read_arrays, sensor_from
from benchmarks.truth.gait import beside_optical, detected_metrics, loop_strides, optical_strides
from core.base.placements import SIDES
from core.gait.rule import GaitRule
from core.gait.strides import strides_in


def treadmill(scratch: Path) -> None:
    print("Treadmill, m/s\ncase   belt  ours  left stride / right stride")
    for case in pd.read_csv(real("stroke-treadmill/expected.tsv"), sep="\t").itertuples():
        found = detected_metrics(scratch, real(f"stroke-treadmill/{case.case}"))
        ratio = found["left.stride_length_mean_m"] / found["right.stride_length_mean_m"]
        print(f"{case.case}   {case.belt_speed_mps}  {found['walking_speed_mps']:.3f}  {ratio:.3f}")


def optical(scratch: Path) -> None:
    folder = real("gaitmap-foot-mocap/healthy")
    found = detected_metrics(scratch, folder)
    print("\nMedians, ours and optical")
    for side in SIDES:
        truth = optical_strides(side).median(numeric_only=True)
        pairs = (
            f"{key} {found[f'{side}.{key}']:.3f} {value:.3f}"
            for key, value in truth.items()
            if key != "toe_off_s"
        )
        print(side, *pairs, sep="   ")
    for rate_hz in (100, 50):
        errors = []
        for side in SIDES:
            sensor = sensor_from(*read_arrays(folder / f"{side}_foot.parquet"), rate_hz=rate_hz)
            errors.append(beside_optical(strides_in(sensor, sensor.usable, GaitRule()), side))
        each = pd.concat(errors)
        print(f"\nErrors of {len(each)} strides on a grid of {rate_hz} Hz")
        print(pd.DataFrame({"bias": each.mean(), "absolute": each.abs().mean()}).round(3))


def loops() -> None:
    print("\nClosed loops, m")
    for case in pd.read_csv(real("xio-closed-loop/expected.tsv"), sep="\t").itertuples():
        strides = loop_strides(case.file)
        end = strides.travel_m.sum(axis=0)
        print(
            f"{case.file}: path {strides.length_m.sum():.1f} (about {case.path_length_m}), end "
            f"error {np.linalg.norm(end):.3f}, level {np.hypot(*end[:2]):.3f} "
            f"(published {case.published_end_error_m})"
        )


if __name__ == "__main__":
    with scratch_folder() as folder:
        treadmill(folder)
        optical(folder)
    loops()
