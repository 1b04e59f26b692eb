"""The analyses in a Study's report, with their figures and tables numbered in order."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import pandas as pd

from annotation.report.drawing import WIDTH_IN, figure_of
from annotation.report.facts import ReportTable
from annotation.report.html import Cell, Notes, embedded, figure_style
from annotation.results.chart import Chart
from annotation.study.analyses.catalogue import analyse, analysis_named, every_pick
from annotation.study.analyses.correlation import without_twins
from annotation.study.analyses.interface import Caption, Result
from annotation.study.analyses.suiting import suitable
from annotation.study.analyses.wording import cell_text, column_title, named
from annotation.study.cohort import Cohort
from annotation.study.groups import outcome_scores, usual_grouping
from annotation.study.kept import Kept
from core.base.errors import ReachmarkError
from core.base.progress import Progress

_MOST_ROWS, _MOST_SCATTERS, _ACROSS = 30, 8, 2
_SHORT_TABLES = {"reliability": 15, "fugl_meyer": 24, "tasks": 400}
_FIRST = ("participants", "course", "change", "groups", "group_change")
# Only the user knows whether two visits are a retest, and `change` says all that `visits` does.
_ONLY_IF_KEPT = ("retest", "visits")


class Figure(NamedTuple):
    number: int
    caption: str
    image: str  # its address


class Table(NamedTuple):
    number: int
    caption: str
    cells: ReportTable


class Section(NamedTuple):
    asked: Kept
    title: str
    source: str
    headline: str
    figures: Sequence[Figure]
    tables: Sequence[Table]
    notes: Sequence[str]


def sections_of(
    cohort: Cohort, notes: Notes, progress: Progress
) -> tuple[list[Section], list[str]]:
    """The kept analyses, or else the usual ones. Also returns why any kept one has no answer."""
    wanted = cohort.kept or _usual(cohort)
    sections, unanswered, figures, tables = [], [], count(1), count(1)
    for number, asked in enumerate(wanted if cohort.members else (), 1):
        progress.report((number - 1) / len(wanted))
        result = _result(cohort, asked)
        if not _has_numbers(asked, result):
            unanswered += [f"Kept analysis {number}: {result.headline}"] * bool(cohort.kept)
            continue
        analysis, remarks = analysis_named(asked.analysis), list(result.notes)
        subject, reading = result.caption or Caption(analysis.title)
        own = _sentence(asked.caption)
        drawn = [
            Figure(next(figures), f"{own or _sentence(subject)} {reading}".strip(), _image(chart))
            for chart in filter(None, [result.chart])
        ]
        printed = [
            Table(next(tables), caption if drawn else own or caption, cells)
            for caption, cells in _tables(asked, result, _sentence(subject), notes, remarks)
        ]
        asked = asked._replace(picks=every_pick(cohort, asked.analysis, asked.picks))
        title, source = analysis.title, analysis.source
        sections.append(Section(asked, title, source, result.headline, drawn, printed, remarks))
    return sections, unanswered


def _usual(cohort: Cohort) -> list[Kept]:
    names = [name for name in suitable(cohort) if name not in _ONLY_IF_KEPT]
    if not usual_grouping(cohort):
        names = [name for name in names if name not in ("groups", "group_change")]
    return [Kept(name, {}) for name in sorted(names, key=lambda name: name not in _FIRST)]


def _result(cohort: Cohort, asked: Kept) -> Result:
    if asked.analysis == "correlation" and not cohort.kept:
        return _against_each_score(cohort)
    try:
        result = analyse(cohort, asked.analysis, asked.picks)
    except ReachmarkError as error:
        return Result(str(error))
    if asked.analysis == "steiger" and not cohort.kept and result.chart and result.table.z.hasnans:
        return Result(result.headline)  # it draws a figure even where half of it has no answer
    return result


def _has_numbers(asked: Kept, result: Result) -> bool:
    return result.is_answered or (asked.analysis == "tasks" and not result.table.empty)


def _against_each_score(cohort: Cohort) -> Result:
    """The default metric against each score, in each visit. The default visit is drawn."""
    picks = every_pick(cohort, "correlation", {})
    usual, scores = picks.get("visit", ""), outcome_scores(cohort) or cohort.score_names
    visits = [visit for visit in cohort.visits.names if visit in cohort.samples] if usual else [""]
    results = {
        (visit, score): result
        for visit in visits
        for score in sorted(scores, key=lambda score: score != picks["score"])
        if (result := analyse(cohort, "correlation", {"score": score, "visit": visit})).chart
    }
    if not results:
        return Result("No correlation can be given.")
    shown = usual if any(visit == usual for visit, _ in results) else next(iter(results))[0]
    own = [result for (visit, _), result in results.items() if visit == shown]
    plots = [result.chart.plots[0] for result in own[:_MOST_SCATTERS] if result.chart]
    plots = [replace(plot, height_px=260) for plot in plots]
    table = pd.concat([result.table.assign(visit=visit) for (visit, _), result in results.items()])
    table = table[["visit"] * bool(usual) + [c for c in table if c not in ("visit", "metric")]]
    remarks = list(dict.fromkeys(note for result in own for note in result.notes))
    if usual:
        remarks[:1] = [f"The figure and these notes are of the visit {shown}."]
    if len(own) > _MOST_SCATTERS:
        remarks.append(f"The first {_MOST_SCATTERS} scores are drawn.")
    chart = Chart([plots[at : at + _ACROSS] for at in range(0, len(plots), _ACROSS)])
    caption = Caption(f"{named(picks['metric']).title}, against each score")
    return Result(own[0].headline, table, remarks, chart, caption)


def _tables(
    asked: Kept, result: Result, subject: str, notes: Notes, remarks: list[str]
) -> list[tuple[str, ReportTable]]:
    """Each table with its caption. `remarks` gets a sentence if rows were left out."""
    if result.paper:
        return [
            (caption, ReportTable(list(heads), [list(map(_unbroken, row)) for row in rows], texts))
            for caption, heads, rows, texts in result.paper
        ]
    table = result.table
    if asked.analysis == "correlation" and len(table) == 1:
        return []  # the finding has all of its numbers
    if asked.analysis == "screen":
        table = without_twins(table)[:15]
        remarks.append("So does the table, which has the strongest; `correlations.csv` has all.")
    elif "percentile" in table:
        table = table[table.percentile % 10 == 0]
    elif len(table) > (most := _SHORT_TABLES.get(asked.analysis, _MOST_ROWS)):
        remarks.append(f"These are the first {most} of {len(table):,} rows; the window has all.")
        table = table[:most]
    return [(subject, cells_of(table, notes))] if len(table) else []


def cells_of(frame: pd.DataFrame, notes: Notes) -> ReportTable:
    """A table as text. An empty cell gets a footnote from its row's `unavailable`."""
    columns = [str(name) for name in frame if name != "unavailable"]
    rows = []
    for row in frame.to_dict("records"):
        why = row.get("unavailable")
        rows.append(
            [
                notes.cell(why) if why and pd.isna(row[name]) else Cell(cell_text(name, row[name]))
                for name in columns
            ]
        )
    texts = sum(pd.api.types.is_string_dtype(frame[name]) for name in columns)
    return ReportTable([column_title(name) for name in columns], rows, max(texts, 1))


def _unbroken(text: str) -> Cell:
    """A cell whose line never breaks within an interval, or within `n = 12`."""
    return Cell(re.sub(r"\([^()]*\)|n = ", lambda part: part[0].replace(" ", "\u00a0"), text))


def _image(chart: Chart) -> str:
    with figure_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser's fonts draw the text
        height_in = max(3.7 if chart.title or chart.legend else 3.2, 2.2 * len(chart.rows))
        return embedded(figure_of(chart, WIDTH_IN, height_in, with_words=True))


def _sentence(text: str) -> str:
    return text + "." * (bool(text) and text[-1] not in ".?!")
