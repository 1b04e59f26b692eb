"""The choices that analyses share, the numbers that they pick, and who is left out."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from annotation.study.analyses.interface import Choice, Result
from annotation.study.analyses.wording import first_of, named
from annotation.study.cohort import NO_SIDE, Cohort, Member, Sample
from annotation.study.columns import headline_columns
from annotation.study.groups import outcome_scores
from annotation.study.names import name_key
from core.base.arrays import FloatArray
from core.statistics.columns import FEWEST

P90 = "p2p_distance_p90_m"
USE_RATIO = "ratio.actigraph_use"
_OF_WRISTS = ("actigraph_use_s", "activity_counts_per_min")
NO_REVIEWS = Result("This Study has no Review with results yet.")
NO_SCORES = Result("There are no scores. Add a table with a row for each participant.")

_matrices: WeakKeyDictionary[Sample, FloatArray] = WeakKeyDictionary()


def arms(cohort: Cohort) -> tuple[str, str]:
    """The default sides: affected and unaffected, or left and right if too few name a side."""
    known = sum(m.summary.affected is not None for m in cohort.counted)
    enough = known >= min(FEWEST, len(cohort.counted))
    return ("affected", "unaffected") if enough else ("left", "right")


def choice(name: str, title: str, options: Mapping[str, str], *preferred: str) -> Choice:
    default = next((value for value in (*preferred, *options) if value in options), "")
    return Choice(name, title, options, default)


def best_measured(cohort: Cohort, keys: Sequence[str]) -> list[str]:
    """Those of the keys that at least half as many Reviews have as the commonest of them."""
    summaries = [member.summary for member in cohort.counted]
    counts = {key: sum(each.metrics.get(key) is not None for each in summaries) for key in keys}
    return [key for key, count in counts.items() if count and 2 * count >= max(counts.values())]


def leading_keys(cohort: Cohort) -> list[str]:
    """The keys that suit as a default, the best first. They follow the sensors that were worn."""
    sides = arms(cohort)
    keys = [f"{side}.{P90}" for side in sides] + [USE_RATIO]
    keys += (f"{side}.{key}" for key in _OF_WRISTS for side in sides)
    keys += (column.key for column in headline_columns(cohort) if column.key != "valid_s")
    return [*best_measured(cohort, keys), *keys]


def metric_choice(cohort: Cohort) -> Choice:
    options = {key: named(key).title for key in cohort.metric_keys}
    return choice("metric", "Metric", options, *leading_keys(cohort))


def score_choice(cohort: Cohort) -> Choice:
    """The default is a Fugl-Meyer score, or else the first score that is not age or the like."""
    names = cohort.score_names
    likely = [name for name in names if name.casefold().startswith(("fm", "fugl", "ue-fm"))]
    options = {name: name for name in names}
    return choice("score", "Score", options, *likely, *outcome_scores(cohort))


def visit_choices(cohort: Cohort, has: Callable[[Member], bool] = bool) -> list[Choice]:
    """The choice among several visits. By default, that with most members for whom `has` holds."""
    samples = cohort.samples
    places = {name_key(visit): at for at, visit in enumerate(cohort.visits.names)}
    visits = {visit: visit for visit in sorted(samples, key=lambda v: places.get(name_key(v), 0))}
    fullest = max(samples, key=lambda visit: sum(map(has, samples[visit].members)))
    return [choice("visit", "Visit", visits, fullest)] if len(visits) > 1 else []


def sideless_keys(cohort: Cohort) -> list[str]:
    """The keys of the metrics of an arm, less the side."""
    prefix = f"{arms(cohort)[0]}."
    return [key.removeprefix(prefix) for key in cohort.metric_keys if key.startswith(prefix)]


def sample_of(cohort: Cohort, picks: Mapping[str, str]) -> Sample:
    return cohort.sample(picks.get("visit"))


def matrix(cohort: Cohort, sample: Sample) -> FloatArray:
    """The sample's values, with a row per member and a column per key of `cohort.metric_keys`."""
    if sample not in _matrices:
        keys = cohort.metric_keys
        values = np.empty((len(sample.members), len(keys)))
        for row, member in zip(values, sample.members, strict=True):
            row[:] = list(map(member.summary.metrics.get, keys))
        _matrices[sample] = values
    return _matrices[sample]


def why_none(member: Member, *keys: str, score: str = "") -> str:
    """Why the member lacks one of these metrics or the score. Empty if it has them all."""
    summary = member.summary
    for key in keys:
        if summary.metrics.get(key) is None:
            if summary.affected is None and key.startswith(("affected.", "unaffected.")):
                return NO_SIDE
            return summary.unavailable.get(key) or f"There is no value of `{key}`."
    return f"There is no score of {score}." if score and score not in member.scores else ""


def left_out(reasons: Iterable[tuple[Member, str]]) -> list[str]:
    """A note for each reason, with those whom it concerns."""
    names = defaultdict(list)
    for member, reason in reasons:
        if reason:
            names[reason].append(member.participant)
    return [f"Left out: {first_of(who)}. {reason}" for reason, who in names.items()]


def sample_notes(sample: Sample, keys: Sequence[str] = (), score: str = "") -> list[str]:
    """Notes on which visit the sample is of, and on who lacks one of `keys` or the score."""
    visit = [f"Of the visit {sample.visit} only, so that nobody counts twice."]
    reasons = ((m, why_none(m, *keys, score=score)) for m in sample.members)
    return visit * bool(sample.visit) + left_out(reasons)


def sideless(sample: Sample, side: str) -> list[str]:
    """A note that names the members who are left out because their affected side is not set."""
    lacking = side.endswith("affected")
    why = f"{NO_SIDE} They do count in the metrics of left and right."
    return left_out((m, why) for m in sample.members if lacking and not m.summary.affected)
