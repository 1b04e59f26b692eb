"""A Study's report: one page that needs no other file."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from annotation.report.agreement import matrices
from annotation.report.facts import ReportTable
from annotation.report.html import Cell, Notes, rendered
from annotation.storage.files import whole_file, write_lines
from annotation.study import settings
from annotation.study.analyses import picking
from annotation.study.analyses.outcomes import groups_of, outcome_of
from annotation.study.analyses.participants import MOST_METRICS
from annotation.study.cohort import Cohort
from annotation.study.columns import headline_columns
from annotation.study.kept import Kept
from annotation.study.long_tables import flow_table
from annotation.study.report_methods import methods, share_text
from annotation.study.report_sections import sections_of
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.metrics.valid_days import FLOW

_MOST_METRICS = 3  # in the table of Reviews


def write_report(cohort: Cohort, path: Path, progress: Progress = SILENT) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise ReachmarkError(f"A report is a web page, so `{path.name}` must end in `.html`.")
    page = report_page(cohort, progress.part(0, 1, "Writing the report"))
    with whole_file(path) as scratch:
        write_lines(scratch, [page])


def report_page(cohort: Cohort, progress: Progress = SILENT) -> str:
    progress.check()
    notes = Notes()
    sections, unanswered = sections_of(cohort, notes, progress)
    common, unlike = settings.usual(cohort), settings.differences(cohort)
    asked = [section.asked for section in sections]
    answered, has_agreement = (
        _statistics(cohort, asked),
        any(x.analysis == "agreement" for x in asked),
    )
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
        sections=sections,
        unanswered=unanswered,
        flow=_flow(cohort),
        methods=methods(cohort, common, unlike, answered, _keys(cohort, asked)) if common else "",
        matrices=matrices(cohort.agreement if has_agreement else {}),
        reviews=_reviews(cohort, notes),
        notes=notes,
    )
    progress.report(1)
    return page


def _statistics(cohort: Cohort, asked: Sequence[Kept]) -> set[str]:
    """The names of the analyses, and of the kinds of correlation, for the methods."""
    names = {each.picks.get("method", each.analysis) for each in asked}
    names |= {each.analysis for each in asked} - {"correlation"}
    for each in asked:
        if each.analysis in ("groups", "group_change"):
            names.add("groups")
            names.update(["many_groups"] * (len(groups_of(cohort, each.picks["group"])) > 2))
    return {"correlation" if name == "pearson" else name for name in names}


def _keys(cohort: Cohort, asked: Sequence[Kept]) -> list[str] | None:
    """The metrics that kept analyses show, for the methods. None if they may show any."""
    keys = []
    for each in asked:
        if each.analysis == "participants":
            keys += [column.key for column in headline_columns(cohort)[:MOST_METRICS]]
        elif "metric" in each.picks:
            keys += [each.picks["metric"], each.picks.get("other", "")]
        else:
            return None
    return keys if cohort.kept else None


def _flow(cohort: Cohort) -> ReportTable:
    """The days and hours of each Recording that count and that do not, with their sums."""
    table, keys = flow_table(cohort), [metric.key() for metric in FLOW]
    rows = [[row.participant, row.visit, *row[keys]] for _, row in table.iterrows()]
    rows += [["All", "", *table[keys].sum()]] if rows else []
    cells = [
        [Cell(participant), Cell(visit)]
        + [
            Cell(f"{value / 3600:,.1f}" if metric.unit else f"{value:,.0f}")
            for metric, value in zip(FLOW, values, strict=True)
        ]
        for participant, visit, *values in rows
    ]
    heads = [metric.title + " (h)" * bool(metric.unit) for metric in FLOW]
    return ReportTable(["Participant", "Visit", *heads], cells, text_columns=2)


def _reviews(cohort: Cohort, notes: Notes) -> ReportTable:
    keys = dict.fromkeys(column.key for column in headline_columns(cohort)[:_MOST_METRICS])
    leading = [key for key in picking.leading_keys(cohort)[:1] if key in cohort.measured_keys]
    shown = [outcome_of(cohort, key) for key in dict.fromkeys(["valid_s", *leading, *keys])]
    rows = []
    for member in cohort.in_order:
        summary, share = member.summary, member.summary.reviewed_share
        texts = member.file, member.participant, member.visit, summary.affected or "not set"
        row = [Cell(text) for text in (*texts, summary.rater)]
        row.append(Cell(str(len(summary.entries()))))
        row.append(
            notes.cell("Nothing was proposed.") if share is None else Cell(share_text(share))
        )
        for outcome in shown:
            why = outcome.why_none(member)
            row.append(notes.cell(why) if why else Cell(outcome.text(outcome.of([member])[0])))
        rows.append(row)
    heads = ["File", "Participant", "Visit", "Affected", "Rater", "To check", "Reviewed (%)"]
    return ReportTable([*heads, *(each.name.label for each in shown)], rows, text_columns=5)
