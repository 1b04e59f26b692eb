"""No result depends on how a device names its axes, from the files to the numbers."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from annotation.live.axes import axis_doubts
from benchmarks.support.real_data import real
from benchmarks.support.reviews import numbers, quietly, review_of
from benchmarks.support.sensors import read_arrays
from benchmarks.truth.axis import NAMINGS, axis_along, renamed
from benchmarks.truth.injected_faults import inject, read_case
from benchmarks.truth.mishandling import mishandled
from core.signals.derived import AXES
from core.simulation.participant import simulate

PLAIN = np.eye(3)
PACKING = "openpack-wrists/U0209_boxes_01-10"


class Results(NamedTuple):
    hands: dict  # the direction to each hand, on the axes as they were first named
    doubts: list
    labels: pd.DataFrame
    metrics: dict


def results(folder, signals, namings, edit=None):
    """`namings` has a matrix for each placement. Nothing is given but the files."""
    files = {name: renamed(arrays, namings[name]) for name, arrays in signals.items()}
    with review_of(folder, files, forearm_axes={}, affected="left") as review:
        if edit:
            edit(review)
        quietly(review.detect)
        axes = review.details()["forearm_axes"]
        labels = review.labels()[["track", "start_s", "end_s", "value"]]
        labels = labels.sort_values(["track", "start_s"], ignore_index=True)
        # A repair's value ends with the name of the axis that it turns about.
        labels["value"] = labels["value"].str.replace("_[xyz]$", "", regex=True)
        return Results(
            {name: axis_along(namings[name].T @ AXES[axis]) for name, axis in axes.items()},
            [doubt[:2] for doubt in axis_doubts(review._live.contents, review._live.signals)],
            labels,
            {key: x for key, x in numbers(quietly(review.metrics)).items() if x is not None},
        )


def check(folder, signals, firsts, edit=None, apart=7):
    """In each run the first sensor has a naming of `firsts`, and each next one `apart` further."""
    plain = results(folder / "plain", signals, dict.fromkeys(signals, PLAIN), edit)
    for first in firsts:
        namings = {name: NAMINGS[(first + apart * n) % 24] for n, name in enumerate(signals)}
        turned = results(folder / str(first), signals, namings, edit)
        assert turned[:2] == plain[:2]
        pd.testing.assert_frame_equal(turned.labels, plain.labels, atol=1e-3, rtol=0)
        assert turned.metrics == pytest.approx(plain.metrics, rel=1e-3, abs=1e-6)
    return plain


def recorded(case, start_s=0, end_s=np.inf, pattern="*", with_gyro=True):
    signals = {}
    for path in sorted(case.glob(f"{pattern}.parquet")):
        if not path.stem.endswith("_back"):
            time_s, *vectors = read_arrays(path)
            rows = slice(*(time_s - time_s[0]).searchsorted([start_s, end_s]))
            signals[path.stem] = tuple(
                x[rows] for x in (time_s, *vectors[: 1 + with_gyro]) if x is not None
            )
    return signals


def found(results):
    return set(zip(results.labels["track"], results.labels["value"], strict=True))


@pytest.mark.parametrize("with_gyro", [True, False])
def test_packing_boxes_under_all_24_namings(tmp_path, with_gyro):
    signals = recorded(real(PACKING), 20, 45, "*_wrist", with_gyro)
    # The left wrist takes the first twelve, and the right one the rest.
    plain = check(tmp_path, signals, range(12), apart=12)
    assert (("p2p_left", "p2p") in found(plain)) == with_gyro


@pytest.mark.parametrize("with_gyro", [True, False])
def test_the_demo_with_its_walks_and_faults(tmp_path, with_gyro):
    simulate(tmp_path / "demo", 0.1, video=False)
    plain = check(tmp_path, recorded(tmp_path / "demo", with_gyro=with_gyro), [20])
    assert found(plain) >= {("walking", "walking"), ("fault_right_wrist", "gap")}


def test_a_body_model(tmp_path):
    plain = check(tmp_path, recorded(real("qmt-full-body/stand_sit_walk")), [5])
    assert found(plain) >= {("calibration", "neutral"), ("posture", "sitting")}


def test_a_night(tmp_path):
    plain = check(tmp_path, recorded(real("ichi14-wrist-psg/p003"), 0, 4 * 3600), [19])
    assert ("sleep", "sleep") in found(plain)


@pytest.mark.parametrize("kind", ["inverted", "swapped"])
def test_the_edges_of_a_wrongly_worn_stretch(tmp_path, kind):
    case = read_case(sorted(real("hugadb-shanks/subject05").glob("*_shank.parquet")))
    case |= inject(case, "left_shank", kind, 30.4, 90.7, np.random.default_rng(0))[0]
    signals = {name: (time_s, x[:, :3], x[:, 3:]) for name, (time_s, x) in case.items()}
    assert ("fault_left_shank", kind) in found(check(tmp_path, signals, [2, 13]))


@pytest.mark.parametrize("kind", ["inverted", "swapped"])
def test_a_repair(tmp_path, kind):
    def repair(review):
        review.mark_fault(40, 70, "left_wrist", kind, repair=True)

    signals = mishandled(recorded(real(PACKING), 0, 150, "*_wrist"), kind, 40, 70)
    # Only two devices of one kind can trade their samples.
    plain = check(tmp_path, signals, [17], repair, apart=0 if kind == "swapped" else 7)
    assert ("fault_left_wrist", f"{kind}_repaired") in found(plain)
