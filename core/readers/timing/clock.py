"""Which column tells the time, and how to turn it into seconds."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from core.base.arrays import FloatArray
from core.base.errors import Question
from core.readers.cells import as_floats, to_numpy
from core.readers.columns import counter_columns, index_columns, stated_unit, time_columns
from core.readers.interface import ClockKind
from core.readers.table import Batch, Cells, Hints, SampleTable
from core.readers.timing import dates
from core.readers.timing.dates import DAY_S, TICKS_S, Form
from core.readers.timing.pace import CLOCK_RULE, Pace, pace_of
from core.tables.limits import is_rate

_UNIX_S = (946_684_800, 4_102_444_800)  # the years 2000 to 2099
_DAY_NUMBERS_OF_1970 = (25_569, 719_529)  # in Excel and in MATLAB
_STATED_TICKS_S = TICKS_S | {"min": 60.0}
_PERIODS_S: dict[Form | None, float] = {"time": DAY_S, "minutes": 3600}


@dataclass(frozen=True)
class Clock:
    """The part of a Reading that gives each row its time."""

    columns: Sequence[int]  # none: rows are counted; two: a date and a time of day
    kind: ClockKind = "elapsed"
    form: Form | None = None  # None: numbers
    tick_s: float = 1.0
    origin_s: float = 0.0
    date_order: str = "dmy"
    timezone: str | None = None  # where the column is this zone's wall-clock time
    step_s: float = 0.01  # the usual time from one sample to the next
    resolution_s: float = 0.01  # the usual step between timestamps that differ
    pauses: Sequence[Sequence[float]] = ()  # where the column stood still, and for how long
    wraps_in_holes: bool = False  # a counter of 32 bits may wrap while samples are being lost

    @property
    def period_s(self) -> float | None:
        """The time after which the column is known to start again."""
        return _PERIODS_S.get(self.form)

    def seconds(self, batch: Batch, first_row: int, rows: int) -> FloatArray:
        """Each row's time less `origin_s`, as written: not yet unwrapped or put in order."""
        if self.form:
            return dates.moments(_cells(batch, self.columns), self.form, self.date_order).seconds
        ticks = to_numpy(batch[self.columns[0]]) if self.columns else np.arange(rows) + first_row
        with np.errstate(over="ignore", invalid="ignore"):
            time_s = ticks / round(1 / self.tick_s, 6) if self.tick_s < 1 else ticks * self.tick_s
        if self.pauses:
            at_s, lengths_s = np.transpose(self.pauses)
            time_s += np.cumsum([0, *lengths_s])[np.searchsorted(at_s, time_s, side="right")]
        return time_s


@dataclass(frozen=True)
class ClockGuess:
    clock: Clock
    pace: Pace | None = None  # None: the rate is not known
    utc_offset_s: int | None = None
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def rank(self) -> tuple[bool, bool, int]:
        is_fine = self.pace is not None and self.pace.resolution < CLOCK_RULE.coarsest_s
        return self.pace is not None, is_fine, ("elapsed", "local", "utc").index(self.clock.kind)


def clock_columns(table: SampleTable, hints: Hints) -> list[int]:
    """The columns that `guess_clock` needs in its sample."""
    return [] if hints.counts_rows else [*_time_columns(table, hints), *counter_columns(table)]


def guess_clock(
    table: SampleTable, sample: list[Batch], hints: Hints, answers: Mapping[str, str]
) -> ClockGuess:
    """The best of the time columns; failing those, a rate with a counter or the rows' order."""
    if hints.date_order:
        answers = {"date_order": hints.date_order, **answers}
    cells = {column: pa.concat_arrays([batch[column] for batch in sample]) for column in sample[0]}
    forms = {c: dates.form_of(cells[c]) for c in _time_columns(table, hints) if c in cells}
    numbers = {
        column: [to_numpy(as_floats(batch[column], table.style)) for batch in sample]
        for column in clock_columns(table, hints)
        if column in cells and not forms.get(column)
    }
    day = next((column for column, form in forms.items() if form == "date"), None)
    found, counters = [], counter_columns(table)
    named = [*time_columns(table, named_only=True), hints.time]
    named += [c for c in index_columns(table) if c in numbers and not _counts(numbers[c])]
    for column, form in forms.items():
        if form == "time" and day is not None:
            found.append(_from_text(table, sample, (day, column), "date_time", answers))
        elif form and form != "date":
            found.append(_from_text(table, sample, (column,), form, answers))
        elif not form and column in named:
            found.append(_from_numbers(table, column, numbers[column], hints, answers))
            counters.append(column)
    usable = [guess for guess in found if guess]
    if usable:
        best = max(usable, key=lambda guess: guess.rank)
    else:
        counter = next((c for c in counters if c in numbers and _counts(numbers[c])), None)
        best = _from_rate(table, counter, hints, answers)
    if best.pace:
        clock = replace(best.clock, step_s=best.pace.step, resolution_s=best.pace.resolution)
        best = replace(best, clock=replace(clock, wraps_in_holes=True))
    return best


def _time_columns(table: SampleTable, hints: Hints) -> list[int]:
    return time_columns(table) if hints.time is None else [hints.time]


def _cells(batch: Batch, columns: Sequence[int]) -> Cells:
    cells = [batch[column] for column in columns]
    return dates.joined(*cells) if len(cells) == 2 else cells[0]


def _from_text(
    table: SampleTable,
    sample: list[Batch],
    columns: tuple[int, ...],
    form: Form,
    answers: Mapping[str, str],
) -> ClockGuess | None:
    stretches = [_cells(batch, columns) for batch in sample]
    order, questions = _date_order(table, pa.concat_arrays(stretches), answers)
    read = [dates.moments(cells, form, order) for cells in stretches]
    pace = pace_of([moments.seconds for moments in read])
    if pace is None:
        return None
    if form != "date_time":
        note = f"`{table.path.name}` gives times but no date, so they count as elapsed time."
        return ClockGuess(Clock(columns, form=form), pace, warnings=[note] * (form == "time"))
    offset_s = next((m.utc_offset_s for m in read if m.utc_offset_s is not None), None)
    if offset_s is None and re.search("utc|gmt", table.names[columns[-1]].lower()):
        offset_s = 0
    clock = Clock(columns, "local" if offset_s is None else "utc", form, date_order=order)
    return ClockGuess(clock, pace, offset_s, questions)


def _date_order(
    table: SampleTable, cells: Cells, answers: Mapping[str, str]
) -> tuple[str, list[Question]]:
    first, second = dates.day_and_month(cells)
    over_12 = int((first > 12).sum()), int((second > 12).sum())
    if max(over_12) > len(first) / 100:
        return "dmy" if over_12[0] > over_12[1] else "mdy", []
    if "date_order" in answers or (first == second).all():
        return answers.get("date_order", "dmy"), []
    # At midnight it is the day that goes up by one.
    steps = set(zip(np.diff(first).tolist(), np.diff(second).tolist(), strict=True))
    if ((1, 0) in steps) != ((0, 1) in steps):
        return "dmy" if (1, 0) in steps else "mdy", []
    example = cells.drop_null()[0].as_py().strip()
    guess = "mdy" if re.search(r"/.*[ap]m", example.lower()) else "dmy"
    text = (
        f"The dates in `{table.path.name}`, such as {example}, may have the day or the month "
        f"first. The {'day' if guess == 'dmy' else 'month'} was taken to be first."
    )
    remedy = f"If not, use `--date-order {'mdy' if guess == 'dmy' else 'dmy'}`."
    return guess, [Question("date_order", text, remedy, ("dmy", "mdy"), guess)]


def _from_numbers(
    table: SampleTable,
    column: int,
    ticks: list[FloatArray],
    hints: Hints,
    answers: Mapping[str, str],
) -> ClockGuess | None:
    pace = pace_of(ticks)
    if pace is None:
        return None

    def read_as(tick_s: float, *questions: Question) -> ClockGuess:
        kind: ClockKind = "utc" if _UNIX_S[0] < pace.middle * tick_s < _UNIX_S[1] else "elapsed"
        clock = Clock((column,), kind, tick_s=tick_s)
        return ClockGuess(clock, pace.scaled(tick_s), questions=list(questions))

    if tick_s := TICKS_S.get(answers.get("time_unit", "")) or hints.tick_s:
        return read_as(tick_s)
    stated = stated_unit(table, column)
    if stated in _STATED_TICKS_S and pace.is_possible(_STATED_TICKS_S[stated]):
        return read_as(_STATED_TICKS_S[stated])
    for tick_s in TICKS_S.values():
        if pace.is_possible(tick_s) and read_as(tick_s).clock.kind == "utc":
            return read_as(tick_s)
    for day in _DAY_NUMBERS_OF_1970:
        if _UNIX_S[0] < (pace.middle - day) * DAY_S < _UNIX_S[1] and pace.is_usual(DAY_S):
            clock = Clock((column,), "local", tick_s=DAY_S, origin_s=-day * DAY_S)
            return ClockGuess(clock, pace.scaled(DAY_S))
    if _counts(ticks):
        return None
    unit = next((unit for unit, tick_s in TICKS_S.items() if pace.is_usual(tick_s)), None)
    if unit == "s" and not stated:
        return read_as(1.0)
    if unit is None and "rate_hz" in answers:
        return read_as(1 / (float(answers["rate_hz"]) * pace.step))
    says = f"is said to be in {stated}, but" if stated else "has no unit, and"
    text = (
        f"`{table.names[column]}` in `{table.path.name}` {says} goes up by {pace.step:.6g} a row."
    )
    if unit is None:
        remedy = "Give its unit (`--time-unit ms`) or the sampling rate (`--source-rate 100`)."
        question = Question("time_unit", text, remedy, tuple(TICKS_S))
        return ClockGuess(Clock(()), questions=[question])
    text += f" It was read as {unit}, which makes {1 / (pace.step * TICKS_S[unit]):.4g} Hz."
    remedy = "If that is wrong, use `--time-unit`."
    return read_as(TICKS_S[unit], Question("time_unit", text, remedy, tuple(TICKS_S), unit))


def _counts(ticks: list[FloatArray]) -> bool:
    """Whether a column numbers the samples."""
    values = np.concatenate(ticks)
    steps = np.diff(values[np.isfinite(values)])
    if not len(steps) or np.mean(steps == 1) <= 0.7:
        return False
    # Stamps in bursts, a millisecond apart, also go up by one, but far more between the bursts.
    return bool(steps.clip(0, np.quantile(steps, 0.98, method="lower")).mean() < 2.5)


def _from_rate(
    table: SampleTable, counter: int | None, hints: Hints, answers: Mapping[str, str]
) -> ClockGuess:
    name, questions = table.path.name, []
    rate_hz = float(answers.get("rate_hz") or hints.rate_hz or math.nan)
    if not is_rate(rate_hz):
        lacks = "no time column"
        if not hints.counts_rows and (named := time_columns(table, named_only=True)):
            lacks = f"no usable times in `{'` or `'.join(table.names[c] for c in named[:2])}`"
        stated = _rate_in(table.preamble)
        if stated is None:
            text = f"`{name}` has {lacks}, and its header gives no rate."
            remedy = "Enter the sampling rate (`--source-rate 100`)."
            return ClockGuess(Clock(()), questions=[Question("rate_hz", text, remedy)])
        text = f"`{name}` has {lacks}, so the {stated:g} Hz in its header was taken as its rate."
        remedy = "If that is wrong, use `--source-rate`."
        rate_hz, questions = stated, [Question("rate_hz", text, remedy, guess=f"{stated:g}")]
    clock = Clock(() if counter is None else (counter,), tick_s=1 / rate_hz)
    return ClockGuess(clock, Pace(1 / rate_hz, 1 / rate_hz, 0.0), questions=questions)


def _rate_in(preamble: Sequence[str]) -> float | None:
    """The one sampling rate that the lines above the header state."""
    number = r"(\d+(?:\.\d+|,\d+(?= ?hz))?)"
    pattern = rf"(?:rate|sampling frequency|\bfs\b)[^\d\n]{{0,12}}{number}|\bat {number} ?hz"
    found = re.findall(pattern, "\n".join(preamble).lower())
    rates = {float("".join(groups).replace(",", ".")) for groups in found}
    return rates.pop() if len(rates) == 1 and is_rate(min(rates)) else None
