from datetime import UTC, datetime

import pytest

from core.base.clock import SiteClock, duration_text, elapsed_text, offset_name, zone_named
from core.base.errors import ReachmarkError

HOUR_US = 3600 * 10**6


@pytest.mark.parametrize(
    ("zone", "start", "hours"),
    [
        ("Europe/Zurich", datetime(2026, 3, 28, 11, tzinfo=UTC), [12, 23, 13]),
        ("Europe/Zurich", datetime(2026, 10, 24, 10, tzinfo=UTC), [12, 25, 11]),
        ("America/Sao_Paulo", datetime(2018, 11, 3, 15, tzinfo=UTC), [12, 23, 13]),  # no midnight
        (None, datetime(2026, 3, 28, 12), [12, 24, 12]),
        (None, None, [24, 24]),
    ],
)
def test_days_run_from_midnight_to_midnight_across_clock_changes(zone, start, hours):
    days = SiteClock(start, zone).days(48 * HOUR_US)
    assert [(day.end_us - day.start_us) / HOUR_US for day in days] == hours
    assert [day.start_us for day in days] == [0, *(day.end_us for day in days[:-1])]


def test_the_doubled_hour_is_shown_twice_and_read_back_apart():
    clock = SiteClock(datetime(2026, 10, 25, 0, 30, tzinfo=UTC), "Europe/Zurich")
    assert [clock.text(h * HOUR_US, 0) for h in range(3)] == ["02:30:00", "02:30:00", "03:30:00"]
    assert [clock.time_us(clock.local(h * HOUR_US)) / HOUR_US for h in range(3)] == [0, 1, 2]


def test_noon_is_known_only_with_the_sites_zone():
    start = datetime(2026, 3, 28, 11, tzinfo=UTC)
    assert SiteClock(start).noons_us(30 * HOUR_US) == ()
    assert SiteClock(start, "Europe/Zurich").noons_us(30 * HOUR_US) == (0, 23 * HOUR_US)


@pytest.mark.parametrize("offset_s", [0, 9 * 3600, -12600])
def test_an_offset_is_a_zone(offset_s):
    assert zone_named(offset_name(offset_s)).utcoffset(None).total_seconds() == offset_s


@pytest.mark.parametrize("name", ["Europe", "Zürich", "", "+25:00"])
def test_what_is_no_zone_is_explained(name):
    with pytest.raises(ReachmarkError, match="not a time zone"):
        zone_named(name)


def test_times_read_as_a_person_writes_them():
    assert elapsed_text(3_723_450_000) == "1:02:03.450"
    assert elapsed_text(-123_450_000, 1) == "−2:03.4"
    texts = [duration_text(seconds) for seconds in (0.25, 0.9999, 45, 600, 9000)]
    assert texts == ["250 ms", "1.00 s", "45.0 s", "10.0 min", "2.5 h"]


def test_a_zone_is_known_in_any_letter_case_on_every_system():
    assert str(zone_named("europe/zurich")).lower() == "europe/zurich"
