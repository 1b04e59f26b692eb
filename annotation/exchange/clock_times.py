"""Placing the rows of a label table that gives dates or times of day."""

from dataclasses import replace
from datetime import date, datetime

from annotation.exchange import dates
from annotation.exchange.dates import DAY
from annotation.exchange.interface import ClockRow, LabelFile, elapsed_warning
from annotation.model.labels import Label
from annotation.model.recording import Recording
from core.base.errors import ReachmarkError


def by_the_clock(
    file: LabelFile, recording: Recording, times_of_day: bool | None, date_order: str | None
) -> LabelFile:
    """The file in Recording time. `13:15:00` is a time of day only if `times_of_day` says so."""
    dates.require_choice("order of a date", date_order, dates.DATE_ORDERS)
    if times_of_day and not file.clock_rows:
        raise ReachmarkError(
            f"`{file.name}` is not a table of times of day, such as 13:15:00. Import it without "
            "`--time-of-day`."
        )
    if times_of_day is not None:
        others = (note for note in file.warnings if note != elapsed_warning(file.name))
        file = replace(file, warnings=tuple(others))
    elif elapsed_warning(file.name) not in file.warnings and may_be_times_of_day(file, recording):
        note = (
            f"The times of `{file.name}` are read as seconds, but look like a spreadsheet's dates. "
            "If they are, say so (`--time-of-day`)."
        )
        return replace(file, warnings=(*file.warnings, note))
    if not (file.needs_clock or times_of_day):
        return file
    if times_of_day is False:
        raise ReachmarkError(
            f"`{file.name}` gives dates or times of day, which cannot be time since the start. "
            "Import it without `--elapsed`."
        )
    days = dates.recorded_days(file.name, recording)
    cells = [day for row in file.clock_rows for day in (row.start_day, row.end_day)]
    order = date_order or dates.date_order_of(file.name, cells, cells, days)
    notes = dates.unknown_clock_change(recording, days)
    if recording.duration_us > DAY.total_seconds() * 1e6 and not all(cells[::2]):
        notes.append(
            f"`{file.name}` has times of day with no date, and each is put on the first day that "
            "has it. For other days, add a `date` column."
        )
    labels = []
    for row in file.clock_rows:
        try:
            label, remarks = _placed(row, recording, days[0], order)
        except ValueError as error:
            raise ReachmarkError(
                f"`{file.name}`, line {row.line}: {error}. Correct that row; nothing was read."
            ) from None
        labels.append(label)
        notes += [f"`{file.name}`, line {row.line}: {remark}." for remark in remarks if remark]
    if not any(x.end_us >= 0 and x.start_us <= recording.duration_us for x in labels):
        first, last = (dates.wall_clock(recording).local(t) for t in (0, recording.duration_us))
        raise ReachmarkError(
            f"All labels of `{file.name}` lie outside the Recording, which runs from "
            f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}. Check their dates and times."
        )
    return replace(
        file,
        labels=tuple(label for label in labels if not label.is_point),
        points=tuple(label for label in labels if label.is_point),
        warnings=(*file.warnings, *notes),
    )


def may_be_times_of_day(file: LabelFile, recording: Recording) -> bool:
    """Whether a table's times fit both as elapsed time and as times of day."""
    if file.needs_clock or not file.clock_rows:
        return False
    try:
        by_the_clock(file, recording, True, None)
    except ReachmarkError as error:
        return isinstance(error, dates.Unsettled)
    return True


def _placed(
    row: ClockRow, recording: Recording, first_day: date, order: str
) -> tuple[Label, tuple[str, str]]:
    """A row's label in Recording time, with remarks on a clock change. Raises ValueError."""

    def moment(cell: str, time: dates.ClockTime, usual: date) -> datetime:
        day = dates.dates_meant(cell, first_day).get(order) if cell else usual
        if day is None:
            raise ValueError(f"`{cell[:40]}` is not a date")
        return dates.moment_of(day, time)

    def span(day: date) -> tuple[int, int, tuple[str, str]]:
        start = moment(row.start_day, row.start, day)
        start_us, first = dates.placed_us(recording, start)
        if row.end is None:
            return start_us, start_us + row.label.duration_us, (first, "")
        end = moment(row.end_day, row.end, start.date())
        end_us, last = dates.placed_us(recording, end, start_us - 1)
        if end_us < start_us and not row.end_day:  # it runs past midnight
            end_us, last = dates.placed_us(recording, end + DAY)
        return start_us, end_us, (first, last)

    start_us, end_us, remarks = span(first_day)
    if end_us < 0 and not row.start_day and span(first_day + DAY)[0] <= recording.duration_us:
        start_us, end_us, remarks = span(first_day + DAY)
    if end_us < start_us:
        raise ValueError("it ends before it starts")
    return row.label._replace(start_us=start_us, end_us=end_us), remarks
