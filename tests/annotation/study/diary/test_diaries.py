import re
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annotation.edits.proposals import propose
from annotation.exchange.dates import Unsettled, clock_time
from annotation.model.contents import Contents, Edit
from annotation.model.labels import Label
from annotation.model.recording import Recording, Source, WornSensor
from annotation.study.diary.importing import plan_diary
from annotation.study.diary.people import spellings_of
from annotation.study.diary.reading import read_diary
from annotation.study.diary.timing import DiaryAnswers
from core.base.errors import ReachmarkError
from core.detectors.interface import Proposal

HOUR = 3_600_000_000
LEFT, RIGHT = "fault_left_wrist", "fault_right_wrist"
EVENTS = "date,event,start,end,sensor\n"
# In hours from midnight on Monday 12 May 2025: a nap, a shower, and two nights.
USUAL = [
    ("sleep", 13.25, 14),
    (LEFT, 19, 19.5),
    (RIGHT, 19, 19.5),
    ("sleep", 22.75, 30.5),
    ("sleep", 48.5, 55),
]


def recorded(start="2025-05-12T00:00:00+02:00", zone="Europe/Zurich", days=3, **details):
    sensors = tuple(
        WornSensor(name, Source(name, 1, name), {}, 0, 0, 50, False, True, days * 86400)
        for name in ("left_wrist", "right_wrist")
    )
    details = {"participant": "P01", "visit": "baseline", "affected": "right", **details}
    return Contents(Recording(sensors, start=start, timezone=zone, **details))


def after(contents, edit):
    first = max((label.id for label in contents.labels), default=0) + 1
    added = tuple(x if x.id else x._replace(id=n) for n, x in enumerate(edit.added, first))
    return contents.after(Edit("", edit.removed, added, edit.documents))


def holding(*labels):
    made = (Label(track, round(a * HOUR), round(b * HOUR), *more) for track, a, b, *more in labels)
    return after(recorded(), Edit("", (), tuple(made)))


def hours(labels, state="accepted"):
    found = [(x.track, x.start_us / HOUR, x.end_us / HOUR) for x in labels if x.state == state]
    return sorted(found, key=lambda each: (each[1], each[0]))


@pytest.fixture
def plan(tmp_path):
    def planned(text, contents=None, take=None, encoding="utf-8", **answers):
        (tmp_path / "diary.csv").write_text(text, encoding)
        diary = read_diary(tmp_path / "diary.csv")
        return plan_diary(contents or recorded(), diary, DiaryAnswers(**answers), take)

    return planned


LAYOUTS = {
    "events": "participant,visit,date,event,start,end,sensor,note\n"
    "P01,baseline,2025-05-12,nap,13:15,14:00,,\nP01,baseline,2025-05-12,not worn,19:00,19:30,,\n"
    "P01,baseline,2025-05-12,sleep,22:45,06:30,,\nP01,baseline,2025-05-13,sleep,00:30,07:00,,\n"
    "P01,week 6,2025-05-12,nap,9:00,10:00,,\nP02,baseline,2025-05-12,nap,9:00,10:00,,\n",
    "names and dates once": "ID;Datum;Activity;From;To\n1;12.5.25;Nap;13.15;14.00\n"
    ";;Non-wear;19.00;19.30\n;;In bed;22.45;6.30\n;13.5.25;Night;0.30;7.00\n2;13.5.25;Nap;9;10\n",
    "days": "Sleep diary\nParticipant: p1\n\nDate,Bed time,Wake time,Nap,Off,On\n\n"
    "Mon 5/12/2025,10:45 pm,6:30 AM,1:15pm-2 pm,7pm,7:30 p.m.\nTue 5/13/2025,12:30 am,7 am,-,,\n",
    "weekdays": "Day\tIn bed\tLights out\tWoke up\tGot up\tNap start\tNap end\tTime off\tTime on\n"
    "Monday\t2200\t2245\t630\t0700\t1315\t1400\t1900\t1930\nTuesday\t0030\t\t\t0700\t\t\t\t\n",
    "mornings": "Date,Bed time last night,Wake time,Nap,Not worn\n"
    "12 May,,,13h15-14h,19:00 to 19:30\n"
    "13 May,22:45,06:30,,\n14 May,00:30,07:00,,\n",
    "calendar days": "date,got up,nap,removed,replaced,went to bed\n"
    "2025-05-12,,13:15-14:00,19:00,19:30,22:45\n2025-05-13,06:30,,,,00:30\n2025-05-14,07:00,,,,\n",
    "instants": "date,time,event\n2025-05-12,13:15,nap start\n2025-05-12,14:00,woke up\n"
    "2025-05-12,19:00,took off\n2025-05-12,19:30,put back on\n2025-05-12,22:45,went to bed\n"
    "2025-05-13,06:30,woke up\n2025-05-14,00:30,went to bed\n2025-05-14,07:00,got up\n",
    "stamps": "type,start,end\nnap,2025-05-12 13:15:00,2025-05-12 14:00:00\n"
    "not_worn,2025-05-12T17:00:00Z,2025-05-12T17:30:00Z\nsleep,12/05/2025 22:45,13/05/2025 06:30\n"
    "sleep,2025-05-14 00:30,2025-05-14 07:00\n",
    "lengths": "date,event,start,duration (min)\n45789,nap,13:15,45\n45789,off,19:00,30\n"
    "45789,sleep,22:45,465\n45790,sleep,24:30,390\n",
    "across": "Date,12/05/2025,13/05/2025\nBed time,22:45,00:30\nWake time,06:30,07:00\n"
    "Nap,13:15-14:00,\nWatch off,19:00,\nWatch on,19:30,\n",
    "two header rows": "Date,Sleep,,Nap,,Not worn,\n,Start,End,Start,End,From,To\n"
    "2025-05-12,22:45,06:30,13:15,14:00,19:00,19:30\n2025-05-13,00:30,07:00,,,,\n",
    "questions": "Today's date,What time did you get into bed?,Final awakening,Nap,On,Off\n"
    "5/12/25,,,13:15-14:00,19:30,19:00\n5/13/25,10:45 p.m.,6:30 a.m.,,,\n5/14/25,00:30,07:00,,,\n",
    "short headings": "date,sleep,wake,nap,off,on\n2025-05-12,22:45,06:30,13:15-14:00,19:00,19:30\n"
    "2025-05-13,00:30,07:00,,,\n",
    "GGIR advanced": "ID,D1_date,D1_wakeup,D1_inbed,D1_nap_start,D1_nap_end,D1_nonwear1_off,"
    "D1_nonwear1_on,D2_date,D2_wakeup,D2_inbed,D3_date,D3_wakeup,D3_inbed\n"
    "P01,2025-05-12,,22:45:00,13:15:00,14:00:00,19:00:00,19:30:00,2025-05-13,06:30:00,00:30:00,"
    "2025-05-14,07:00:00,\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_labels_once(plan, layout):
    planned = plan(LAYOUTS[layout])
    assert hours(planned.edit.added) == USUAL
    assert len(planned.warnings) == (layout == "calendar days")  # which says how it is read
    assert not plan(LAYOUTS[layout], after(recorded(), planned.edit)).edit


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_another_encoding_and_separator_read_the_same(plan, encoding):
    text = "Journal de l'étude\n\n" + LAYOUTS["events"].replace(",", ";").replace("\n", "\n;;\n")
    assert hours(plan(text, encoding=encoding).edit.added) == USUAL


def test_a_basic_log_of_ggir_counts_nights_from_the_first_day(plan):
    planned = plan(
        "ID,onset,wakeup,onset,wakeup,onset,wakeup\nP01,22:45:00,06:30:00,,,23:00,7:00\n"
    )
    assert hours(planned.edit.added) == [("sleep", 22.75, 30.5), ("sleep", 71, 72)]
    assert "Day 1 is taken as 12 May 2025" in planned.warnings[0]


def test_a_workbook_with_a_sheet_for_each_participant(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Please fill this in every morning"])
    for name, day in (("P02", 13), ("P01", 12)):
        sheet = book.create_sheet(name)
        sheet.append(["Date", "Bed time", "Wake time", "Off", "On", "Nap start", "Nap end"])
        sheet.append(
            [date(2025, 5, day), time(22, 45), time(6, 30), 1900, "19:30", 53 / 96, 14 / 24]
        )
        sheet.append([datetime(2025, 5, day + 1), time(0, 30), datetime(2025, 5, day + 2, 7)])
    book.save(tmp_path / "diary.xlsx")
    assert hours(plan_diary(recorded(), read_diary(tmp_path / "diary.xlsx")).edit.added) == USUAL


def test_a_log_of_time_worn_gives_the_time_between(plan):
    planned = plan("date,on,off\n2025-05-12,07:00,22:00\n2025-05-13,08:00,21:00\n")
    assert hours(planned.edit.added) == [(LEFT, 22, 32), (RIGHT, 22, 32)]
    assert planned.warnings == [
        "Left out row 2: `not worn` ends at 07:00, but has no start.",
        "Left out row 3: `not worn` starts at 21:00, but has no end.",
    ]


def test_a_sensor_that_comes_off_after_midnight_does_so_on_the_next_day(plan):
    planned = plan("date,left on,left off\n2025-05-12,07:00,00:30\n2025-05-13,08:00,\n")
    assert hours(planned.edit.added) == [(LEFT, 24.5, 32)]


def test_time_not_worn_whose_edges_may_be_swapped_is_warned_of(plan):
    assert "check the times" in plan(EVENTS + "2025-05-12,not worn,19:30,19:00\n").warnings[0]


def test_a_short_sleep_in_the_morning_is_no_night_and_overlaps_are_named(plan):
    rows = "2025-05-12,sleep,09:00,10:00\n" * 2 + "2025-05-12,nap,09:30,11:00\n"
    planned = plan(EVENTS + rows)
    assert hours(planned.edit.added) == [("sleep", 9, 10), ("sleep", 10, 11)]
    assert planned.warnings == [
        "Left out row 3: an earlier entry covers its time.",
        "In row 4, `nap` overlaps an earlier entry, and only the rest is taken.",
    ]


@given(st.integers(0, 24 * 60 - 1))
def test_every_spelling_of_a_time_reads_back(minutes):
    moment = datetime(2025, 5, 12) + timedelta(minutes=minutes)
    for spelling in ("%H:%M", "%H.%M", "%H%M", "%Hh%M", "%I:%M %p", "%I.%M%p", "%H:%M:%S"):
        assert clock_time(moment.strftime(spelling))[0] == timedelta(minutes=minutes), spelling
    assert clock_time(f"{minutes / 1440:.6f}")[0] == timedelta(minutes=minutes)


CELLS = ("", "22:45", "7", "24:00", "99", "0.5", "²", "1-2", "nap", "off", "Mon", "0", "2025-05-12")
CELLS += ("12/5", "31/2", "9999-12-31", "12 May 7:00+99", "2025-05-13T01:00Z", "9" * 30, "29:59")


@settings(max_examples=30)
@given(st.sampled_from(list(LAYOUTS.values())), st.data())
def test_a_mistyped_diary_gives_a_plan_that_holds_or_a_clear_error(plan, text, data):
    cells = re.split(r"([,;\t\n])", text)
    for _ in range(3):
        cells[2 * data.draw(st.integers(0, len(cells) // 2))] = data.draw(st.sampled_from(CELLS))
    try:
        planned = plan("".join(cells))
    except ReachmarkError:
        return
    assert all(0 <= x.start_us < x.end_us <= 72 * HOUR for x in planned.edit.added)
    assert not plan("".join(cells), after(recorded(), planned.edit)).edit


def test_day_and_month_are_settled_by_the_recording_or_asked(plan):
    text = EVENTS + "05/06/2025,nap,13:00,14:00\n"
    for start in ("2025-06-05T00:00", "2025-05-06T00:00"):
        assert hours(plan(text, recorded(start, None)).edit.added) == [("sleep", 13, 14)]
    text = EVENTS + "01/02/2025,nap,13:00,14:00\n"
    long = recorded("2025-01-02T00:00", None, days=35)
    with pytest.raises(Unsettled, match=r"1 Feb 2025 or 2 Jan 2025.*--date-order dmy"):
        plan(text, long)
    assert hours(plan(text, long, date_order="dmy").edit.added) == [("sleep", 733, 734)]


def test_one_date_that_fits_by_chance_does_not_settle_the_order(plan):
    june = EVENTS + "".join(f"0{day}/06/2025,nap,13:00,14:00\n" for day in range(1, 8))
    with pytest.raises(Unsettled):
        plan(june, recorded("2025-05-05T00:00", None))
    assert not plan(june + "13/06/2025,nap,13:00,14:00\n", recorded("2025-05-05T00:00", None)).edit


def test_decimals_are_settled_by_other_times_or_asked(plan):
    text = "date,bed,wake\n2025-05-12,22.5,7\n"
    with pytest.raises(Unsettled, match=r"22.5.*decimal hours"):
        plan(text)
    assert hours(plan(text, decimals="hours").edit.added) == [("sleep", 22.5, 31)]
    assert hours(plan(text + "2025-05-13,22.75,7\n").edit.added)[0][1] == 22.5
    assert hours(plan(text + "2025-05-13,22.45,7\n").edit.added)[0][1] == pytest.approx(22 + 5 / 6)


def test_a_twelve_hour_diary_says_what_it_assumes(plan):
    planned = plan("date,bed,wake,nap,off,on\n2025-05-12,10:45,6:30,1:15-2:00,7:00,7:30\n")
    assert hours(planned.edit.added) == [("sleep", 13.25, 14), ("sleep", 22.75, 30.5)]
    assert "read as 22:45 to 06:30" in planned.warnings[0]
    assert "does not say am or pm" in planned.warnings[-1]


@pytest.mark.parametrize(
    ("start", "row", "expected", "remark"),
    [
        ("2025-03-29T00:00+01:00", "2025-03-29,sleep,23:00,07:00", (23, 30), ""),
        ("2025-03-29T00:00", "2025-03-30,nap,13:00,14:00", (36, 37), ""),
        ("2025-03-29T00:00+01:00", "2025-03-29,sleep,02:30,07:00", (26.5, 30), "read as 03:30"),
        ("2025-10-25T00:00+02:00", "2025-10-25,sleep,23:00,07:00", (23, 32), ""),
        ("2025-10-25T00:00+02:00", "2025-10-25,sleep,02:30,07:00", (26.5, 32), "the first is"),
        ("2025-10-25T00:00+02:00", "2025-10-26,nap,02:45,02:15", (26.75, 27.25), "the second is"),
    ],
)
def test_a_clock_change(plan, start, row, expected, remark):
    planned = plan(f"{EVENTS}{row}\n", recorded(start))
    assert hours(planned.edit.added) == [("sleep", *expected)]
    assert remark in "".join(planned.warnings)
    assert bool(remark) == bool(planned.warnings)


def test_a_recording_without_a_clock_or_a_zone_says_what_it_needs(plan):
    text = EVENTS + "2025-03-29,sleep,23:00,07:00\n"
    assert "change on 30 Mar" in plan(text, recorded("2025-03-29T00:00", None)).warnings[0]
    for start, remedy in ((None, "--start"), ("2025-03-29T00:00+00:00", "--timezone")):
        with pytest.raises(ReachmarkError, match=remedy):
            plan(text, recorded(start, None))


@pytest.mark.parametrize(
    ("sensor", "tracks"),
    [
        *((name, [LEFT]) for name in ("left wrist", "L", "left_wrist", "Non-affected arm")),
        *((name, [RIGHT]) for name in ("Right", "affected", "paretic hand")),
        *((name, [LEFT, RIGHT]) for name in ("both", "left and right", "L+R", "both wrists")),
        *((name, []) for name in ("dominant", "left ankle")),
    ],
)
def test_sensors_by_name(plan, sensor, tracks):
    planned = plan(f"{EVENTS}2025-05-12,not worn,19:00,19:30,{sensor}\n")
    assert [label.track for label in planned.edit.added] == tracks
    assert bool(planned.warnings) == (not tracks)


def test_each_row_that_is_left_out_is_named(plan):
    rows = {
        "2025-05-12,lunch,12:00,13:00": "`lunch` is not",
        "2025-05-12,nap,soon,13:00": "`soon` is not a time",
        "2025-05-32,nap,12:00,13:00": "is not a date",
        "Tue 2025-05-12,nap,12:00,13:00": "is a Monday",
        "2025-05-12,sleep,22:00,": "has no end",
        "2025-05-12,nap,15:00,14:00": "nap of 23 hours",
        "2025-05-12,nap,,": "no times",
    }
    planned = plan(EVENTS + "\n".join([*rows, "2025-06-01,nap,12:00,13:00"]))
    assert not planned.edit
    for number, (cause, warning) in enumerate(
        zip(rows.values(), planned.warnings, strict=False), 2
    ):
        assert f"row {number}:" in warning
        assert cause in warning
    assert planned.warnings[7:] == [
        "Left out, as outside the Recording: row 9 (1 Jun 2025, 12:00)."
    ]


def test_names_are_matched_only_where_nobody_else_can_be_meant(plan):
    assert spellings_of("P01", ["sub-p1", "P10", "1"]) == ["sub-p1"]
    assert spellings_of("P01", ["1.0", "2"]) == ["1.0"]
    assert spellings_of("P01", ["1"], ["P01", "C01"]) == spellings_of("P01", ["C01"]) == []
    with pytest.raises(Unsettled, match=r"no rows for `P07`.*--participant"):
        plan(LAYOUTS["events"], recorded(participant="P07"))
    assert hours(plan(LAYOUTS["events"], participant="P02").edit.added) == [("sleep", 9, 10)]


NIGHT = EVENTS + "2025-05-12,sleep,23:00,06:00\n"
PROPOSED = ("proposed", "detected")


def test_a_night_replaces_the_detected_one_for_good_or_gives_way_to_it(plan):
    contents = holding(("sleep", 22, 31, "sleep", *PROPOSED))
    taken = after(contents, plan(NIGHT, contents).edit)
    again = after(taken, propose(taken, {"sleep": [Proposal(22 * HOUR, 31 * HOUR, 1.0)]}))
    assert (hours(again.labels), hours(again.labels, "proposed")) == ([("sleep", 23, 30)], [])
    kept = after(contents, plan(NIGHT, contents, {1: "detected"}).edit)
    assert hours(kept.labels) == [("sleep", 22, 31)]
    assert not plan(NIGHT, kept).edit


def test_time_not_worn_leaves_the_rest_of_a_proposal_and_faults_of_other_kinds(plan):
    contents = holding(
        (LEFT, 18, 20, "not_worn", *PROPOSED), (RIGHT, 10, 30, "inverted_repaired_x")
    )
    text = EVENTS + "2025-05-12,not worn,19:00,20:00\n"
    taken = after(contents, plan(text, contents).edit)
    assert hours(taken.labels) == [(RIGHT, 10, 30), (LEFT, 19, 20), (f"{RIGHT}_2", 19, 20)]
    assert hours(taken.labels, "proposed") == [(LEFT, 18, 19)]
    assert taken.faults("right_wrist").total_s == 3600
    assert not plan(text, taken).edit


def test_a_corrected_diary_replaces_its_own_labels_but_not_a_persons(plan):
    first = after(recorded(), plan(NIGHT).edit)
    corrected = NIGHT.replace("23:00", "22:00")
    assert hours(after(first, plan(corrected, first).edit).labels) == [("sleep", 22, 30)]
    (label,) = first.labels
    moved = after(first, Edit("", (label,), (label._replace(start_us=24 * HOUR),)))
    planned = plan(NIGHT, moved)
    assert not planned.edit
    assert "your own label, which stays" in planned.warnings[0]
    assert hours(after(moved, plan(NIGHT, moved, {1: "diary"}).edit).labels) == [("sleep", 23, 30)]
