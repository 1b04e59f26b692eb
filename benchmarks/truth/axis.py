"""Wrists whose axis to the hand is known, and the 24 ways in which a device can name its axes."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from benchmarks.support.real_data import real
from benchmarks.support.sensors import read_arrays
from core.signals.derived import AXES
from core.simulation.participant import simulate

NAMINGS = Rotation.create_group("O").as_matrix().round()

# As each set's README gives it: one axis, or one for each wrist.
STATED = {
    "openpack-wrists": {"left_wrist": "+y", "right_wrist": "-y"},
    "utd-mhad-joined": "+x",
    "utd-mhad-wrist": "+x",
    "mocap-wrists": "+x",
    "qmt-full-body": "-x",
    "forth-trace-wrist": "-y",
}
# These state none. Theirs is the lowest axis in the publisher's "standing" or "walking".
LOWEST_IN = {"uci-daily-sports": "standing", "umafall-adl": "walking"}
SETS = (*STATED, "hipose-mtw-awinda", *LOWEST_IN)


class Wrist(NamedTuple):
    name: str
    arrays: tuple  # time, acceleration and angular rate
    axis: str


def wrists_of(name):
    if name == "hipose-mtw-awinda":
        for row in pd.read_csv(real(name) / "placements.tsv", sep="\t").to_numpy():
            if row[1].endswith("_wrist"):
                rows = pd.read_csv(real(name) / "calibration" / row[2], sep=";", skiprows=4).values
                arrays = np.arange(len(rows)) / 60, rows[:, 1:4], np.degrees(rows[:, 4:7])
                yield Wrist(row[1], arrays, "-x")
        return
    for path in sorted(real(name).glob("*/*_wrist.parquet")):
        arrays = read_arrays(path)
        axis = STATED.get(name) or _lowest(arrays, path.with_name("truth.tsv"), LOWEST_IN[name])
        if axis:
            axis = axis if isinstance(axis, str) else axis[path.stem]
            yield Wrist(f"{path.parent.name}/{path.stem}", arrays, axis)


def demo_wrists(folder, seed, hours, affected, impairment=0.6):
    """The files and true axes by placement. The weak arm goes to the `affected` side."""
    made = simulate(folder, hours, seed=seed, impairment=impairment, video=False)
    names = list(made.truth.forearm_axes)
    places = dict(zip(names, names if affected == made.affected else names[::-1], strict=True))
    files = {place: made.sensors[name] for name, place in places.items()}
    return files, {place: made.truth.forearm_axes[name] for name, place in places.items()}


def _lowest(arrays, path, activity):
    (time_s, acc, _), truth = arrays, pd.read_csv(path, sep="\t")
    rows = truth[(truth == activity).any(axis=1)]
    parts = [acc[(time_s > row.start_s) & (time_s < row.end_s)] for row in rows.itertuples()]
    return axis_along(-np.median(np.concatenate(parts), axis=0)) if parts else None


def axis_along(direction):
    return max(AXES, key=lambda name: AXES[name] @ direction)


def renamed(arrays, naming):
    time_s, *vectors = arrays
    return time_s, *(
        None if each is None else each @ naming.T.astype(each.dtype) for each in vectors
    )


def with_holes(arrays, length_s, seed=0, share=0.04):
    """Without `share` of the time, lost in holes of that length."""
    time_s = arrays[0]
    count = round(share * np.ptp(time_s) / length_s)
    starts = np.sort(np.random.default_rng(seed).uniform(time_s[0], time_s[-1], count))
    kept = starts.searchsorted(time_s) == (starts + length_s).searchsorted(time_s)
    return tuple(each[kept] for each in arrays)
