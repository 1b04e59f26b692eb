import pytest

from annotation.exchange.catalogue import read_labels
from annotation.exchange.importing import LabelImportChoices, plan
from core.base.errors import ReachmarkError
from tests.annotation.study.diary.test_diaries import hours, recorded

PLAIN = "track,start,end\n"


@pytest.fixture
def planned(tmp_path):
    def of(text, start="2025-05-12T09:00+02:00", **choices):
        (tmp_path / "labels.csv").write_text(text, "utf-8")
        file = read_labels(tmp_path / "labels.csv")
        found = plan(recorded(start), file, None, None, LabelImportChoices(**choices))
        return [span[1:] for span in hours(found.edit.added)], " ".join(found.notes)

    return of


@pytest.mark.parametrize(
    "text",
    [
        PLAIN + "sleep,2025-05-12 22:45:00,2025-05-13 06:30:00",
        PLAIN + "sleep,2025-05-12T20:45:00.000Z,2025-05-13T06:30:00+02:00",
        PLAIN + "sleep,5/12/25 10:45 PM,6:30 AM",
        "track;date;start;end\nsleep;12.05.2025;22:45;06:30",
        "track;date;start;end\nsleep;12.05.2025;22:45:00;06:30:00",
        "track,start date,start time,end date,end time\nsleep,12 May,22:45,13 May,06:30",
        "track,start,duration\nsleep,2025-05-12 22:45,27900",
    ],
)
def test_a_table_with_dates_is_placed_by_the_recordings_clock(planned, text):
    assert planned(text) == ([(13.75, 21.5)], "")


def test_a_bare_time_is_elapsed_with_a_warning_unless_a_person_says(planned):
    text = PLAIN + "sleep,13:15:00,14:00:00\nsleep,02:00:00,03:00:00"
    spans, notes = planned(text)
    assert spans == [(2, 3), (13.25, 14)]
    assert "--time-of-day" in notes
    assert planned(text, times_of_day=False) == (spans, "")
    spans, notes = planned(text, times_of_day=True)
    assert spans == [(4.25, 5), (17, 18)]
    assert "add a `date` column" in notes


def test_a_spreadsheets_dates_as_numbers_are_seconds_with_a_warning(planned):
    text = PLAIN + "sleep,45789.75,45790.25"
    assert "look like a spreadsheet's dates" in planned(text)[1]
    assert planned(text, times_of_day=True) == ([(9, 21)], "")
    assert planned(PLAIN + "sleep,41000.5,41001.5")[1] == ""


def test_a_night_in_which_the_clocks_go_back_is_an_hour_longer(planned):
    text = PLAIN + "sleep,2025-10-25 23:00,2025-10-26 07:00"
    assert planned(text, "2025-10-25T09:00+02:00") == ([(14, 23)], "")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2025-05-12 22:45,2025-05-12 06:30", "line 2: it ends before it starts"),
        ("2025-05-12 22:45,late", "line 2: `end_s` is 'late'"),
        ("2025-05-12 22:45,5400", "line 2: `end_s` is '5400'"),
        ("2024-05-12 22:45,2024-05-12 23:00", "runs from 2025-05-12 09:00"),
    ],
)
def test_a_row_that_cannot_be_placed_stops_the_import(planned, row, cause):
    with pytest.raises(ReachmarkError, match=cause):
        planned(f"{PLAIN}sleep,{row}")
