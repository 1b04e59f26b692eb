"""What every analysis asks, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from annotation.results.chart import Chart
from annotation.study.cohort import Cohort


class Choice(NamedTuple):
    """One thing to pick, such as a metric or a score."""

    name: str
    title: str
    options: Mapping[str, str]  # the title of each value
    default: str  # empty where there is nothing to pick


class Caption(NamedTuple):
    subject: str  # what is shown; a user's own caption takes its place
    reading: str = ""  # what the marks of the figure mean


class PaperTable(NamedTuple):
    """A table as a paper prints it: rounded, with an estimate and its interval in one cell."""

    caption: str
    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1


@dataclass(frozen=True, eq=False)
class Result:
    headline: str  # the finding in a sentence, or why there is none and what to do
    table: pd.DataFrame = field(default_factory=pd.DataFrame)  # `unavailable` explains each gap
    notes: Sequence[str] = ()  # who was left out, how many variables were screened
    chart: Chart | None = None  # None where there is nothing to draw
    caption: Caption | None = None  # None to go by the title of the analysis
    paper: Sequence[PaperTable] = ()  # what a report prints in place of `table`

    @property
    def is_answered(self) -> bool:
        return bool(self.chart or self.paper)


@dataclass(frozen=True)
class Analysis:
    name: str
    title: str
    source: str  # the paper
    choices: Callable[[Cohort], Sequence[Choice]]
    run: Callable[[Cohort, Mapping[str, str]], Result]  # with a value for every choice
