import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reachmark
from benchmarks.support.real_data import real
from benchmarks.support.reviews import command
from benchmarks.support.sensors import ACC, GYR, write_sensor
from benchmarks.truth.radio import by_radio
from core.readers import catalogue
from core.readers.summary import summarise
from core.readers.timing import ordering


def waving(time_s):
    waves = np.sin(time_s[:, None] * [3, 5, 7])
    return waves + np.array([0, 0, 9.8]), 10 * waves


def written(path, time_s, **radio):
    rows, stamps_s = by_radio(time_s, **radio)
    return write_sensor(path, stamps_s.round(6), *waving(time_s[rows])), time_s[rows]


def read(path):
    chunks = list(catalogue.stream(path, catalogue.guess(path).reading))
    return np.concatenate([chunk.time_s for chunk in chunks]), chunks[-1].burst_size


def assert_on_one_clock(found_s, true_s, within_s):
    errors_s = found_s - true_s
    assert np.abs(errors_s - np.median(errors_s)).max() < within_s


@settings(max_examples=25, deadline=None)
@given(
    rate_hz=st.sampled_from([50, 60, 101.3, 2000 / 7]),
    packet=st.integers(2, 16),
    apart_s=st.sampled_from([0, 0.001]),
    jitter=st.sampled_from([0, 0.1, 0.3]),
    hole_s=st.sampled_from([None, 0, 0.5, 3]),
)
def test_the_sensors_clock_is_found_behind_bursts_with_each_lost_packet_in_its_place(
    tmp_path_factory, rate_hz, packet, apart_s, jitter, hole_s
):
    path, true_s = written(
        tmp_path_factory.mktemp("radio") / "a.parquet",
        np.arange(round(80 * rate_hz)) / rate_hz,
        packet=packet,
        apart_s=apart_s,
        jitter_s=jitter * packet / rate_hz,
        lost=0.04 * (hole_s is not None),
        hole_s=hole_s or 0,
    )
    found_s, burst_size = read(path)
    assert burst_size == packet
    assert_on_one_clock(found_s, true_s, 0.001 + 0.2 * jitter * packet / rate_hz)


def test_a_drifting_clock_is_followed_from_window_to_window(tmp_path, monkeypatch):
    monkeypatch.setattr(ordering, "WINDOW_ROWS", 4096)
    time_s = np.cumsum(np.linspace(0.01, 0.010002, 200_000))
    path, true_s = written(tmp_path / "a.parquet", time_s, packet=8, jitter_s=0.02, lost=0.02)
    assert_on_one_clock(read(path)[0], true_s, 0.003)


def test_a_radio_that_stalls_and_catches_up_has_lost_nothing(tmp_path):
    time_s = np.arange(6000) / 100
    _, stamps_s = by_radio(time_s, 4, apart_s=0)
    stamps_s[3000:3080] = stamps_s[3080]
    found_s, _ = read(write_sensor(tmp_path / "a.csv", stamps_s, *waving(time_s)))
    assert_on_one_clock(found_s, time_s, 0.001)


def test_a_hole_that_cuts_packets_in_two_keeps_its_length(tmp_path):
    time_s = np.arange(6000) / 100
    _, stamps_s = by_radio(time_s, 8)
    rows = np.r_[:2002, 2092:5994]
    path = write_sensor(tmp_path / "a.csv", stamps_s[rows], *waving(time_s[rows]))
    facts = summarise(path)
    assert (facts["holes"], facts["lost_s"]) == (1, pytest.approx(0.9, abs=0.011))


@pytest.mark.parametrize("apart_s", [0, 0.001])
def test_on_average_the_samples_stay_where_their_stamps_put_them(tmp_path, apart_s):
    time_s = np.arange(4000) / 100
    path, _ = written(tmp_path / "a.csv", time_s, packet=8, apart_s=apart_s)
    # A packet arrives with its last sample. Equal stamps stand for rows spread up to the next.
    as_stamped_s = time_s[7::8].mean() + 3.5 * (apart_s or 0.01)
    assert read(path)[0].mean() == pytest.approx(as_stamped_s, abs=0.001)


def test_whole_milliseconds_in_bursts_are_no_counter(tmp_path):
    time_s = np.arange(4000) / 100
    table = pd.DataFrame(np.hstack(waving(time_s)), columns=ACC + GYR)
    table.insert(0, "timestamp", np.rint(by_radio(time_s, 8)[1] * 1000).astype(int))
    table.to_csv(tmp_path / "a.csv", index=False)
    assert summarise(tmp_path / "a.csv")["rate_hz"] == pytest.approx(100, rel=1e-3)


def test_samples_that_really_were_taken_in_pairs_keep_their_times(tmp_path):
    time_s = np.cumsum(np.tile([0.001, 0.019], 2000))
    found_s, burst_size = read(write_sensor(tmp_path / "a.parquet", time_s, *waving(time_s)))
    assert burst_size == 0
    np.testing.assert_array_equal(found_s, time_s)


@pytest.mark.parametrize(
    "name",
    [
        "umafall-adl/subject01/right_wrist.parquet",
        "forth-trace-wrist/part08/right_wrist.parquet",
        "formats/sensors/sensor_logger/android/Accelerometer.csv",
        "formats/sensors/phyphox/semicolon/Accelerometer.csv",
    ],
)
def test_real_uneven_sampling_is_not_taken_for_bursts(name):
    assert read(real(name))[1] == 0


def test_inspect_and_the_import_say_what_was_lost_and_that_stamps_came_in_bursts(tmp_path):
    time_s = np.arange(6000) / 100
    path, _ = written(tmp_path / "left_wrist.csv", time_s, packet=10, lost=0.04, hole_s=0.3)
    facts = reachmark.inspect(path)
    assert (facts["holes"], facts["burst_size"]) == (8, 10)
    assert (facts["lost_s"], facts["rate_hz"]) == pytest.approx((2.4, 100), rel=1e-3)
    said = " ".join(facts["warnings"])
    assert "lost 2.4 s of samples (4.0 % of its time) in 8 holes" in said
    assert "bursts of about 10" in said
    made = command("new", tmp_path / "a.reachmark", path)
    assert all(sentence in " ".join(made.err.split()) for sentence in facts["warnings"])
