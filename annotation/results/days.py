"""A Recording by day and by hour: where each lies, its wear time and its headline metrics."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import time, timedelta
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope, metric_inputs
from annotation.model.contents import Contents
from annotation.model.tracks import LEFT_OUT
from core.base.arrays import FloatArray, IntArray, norms
from core.base.clock import SiteClock
from core.base.errors import ReachmarkError
from core.base.placements import SIDES
from core.base.progress import SILENT, Progress
from core.base.units import DAY_US, HOUR_US, SECOND_US, to_s
from core.metrics import catalogue, time_use
from core.metrics.evaluation import Evaluation
from core.metrics.headlines import OF_GYROSCOPES, daily_headlines
from core.metrics.interface import Metric, Missing, Value
from core.metrics.valid_days import judged_days
from core.signals.grid import ACC, Grid
from core.signals.sensor import Sensor

if TYPE_CHECKING:
    import pandas as pd

_activity_sums: WeakKeyDictionary[Grid, FloatArray] = WeakKeyDictionary()


class Period(NamedTuple):
    day: str
    hour: str  # empty for a whole day
    start_us: int
    end_us: int

    def within(self, duration_us: int) -> "Period":
        return self._replace(start_us=max(self.start_us, 0), end_us=min(self.end_us, duration_us))


class PeriodSummary(NamedTuple):
    period: Period
    wear_s: dict[str, float]  # by placement: recorded time less faults
    evaluation: Evaluation
    metrics: tuple[Metric, ...]  # the headline metrics that were computed
    why_not_valid: str  # of its day; empty if that is a valid day


def whole_days(clock: SiteClock, duration_us: int) -> list[Period]:
    """The days from midnight to midnight, so the first and last reach beyond the Recording."""
    days = []
    for title, start_us, _ in clock.days(duration_us):
        if (moment := clock.local(start_us)) is None:
            days.append(Period(title, "", start_us, start_us + DAY_US))
        else:
            dates = moment.date(), moment.date() + timedelta(days=1)
            days.append(Period(title, "", *(clock.at(date, time()) for date in dates)))
    return days


def hours_of(day: Period, clock: SiteClock) -> list[Period]:
    """Split one of the `whole_days` into hours. An hour that the clocks repeat is there twice."""
    hours: list[Period] = []
    start_us = day.start_us
    while start_us < day.end_us:
        moment = clock.local(start_us)
        title = f"{moment:%H:%M}" + " again" * moment.fold if moment else f"{len(hours)} h"
        # Some zones change their clocks by half an hour.
        end_us = start_us + HOUR_US - (moment.minute * 60 * SECOND_US if moment else 0)
        hours.append(Period(day.day, title, start_us, min(end_us, day.end_us)))
        start_us = end_us
    return hours


def periods(clock: SiteClock, duration_us: int, by: str = "day") -> list[Period]:
    """Split the Recording into days or hours that cover it exactly."""
    if by not in ("day", "hour"):
        raise ReachmarkError(f"A Recording cannot be divided by `{by}`. Choose `day` or `hour`.")
    whole = whole_days(clock, duration_us)
    if by == "hour":
        whole = [hour for day in whole for hour in hours_of(day, clock)]
    parts = (period.within(duration_us) for period in whole)
    return [part for part in parts if part.start_us < part.end_us]


def day_verdicts(contents: Contents, sensors: Mapping[str, Sensor], scope: Scope) -> dict[str, str]:
    """By each day's title, why it is not a valid day. The text is empty for one that is."""
    inputs = metric_inputs(contents, sensors, Scope(accepted_only=scope.accepted_only))
    days = contents.recording.clock.days(contents.recording.duration_us)
    least_h, verdicts = contents.settings.rules["valid_day"].awake_h, {}
    for (title, start_us, end_us), day in zip(days, judged_days(inputs), strict=True):
        # Rounded down, so that a day that falls short never seems to have enough.
        awake_h = day.awake_s // 360 / 10
        why = f"Too short: {awake_h:g} h awake and valid, of the {least_h:g} h needed."
        if day.is_left_out:
            labels = contents.labels[LEFT_OUT].live.overlapping(start_us, end_us)
            notes = "; ".join(dict.fromkeys(label.note for label in labels if label.note))
            why = f"Left out: {notes or 'no reason was given'}"
        verdicts[title] = "" if day.is_valid else why
    return verdicts


def summarise(
    review: LiveReview,
    contents: Contents,
    chosen: Sequence[Period],
    scope: Scope,
    progress: Progress = SILENT,
) -> list[PeriodSummary]:
    """Compute each period's wear time and headline metrics. `scope`'s own span is ignored."""
    sensors = review.signals.sensors(contents, scope.accepted_only, progress.part(0, 0.2))
    headlines = (*OF_GYROSCOPES, *daily_headlines(contents.recording.sensors))
    metrics = tuple(dict.fromkeys(headline.metric for headline in headlines))
    wanted = frozenset(metric.stem for metric in metrics)
    verdicts = day_verdicts(contents, sensors, scope)
    summaries = []
    for number, period in enumerate(chosen):
        progress.check()
        part = replace(scope, start_us=period.start_us, end_us=period.end_us, wanted=wanted)
        part = replace(part, every_day=True)
        selection = part.selection(contents)
        wear_s = {name: (sensor.valid & selection).total_s for name, sensor in sensors.items()}
        share = progress.part(0.2, 1).nth(number, len(chosen))
        evaluation = review.evaluate(part, contents, share)
        why_not = verdicts[period.day]
        summaries.append(PeriodSummary(period, wear_s, evaluation, metrics, why_not))
    return summaries


def summary_table(summaries: Sequence[PeriodSummary], clock: SiteClock) -> "pd.DataFrame":
    """A row per period, with the usual metric keys. `unavailable` says why any is empty."""
    import pandas as pd

    rows = []
    for summary in summaries:
        period, values = summary.period, dict(_values(summary))
        lacking: dict[str, list[str]] = {}
        for key, value in values.items():
            if isinstance(value, Missing):
                lacking.setdefault(value.reason, []).append(key)
        moment = clock.local(period.start_us)
        rows.append(
            {
                "day": moment.date().isoformat() if moment else period.day,
                **({"hour": period.hour} if period.hour else {}),
                "start_s": to_s(period.start_us),
                "end_s": to_s(period.end_us),
                **{k: math.nan if isinstance(v, Missing) else float(v) for k, v in values.items()},
                "is_valid_day": int(not summary.why_not_valid),
                "why_not_valid": summary.why_not_valid,
                "unavailable": " ".join(f"{', '.join(k)}: {why}" for why, k in lacking.items()),
            }
        )
    return pd.DataFrame(rows)


def day_table(
    review: LiveReview, by: str, scope: Scope, progress: Progress = SILENT
) -> "pd.DataFrame":
    contents = review.refresh()
    clock = contents.recording.clock
    chosen = periods(clock, contents.recording.duration_us, by)
    return summary_table(summarise(review, contents, chosen, scope, progress), clock)


def activity_mps2(grid: Grid, edges_us: IntArray) -> FloatArray:
    """For drawing: the acceleration's SD within a second, averaged between each two edges.

    It needs no orientation, so it is there at once, also in sleep and under a fault.
    """
    sums, edges_s = activity_sums(grid), edges_us / SECOND_US
    return np.asarray(np.diff(np.interp(edges_s, np.arange(len(sums)), sums)) / np.diff(edges_s))


def activity_sums(grid: Grid) -> FloatArray:
    """The running sum behind `activity_mps2`, cached for each grid."""
    if (sums := _activity_sums.get(grid)) is None:
        per_second = np.nan_to_num(norms(grid.sd_per_second[:, ACC]))
        sums = _activity_sums[grid] = np.concatenate([[0], np.cumsum(per_second, dtype=float)])
    return sums


def _values(summary: PeriodSummary) -> Iterator[tuple[str, Value]]:
    found = summary.evaluation
    for placement, seconds in summary.wear_s.items():
        yield f"{placement}.wear_s", seconds
    for metric in time_use.OF_RECORDING:
        yield metric.key(found.walking), found.recording[metric.stem]
    awake = next(metric for metric in catalogue.OF_ARM if metric.stem == "awake")
    for metric in (awake, *summary.metrics):
        if metric not in catalogue.OF_ARM:
            whole = found.pair if metric in catalogue.OF_PAIR else found.recording
            yield metric.key(found.walking), whole[metric.stem]
            continue
        for side in SIDES:
            yield f"{side}.{metric.key(found.walking)}", found.arms[side][metric.stem]
        if metric.has_ratio:
            yield metric.ratio_key(found.walking), found.ratios[metric.stem]
