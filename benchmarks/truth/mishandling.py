"""Real and simulated pairs of wrists, to invert or swap for a stretch and repair again."""

import numpy as np

from annotation.assist import repair
from benchmarks.support.real_data import real
from benchmarks.support.reviews import numbers, quietly, review_of
from benchmarks.support.sensors import read_arrays
from benchmarks.truth.trials import Movement, perform
from core.base.units import to_us

LEFT, RIGHT = WRISTS = ("left_wrist", "right_wrist")


def openpack():
    folder = real("openpack-wrists/U0209_boxes_01-10")
    return {name: read_arrays(folder / f"{name}.parquet") for name in ("left_wrist", "right_wrist")}


def simulated(left_hz, right_hz):
    arms = {}
    for seed, (side, rate_hz) in enumerate((("left", left_hz), ("right", right_hz))):
        rng = np.random.default_rng(seed)
        movements = [
            Movement(
                (-1) ** n * rng.uniform(0.1, 0.3), rng.uniform(0.5, 1.2), (1, 0.3, 0.5), rest_s=r
            )
            for n, r in enumerate([0.2, 1.5, 0.4, 5] * 10)
        ]
        trial = perform(movements, seed=seed, rate_hz=rate_hz, side=side)
        time_s = trial.time_s + rng.normal(0, 3e-4, len(trial.time_s))
        arms[f"{side}_wrist"] = time_s - time_s[0], trial.acc_mps2, trial.gyr_dps
    return arms


def worst_change(found, expected):
    """The largest relative difference between two sets of metrics, and its key."""
    assert found["unavailable"] == expected["unavailable"]
    return max(
        (abs(found[key] - value) / max(abs(value), 1e-9), key)
        for key, value in numbers(expected).items()
        if value is not None
    )


def mishandled(arms, kind, start_s, end_s, signs=(-1, -1, 1)):
    """The sensors must share their sample times."""
    arms = {name: [array.copy() for array in arrays] for name, arrays in arms.items()}
    elapsed_s = arms[LEFT][0] - arms[LEFT][0][0]
    rows = slice(*elapsed_s.searchsorted([start_s, end_s]))
    for part in (1, 2):
        left, right = arms[LEFT][part], arms[RIGHT][part]
        if kind == "inverted":
            left[rows] *= signs
        else:
            left[rows], right[rows] = right[rows].copy(), left[rows].copy()
    return arms


def in_step(rate_hz):
    arms = simulated(rate_hz, rate_hz)
    count = min(len(arrays[0]) for arrays in arms.values())
    return {n: (arms[LEFT][0][:count], a[1][:count], a[2][:count]) for n, a in arms.items()}


def mark(review, kind, start_s, end_s, **options):
    span = to_us(start_s), to_us(end_s)
    return repair.mark_fault(review._live, [LEFT], *span, kind, repair=True, **options)


def changes_after_repair(folder, arms, kind, span_s, axis="+x", late_s=0.0):
    """The worst change and its key: with the clean recording's labels, and after detecting."""
    options = {"affected": "left", "forearm_axes": dict.fromkeys(WRISTS, axis)}
    only = ["walking", "p2p", "reach"]
    with (
        review_of(folder / "clean", arms, **options) as clean,
        review_of(folder / "bad", mishandled(arms, kind, *span_s), **options) as bad,
    ):
        quietly(clean.detect, only)
        expected = clean.metrics()
        del expected["unreviewed_share"]  # counts the fault label itself
        mark(bad, kind, *(at_s + late_s for at_s in span_s))
        found = clean._live.contents
        searched = bad._live.contents.changes_to(searched=found.searched)
        copies = tuple(label._replace(id=0) for label in found.labels)
        bad._live.change(lambda _: repair.Edit("Copied", added=copies, documents=searched))
        same = worst_change(bad.metrics(), expected)
        quietly(bad.detect, only)
        return same, worst_change(bad.metrics(), expected)
