"""What the analyses of a trial share: an outcome (a metric or a score), groups and visits."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from annotation.results.chart import Colour, Dots, Line, Mark
from annotation.study.analyses import picking
from annotation.study.analyses.interface import Choice, Result
from annotation.study.analyses.wording import Named, first_of, metric_of, named
from annotation.study.cohort import Cohort, Member
from annotation.study.groups import groupings, usual_grouping
from core.base.arrays import FloatArray
from core.metrics.display import number_text, scale_of
from core.statistics.means import Estimate, mean_of

SCORE = "score."  # before a score's name, where a metric's key could stand
NO_GROUPS, EVERYBODY = "none", "All"
NO_PAIRS = Result("Nobody has two visits. Name the participant and the visit in each Review.")
SAME_VISIT = Result("Both visits are the same. Pick two that differ.")
_COLOURS: tuple[Colour, ...] = ("blue", "green", "warning", "muted")
_MOST_VISITS = 20  # that are tried as a default
_ALIKE = 0.9  # the shortest valid time over the longest, for totals to be comparable


class Outcome(NamedTuple):
    key: str
    name: Named  # with the unit that the values are given in
    scale: float  # what the metric's own values are divided by, such as 3600 for hours
    decimals: int

    def of(self, members: Sequence[Member | None]) -> FloatArray:
        """Each member's value, or NaN."""
        values: FloatArray = np.array([m and _value(m, self.key) for m in members], float)
        return values / self.scale

    def why_none(self, member: Member) -> str:
        if self.key.startswith(SCORE):
            return picking.why_none(member, score=self.name.title)
        return picking.why_none(member, self.key)

    def text(self, value: float) -> str:
        return f"{value:z,.{self.decimals}f}".replace("-", "−") if np.isfinite(value) else "–"

    def mean_and_sd(self, values: FloatArray) -> str:
        known = values[np.isfinite(values)]
        if len(known) < 2:
            return self.text(known[0] if len(known) else np.nan)
        return f"{self.text(known.mean())} ({self.text(known.std(ddof=1))})"

    def interval(self, found: Estimate) -> str:
        """An estimate for a table, as `0.12 (0.05 to 0.19)`."""
        ends = f" ({self.text(found.low)} to {self.text(found.high)})"
        return self.text(found.value) + ends * bool(np.isfinite(found.low))

    def in_words(self, found: Estimate) -> str:
        """An estimate for a sentence, as `1.2 h (95 % CI 0.5 to 1.9)`."""
        ends = f" (95 % CI {self.text(found.low)} to {self.text(found.high)})"
        value = f"{self.text(found.value)} {self.name.unit}".rstrip()
        return value + ends * bool(np.isfinite(found.low))


class Group(NamedTuple):
    name: str
    participants: Sequence[str]
    colour: Colour

    def at(self, cohort: Cohort, visit: str) -> list[Member | None]:
        return [cohort.courses[participant].get(visit) for participant in self.participants]

    def drawn_at(self, cohort: Cohort, visit: str) -> list[Member]:
        """As `at`, with another Review for those who lack the visit and so have no dot."""
        own = (cohort.by_participant[participant][0] for participant in self.participants)
        return [m or other for m, other in zip(self.at(cohort, visit), own, strict=True)]


def outcome_of(cohort: Cohort, key: str) -> Outcome:
    """Long times are given in minutes or hours, in the same unit throughout a Study."""
    sizes = np.abs(np.array([_value(member, key) for member in cohort.counted], float))
    sizes = sizes[sizes > 0]
    name, scale = Named(key.removeprefix(SCORE)) if key.startswith(SCORE) else named(key), 1.0
    if name.unit == "s" and (metric := metric_of(key)):
        scale, unit = scale_of(metric, sizes.max(initial=0))
        name = name._replace(unit=unit)
    usual = float(np.median(sizes)) / scale if len(sizes) else 1.0
    return Outcome(key, name, scale, len(number_text(usual).partition(".")[2]))


def outcome_choice(cohort: Cohort) -> Choice:
    metrics = picking.metric_choice(cohort)
    scores = {SCORE + name: name for name in cohort.score_names if name not in groupings(cohort)}
    return Choice("metric", "Metric or score", {**metrics.options, **scores}, metrics.default)


def group_choice(cohort: Cohort, is_optional: bool = True) -> Choice:
    options = {name: name for name, each in groupings(cohort).items() if len(each.levels) > 1}
    options = {NO_GROUPS: "No groups", **options} if is_optional else options
    return picking.choice("group", "Groups", options, usual_grouping(cohort))


def visit_options(cohort: Cohort) -> dict[str, str]:
    return {visit: visit for visit in cohort.visits.names if cohort.has_repeated_visits}


def span_choices(cohort: Cohort, is_widest: bool = True) -> list[Choice]:
    """An earlier and a later visit.

    By default, of the pairs that at least half as many have as the commonest pair: the first
    visit, and the last or else the next one.
    """
    visits, people = visit_options(cohort), cohort.courses.values()
    names = list(visits)
    sizes = {
        (a, b): sum(a in own and b in own for own in people)
        for at, a in enumerate(names[:_MOST_VISITS])
        for b in names[at + 1 :][:: -1 if is_widest else 1][:_MOST_VISITS]
    }
    most = max(sizes.values(), default=0)
    earlier, later = next((pair for pair, n in sizes.items() if 2 * n >= most), ("", ""))
    return [
        picking.choice("earlier_visit", "Earlier visit", visits, earlier),
        picking.choice("later_visit", "Later visit", visits, later),
    ]


def span_of(cohort: Cohort, picks: Mapping[str, str]) -> tuple[str, str] | Result:
    """The two visits as they were picked, or why they cannot be compared."""
    earlier, later = picks["earlier_visit"], picks["later_visit"]
    if not earlier or earlier == later:
        return SAME_VISIT if earlier else NO_PAIRS
    order = cohort.visits
    if order.is_dated and order.names.index(earlier) > order.names.index(later):
        return Result(f"{later} was recorded before {earlier}. Pick it as the earlier visit.")
    return earlier, later


def groups_of(cohort: Cohort, name: str) -> list[Group]:
    """The groups of a column, or else everybody as one group."""
    if (grouping := groupings(cohort).get(name)) is None:
        return [Group(EVERYBODY, list(cohort.courses), _COLOURS[0])]
    return [
        Group(
            f"{name} {level}" if name in cohort.score_names else level,
            [participant for participant, own in grouping.of.items() if own == level],
            colour,
        )
        for level, colour in zip(grouping.levels, cycle(_COLOURS))
    ]


def left_out(
    cohort: Cohort, outcome: Outcome, group: str, visits: Sequence[str], among: Sequence[str] = ()
) -> list[str]:
    """Notes on who lacks a group, one of the visits, or a value there."""
    grouping, reasons = groupings(cohort).get(group), []
    for participant in among or cohort.courses:
        own = cohort.courses[participant]
        lacks = [grouping.why_none(participant)] if grouping else []
        lacks += (
            outcome.why_none(own[v]) if v in own else f"There is no visit {v}." for v in visits
        )
        reasons.append((cohort.by_participant[participant][0], next(filter(None, lacks), "")))
    return picking.left_out(reasons)


def cautions(cohort: Cohort, outcome: Outcome) -> list[str]:
    """Notes on what could make a comparison across visits or groups misleading."""
    order, notes = cohort.visits, []
    if cohort.has_repeated_visits and not order.is_dated:
        notes.append(
            "The Recordings' dates do not settle the order of the visits, so it was read from "
            f"their names: {first_of(order.names)}."
        )
    if order.out_of_order:
        notes.append(
            f"The dates of {first_of(order.out_of_order)} put the visits in another order than "
            "the others'. Check their visits' names and their sensors' clocks."
        )
    metric = metric_of(outcome.key)
    is_total = metric and (
        metric.stem.endswith("_count") or (metric.unit == "s" and not metric.aggregate)
    )
    if is_total and not outcome.key.startswith("ratio.") and "valid" not in outcome.key:
        hours = [(member.summary.metrics.get("valid_s") or 0) / 3600 for member in cohort.counted]
        if min(hours) < _ALIKE * max(hours):
            notes.append(
                "This is a total, which grows with the valid time, and that ranges from "
                f"{number_text(min(hours))} to {number_text(max(hours))} h. A ratio, or a result "
                "per valid day or hour, is fairer."
            )
    return notes


def mean_marks(x: float, values: FloatArray, numbers: Mapping[str, object]) -> list[Mark]:
    """A square at the mean, on a line that spans its 95 % interval."""
    found = mean_of(values)
    if np.isnan(found.value):
        return []
    ends = {"95 % CI from": found.low, "95 % CI to": found.high}
    dot = Dots(x, found.value, "text", symbol="s", numbers={**numbers, "Mean": found.value, **ends})
    return [Line(x, [found.low, found.high], "text", width_px=1.6), dot]


def spread(count: int) -> FloatArray:
    """Small sideways shifts, so that equal values do not hide one another."""
    return (np.arange(count) * 0.618 % 1 - 0.5) * 0.22


def _value(member: Member, key: str) -> float | None:
    if key.startswith(SCORE):
        return member.scores.get(key.removeprefix(SCORE))
    return member.summary.metrics.get(key)
