from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

from core.base.errors import ReachmarkError

START = "2024-03-15 13:00:00"
START_S = datetime(2024, 3, 15, 13, tzinfo=UTC).timestamp()


def stamps(table, start=START):
    return pd.Timestamp(start) + pd.to_timedelta((table["time_s"] * 1000).round(), unit="ms")


def timed(table, **columns):
    return pd.concat([pd.DataFrame(columns), table.drop(columns="time_s")], axis=1)


@pytest.mark.parametrize("per_second", [1, 1e3, 1e6, 1e9])
@pytest.mark.parametrize(("start_s", "clock"), [(START_S, "utc"), (1170.0, "elapsed")])
def test_numbers_are_read_in_the_unit_that_makes_a_sensors_rate(
    swing, read, per_second, start_s, clock
):
    table = swing()
    result = read(timed(table, timestamp=(table["time_s"] + start_s) * per_second))
    result.assert_holds(table, start_s=start_s)
    assert result.guess.clock == clock
    assert result.guess.rate_hz == pytest.approx(50)
    assert bool(result.guess.questions) == (clock == "elapsed" and per_second > 1)


@pytest.mark.parametrize(
    ("spelling", "offset_s"),
    [
        ("%Y-%m-%dT%H:%M:%S.%f", None),
        ("%Y-%m-%d %H:%M:%S.%fZ", 0),
        ("%Y-%m-%dT%H:%M:%S.%f+05:30", 19800),
        ("%Y-%m-%d %H:%M:%S.%f -0500", -18000),
        ("%Y-%m-%d %H:%M:%S.%f UTC+02:00", 7200),
        ("%Y/%m/%d %H:%M:%S:%f", None),
        ("%d.%m.%Y %H:%M:%S,%f", None),
        ("%m/%d/%y %I:%M:%S.%f %p", None),
        ("%d-%b-%Y %H:%M:%S.%f", None),
        ("%a, %B %d, %Y %H:%M:%S.%f", None),
        ("%Y%m%dT%H%M%S.%f", None),
    ],
)
def test_dates_are_read_in_any_usual_spelling(swing, read, spelling, offset_s):
    table = swing()
    result = read(timed(table, time=stamps(table).dt.strftime(spelling)))
    result.assert_holds(table, start_s=START_S - (offset_s or 0))
    assert result.guess.clock == ("local" if offset_s is None else "utc")
    assert result.guess.utc_offset_s == offset_s
    assert result.warnings == []


def test_day_or_month_first_is_asked_only_where_the_file_cannot_tell(swing, read):
    table = swing()
    april = timed(table, time=stamps(table, "2024-04-03").dt.strftime("%m/%d/%Y %H:%M:%S.%f"))
    assert [q.key for q in read(april).guess.questions] == ["date_order"]
    answered = read(april, date_order="mdy")
    answered.assert_holds(table, start_s=pd.Timestamp("2024-04-03").timestamp())
    night = stamps(table, "2024-04-03 23:59:55")
    result = read(timed(table, time=night.dt.strftime("%m/%d/%Y %H:%M:%S.%f")))
    result.assert_holds(table, start_s=night[0].timestamp())
    assert result.warnings == answered.warnings == []


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
def test_a_date_column_and_a_time_column_are_one_clock(swing, read, name):
    table = swing()
    night = stamps(table, "2024-03-15 23:59:55")
    result = read(timed(table, Date=night.dt.date, Time=night.dt.time), name)
    result.assert_holds(table, start_s=night[0].timestamp())


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
def test_a_time_of_day_runs_on_past_midnight(swing, read, name):
    table = swing()
    result = read(timed(table, time=stamps(table, "2024-03-15 23:59:55").dt.time), name)
    result.assert_holds(table, start_s=86_395)
    assert result.guess.clock == "elapsed"


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
@pytest.mark.parametrize(("zone", "offset_s"), [(None, None), ("Europe/Zurich", 3600)])
def test_a_pandas_index_of_timestamps_is_the_clock(swing, read, unit, zone, offset_s):
    table = swing()
    index = pd.DatetimeIndex(stamps(table).to_numpy()).as_unit(unit).tz_localize(zone)
    indexed = table.drop(columns="time_s").set_index(index)
    for result in read(indexed, "a.parquet"), read(indexed.to_csv()):
        result.assert_holds(table, start_s=START_S - (offset_s or 0))
        assert result.guess.utc_offset_s == offset_s


def test_a_pandas_index_of_time_spans_or_row_numbers_is_understood(swing, read):
    table = swing()
    spans = table.drop(columns="time_s").set_index(pd.to_timedelta(table["time_s"].to_numpy(), "s"))
    for result in read(spans, "a.parquet"), read(spans.to_csv()), read(table.to_csv()):
        result.assert_holds(table)


def test_excels_day_numbers_are_local_time(swing, read):
    table = swing()
    result = read(timed(table, time=45366 + (13 * 3600 + table["time_s"]) / 86400))
    result.assert_holds(table, start_s=START_S, within_s=1e-5)
    assert result.guess.clock == "local"


def test_a_dated_clock_is_preferred_to_an_elapsed_one(swing, read):
    table = swing()
    both = table.assign(unix_ms=(table["time_s"] + START_S) * 1000)
    read(both).assert_holds(table, start_s=START_S)


def test_a_wrong_stated_time_unit_is_questioned(swing, read):
    table = swing()
    result = read(table.assign(time_s=table["time_s"] * 1000))
    result.assert_holds(table)
    assert [(q.key, q.guess) for q in result.guess.questions] == [("time_unit", "ms")]


def test_a_file_with_no_time_needs_the_rate(swing, read):
    table = swing()
    with pytest.raises(ReachmarkError, match=r"left_wrist.csv.*no time column.*--source-rate"):
        read(table.drop(columns="time_s"))
    read(table.drop(columns="time_s"), rate_hz="50").assert_holds(table)


def test_the_rate_is_not_used_where_there_are_times(swing, read):
    table = swing()
    read(table, rate_hz="100").assert_holds(table)


def test_a_counter_keeps_lost_packets_as_holes(swing, read):
    table = swing().drop(range(100, 130))
    counted = timed(table, PacketCounter=pd.Series((table.index + 65_300) % 65_536, table.index))
    read(counted, rate_hz="50").assert_holds(table, start_s=65_300 / 50)


def test_a_time_column_that_only_counts_rows_is_not_taken_for_milliseconds(swing, read):
    with pytest.raises(ReachmarkError, match="--source-rate"):
        read(timed(swing(), time=np.arange(600)))


def test_ticks_of_no_known_unit_are_scaled_by_the_rate(swing, read):
    table = swing()
    ticks = timed(table, time=np.arange(600) * 200)
    with pytest.raises(ReachmarkError, match="--time-unit"):
        read(ticks)
    read(ticks, rate_hz="50").assert_holds(table)


def wall_clock(table, start_utc):
    local = stamps(table, start_utc).dt.tz_localize("UTC").dt.tz_convert("Europe/Zurich")
    return timed(table, time=local.dt.tz_localize(None))


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
@pytest.mark.parametrize("start", ["00:59:50", "00:00:01"])
def test_both_clock_changes_import_whole_and_in_order(swing, read, small_windows, day, start):
    table = swing(8000, rate_hz=1).drop(range(5000, 5200))
    result = read(wall_clock(table, f"{day} {start}"), timezone="Europe/Zurich")
    result.assert_holds(table, start_s=pd.Timestamp(f"{day} {start}").timestamp())
    assert result.guess.clock == "utc"
    assert result.guess.utc_offset_s == (3600 if day == "2024-03-31" else 7200)
    assert not result.said("clock")


@pytest.mark.parametrize("start", ["00:59:50", "00:00:01"])
def test_an_hour_back_with_no_zone_loses_nothing(swing, read, small_windows, start):
    table = swing(8000, rate_hz=1)
    result = read(wall_clock(table, f"2024-10-27 {start}"))
    result.assert_holds(table, start_s=pd.Timestamp(f"2024-10-27 {start}").timestamp() + 7200)
    assert result.said("goes back an hour")


@pytest.mark.parametrize(("day", "offset_s"), [("2024-03-31", 3600), ("2024-10-27", 7200)])
def test_a_device_that_ignores_the_clock_change_gets_no_false_hole(swing, read, day, offset_s):
    table = swing(8000, rate_hz=1).drop(range(7000, 7200))
    local = stamps(table, f"{day} 01:30")
    result = read(timed(table, time=local), timezone="Europe/Zurich")
    result.assert_holds(table, start_s=local[0].timestamp() - offset_s)
    assert result.said("runs straight through")


def test_a_zone_may_be_a_fixed_offset_as_exports_state_it(swing, read):
    table = swing()
    local = [f"2024-03-05 13:00:{second:06.3f}" for second in table["time_s"]]
    result = read(table.assign(time_s=local), timezone="+01:00")
    result.assert_holds(table, start_s=1_709_640_000)
