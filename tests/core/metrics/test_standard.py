"""ActiGraph counts, Lang's variables, GMAC, ENMO and smoothness, against independent code."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monalysa.quality import smoothness as their_smoothness
from monalysa.ulfunc.uluse import from_gmac
from scipy.spatial.transform import Rotation

import reachmark
from benchmarks.support.real_data import real
from benchmarks.support.reviews import at_rest, command, quietly, review_of, times
from benchmarks.support.sensors import read_arrays, sensor_from
from core.base.intervals import Intervals
from core.base.progress import SILENT
from core.base.units import GRAVITY_MPS2 as G
from core.metrics import seconds
from core.metrics.ragged import Ragged
from core.metrics.smoothness import log_dimensionless_jerk, sparc
from core.readers import catalogue
from core.signals.derived import GmacRule
from core.signals.gmac import RAISED, gates

AXES = [f"left.counts_{axis}" for axis in "xyz"]


def their_counts(acc_g, rate_hz):
    extract = pytest.importorskip("agcounts.extract", reason="agcounts needs Python 3.12 or older")
    return extract.get_counts(acc_g, rate_hz, 1)


def real_wrist(rate_hz):
    """Real samples, played at another rate where need be, and long enough to cross a block."""
    name = "forth-trace-wrist/part09" if rate_hz == 50 else "openpack-wrists/U0209_boxes_01-10"
    if rate_hz == 100:
        name = "qmt-full-body/stand_sit_walk"
    acc = read_arrays(real(f"{name}/right_wrist.parquet"))[1]
    return np.resize(acc, (620 * rate_hz, 3)).astype(float)


@pytest.mark.parametrize("rate_hz", [30, 50, 100])
def test_counts_are_those_of_agcounts_across_a_block_s_edge(tmp_path, rate_hz):
    acc = real_wrist(rate_hz)
    time_s = times(620, rate_hz).round(3)  # as a logger's text has them
    with review_of(tmp_path, {"left_wrist": (time_s, acc)}) as review:
        ours = review.epochs()[AXES].to_numpy()
    theirs = their_counts(acc / G, rate_hz)
    assert theirs.mean() > 10
    assert (np.abs(ours - theirs).max(axis=1) <= 1).mean() >= 0.999


@pytest.mark.parametrize("name", ["link_idle_sleep", "link_imu", "wgt3xbt"])
def test_counts_of_actigraph_s_own_files_are_those_of_agcounts(tmp_path, name):
    path = real(f"formats/sensors/actigraph_gt3x/{name}.gt3x")
    with quietly(reachmark.new, tmp_path / "a.reachmark", sensors={"left_wrist": path}) as review:
        table, (worn,) = review.epochs(), review._live.contents.recording.sensors
    chunks = list(catalogue.stream(path, worn.reading, SILENT, lambda _: None))
    rate_hz = round(worn.source_rate_hz)
    rows = np.round((np.concatenate([x.time_s for x in chunks]) - worn.origin_s) * rate_hz)
    # As ActiLife exports it: the last sample stands for an idle sleep.
    held = rows.searchsorted(np.arange(len(table) * rate_hz), "right") - 1
    acc_g = (np.concatenate([x.acc_mps2 for x in chunks])[held].astype(float) / G).round(6)
    is_valid = table["left.valid"].to_numpy(bool)
    apart = np.abs(table[AXES].to_numpy() - their_counts(acc_g, rate_hz))[is_valid]
    assert is_valid.mean() > 0.9
    assert (apart.max(axis=1) <= 1).mean() >= 0.999


def test_another_rate_gives_nearly_the_counts_of_the_same_motion_at_30_hz():
    def waves(time_s):
        return G * np.column_stack(
            [0.4 * np.sin(5 * time_s), 0.2 * np.sin(9 * time_s), 1 + 0 * time_s]
        )

    ours = seconds.counts(sensor_from(times(60, 128), waves(times(60, 128))))
    assert ours[5:55] == pytest.approx(their_counts(waves(times(60, 30)) / G, 30)[5:55], abs=2)


def test_gmac_is_that_of_monalysa_sample_by_sample_and_across_blocks():
    acc = np.resize(real_wrist(50)[:, [1, 0, 2]], (1900 * 50, 3))
    # For twelve minutes a raised forearm stays in the band between, which no block alone can know.
    acc[500 * 50 : 510 * 50] = G * np.array([0.5, 0, 0.866])
    level = slice(510 * 50, 1250 * 50)
    acc[level] = G * np.array([0, 0, 1]) + np.outer(np.sin(np.arange(740 * 50) / 3), [0, 4, 0])
    theirs = from_gmac(acc / G, 50.0, 0, True)[1]
    found = gates(acc / G, 50, "+x", GmacRule(), at_rest=False)
    assert 0.3 < theirs.mean() < 0.9
    assert (((found.pitch == RAISED) & found.moves) == theirs).mean() > 0.999
    ours = seconds.gmac_use(sensor_from(times(1900), acc))[:1900]
    assert np.abs(ours - theirs.reshape(-1, 50).mean(axis=1)).mean() < 0.001
    assert ours[1200:1240].min() == 1


def test_enmo_is_calibrated_only_where_the_poses_cover_the_sphere():
    poses = Rotation.random(60, random_state=1).apply([0, 0, 1])
    gain, offset = np.array([1.03, 0.98, 1.02]), np.array([0.04, -0.03, 0.02])
    true_g = np.repeat(poses, 10 * 50, axis=0)
    bounce = np.outer(np.sin(2 * np.pi * 2 * times(60)), poses[0]) * 0.5 + poses[0]
    measured = G * (np.vstack([true_g, bounce]) - offset) / gain
    sensor = sensor_from(times(660), measured)
    found, enmo_mg = seconds.calibration(sensor), seconds.enmo_mg(sensor)
    assert [*found.gain, *found.offset_g] == pytest.approx([*gain, *offset], abs=2e-4)
    assert enmo_mg[:600].max() < 0.5
    assert enmo_mg[600:659].mean() == pytest.approx(500 / np.pi, rel=0.005)
    upright = np.repeat(poses[:, 2] > 0, 10 * 50)
    half = sensor_from(times(upright.sum() / 50), measured[: len(upright)][upright])
    assert "different poses" in seconds.calibration(half).why_not
    assert np.nanmax(seconds.enmo_mg(half)) > 20


def test_smoothness_has_the_published_values():
    speed = np.exp(-5 * np.arange(-1, 1, 0.01) ** 2)
    labels = Ragged.of(np.array([0]), np.array([1_990_001]), 10_000)
    assert sparc(speed, labels) == pytest.approx([-1.41403], abs=1e-5)
    assert log_dimensionless_jerk(speed, labels) == pytest.approx([-5.81636], abs=1e-5)


@given(st.lists(st.integers(8, 150), min_size=1, max_size=5), st.integers(0, 99))
def test_sparc_of_many_movements_is_monalysa_s_of_each(lengths, seed):
    rng, ends = np.random.default_rng(seed), np.cumsum(lengths)
    speeds = [np.hanning(count) * rng.uniform(0.5, 1, count) for count in lengths]
    labels = Ragged.of((ends - lengths) * 20_000, (ends - 1) * 20_000 + 1, 20_000)
    theirs = [their_smoothness.sparc(speed, 50.0)[0] for speed in speeds]
    assert sparc(np.concatenate(speeds), labels) == pytest.approx(theirs)


@pytest.fixture
def two_wrists(tmp_path):
    """The right arm shakes from 10 to 50 s, and the left, less, from 40 to 60 s."""
    time_s, arms = times(90, 30), {}
    for side, size_g, start_s, end_s in (("left", 0.2, 40, 60), ("right", 0.5, 10, 50)):
        swing = size_g * np.sin(2 * np.pi * time_s) * ((time_s >= start_s) & (time_s < end_s))
        arms[f"{side}_wrist"] = time_s, at_rest(time_s)[1] + np.outer(G * swing, [0, 1, 0])
    with review_of(tmp_path, arms, affected="left") as review:
        yield review, [their_counts(acc / G, 30) for _, acc in arms.values()]


def test_lang_s_variables_include_sleep_unless_they_say_awake(two_wrists):
    review, counts = two_wrists
    review.add_label("sleep", 0, 30)
    found = review.metrics()
    for kind, first in (("actigraph", 0), ("actigraph_awake", 30)):
        left, right = (pd.Series(np.linalg.norm(each, axis=1))[first:] for each in counts)
        a, b = left[left >= 2], right[right >= 2]
        expected = {
            f"left.{kind}_use_s": len(a),
            f"right.{kind}_peak_counts": b.max(),
            f"ratio.{kind}_use": len(a) / len(b),
            f"ratio.{kind}_magnitude": a.median() / b.median(),
            f"ratio.{kind}_variation": a.std() / b.std(),
            f"{kind}_both_s": len(a.index.intersection(b.index)),
            f"{kind}_either_s": len(a.index.union(b.index)),
            f"{kind}_affected_alone_s": len(a.index.difference(b.index)),
            f"{kind}_bilateral_magnitude_counts": a.median() + b.median(),
        }
        assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert "not calibrated" in found["unavailable"]["left.enmo_calibration_error_mg"]


def test_the_command_sums_epochs_and_leaves_out_faults(two_wrists):
    review, (left, _) = two_wrists
    review.add_label("walking", 45, 60)
    review.mark_fault(70, 75, "right_wrist")
    review.close()
    table = pd.read_csv(io.StringIO(command("epochs", review.path, "--seconds", 30).out), sep="\t")
    assert table.columns[:3].tolist() == ["start_s", "local_time", "left.counts_x"]
    assert table["left.counts_y"].tolist() == left[:, 1].reshape(3, 30).sum(axis=1).tolist()
    assert table["right.valid"].tolist() == table["right.counts_vm"].notna().tolist() == [1, 1, 0]
    assert table.walking.tolist() == [0, 0.5, 0]
    assert table.sleep.isna().all()
    assert command("epochs", review.path, "--seconds", 0).code == 2


def test_a_repaired_swap_gives_each_arm_the_other_device_s_counts(two_wrists):
    review, (left, right) = two_wrists
    review.mark_fault(5, 70, kind="swapped", repair=True)
    table = review.epochs()
    assert table["left.counts_y"][8:68].tolist() == right[8:68, 1].tolist()
    assert table["right.counts_y"][8:68].tolist() == left[8:68, 1].tolist()


@given(st.lists(st.tuples(st.integers(-5, 60), st.integers(1, 30)), max_size=5))
def test_whole_seconds_are_those_that_the_time_covers(spans):
    time = Intervals.of((250_000 * start, 250_000 * (start + length)) for start, length in spans)
    starts = np.arange(12) * 10**6
    assert seconds.whole_seconds(time, 12).tolist() == time.covers(starts, starts + 10**6).tolist()
