import threading
from datetime import datetime
from zoneinfo import ZoneInfo

import av
import numpy as np
import pandas as pd
import pytest
from scipy.signal import correlate, find_peaks

from core.base.arrays import norms
from core.base.errors import Cancelled, ReachmarkError
from core.base.placements import SIDES
from core.base.progress import Progress
from core.base.units import GRAVITY_MPS2, SECOND_US
from core.simulation import sensor_file
from core.simulation.imu import CALIBRATED, SensorErrors
from core.simulation.participant import simulate

ARM_COLOURS = {"left": (0xE6, 0x9F, 0x00), "right": (0x56, 0xB4, 0xE9)}


def start_of(simulated):
    return min(
        pd.read_parquet(p, columns=["time_s"]).iloc[0, 0] for p in simulated.sensors.values()
    )


def signals(simulated, placement):
    """Recording time, acceleration and angular rate, from the files alone."""
    table = pd.read_parquet(simulated.sensors[placement])
    times = table["time_s"].to_numpy() - start_of(simulated)
    return times, table.filter(like="acc_").to_numpy(), table.filter(like="gyr_").to_numpy()


def during(intervals, times_s):
    return intervals.contains(times_s * SECOND_US)


@pytest.fixture(scope="module")
def shortest(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("shortest"), 0.05)


@pytest.fixture(scope="module")
def hour(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("hour"), 1, video=False, faults=False)


def test_the_folder_holds_five_sensors_two_videos_and_no_truth(shortest):
    folder = shortest.sensors["pelvis"].parent
    assert set(folder.iterdir()) == {
        *shortest.sensors.values(),
        *(c.path for c in shortest.cameras),
    }
    assert (len(shortest.sensors), len(shortest.cameras)) == (5, 2)
    table = pd.read_parquet(folder / "left_wrist.parquet")
    assert list(table) == [
        *("time_s", "acc_x_mps2", "acc_y_mps2", "acc_z_mps2"),
        *("gyr_x_dps", "gyr_y_dps", "gyr_z_dps"),
    ]
    assert list(table.dtypes) == [np.float64] + 6 * [np.float32]


def test_the_shortest_recording_still_has_a_walk_table_work_and_faults(shortest):
    start_s, end_s = shortest.video_span_s
    tracks = shortest.truth.tracks
    assert "sleep" not in tracks
    assert tracks["walking"][0].start_s < start_s < tracks["walking"][0].end_s < start_s + 10
    for side in SIDES:
        assert sum(start_s < label.start_s < end_s for label in tracks[f"reach_{side}"]) > 5
    for labels in tracks.values():
        edges = np.ravel([label[:2] for label in labels])
        assert (np.diff(edges, prepend=0, append=180) >= 0).all()


def test_the_default_recording_holds_a_night_with_active_time_either_side(tmp_path):
    simulated = simulate(tmp_path, video=False)
    truth = simulated.truth
    (night,) = truth.tracks["sleep"]
    bedtime = datetime.fromtimestamp(
        start_of(simulated) + night.start_s, ZoneInfo(simulated.timezone)
    )
    assert bedtime.hour in (22, 23)
    assert truth.tracks["p2p_left"][0].end_s + 3600 < night.start_s
    assert truth.tracks["p2p_left"][-1].start_s - 3600 > night.end_s
    assert 20 < (truth.intervals("walking") & truth.intervals("sleep")).total_s < 120

    times, acc, gyr = signals(simulated, "right_wrist")
    off = during(truth.intervals("fault_right_wrist", "not_worn"), times)
    asleep = during(truth.intervals("posture", "lying"), times)
    sitting = during(truth.intervals("posture", "sitting") - truth.intervals("task"), times) & ~off

    def stillest(where):
        windows = gyr[where][: where.sum() // 1500 * 1500].reshape(-1, 1500, 3)
        return norms(windows.std(axis=1))

    assert off.sum() / 50 > 1800
    assert stillest(off).max() < stillest(asleep).min()
    assert 2 * stillest(off).max() < stillest(sitting).min()
    assert np.abs(norms(acc[asleep]) - GRAVITY_MPS2).mean() < 0.05
    for path in simulated.sensors.values():
        path.unlink()


def test_each_sensor_keeps_its_own_steady_clock(hour):
    rates, starts = set(), set()
    for placement in hour.sensors:
        times, _, _ = signals(hour, placement)
        assert np.abs(np.diff(times) - 1 / hour.truth.rates_hz[placement]).max() < 1e-6
        assert times[0] == pytest.approx(hour.truth.starts_s[placement], abs=1e-6)
        assert 3599.9 < times[-1] < 3600
        rates.add(round((len(times) - 1) / np.ptp(times), 3))
        starts.add(round(times[0], 2))
    assert len(rates) == len(starts) == 5
    assert all(0 < abs(rate - 50) < 0.5 for rate in rates)


@pytest.mark.parametrize(("side", "sign"), [("left", 1), ("right", -1)])
def test_the_forearm_hangs_in_walking_and_is_level_at_the_table(hour, side, sign):
    assert hour.truth.forearm_axes[f"{side}_wrist"] == f"{sign:+}"[0] + "x"
    times, acc, _ = signals(hour, f"{side}_wrist")
    elevation = np.degrees(np.arcsin(sign * acc[:, 0] / norms(acc)))
    assert np.median(elevation[during(hour.truth.intervals("walking"), times)]) < -50
    assert np.percentile(np.abs(elevation[during(hour.truth.intervals("task"), times)]), 95) < 30


def test_strides_are_slow_and_vary_and_the_weaker_shank_swings_less(hour):
    swings = {}
    for side in SIDES:
        times, _, gyr = signals(hour, f"{side}_shank")
        peaks, _ = find_peaks(gyr[:, 1], height=90, distance=40)
        assert during(hour.truth.intervals("walking"), times[peaks]).all()
        strides_s = np.diff(times[peaks])
        strides_s = strides_s[strides_s < 2.5]
        assert 1.3 < np.median(strides_s) < 2
        assert np.diff(strides_s).std() > 0.03
        swings[side] = np.median(gyr[peaks, 1])
    assert 100 < swings["left"] < swings["right"] < 300


def test_a_fault_changes_the_samples_within_it_and_no_others(shortest, tmp_path):
    clean = simulate(tmp_path, 0.05, video=False, faults=False)
    kinds = []
    for placement in clean.sensors:
        times, acc, _ = signals(clean, placement)
        spoilt_times, spoilt, _ = signals(shortest, placement)
        track = f"fault_{placement}"
        assert track not in clean.truth.tracks
        kept = ~during(shortest.truth.intervals(track, "gap"), times)
        assert np.array_equal(times[kept], spoilt_times)
        changed = (acc[kept] != spoilt).any(axis=1)
        faulty = during(shortest.truth.intervals(track), spoilt_times)
        assert not (changed & ~faulty).any()
        assert (faulty & ~changed).sum() <= 1  # a stuck sensor repeats one true sample
        kinds += [label.value for label in shortest.truth.tracks.get(track, ())]
    assert sorted(kinds) == ["gap", "noise", "not_worn", "stuck"]
    hole = shortest.truth.intervals("fault_right_wrist", "gap")
    assert (hole & shortest.truth.intervals("p2p_right")).total_s > 1


def test_the_size_of_a_chunk_leaves_no_trace(tmp_path, monkeypatch):
    monkeypatch.setattr("core.simulation.imu.CALIBRATED", SensorErrors((0, 0), CALIBRATED.bias))
    whole = simulate(tmp_path / "whole", 0.05, video=False, faults=False)
    monkeypatch.setattr(sensor_file, "CHUNK", 333)
    pieces = simulate(tmp_path / "pieces", 0.05, video=False, faults=False)
    for placement, path in whole.sensors.items():
        difference = pd.read_parquet(path) - pd.read_parquet(pieces.sensors[placement])
        assert np.abs(difference.to_numpy()).max() < 1e-3


def test_the_same_seed_gives_the_same_files_and_another_does_not(shortest, tmp_path):
    simulate(tmp_path / "same", 0.05)
    simulate(tmp_path / "other", 0.05, seed=1, video=False)
    for path in shortest.sensors["pelvis"].parent.iterdir():
        assert (tmp_path / "same" / path.name).read_bytes() == path.read_bytes()
    for path in shortest.sensors.values():
        assert (tmp_path / "other" / path.name).read_bytes() != path.read_bytes()


@pytest.mark.parametrize("number", [0, 1])
def test_each_arm_in_the_picture_moves_when_its_sensor_does(shortest, number):
    camera = shortest.cameras[number]
    clock, changes, before = [], [], None
    with av.open(camera.path) as container:
        assert container.streams.video[0].codec_context.name == "h264"
        for frame in container.decode(video=0):
            if not 15 < frame.time < 60:
                continue
            picture = frame.to_ndarray(width=320, height=180, format="rgb24").astype(np.int16)
            warmth = picture[..., 0] - picture[..., 2]
            arms = np.array([np.maximum(warmth - 50, 0), np.maximum(-warmth - 50, 0)])
            if before is not None:
                clock.append(camera.offset_s + (frame.time + before[0]) / 2)
                changes.append(np.abs(arms - before[1]).sum(axis=(1, 2)))
            before = frame.time, arms

    grid = np.arange(clock[0], clock[-1], 0.01)
    for side, change in zip(SIDES, np.transpose(changes), strict=True):
        times, _, gyr = signals(shortest, f"{side}_wrist")
        # Pronation, about x, does not show on a stick.
        felt, seen = np.interp(grid, times, norms(gyr[:, 1:])), np.interp(grid, clock, change)
        assert np.corrcoef(felt, seen)[0, 1] > 0.6
        match = correlate(felt - felt.mean(), seen - seen.mean())
        lags_s = 0.01 * np.arange(1 - len(grid), len(grid))
        assert abs(lags_s[match.argmax()]) < 0.035
        assert match[np.abs(lags_s) > 1].max() < 0.6 * match.max(), "the motion repeats"


def test_cameras_differ_in_start_and_rate_and_both_show_the_whole_stretch(shortest):
    rates = set()
    for camera in shortest.cameras:
        with av.open(camera.path) as container:
            stream = container.streams.video[0]
            rates.add(stream.average_rate)
            end_s = camera.offset_s + float(stream.duration * stream.time_base)
            frames = container.decode(stream)
            first = next(frames)
            opening = next(f for f in frames if camera.offset_s + f.time > shortest.video_span_s[0])
        assert first.time == 0
        assert 0 < camera.offset_s <= shortest.video_span_s[0] < shortest.video_span_s[1] <= end_s
        for colour in ARM_COLOURS.values():
            assert (
                np.abs(opening.to_ndarray(format="rgb24") - np.array(colour)).max(2) < 12
            ).sum() > 50
    assert len(rates) == len({camera.offset_s for camera in shortest.cameras}) == 2


def test_cancelling_leaves_no_file_and_no_thread(tmp_path):
    threads = set(threading.enumerate())
    progress = Progress(lambda fraction, _: fraction > 0.05 and progress.cancelled.set())
    with pytest.raises(Cancelled):
        simulate(tmp_path, 2, progress=progress)
    assert not list(tmp_path.iterdir())
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize(
    "wrong", [{"hours": 0}, {"hours": 481}, {"hours": np.nan}, {"impairment": 1.1}, {"seed": -1}]
)
def test_an_impossible_request_is_refused_with_the_range(tmp_path, wrong):
    with pytest.raises(ReachmarkError, match="Choose"):
        simulate(tmp_path, **wrong)


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(ReachmarkError, match="taken"):
        simulate(tmp_path / "taken", 0.05)
