"""A Study's report: one page that needs no other file."""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from annotation.report.agreement import matrices
from annotation.report.drawing import WIDTH_IN, figure_of
from annotation.report.facts import ReportTable
from annotation.report.html import Cell, Notes, embedded, figure_style, rendered
from annotation.results.chart import Chart
from annotation.storage.files import whole_file, write_lines
from annotation.study import settings
from annotation.study.analyses import picking
from annotation.study.analyses.catalogue import ANALYSES, analyse
from annotation.study.analyses.correlation import CORRELATION, SCREEN, without_twins
from annotation.study.analyses.interface import Analysis
from annotation.study.analyses.tasks import TASKS
from annotation.study.analyses.wording import cell_text, column_title, named
from annotation.study.cohort import Cohort
from annotation.study.report_methods import methods, share_text
from core.base.progress import SILENT, Progress

_MOST_ROWS, _MOST_SCATTERS = 30, 8
_SHORT_TABLES = {"reliability": 15, "fugl_meyer": 24, "tasks": 400}


class Section(NamedTuple):
    title: str
    source: str
    headline: str
    images: Sequence[tuple[str, str]]  # each one's address, and what it shows
    table: ReportTable
    notes: Sequence[str]
    answered: bool  # whether it has a statistic, for the methods to name


def write_report(cohort: Cohort, path: Path, progress: Progress = SILENT) -> None:
    page = report_page(cohort, progress.part(0, 1, "Writing the report"))
    with whole_file(path) as scratch:
        write_lines(scratch, [page])


def report_page(cohort: Cohort, progress: Progress = SILENT) -> str:
    notes, sections = Notes(), {}
    for number, analysis in enumerate(ANALYSES if cohort.members else ()):
        progress.report(number / len(ANALYSES))
        if analysis is TASKS and not any(member.summary.tasks for member in cohort.counted):
            continue
        make = _headlines if analysis is CORRELATION and cohort.score_names else _section
        sections[analysis.name] = make(cohort, analysis, notes)
    common, unlike = settings.usual(cohort), settings.differences(cohort)
    answered = [name for name, section in sections.items() if section.answered]
    alike = defaultdict(list)
    for file, phrases in unlike.items():
        alike["; ".join(phrases)].append(file)
    proposals = sum(member.summary.proposals for member in cohort.counted)
    waiting = sum(member.summary.waiting for member in cohort.counted)
    details = {
        "Reviews": f"{len(cohort.members):,}",
        "Participants": f"{len(cohort.by_participant):,}",
        "Scores": cohort.scores_file or ", ".join(cohort.score_names) or "none",
        "Labels counted": cohort.counting.labels,
    }
    page = rendered(
        "study.html",
        title=cohort.name or "Study",
        cohort=cohort,
        details=details,
        simulated=sum(member.summary.simulated for member in cohort.members),
        unreviewed=share_text(waiting / proposals) if waiting else "",
        doubted=sum(bool(member.summary.entries()) for member in cohort.members),
        noted=sum(bool(member.summary.entries(noted=True)) for member in cohort.members),
        unlike=alike,
        unlike_count=len(unlike),
        sections=sections.values(),
        methods=methods(cohort, common, unlike, answered) if common else "",
        matrices=matrices(cohort.agreement),
        reviews=_reviews(cohort, notes),
        notes=notes,
    )
    progress.report(1)
    return page


def _section(cohort: Cohort, analysis: Analysis, notes: Notes) -> Section:
    result = analyse(cohort, analysis.name)
    table, remarks = result.table, list(result.notes)
    answered = bool(table.filter(["r", "p", "d", "icc"]).notna().any(axis=None))
    if not result.chart and analysis is not TASKS:
        table = table[:0]  # the headline says why it has no numbers
    elif analysis is SCREEN:
        table = without_twins(table)[:15]
        remarks.append("So does the table, which has the strongest; `correlations.csv` has all.")
    elif "percentile" in table:
        table = table[table.percentile % 10 == 0]
    elif len(table) > (most := _SHORT_TABLES.get(analysis.name, _MOST_ROWS)):
        remarks.append(f"These are the first {most} of {len(table):,} rows; the window has all.")
        table = table[:most]
    images = [(_image(result.chart, WIDTH_IN, 3.7), analysis.title)] if result.chart else []
    cells = _table(table, notes)
    return Section(
        analysis.title, analysis.source, result.headline, images, cells, remarks, answered
    )


def _headlines(cohort: Cohort, analysis: Analysis, notes: Notes) -> Section:
    """The default metric against each score, in each visit. The largest visit is drawn."""
    defaults = {choice.name: choice.default for choice in analysis.choices(cohort)}
    results = {
        (visit, score): analysis.run(cohort, defaults | {"score": score, "visit": visit})
        for visit in cohort.samples
        for score in cohort.score_names
    }
    largest = next(iter(cohort.samples))
    own = [results[largest, score] for score in cohort.score_names]
    drawn = [(result.chart, result.headline) for result in own if result.chart]
    size = (WIDTH_IN, 3.7) if len(drawn) == 1 else (WIDTH_IN * 0.62, 3.3)
    images = [(_image(chart, *size), headline) for chart, headline in drawn[:_MOST_SCATTERS]]
    table = pd.concat(
        [result.table.assign(visit=visit) for (visit, _), result in results.items()]
    ).drop(columns="metric", errors="ignore")
    table = table[["visit"] * bool(largest) + [name for name in table if name != "visit"]]
    remarks = list(dict.fromkeys(note for result in own for note in result.notes))
    if largest:
        remarks[:1] = [f"The figures and these notes are of the visit {largest}."]
    if len(drawn) > _MOST_SCATTERS:
        remarks.append(f"The first {_MOST_SCATTERS} scores are drawn.")
    title = f"{named(defaults['metric']).title}, against each score"
    headline = results[largest, defaults["score"]].headline
    answered = any(result.chart for result in results.values())
    return Section(title, "", headline, images, _table(table, notes), remarks, answered)


def _image(chart: Chart, width_in: float, height_in: float) -> str:
    with figure_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser's fonts draw the text
        return embedded(figure_of(chart, width_in, height_in, with_words=True))


def _table(frame: pd.DataFrame, notes: Notes) -> ReportTable:
    """A result's table as text. An empty cell gets a footnote from its row's `unavailable`."""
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


def _reviews(cohort: Cohort, notes: Notes) -> ReportTable:
    side = picking.arms(cohort)[0]
    keys = (f"{side}.{picking.P90}", f"{side}.activity_counts_per_min", "ratio.use")
    scales: Mapping[str, float] = {"valid_s": 3600, **dict.fromkeys(keys, 1)}
    rows = []
    for member in cohort.members:
        summary, share = member.summary, member.summary.reviewed_share
        texts = member.file, member.participant, member.visit, summary.affected or "not set"
        row = [Cell(text) for text in (*texts, summary.rater)]
        row.append(Cell(str(len(summary.entries()))))
        row.append(
            notes.cell("Nothing was proposed.") if share is None else Cell(share_text(share))
        )
        for key, scale in scales.items():
            value = summary.metrics.get(key)
            if value is None:
                row.append(notes.cell(picking.why_none(member, key)))
            else:
                row.append(Cell(cell_text(key, value / scale)))
        rows.append(row)
    heads = [
        "File",
        "Participant",
        "Visit",
        "Affected",
        "Rater",
        "To check",
        "Reviewed (%)",
        "Valid (h)",
    ]
    return ReportTable([*heads, *(named(key).label for key in keys)], rows, text_columns=5)
