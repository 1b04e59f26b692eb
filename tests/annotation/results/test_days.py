import io
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reachmark
from annotation.results.days import periods, whole_days
from benchmarks.support.reviews import command, quietly, reaching, review_of, shaking, times
from core.base.clock import SiteClock
from core.base.units import HOUR_US
from core.simulation import participant, postures
from core.simulation.actor import Actor
from core.simulation.life import FIRST_DAY, FilmedScene, Life
from core.simulation.table_work import work_at_table
from core.simulation.walking import walk

ZONES = ["Europe/Zurich", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu"]


def long_walks(duration_s, impairment, rng):
    """Work at a table, rest and a walk, by turns: a day at home with much walking."""

    def scenes():
        actor = Actor(postures.standing_pose(impairment), 0.0, rng, impairment)
        while True:
            postures.stay(actor, 4, "standing")
            postures.sit_down(actor)
            work_at_table(actor, 90, pause_s=2.5)
            postures.stay(actor, 90, "sitting")
            postures.stand_up(actor)
            walk(actor, 120)
            yield actor.finish()
            actor = actor.next()

    return Life(FIRST_DAY.timestamp() + 86400 - 340, FilmedScene(None, (0, 1), 0), scenes())


@pytest.fixture(scope="module")
def walker(tmp_path_factory):
    """Ten minutes across a midnight, through the real readers and detectors."""
    folder = tmp_path_factory.mktemp("walker")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(participant, "live", long_walks)
        made = participant.simulate(folder, 1 / 6, video=False, faults=False)
    files = [made.sensors[name] for name in ("left_wrist", "right_wrist", "right_shank")]
    options = {"affected": made.affected, "timezone": made.timezone}
    with quietly(reachmark.new, folder / "visit.reachmark", files, **options) as review:
        quietly(review.detect)
        yield review


@pytest.mark.parametrize(
    ("start", "length_h", "after_one"),
    [
        (datetime(2026, 3, 28, 11, tzinfo=UTC), 23, ["03:00", "04:00"]),
        (datetime(2026, 10, 24, 10, tzinfo=UTC), 25, ["02:00", "02:00 again"]),
    ],
)
def test_a_day_on_which_the_clocks_change_has_its_true_hours(start, length_h, after_one):
    clock = SiteClock(start, "Europe/Zurich")
    days = whole_days(clock, 48 * HOUR_US)
    assert [(day.end_us - day.start_us) / HOUR_US for day in days] == [24, length_h, 24]
    assert days[0].start_us == -12 * HOUR_US
    hours = [p.hour for p in periods(clock, 48 * HOUR_US, "hour") if p.day == days[1].day]
    assert (len(hours), hours[2:4], hours[-1]) == (length_h, after_one, "23:00")


def test_with_no_time_of_day_a_day_is_24_elapsed_hours():
    assert periods(SiteClock(), 30 * HOUR_US) == [
        ("Day 1", "", 0, 24 * HOUR_US),
        ("Day 2", "", 24 * HOUR_US, 30 * HOUR_US),
    ]


@given(
    st.datetimes(datetime(2025, 1, 1), datetime(2027, 1, 1), timezones=st.just(UTC)),
    st.sampled_from(ZONES),
    st.integers(1, 20 * 24 * HOUR_US),
    st.sampled_from(["day", "hour"]),
)
def test_periods_cover_the_recording_exactly(start, zone, duration_us, by):
    found = periods(SiteClock(start, zone), duration_us, by)
    assert [0, *(p.end_us for p in found)] == [*(p.start_us for p in found), duration_us]


@pytest.mark.parametrize("by", ["day", "hour"])
@pytest.mark.parametrize("walking", [True, False])
def test_the_days_add_up_to_the_whole_recording(walker, by, walking):
    table, whole = walker.days(by, walking=walking), walker.metrics()
    assert list(table["day"]) == ["2025-05-12", "2025-05-13"]
    tail = "" if walking else "_no_walking"
    stems = f"gross_movement{tail}_s", f"p2p_count{tail}", f"reach_count{tail}", f"awake{tail}_s"
    for key in ("walking_s", "valid_s", *(f"right.{stem}" for stem in stems)):
        assert table[key].min() > 0
        assert table[key].sum() == pytest.approx(whole[key]), key
    assert table["left_wrist.wear_s"].sum() == pytest.approx(whole["left.valid_s"])


def test_leaving_walking_out_changes_activity_counts_much_more_than_gross_movement(walker):
    found = walker.metrics()
    assert found["walking_s"] > 0.3 * found["duration_s"]
    for arm in ("affected", "unaffected"):
        counts, gross = (
            abs(found[f"{arm}.{stem}_no_walking_{unit}"] / found[f"{arm}.{stem}_{unit}"] - 1)
            for stem, unit in (("activity_counts", "per_min"), ("gross_movement", "s"))
        )
        assert counts > 5 * gross
        # Gross movement is a sum. The like sum of counts does not hang on how busy the rest is.
        with_walking, without = (
            found[f"{arm}.activity_counts{tail}_per_min"] * found[f"{arm}.awake{tail}_s"]
            for tail in ("", "_no_walking")
        )
        assert 1 - without / with_walking > max(5 * gross, 0.1)


def test_the_command_prints_wear_time_across_a_clock_change_and_says_what_is_missing(tmp_path):
    time_s = times(120)
    signals = {"left_wrist": shaking(time_s), "right_wrist": reaching(time_s, [10])}
    start = {"start": "2026-10-25T02:59:00+02:00", "timezone": "Europe/Zurich"}
    with review_of(tmp_path, signals, **start) as review:
        review.mark_fault(50, 120, "left_wrist")
        with pytest.raises(reachmark.ReachmarkError, match="`day` or `hour`"):
            review.days("week")
    table = pd.read_csv(io.StringIO(command("days", review.path, "--hours").out), sep="\t")
    assert list(table["hour"]) == ["02:00", "02:00 again"]
    assert list(table["left_wrist.wear_s"]) == [50, 0]
    assert list(table["right_wrist.wear_s"]) == pytest.approx([60, 60], abs=0.03)
    assert list(np.isnan(table["left.activity_counts_per_min"])) == [False, True]
    assert "no valid, awake time" in table["unavailable"][1]
