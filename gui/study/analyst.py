"""Answer a question about a Study: settle its choices, run the analysis, format its table."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from annotation.study.analyses.catalogue import analyse
from annotation.study.analyses.interface import Analysis, Choice, Result
from annotation.study.cohort import Cohort
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from gui.study.cells import Cells, cells_of, paper_cells


class Question(NamedTuple):
    cohort: Cohort
    analysis: Analysis
    picks: Mapping[str, str]


class Answer(NamedTuple):
    question: Question
    choices: Sequence[Choice]
    picks: Mapping[str, str]  # a value for each of the choices
    result: Result
    cells: Cells


def answer_to(question: Question, _: Progress) -> Answer:
    cohort, analysis, wished = question
    choices = analysis.choices(cohort)
    # What was picked may have gone, as a score does with its table.
    picks = {
        c.name: wished[c.name] if wished.get(c.name) in c.options else c.default for c in choices
    }
    try:
        result = analyse(cohort, analysis.name, {k: v for k, v in picks.items() if v})
    except ReachmarkError as error:
        result = Result(str(error))
    choices = [_with_values(cohort, choice, picks[choice.name]) for choice in choices]
    # A comparison of groups has too many numbers for one row.
    is_printed = result.paper and "comparison" in result.table
    cells = paper_cells(result.paper[0]) if is_printed else cells_of(result.table)
    return Answer(question, choices, picks, result, cells)


def _with_values(cohort: Cohort, choice: Choice, picked: str) -> Choice:
    """Leave out the metrics of which nobody has a value."""
    if choice.name not in ("metric", "other"):
        return choice
    empty = set(cohort.metric_keys) - cohort.measured_keys
    options = {
        value: title
        for value, title in choice.options.items()
        if value == picked or not (value in empty or {f"left.{value}", f"right.{value}"} <= empty)
    }
    return choice._replace(options=options)
