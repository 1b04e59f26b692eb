"""Real walks with a truth, and a made one with a closed form, for gait's tests and benchmark."""

import json

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from benchmarks.support.real_data import real
from benchmarks.support.reviews import command
from benchmarks.support.sensors import sensor_from
from core.base.progress import SILENT
from core.base.units import GRAVITY_MPS2
from core.gait.rule import GaitRule
from core.gait.strides import strides_in
from core.readers import catalogue as readers


def detected_metrics(scratch, source):
    review = scratch / f"{source.name}.reachmark"
    for arguments in (("new", review, source), ("detect", review), ("metrics", review, "--json")):
        outcome = command(*arguments)
        assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)


def optical_strides(side):
    """Named like our keys, and without the row that merges two strides of the turn."""
    table = pd.read_csv(real("gaitmap-foot-mocap/healthy/strides.tsv"), sep="\t")
    table = table[(table.foot == side) & (table.end_s - table.start_s < 2)]
    names = {"stance_time_s": "stance_s", "swing_time_s": "swing_s", "heel_rise_m": "foot_lift_m"}
    return table.rename(columns=names)[["toe_off_s", "stride_length_m", *names.values()]]


def beside_optical(strides, side):
    """For each optical stride, the error of our nearest one."""
    truth = optical_strides(side)
    ours = np.column_stack(
        [
            strides.toe_off_us / 1e6,
            strides.length_m,
            strides.stance_s,
            strides.swing_s,
            strides.lift_m,
        ]
    )
    nearest = np.abs(ours[:, 0] - truth[["toe_off_s"]].to_numpy()).argmin(axis=1)
    return ours[nearest] - truth


def loop_strides(name):
    path = real(f"xio-closed-loop/{name}")
    chunks = list(readers.stream(path, readers.guess(path).reading, SILENT, lambda _: None))
    columns = ([getattr(c, n) for c in chunks] for n in ("time_s", "acc_mps2", "gyr_dps"))
    sensor = sensor_from(*map(np.concatenate, columns))
    return strides_in(sensor, sensor.usable, GaitRule())


def stepping(time_s, starts_s, length_m=1.0, move_s=0.6, lift_m=0.1, mounting=(0, 0, 0)):
    """A foot that moves with minimum jerk from each start, pitching down, up, and flat again."""
    step_s = time_s[1] - time_s[0]
    starts_s = np.asarray(starts_s, float)
    x = np.clip((time_s - starts_s[(starts_s.searchsorted(time_s) - 1).clip(0)]) / move_s, 0, 1)
    forwards = length_m * (60 * x - 180 * x**2 + 120 * x**3) / move_s**2
    up = 64 * lift_m * (6 * x - 36 * x**2 + 60 * x**3 - 30 * x**4) / move_s**2
    pitch = np.sin(2 * np.pi * x) * np.sin(np.pi * x) ** 2
    worn = Rotation.from_rotvec(mounting)
    turned = Rotation.from_rotvec(np.outer(pitch, [0, 1, 0])) * worn
    acc = turned.inv().apply(np.column_stack([forwards, 0 * x, up + GRAVITY_MPS2]))
    gyr = worn.inv().apply(np.outer(np.degrees(np.gradient(pitch, step_s)), [0, 1, 0]))
    return time_s, acc, gyr
