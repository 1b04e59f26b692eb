"""Metrics by task, value or attribute. Each row comes from `evaluate`, as all metrics do."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from annotation.live.scope import Scope, metric_inputs
from annotation.model.contents import Contents
from annotation.model.labels import EMPTY, LabelArray
from annotation.results.grouping import Grouping, places_by
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.placements import SIDES
from core.base.progress import SILENT, Progress
from core.metrics import catalogue
from core.metrics.evaluation import Evaluation, awake_time, evaluate
from core.metrics.headlines import OF_GYROSCOPES
from core.metrics.inputs import MetricInputs
from core.metrics.interface import Missing, Value
from core.metrics.movements import P2P, REACH
from core.signals.sensor import Sensor

if TYPE_CHECKING:
    import pandas as pd

MOST_VALUES = 200
COUNTS = ("label_count", "label_s", "point_count")
# The stems of the metrics in a table that people read, and their keys.
BRIEF = frozenset(["awake", "p2p_left_out_count", *(x.metric.stem for x in OF_GYROSCOPES)])
_SIDE_NAMES = (*SIDES, "affected", "unaffected")
BRIEF_KEYS = (
    *COUNTS,
    "awake_s",
    "unreviewed_share",
    *(
        key
        for metric in catalogue.OF_WRIST
        if metric.stem in BRIEF
        for key in [*(f"{side}.{metric.key()}" for side in _SIDE_NAMES), metric.ratio_key()]
        if metric.has_ratio or key != metric.ratio_key()
    ),
    *(metric.key() for metric in catalogue.OF_PAIR if metric.stem in BRIEF),
)
_NOT_OF_MOVEMENTS = Missing("Only the movements' own metrics can be split by their coding.")
_OWN_TIME = Missing("Each arm has its own time with this value, so the two share none.")
_NO_LABEL = Missing("No label with this value covers any time in this scope.")


class TooManyValues(ReachmarkError):
    pass


@dataclass(frozen=True, eq=False)
class Group:
    """The labels and points with one value that count in a Scope, and their metrics."""

    value: str  # empty for the labels that have none
    labels: LabelArray
    points: LabelArray
    counts: Mapping[str, Value]  # `COUNTS`, and those of each side where both arms have a track
    evaluation: Evaluation

    @property
    def title(self) -> str:
        return self.value or "(not set)"


def groups(
    contents: Contents,
    sensors: Mapping[str, Sensor],
    scope: Scope,
    way: Grouping,
    progress: Progress = SILENT,
    most: int | None = MOST_VALUES,
) -> list[Group]:
    """A Group for each value, in the scheme's order."""
    inputs = metric_inputs(contents, sensors, scope)
    awake = awake_time(inputs, scope.walking)
    lanes = {track: contents.labels[track] for track in way.tracks}
    used = {
        value
        for lane in lanes.values()
        for array in (lane.live, lane.points)
        for value in places_by(array, way.attribute)
    }
    if most and len(used) > most:
        raise TooManyValues(
            f"There are {len(used):,} different values, which is too many for a row each (at most "
            f"{most}). Export the labels or the movements, and group them there."
        )
    seen = {track: scope.time_for(contents, track, inputs.selection) for track in lanes}
    seen = {t: time if isinstance(time, Missing) else time & awake for t, time in seen.items()}
    spans = {track: way.sort(lane.live) for track, lane in lanes.items()}
    instants = {track: way.sort(lane.points) for track, lane in lanes.items()}
    found, values = [], way.ordered(contents, used)
    for number, value in enumerate(values):
        progress.check()
        labels, points = (
            {t: _counted(each[t].get(value, EMPTY), t, scope) for t in lanes}
            for each in (spans, instants)
        )
        times = {track: own.time for track, own in labels.items()}
        share = progress.nth(number, len(values))
        if way.kinds:
            evaluation = _of_movements(inputs, way.kinds, times, scope.walking, share)
        else:
            evaluation = _within(contents, sensors, scope, list(times.values()), share)
        labels, points = (
            {t: _centred_in(own, seen[t]) for t, own in each.items()} for each in (labels, points)
        )
        if way.kinds:
            evaluation = _with_unreviewed_share(evaluation, _joined(labels.values()))
        counts = _counts(lanes, labels, points, times, seen)
        for side in SIDES if len(lanes) > 1 else ():
            own = [track for track in lanes if track.endswith(side)]
            counts |= {
                f"{side}.{k}": v for k, v in _counts(own, labels, points, times, seen).items()
            }
        found.append(
            Group(value, _joined(labels.values()), _joined(points.values()), counts, evaluation)
        )
    return found


def row_of(*variants: Group) -> dict[str, Any]:
    """One value's metrics by key, from its Group with walking and any Group without.

    `unavailable` has the reason for each None.
    """
    values = dict(variants[0].counts)
    for group in variants:
        values |= {k: v for k, v in group.evaluation.by_key().items() if k not in values}
    reasons = {key: value.reason for key, value in values.items() if isinstance(value, Missing)}
    return {"value": variants[0].value, **values, **dict.fromkeys(reasons), "unavailable": reasons}


def full_table(
    contents: Contents,
    sensors: Mapping[str, Sensor],
    scope: Scope,
    way: Grouping,
    progress: Progress = SILENT,
) -> "pd.DataFrame":
    """A row per value, with every metric with and without walking."""
    import pandas as pd

    both = [
        groups(contents, sensors, replace(scope, walking=walking), way, progress.nth(number, 2))
        for number, walking in enumerate((True, False))
    ]
    rows = [row_of(*pair) for pair in zip(*both, strict=True)]
    table = pd.DataFrame(rows, columns=None if rows else ["value", *BRIEF_KEYS, "unavailable"])
    empty = [key for key in table.columns[1:-1] if table[key].dtype == object]
    return table.astype(dict.fromkeys(empty, float)).copy()


def brief(row: Mapping[Any, Any]) -> dict[str, Any]:
    """Reduce a row to the counts and the headline metrics."""
    reasons = {key: row["unavailable"][key] for key in BRIEF_KEYS if key in row["unavailable"]}
    values = {key: row[key] for key in BRIEF_KEYS if key in row}
    return {"value": row["value"], **values, "unavailable": reasons}


def brief_table(rows: Sequence[Mapping[Any, Any]], first: Sequence[str] = ()) -> "pd.DataFrame":
    """The `brief` rows after the columns `first`, with the reasons for empty cells as text."""
    import pandas as pd

    keys = [key for key in BRIEF_KEYS if not rows or key in rows[0]]
    numbers = pd.DataFrame([[row[key] for key in keys] for row in rows], columns=keys, dtype=float)
    texts = pd.DataFrame({name: [row[name] for row in rows] for name in (*first, "value")})
    reasons = [_in_words(brief(row)["unavailable"]) for row in rows]
    return pd.concat([texts, numbers], axis=1).assign(unavailable=reasons)


def _in_words(reasons: Mapping[str, str]) -> str:
    keys: dict[str, list[str]] = {}
    for key, reason in reasons.items():
        keys.setdefault(reason, []).append(key)
    return " ".join(f"{', '.join(own)}: {reason}" for reason, own in keys.items())


def _counted(labels: LabelArray, track: str, scope: Scope) -> LabelArray:
    return labels.where(labels.accepted) if scope.leaves_out_proposals(track) else labels


def _centred_in(labels: LabelArray, time: Intervals | Missing) -> LabelArray:
    if isinstance(time, Missing):
        return EMPTY
    return labels.where(time.contains((labels.starts + labels.ends) // 2))


def _joined(arrays: Iterable[LabelArray]) -> LabelArray:
    joined = LabelArray.joined(list(arrays))
    return joined.where(joined.starts.argsort(kind="stable"))


def _counts(
    tracks: Collection[str],
    labels: Mapping[str, LabelArray],
    points: Mapping[str, LabelArray],
    times: Mapping[str, Intervals],
    seen: Mapping[str, Intervals | Missing],
) -> dict[str, Value]:
    total_s = 0.0
    for track in tracks:
        if isinstance(time := seen[track], Missing):
            return dict.fromkeys(COUNTS, time)
        total_s += (times[track] & time).total_s
    label_count, point_count = (sum(len(each[t]) for t in tracks) for each in (labels, points))
    return dict(zip(COUNTS, (label_count, total_s, point_count), strict=True))


def _of_movements(
    inputs: MetricInputs,
    kinds: Collection[str],
    times: Mapping[str, Intervals],
    walking: bool,
    progress: Progress,
) -> Evaluation:
    stems = frozenset(m.stem for kind in (P2P, REACH) if kind.name in kinds for m in kind.metrics)
    wanted = stems if inputs.wanted is None else stems & inputs.wanted
    found = evaluate(replace(inputs, chosen=times, wanted=wanted), walking, progress)
    return _only(found, stems, _NOT_OF_MOVEMENTS)


def _with_unreviewed_share(found: Evaluation, labels: LabelArray) -> Evaluation:
    share = 1 - float(labels.accepted.mean()) if len(labels) else _NO_LABEL
    return replace(found, recording={**found.recording, "unreviewed_share": share})


def _within(
    contents: Contents,
    sensors: Mapping[str, Sensor],
    scope: Scope,
    times: Sequence[Intervals],
    progress: Progress,
) -> Evaluation:
    """The metrics within one time, or those of each arm within its own."""
    found = []
    for time in times:
        inputs = metric_inputs(contents, sensors, scope, time)
        evaluation = evaluate(inputs, scope.walking, progress)
        if not inputs.selection:
            unchecked = Missing("No time with this value has been checked in this scope.")
            is_there = bool(time & replace(scope, checked_only=False).selection(contents))
            evaluation = _only(evaluation, (), unchecked if is_there else _NO_LABEL)
        found.append(evaluation)
    if len(found) == 1:
        return found[0]
    arms = {side: own.arms[side] for side, own in zip(SIDES, found, strict=True)}
    return replace(_only(found[0], (), _OWN_TIME), arms=arms)


def _only(found: Evaluation, stems: Collection[str], why: Missing) -> Evaluation:
    """Keep the metrics with these stems, and give a reason in place of all others."""

    def kept(values: Mapping[str, Value]) -> dict[str, Value]:
        return {stem: value if stem in stems else why for stem, value in values.items()}

    return replace(
        found,
        recording=kept(found.recording),
        arms={side: kept(values) for side, values in found.arms.items()},
        ratios=kept(found.ratios),
        pair=kept(found.pair),
    )
