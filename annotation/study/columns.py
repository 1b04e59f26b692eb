"""The metrics that lead in a Study. They follow its sensors, and each has a value for somebody."""

from typing import NamedTuple

from annotation.study.cohort import Cohort
from core.base.placements import SIDES
from core.metrics import catalogue
from core.metrics.headlines import BY_STEM, EVERY_HEADLINE, Headline
from core.metrics.interface import Metric

_WITH_RATIO = ("actigraph_use",)  # the use ratio of the literature


class Column(NamedTuple):
    key: str
    metric: Metric
    title: str  # short, and with no side if it is of the affected one

    @property
    def is_ratio(self) -> bool:
        return self.key.startswith("ratio.")


def study_headlines(cohort: Cohort) -> list[Headline]:
    """The headlines of all Reviews, those of the commonest set of sensors first."""
    own = [tuple(member.summary.headlines) for member in cohort.members]
    kinds = sorted(dict.fromkeys(own), key=own.count, reverse=True)
    known = {headline.metric.stem: headline for headline in EVERY_HEADLINE}
    stems = dict.fromkeys(stem for kind in kinds for stem in kind) or known
    return [known.get(s) or Headline(BY_STEM[s], BY_STEM[s].title, "") for s in stems]


def headline_columns(cohort: Cohort) -> list[Column]:
    """A side's metric is of the affected side, or of left and right where nobody has that."""
    columns = []
    for metric, title, _ in study_headlines(cohort):
        if metric not in catalogue.OF_ARM:
            columns.append(Column(metric.key(), metric, title))
        elif (key := f"affected.{metric.key()}") in cohort.measured_keys:
            columns.append(Column(key, metric, title))
        else:
            columns += (Column(f"{s}.{metric.key()}", metric, f"{title}, {s}") for s in SIDES)
        if metric.stem in _WITH_RATIO:
            columns.append(Column(metric.ratio_key(), metric, f"{title} ratio"))
            per_day = BY_STEM[f"{metric.stem}_per_valid_day"]
            columns.append(Column(f"affected.{per_day.key()}", per_day, per_day.title))
    if cohort.has_whole_days:
        days = BY_STEM["valid_day_count"]
        columns.append(Column(days.key(), days, days.title))
    return [column for column in columns if column.key in cohort.measured_keys]
