from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import ReachmarkError
from core.readers.timing.clock import Clock
from core.readers.timing.ordering import in_order

pytestmark = pytest.mark.usefixtures("small_windows")


def test_holes_stay_holes(swing, read):
    table = swing(3000).drop([5, *range(400, 900)])
    table.loc[2000:, "time_s"] += 86_400
    result = read(table)
    result.assert_holds(table)
    assert result.warnings == []


@pytest.mark.parametrize("per_stamp", [2, 5, 50])
def test_rows_that_share_a_timestamp_are_spread_but_not_across_a_hole(swing, read, per_stamp):
    table = swing(3000).drop(range(1000, 1500))[20:]
    result = read(table.assign(time_s=table.index // per_stamp * per_stamp / 50))
    result.assert_holds(table, within_s=0.02)
    assert result.said("repeated timestamp")


def test_a_resting_sensor_with_a_coarse_clock_loses_no_rows(swing, read):
    table = swing(1000).assign(acc_x_mps2=0, acc_y_mps2=0, acc_z_mps2=9.8, gyr_x_dps=0)
    read(table.assign(time_s=table.index // 50)).assert_holds(table, within_s=0.02)


@pytest.mark.parametrize("again", [range(700, 701), range(600, 700)])
def test_rows_written_twice_are_read_once(swing, read, again):
    table = swing(3000)
    result = read(pd.concat([table[: again.stop], table[again.start :]]))
    result.assert_holds(table)
    assert result.said(f"{len(again)} row")


ORDERS = {
    "neighbours swapped": lambda rows: rows.reshape(-1, 2)[:, ::-1].ravel(),
    "reversed": lambda rows: rows[::-1],
    "shuffled": lambda rows: np.random.default_rng(1).permutation(rows),
    "halves swapped": lambda rows: np.roll(rows, 400),
    "a row late": lambda rows: np.insert(np.delete(rows, 100), 300, 100),
    "a packet early": lambda rows: np.r_[rows[:100], rows[500:520], rows[100:500], rows[520:]],
    "the first row last": lambda rows: np.roll(rows, -1),
}


@pytest.mark.parametrize("order", ORDERS)
def test_unordered_rows_are_put_in_order(swing, read, order):
    table = swing(900)
    result = read(table.iloc[ORDERS[order](np.arange(900))])
    result.assert_holds(table)
    assert result.said("put in order")


@pytest.mark.parametrize("order", ["reversed", "shuffled"])
def test_disorder_beyond_the_window_is_refused(swing, read, order):
    with pytest.raises(ReachmarkError, match="Sort it by time"):
        read(swing(6000).iloc[ORDERS[order](np.arange(6000))])


@pytest.mark.parametrize(("name", "bits", "tick_s"), [("time_ms", 16, 1e-3), ("time_us", 32, 1e-6)])
def test_a_wrapping_clock_is_counted_on(swing, read, name, bits, tick_s):
    table = swing(8000)
    first = 2**bits - round(3 / tick_s)
    ticks = (first + (table["time_s"] / tick_s).round()) % 2**bits
    result = read(table.assign(time_s=ticks).rename(columns={"time_s": name}))
    result.assert_holds(table, start_s=first * tick_s)
    assert result.said("wraps around")


def test_a_counter_of_eight_bits_is_counted_on(swing, read):
    table = swing(3000, rate_hz=400).drop([700, 1023, 1024])
    counted = table.assign(time_s=table.index % 256).rename(columns={"time_s": "counter"})
    read(counted, rate_hz="400").assert_holds(table)


@pytest.mark.parametrize("row", [0, 1, 767, 768, 1500, 2999])
@pytest.mark.parametrize("wild_s", [0, 1_700_000_500, 4e9])
def test_a_lone_wild_timestamp_costs_one_row(swing, read, row, wild_s):
    table = swing(3000)
    time_s = table["time_s"] + 1_700_000_000
    time_s[row] = wild_s
    result = read(table.assign(time_s=time_s))
    result.assert_holds(table.drop(row), start_s=1_700_000_000)
    assert result.said("1 row with a timestamp far")


@pytest.mark.parametrize("size", [0, 1e6])
def test_a_stretch_of_garbage_timestamps_becomes_a_hole(swing, read, size):
    table = swing(3000)
    spoilt = table.copy()
    spoilt.iloc[700:900, 0] = np.random.default_rng(2).uniform(-size, size, 200)
    read(spoilt).assert_holds(table.drop(range(700, 900)))


@pytest.mark.parametrize("first_s", [0, 500])
def test_a_restarted_clock_keeps_the_files_order(swing, read, first_s):
    table = swing(3000)
    restarted = np.where(table.index < 1200, table["time_s"] + first_s, table["time_s"] - 24)
    result = read(table.assign(time_s=restarted))
    result.assert_holds(table, start_s=first_s)
    assert result.said("starts again")


@given(
    st.lists(
        st.sampled_from([0.02] * 8 + [0, 0, -0.02, 5, -5, 900, -3600]), min_size=1, max_size=60
    ),
    st.integers(1, 40),
)
def test_whatever_the_clock_does_time_rises_and_every_row_is_accounted_for(steps, stride):
    all_steps = np.full(len(steps) * stride, 0.02)
    all_steps[::stride] = steps
    time_s, tally = np.cumsum(all_steps).round(6), Counter()
    rows = np.arange(len(time_s), dtype=float)[:, None]
    batches = [(time_s[at : at + 100], rows[at : at + 100]) for at in range(0, len(rows), 100)]
    out = list(in_order(batches, Clock((0,), step_s=0.02, resolution_s=0.02), tally))
    kept = np.concatenate([values[:, 0] for _, values in out])
    assert (np.diff(np.concatenate([times for times, _ in out])) > 0).all()
    assert len(set(kept)) == len(kept) == len(rows) - tally["wild"] - tally["late"]


def test_packets_that_overlap_a_little_do_not_make_the_clock_drift(swing, read):
    table = swing(6000, rate_hz=200)
    lag_s = np.repeat(np.random.default_rng(3).uniform(0, 0.2, 100), 60)
    time_us = ((table["time_s"] + lag_s) * 1e6).round()
    result = read(table.assign(time_s=time_us).rename(columns={"time_s": "time_us"}))
    np.testing.assert_allclose(result.time_s, np.sort(time_us) / 1e6, atol=0.005)
