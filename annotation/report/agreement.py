"""Two raters' agreement in a report."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from annotation.edits.disputes import listed_disputes, unsettled
from annotation.model.contents import Contents
from annotation.raters.agreement import Report
from annotation.raters.consensus import CHANGED, comparison_of, fingerprint
from annotation.raters.wording import aspects, cautions, figure
from annotation.report.facts import ReportTable
from annotation.report.html import Cell, Notes
from core.base.clock import duration_text
from core.base.errors import ReachmarkError

_MEASURES = {
    "kappa": "Kappa",
    "agreement": "Agreement",
    "f1": "F1",
    "start_error_s": "Start error (s)",
    "end_error_s": "End error (s)",
}


class AgreementSection(NamedTuple):
    sentences: Sequence[str]
    table: ReportTable = ReportTable((), ())
    matrices: Sequence[tuple[str, ReportTable]] = ()


def consensus_section(contents: Contents, path: Path, notes: Notes) -> AgreementSection | None:
    """How well a consensus's raters agreed before it. None for any other Review."""
    if not contents.consensus:
        return None
    try:
        _, comparison = comparison_of(contents, path)
    except ReachmarkError:
        why = "Agreement cannot be given: the raters' Reviews have moved, or cannot be read."
        return AgreementSection([why])
    report = comparison.report()
    a, b = (side.recording.rater or "not named" for side in comparison.sides)
    sentences = [f"This is the consensus of two raters: A is {a}, and B is {b}."]
    if listed := len(listed_disputes(contents)):
        sentences.append(
            f"Disagreements settled: {listed - len(unsettled(contents)):,} of {listed:,}."
        )
    sentences += cautions(report)
    sentences += [CHANGED] * (fingerprint(comparison) != contents.consensus["fingerprint"])
    return AgreementSection(sentences, _table(report, notes), matrices(report))


def matrices(report: Report) -> list[tuple[str, ReportTable]]:
    return [
        (f"{each.track}: {each.title}", ReportTable(rows[0], [[*map(Cell, x)] for x in rows[1:]]))
        for each in aspects(report)
        if (rows := each.matrix())
    ]


def _table(report: Report, notes: Notes) -> ReportTable:
    rows = []
    for each in aspects(report):
        row, why = each.row(), each.facts["unavailable"]
        keys = [key.removeprefix("start_") if each.of == "points" else key for key in _MEASURES]
        texts = [each.track, each.title, duration_text(report[each.track]["compared_s"])]
        texts += [f"{row[key]:,}" for key in ("n_a", "n_b", "matched")]
        measures = (notes.cell(why[key]) if key in why else Cell(figure(row, key)) for key in keys)
        rows.append([*map(Cell, texts), *measures])
    heads = ["Track", "Aspect", "Compared", "A's", "B's", "Matched", *_MEASURES.values()]
    return ReportTable(heads, rows, text_columns=2)
